"""Scores on a body that moves, with shapes that the judge's training never makes. The tests use those too."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from numpy.random import Generator
from scipy import signal

from pulsegen.recordings.series import Floats, Ints

FS = 30
_PULSE_COUNTS = 40  # as the scorer plays it
_JITTER = 0.06  # of each swing's length
_RISE_SHARE = 0.3  # of a gasp
_SPELL_S = 4  # a tremor is on for this long, and then off for half as long
_SHIVER_HZ = (5, 9)
_RINGING = 2.5  # times that a heel's strike rings in a step


class Shape(NamedTuple):
    wave: Callable[[Generator, Floats], Floats]  # from the times in seconds, about 1 from trough to peak
    size: float  # in heights of the pulse
    bpm: float | None = None  # the pulse is played at this rate


def _phases(chance: Generator, times_s: Floats, hz: float) -> Floats:
    """From 0 to 1 in each swing."""
    ends_s = np.cumsum(chance.normal(1, _JITTER, int(2 * hz * times_s[-1]))) / hz
    return np.asarray(np.interp(times_s + ends_s[0], ends_s, np.arange(len(ends_s))) % 1)


def _gasps(chance: Generator, times_s: Floats) -> Floats:
    """A straight rise, and a fall that dies away."""
    phases = _phases(chance, times_s, 0.6)
    fallen = (phases - _RISE_SHARE) / (1 - _RISE_SHARE)
    return np.where(phases < _RISE_SHARE, phases / _RISE_SHARE, (1 - fallen) ** 2)


def _spells(chance: Generator, times_s: Floats) -> Floats:
    """A zigzag that starts and stops at once."""
    is_on = times_s % (1.5 * _SPELL_S) < _SPELL_S
    return is_on * (abs(2 * _phases(chance, times_s, 4.5) - 1) - 0.5)


def _shivers(chance: Generator, times_s: Floats) -> Floats:
    """Noise, with no rhythm of its own."""
    noise = signal.sosfilt(signal.butter(2, _SHIVER_HZ, "band", fs=FS, output="sos"), chance.normal(size=len(times_s)))
    return np.asarray(noise / np.ptp(np.percentile(noise, [5, 95])))


def _heel_strikes(chance: Generator, times_s: Floats) -> Floats:
    """Each is a knock that rings and dies away."""
    phases = _phases(chance, times_s, 1.9)
    knocks = np.sin(2 * np.pi * _RINGING * phases) * (1 - phases) ** 3
    return np.asarray(knocks / np.ptp(knocks))


SHAPES = {
    "gasping at 140 bpm": Shape(_gasps, 2, 140),
    "tremor in spells": Shape(_spells, 1.2),
    "shivering": Shape(_shivers, 1.5),
    "heel strikes": Shape(_heel_strikes, 0.5),
}


def with_shape(counts: Ints, height: float, shape: Shape, seed: int) -> Ints:
    wave = shape.wave(np.random.default_rng(seed), np.arange(len(counts)) / FS)
    return np.rint(counts - height * shape.size * wave).astype(np.int64)


def moving_scores(paths: list[Path]) -> dict[str, tuple[float, float]]:
    """For the scorer's own sines and then for each shape: the time with a right rate on show, and with a wrong one."""
    import body_bench

    with_sine = body_bench.moved_minute

    def moved_minute(path: Path, shape: Shape, seed: int) -> tuple[Ints, Floats]:
        counts, beats_s = with_sine(path, body_bench.Movement(hz=0, size=0, bpm=shape.bpm), seed)
        return with_shape(counts, _PULSE_COUNTS, shape, seed), beats_s

    scores = {name: body_bench.moving_score(paths, sine) for name, sine in body_bench.MOVEMENTS.items()}
    with patch.object(body_bench, "moved_minute", moved_minute):
        return scores | {name: body_bench.moving_score(paths, shape) for name, shape in SHAPES.items()}
