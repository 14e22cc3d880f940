"""Pulses whose beats are known, real or made up, and what a sensor and its owner do to them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import signal

from pulsegen.recordings.series import Floats

HZ = 100
CLIP_S = 36
TIMES_S = np.arange(CLIP_S * HZ) / HZ
NO_SPANS = np.zeros((0, 2))

_INTERVALS_S = (0.243, 2.1)  # a little beyond 240 and 30 bpm
_FASTEST_STRETCHED_BPM = 225
_ROUNDED = 0.1  # of the made-up pulses
_BEAT_SAMPLES = np.arange(-50, 130)  # around its tip


class Pulse(NamedTuple):
    values: Floats  # at HZ, rising by about 1 with each beat
    beats_s: Floats  # of the steepest rises
    unknown_s: Floats  # the start and the end of each span whose beats are not known


def between(chance: Generator, low: float, high: float) -> float:
    """Each octave is as likely as the next."""
    return float(np.exp(chance.uniform(np.log(low), np.log(high))))


def from_a_person(chance: Generator, person: Pulse) -> Pulse:
    """A part of their recording, played faster or slower."""
    bpm = 60 / np.median(np.diff(person.beats_s))
    length_s = len(person.values) / HZ
    is_near_its_own = chance.random() < 0.55
    speed = between(chance, 0.8, 1.25) if is_near_its_own else np.clip(between(chance, 38, 200) / bpm, 0.5, 2.1)
    speed = min(speed, _FASTEST_STRETCHED_BPM / bpm, (length_s - 1) / CLIP_S)
    start_s = chance.uniform(0, length_s - speed * CLIP_S)
    values = np.interp(start_s + speed * TIMES_S, np.arange(len(person.values)) / HZ, person.values)
    if chance.random() < 0.5:  # other arteries give the wave another echo
        echo = np.interp(TIMES_S - chance.uniform(0.12, 0.4), TIMES_S, values)
        values = values + chance.uniform(-0.15, 0.6) * echo
    return Pulse(values, (person.beats_s - start_s) / speed, (person.unknown_s - start_s) / speed)


def made_up(chance: Generator) -> Pulse:
    return _rounded(chance) if chance.random() < _ROUNDED else _bells(chance)


def _rounded(chance: Generator) -> Pulse:
    """Nearly a sine, so that only its steadiness tells it from smooth noise."""
    sway = chance.uniform(0, 0.04) * _breaths(chance, TIMES_S)
    cycles = np.cumsum(between(chance, 0.55, 3.8) * (1 + sway)) / HZ + chance.random()
    wave = np.sin(2 * np.pi * cycles) + max(0, chance.uniform(-0.1, 0.4)) * np.sin(4 * np.pi * cycles)
    beats_s = np.interp(np.arange(np.ceil(cycles[0]), cycles[-1]), cycles, TIMES_S)
    return Pulse(wave / 2, beats_s, NO_SPANS)


def _bells(chance: Generator) -> Pulse:
    """Each beat is a lopsided bell, with a second wave after it."""
    change_s = chance.uniform(3, 12)
    intervals_s, cycles_s = _rhythm(chance, change_s)
    tips_s = np.cumsum(intervals_s) - chance.uniform(0, 1.2) * intervals_s[0]
    is_inside = tips_s < CLIP_S + 1
    tips_s = tips_s[is_inside]
    # A fast heart's beats are shorter.
    widths = np.minimum(1, cycles_s[is_inside] / chance.uniform(0.7, 0.9)) ** chance.uniform(0.55, 0.8)
    rise_s = chance.uniform(0.045, 0.1)
    fall_s = chance.uniform(max(0.09, 1.05 * rise_s), 0.24)
    second_heights = np.full(len(tips_s), _second_height(chance))
    if chance.random() < 0.5:
        second_heights[tips_s > change_s] = _second_height(chance)

    indexes = np.rint(tips_s * HZ).astype(int)[:, None] + _BEAT_SAMPLES
    since_s = (indexes / HZ - tips_s[:, None]) / widths[:, None]
    first = _bell(since_s / np.where(since_s < 0, rise_s, fall_s))
    second = _bell((since_s - chance.uniform(0.26, 0.4)) / chance.uniform(0.065, 0.11))
    beats = _heights(chance, tips_s)[:, None] * (first + second_heights[:, None] * second)
    fits = (indexes >= 0) & (indexes < len(TIMES_S))
    values = np.bincount(indexes[fits], beats[fits], len(TIMES_S)).astype(float)
    return Pulse(values, tips_s - widths * rise_s, NO_SPANS)


def _second_height(chance: Generator) -> float:
    """A high one is the hardest to tell from a beat."""
    return float(chance.choice([0, chance.uniform(0, 0.5), chance.uniform(0.5, 0.78)], p=[0.15, 0.45, 0.4]))


def _bell(distance: Floats) -> Floats:
    return np.exp(-0.5 * distance**2)


def _rhythm(chance: Generator, change_s: float) -> tuple[Floats, Floats]:
    """The intervals, and the length that the heart takes its cycle to have at each."""
    count = int(2 * CLIP_S / _INTERVALS_S[0])
    at_the_ends = chance.choice([chance.uniform(29, 42), chance.uniform(170, 245)])
    bpm = between(chance, 29, 245) if chance.random() < 0.7 else at_the_ends
    steady_s = np.full(count, 60 / bpm)
    kind = chance.choice(["steady", "breathing", "uneven", "changing"], p=[0.25, 0.3, 0.15, 0.3])
    if kind == "uneven":
        usual_s = np.full(count, chance.uniform(0.45, 1.1))
        spread = chance.uniform(0.2, 0.52)
        return np.clip(usual_s * chance.uniform(1 - spread, 1 + spread, count), *_INTERVALS_S), usual_s
    if kind == "breathing":
        sway = chance.uniform(0, 0.1) * _breaths(chance, np.cumsum(steady_s))
        steady_s *= 1 + sway + chance.normal(0, chance.uniform(0, 0.03), count)
    if kind == "changing":
        later_bpm = bpm * chance.choice([0.5, 0.5, 2, between(chance, 0.4, 2.5)])
        steady_s[np.cumsum(steady_s) > change_s] = 60 / np.clip(later_bpm, 30, 235)
    intervals_s = np.clip(steady_s, *_INTERVALS_S)
    return intervals_s, intervals_s


def _heights(chance: Generator, tips_s: Floats) -> Floats:
    if chance.random() < 0.5:
        return np.ones(len(tips_s))
    sway = chance.uniform(0, 0.25) * _breaths(chance, tips_s)
    return 1 + sway + chance.normal(0, chance.uniform(0, 0.06), len(tips_s))


def _breaths(chance: Generator, times_s: Floats) -> Floats:
    return np.sin(2 * np.pi * (chance.uniform(0.1, 0.33) * times_s + chance.random()))


def through_a_module(chance: Generator, values: Floats) -> Floats:
    """Its filters sharpen a pulse, round it, or ring. The height is brought back to 1."""
    kinds: list[list[tuple[int, float | list[float], str]]] = [
        [(1, between(chance, 1, 4), "high"), (1, between(chance, 4, 10), "low")],
        [(1, between(chance, 0.5, 1), "high"), (1, between(chance, 2, 4), "low")] * 2,
        [(2, [between(chance, 0.5, 1.3), between(chance, 3.5, 8)], "band")],
    ]
    values = values - values[0]
    for stage in kinds[chance.integers(len(kinds))]:
        values = signal.lfilter(*signal.butter(*stage, fs=HZ), values)
    return values / float(np.median(np.ptp(values.reshape(-1, 2 * HZ), axis=1)) or 1)
