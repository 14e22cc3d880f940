"""Pulses whose beats are known, real or made up, and the filters that reshape them."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator
from scipy import signal
from scipy.ndimage import gaussian_filter1d

from pulsegen.recordings.series import Floats

HZ = 100
CLIP_S = 36
TIMES_S = np.arange(CLIP_S * HZ) / HZ
NO_SPANS = np.zeros((0, 2))

_INTERVALS_S = (0.243, 2.1)  # a little beyond 240 and 30 bpm
_ALL_BPM = (29, 245)
_SLOWEST_BPM = (29, 42)
_FASTEST_BPM = (170, 245)
_LIVELY_BPM = (55, 195)  # a student's, from rest to a sprint
_SLOW_BPM = (38, 80)  # at which a ringing filter's rebound falls halfway between two beats
_EXERCISE_BPM = (70, 185)
_EVEN_S = 0.05  # from one interval to the next, for most of them
_EARLY_BPM = (50, 110)
_EARLINESS = (0.15, 0.45)  # of an interval
_EARLY_HEIGHTS = (0.3, 1)
_TALL_SECOND_WAVES = (0.45, 0.8)
_NARROW_RISES_S = (0.035, 0.065)
_APART_S = (0.19, 0.36)  # from a narrow beat to its second wave
_FASTEST_ECHOED_BPM = 135
_NOISE_BETWEEN = (0.15, 0.6)  # from trough to peak, in heights of the pulse
_BREATHS_HZ = (0.1, 0.33)  # at rest

_NEAR_ITS_OWN = (0.8, 1.25)  # speeds at which a recording keeps a true pulse's shape
_STRETCHED_BPM = (38, 200)
_STRETCHES = (0.5, 2.1)  # beyond these, no pulse has that shape
_FASTEST_STRETCHED_BPM = 225
_ECHOES_S = (0.12, 0.4)
_ECHO_HEIGHTS = (-0.15, 0.6)

_ROUNDED = 0.1  # of the made-up pulses
_ROUNDED_HZ = (0.55, 3.8)  # short of a tremor's rate
_RISES_S = (0.045, 0.1)  # half-widths of a beat, as fingers give them
_ROUND_RISES_S = (0.08, 0.21)  # and as a slow sensor does
_FALLS_S = (0.09, 0.24)
_ROUND_FALLS = (1.05, 2.6)  # times the rise
_SECOND_DELAYS_S = (0.26, 0.4)
_SECOND_WIDTHS_S = (0.065, 0.11)
_FULL_WIDTH_FROM_S = (0.7, 0.9)  # in a shorter cycle, a beat is narrower
_NARROWING = (0.55, 0.8)  # as a power of the cycle's length
_CHANGES_S = (3, 12)  # when the rate or the second wave changes
_BEAT_SAMPLES = np.arange(-80, 180)  # around its tip

Choice = TypeVar("Choice")
_Stage = tuple[int, float | list[float], str]  # a Butterworth filter's order, edges in Hz and kind


class Pulse(NamedTuple):
    values: Floats  # at HZ, rising by about 1 with each beat
    beats_s: Floats  # of the steepest rises
    unknown_s: Floats  # the start and the end of each span whose beats are not known


class _Shape(NamedTuple):
    rise_s: float
    fall_s: float
    second_height: float
    later_second_height: float


def between(chance: Generator, low: float, high: float) -> float:
    """Each octave is as likely as the next."""
    return float(np.exp(chance.uniform(np.log(low), np.log(high))))


def one_of(chance: Generator, shares: dict[Choice, float]) -> Choice:
    return list(shares)[chance.choice(len(shares), p=list(shares.values()))]


def from_a_person(chance: Generator, people: list[Pulse]) -> Pulse:
    """A part of someone's recording, played faster or slower."""
    person = people[chance.integers(len(people))]
    bpm = 60 / np.median(np.diff(person.beats_s))
    length_s = len(person.values) / HZ
    if chance.random() < 0.55:
        speed = between(chance, *_NEAR_ITS_OWN)
    else:
        speed = np.clip(between(chance, *_STRETCHED_BPM) / bpm, *_STRETCHES)
    speed = min(speed, _FASTEST_STRETCHED_BPM / bpm, (length_s - 1) / CLIP_S)
    start_s = chance.uniform(0, length_s - speed * CLIP_S)
    values = np.interp(start_s + speed * TIMES_S, np.arange(len(person.values)) / HZ, person.values)
    if chance.random() < 0.5:  # other arteries give the wave another echo
        echo = np.interp(TIMES_S - chance.uniform(*_ECHOES_S), TIMES_S, values)
        values = values + chance.uniform(*_ECHO_HEIGHTS) * echo
    return Pulse(values, (person.beats_s - start_s) / speed, (person.unknown_s - start_s) / speed)


