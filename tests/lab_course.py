"""A student's lab, with its truth: rest for a minute, exercise for a minute, and recover."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.swings import RATE_HZ, pulse_of
from tests.support import HEADER, pulse_train, sample_lines

PERIOD_S = 0.033332
NAMES = ("rest", "exercise", "recover")


@dataclass(frozen=True)
class Course:
    rest: float = 70
    top: float = 150
    settled: float = 90
    settling_s: float = 40
    first_mark_s: float = 10
    recovery_s: float = 130

    @property
    def marks_s(self):
        return self.first_mark_s + np.array([0, 60, 120])

    @property
    def recover_s(self):
        return self.marks_s[2]

    def bpm(self, time_s):
        exercised = np.clip(time_s - self.marks_s[1], 0, 60)
        climbed = self.rest + (self.top - self.rest) * np.expm1(-exercised / 20) / np.expm1(-3)
        since = np.maximum(time_s - self.recover_s, 0)
        return np.where(since, self.settled + (self.top - self.settled) * np.exp(-since / self.settling_s), climbed)

    def mean(self, start_s, end_s):
        return float(self.bpm(np.linspace(start_s, end_s, 500)).mean())

    def counts(self, off=(), seed=0):
        """`off` has the spans with no finger."""
        seconds = self.recover_s + self.recovery_s
        now, intervals = 0.4, []
        while now < seconds:
            intervals.append(60 / float(self.bpm(now + 30 / self.bpm(now))))
            now += intervals[-1]
        counts = pulse_train(intervals, seconds, 1 / PERIOD_S, seed=seed, height=60)[1]
        for start_s, end_s in off:
            span = counts[round(start_s / PERIOD_S) : round(end_s / PERIOD_S)]
            span[:] = np.random.default_rng(seed).normal(700, 0.5, len(span))
        return counts

    def lines(self, off=(), marks=None, seed=0):
        """A line for each sample. `marks` has each one's time and name."""
        lines = sample_lines(self.counts(off, seed))
        for time_s, name in zip(self.marks_s, NAMES, strict=True) if marks is None else marks:
            index = round(time_s / PERIOD_S)
            lines[index] += f"# mark {lines[index].split()[0]} {name}\n"
        return lines

    def write(self, path, lines=None, **options):
        Path(path).write_text(HEADER + "".join(lines or self.lines(**options)), "utf-8")
        return path

    def letting_go(self, back_after_s):
        return [(self.marks_s[1] + 3, self.recover_s + back_after_s)]


def a_class(count, seed=0):
    """Students who start at different times. Four in five let go of the sensor while they exercise."""
    chance = np.random.default_rng(seed)
    for desk in range(1, count + 1):
        rest = chance.uniform(58, 84)
        course = Course(rest, chance.uniform(125, 165), rest + 15, chance.uniform(25, 60), chance.uniform(8, 100))
        off = course.letting_go(chance.uniform(2, 15)) if desk % 5 != 2 else ()
        yield course.write(f"desk{desk}.txt", off=off, seed=desk)


class Sitting(NamedTuple):
    """A part of a lab in which the student sits still."""

    name: str
    seconds: float
    bpm: float
    swing_bpm: float = 10
    breaths: float = 14  # a minute
    height: float = 80  # counts


DEEP_BREATHS = [Sitting("normal", 125, 74), Sitting("deep", 125, 76, 36, 6)]
COLD_HAND = [Sitting(name, 60, 72, height=height) for name, height in (("before", 120), ("cold", 30), ("after", 60))]


def write_sitting(path, parts, first_mark_s=5, seed=0):
    starts_s = first_mark_s + np.cumsum([0, *(part.seconds for part in parts)])
    times = np.arange(0, starts_s[-1], 1 / RATE_HZ)
    bpm, swing, breaths, height = np.array([part[2:] for part in parts])[np.searchsorted(starts_s[1:], times)].T
    breath = np.sin(2 * np.pi * np.cumsum(breaths) / 60 / RATE_HZ + seed)
    cycles = np.cumsum(bpm + swing / 2 * breath) / 60 / RATE_HZ
    wave = pulse_of(np.interp(np.arange(1, cycles[-1]), cycles, times), starts_s[-1], seed=seed)
    light = 600 - height * (wave * (1 + 0.1 * breath) + 0.1 * breath)
    lines = sample_lines(np.rint(np.interp(np.arange(0, times[-1], PERIOD_S), times, light)).astype(int))
    for part, start_s in zip(parts, starts_s, strict=False):
        index = round(start_s / PERIOD_S)
        lines[index] += f"# mark {lines[index].split()[0]} {part.name}\n"
    Path(path).write_text(HEADER + "".join(lines), "utf-8")
    return path


def a_breathing_class(count):
    chance = np.random.default_rng(0)
    for desk in range(1, count + 1):
        bpm = chance.uniform(62, 86)
        normal = Sitting("normal", 125, bpm, chance.uniform(5, 14), chance.uniform(12, 17))
        deep = Sitting("deep", 125, bpm + chance.normal(0, 2), chance.uniform(18, 40), 6)
        yield write_sitting(f"desk{desk}.txt", [normal, deep], chance.uniform(4, 25), desk)