def made_up(chance: Generator) -> Pulse:
    """Of any rate, with the ends of the range more often, since they are the hardest."""
    if chance.random() < _ROUNDED:
        return _rounded(chance)
    at_the_ends = chance.choice([chance.uniform(*_SLOWEST_BPM), chance.uniform(*_FASTEST_BPM)])
    bpm = between(chance, *_ALL_BPM) if chance.random() < 0.7 else at_the_ends
    rhythm = one_of(chance, {"steady": 0.25, "breathing": 0.3, "uneven": 0.15, "changing": 0.3})
    return _bells(chance, bpm, rhythm, _any_shape(chance))


def lively(chance: Generator) -> Pulse:
    """A young heart's, which the recordings of patients lack."""
    return _bells(chance, between(chance, *_LIVELY_BPM), "breathing", _any_shape(chance))


def slow_and_round(chance: Generator) -> Pulse:
    rise_s = chance.uniform(*_ROUND_RISES_S)
    shape = _Shape(rise_s, rise_s * between(chance, *_ROUND_FALLS), 0, 0)
    return _bells(chance, chance.uniform(*_SLOW_BPM), one_of(chance, {"steady": 0.5, "breathing": 0.5}), shape)


def _rounded(chance: Generator) -> Pulse:
    """Nearly a sine, so that only its steadiness tells it from smooth noise."""
    sway = chance.uniform(0, 0.04) * _breaths(chance, TIMES_S)
    cycles = np.cumsum(between(chance, *_ROUNDED_HZ) * (1 + sway)) / HZ + chance.random()
    wave = np.sin(2 * np.pi * cycles) + max(0, chance.uniform(-0.1, 0.4)) * np.sin(4 * np.pi * cycles)
    beats_s = np.interp(np.arange(np.ceil(cycles[0]), cycles[-1]), cycles, TIMES_S)
    return Pulse(wave / 2, beats_s, NO_SPANS)


def _any_shape(chance: Generator) -> _Shape:
    rise_s = chance.uniform(*_RISES_S)
    fall_s = chance.uniform(max(_FALLS_S[0], 1.05 * rise_s), _FALLS_S[1])  # always slower than the rise
    second_height = _second_height(chance)
    return _Shape(rise_s, fall_s, second_height, _second_height(chance) if chance.random() < 0.5 else second_height)


def _bells(chance: Generator, bpm: float, rhythm: str, shape: _Shape) -> Pulse:
    """Each beat is a lopsided bell, with a second wave after it."""
    change_s = chance.uniform(*_CHANGES_S)
    intervals_s, cycles_s = _intervals(chance, bpm, rhythm, change_s)
    tips_s = np.cumsum(intervals_s) - chance.uniform(0, 1.2) * intervals_s[0]
    is_inside = tips_s < CLIP_S + 1
    tips_s = tips_s[is_inside]
    widths = np.minimum(1, cycles_s[is_inside] / chance.uniform(*_FULL_WIDTH_FROM_S)) ** chance.uniform(*_NARROWING)
    second_heights = np.where(tips_s > change_s, shape.later_second_height, shape.second_height)

    indexes = np.rint(tips_s * HZ).astype(int)[:, None] + _BEAT_SAMPLES
    since_s = (indexes / HZ - tips_s[:, None]) / widths[:, None]
    first = _bell(since_s / np.where(since_s < 0, shape.rise_s, shape.fall_s))
    second = _bell((since_s - chance.uniform(*_SECOND_DELAYS_S)) / chance.uniform(*_SECOND_WIDTHS_S))
    beats = _heights(chance, tips_s)[:, None] * (first + second_heights[:, None] * second)
    fits = (indexes >= 0) & (indexes < len(TIMES_S))
    values = np.bincount(indexes[fits], beats[fits], len(TIMES_S)).astype(float)
    return Pulse(values, tips_s - widths * shape.rise_s, NO_SPANS)


def _second_height(chance: Generator) -> float:
    """A high one is the hardest to tell from a beat."""
    return float(chance.choice([0, chance.uniform(0, 0.5), chance.uniform(0.5, 0.78)], p=[0.15, 0.45, 0.4]))


def _bell(distance: Floats) -> Floats:
    return np.exp(-0.5 * distance**2)


def _intervals(chance: Generator, bpm: float, rhythm: str, change_s: float) -> tuple[Floats, Floats]:
    """The intervals, and the length that the heart takes its cycle to have at each."""
    count = int(2 * CLIP_S / _INTERVALS_S[0])
    steady_s = np.full(count, 60 / bpm)
    if rhythm == "uneven":
        usual_s = np.full(count, chance.uniform(0.45, 1.1))
        spread = chance.uniform(0.2, 0.52)
        return np.clip(usual_s * chance.uniform(1 - spread, 1 + spread, count), *_INTERVALS_S), usual_s
    if rhythm == "breathing":
        sway = chance.uniform(0, 0.1) * _breaths(chance, np.cumsum(steady_s))
        steady_s *= 1 + sway + chance.normal(0, chance.uniform(0, 0.03), count)
    if rhythm == "changing":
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
    return np.sin(2 * np.pi * (chance.uniform(*_BREATHS_HZ) * times_s + chance.random()))


def through_a_module(chance: Generator, values: Floats) -> Floats:
    """Its filters sharpen a pulse, round it, or ring."""
    sharpening: list[_Stage] = [(1, between(chance, 1, 4), "high"), (1, between(chance, 4, 10), "low")]
    op_amp: list[_Stage] = [(1, between(chance, 0.5, 1), "high"), (1, between(chance, 2, 4), "low")]
    kinds = [sharpening, op_amp * 2, _ringing(chance)]
    return _filtered(values, kinds[chance.integers(len(kinds))])


def through_a_ringing_filter(chance: Generator, values: Floats) -> Floats:
    return _filtered(values, _ringing(chance))


def _ringing(chance: Generator) -> list[_Stage]:
    return [(2, [between(chance, 0.5, 1.3), between(chance, 3.5, 8)], "band")]


def _filtered(values: Floats, stages: list[_Stage]) -> Floats:
    """The height is brought back to 1."""
    values = values - values[0]
    for stage in stages:
        values = signal.lfilter(*signal.butter(*stage, fs=HZ), values)
    return values / float(np.median(np.ptp(values.reshape(-1, 2 * HZ), axis=1)) or 1)


def at_exercise(chance: Generator, people: list[Pulse]) -> Pulse:
    """A quick, even pulse, mostly rounded as a wrist gives it."""
    bpm = chance.uniform(*_EXERCISE_BPM)
    person = people[chance.integers(len(people))]
    intervals_s = np.diff(person.beats_s)
    speed = bpm / 60 * float(np.median(intervals_s))
    spare_s = len(person.values) / HZ - speed * CLIP_S
    if spare_s > 0 and np.quantile(abs(np.diff(intervals_s)), 0.8) < _EVEN_S:
        start_s = chance.uniform(0, spare_s)
        values = np.interp(start_s + speed * TIMES_S, np.arange(len(person.values)) / HZ, person.values)
        pulse = Pulse(values, (person.beats_s - start_s) / speed, (person.unknown_s - start_s) / speed)
    else:
        pulse = _bells(chance, bpm, "breathing", _any_shape(chance))
    if chance.random() < 0.3:
        return pulse
    return pulse._replace(values=_filtered(pulse.values, [(2, between(chance, 1, 2.5) * bpm / 60, "low")]))


def with_early_beats(chance: Generator) -> Pulse:
    """Every second, third or fourth, or now and then. An early beat is lower, and a longer wait may follow it."""
    count = int(CLIP_S * _EXERCISE_BPM[1] / 60)
    every = chance.choice([2, 2, 3, 4, 0])
    is_early = np.arange(count) % every == 1 if every else chance.random(count) < chance.uniform(0.05, 0.3)
    earliness = chance.uniform(*_EARLINESS) * is_early
    lengths = 1 - earliness + chance.choice([0, 1, 1]) * np.roll(earliness, 1) + chance.normal(0, 0.015, count)
    tips_s = np.cumsum(lengths) * 60 / chance.uniform(*_EARLY_BPM)
    heights = np.where(is_early, chance.uniform(*_EARLY_HEIGHTS), 1)
    shape = _any_shape(chance) if chance.random() < 0.5 else _narrow_shape(chance)
    since_s = TIMES_S - tips_s[tips_s < CLIP_S + 1, None]
    first = _bell(since_s / np.where(since_s < 0, shape.rise_s, shape.fall_s))
    second = _bell((since_s - chance.uniform(*_SECOND_DELAYS_S)) / chance.uniform(*_SECOND_WIDTHS_S))
    values = heights[: len(first)] @ (first + chance.uniform(0, 0.6) * second)
    return Pulse(values, tips_s - shape.rise_s, NO_SPANS)


def with_a_tall_second_wave(chance: Generator) -> Pulse:
    """In a narrow pulse it stands quite apart, and may lie halfway between two beats."""
    height = chance.uniform(*_TALL_SECOND_WAVES)
    bpm = between(chance, *_LIVELY_BPM)
    if chance.random() < 0.35:
        return _bells(
            chance, bpm, "breathing", _any_shape(chance)._replace(second_height=height, later_second_height=height)
        )
    pulse = _bells(chance, min(bpm, _FASTEST_ECHOED_BPM), "breathing", _narrow_shape(chance))
    delay_s = chance.uniform(_APART_S[0], min(_APART_S[1], 0.52 * float(np.median(np.diff(pulse.beats_s)))))
    echo = np.interp(TIMES_S - delay_s, TIMES_S, gaussian_filter1d(pulse.values, chance.uniform(1, 5)))
    return pulse._replace(values=pulse.values + height * echo * np.ptp(pulse.values) / np.ptp(echo))


def sharp_among_noise(chance: Generator, people: list[Pulse]) -> Pulse:
    """As from a module that amplifies only the changes: a spike for each beat, and lesser ones of all sizes between."""
    pulse = from_a_person(chance, people) if chance.random() < 0.6 else lively(chance)
    values = _filtered(pulse.values, [(chance.choice([1, 2]), between(chance, 1, 4), "high"), (1, 8, "low")])
    noise = _filtered(chance.normal(size=len(values)), [(2, [between(chance, 1, 3), between(chance, 5, 12)], "band")])
    return pulse._replace(values=chance.choice([1, 1, -1]) * values + chance.uniform(*_NOISE_BETWEEN) * noise)


def _narrow_shape(chance: Generator) -> _Shape:
    rise_s = chance.uniform(*_NARROW_RISES_S)
    return _Shape(rise_s, rise_s * chance.uniform(1, 2), 0, 0)
