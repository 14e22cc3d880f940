"""What each beat's pulse looks like beside those around it: how alike, how high, and how exactly it can be timed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegen.analysis.rhythm.windows import running_mean
from pulsegen.signals.resampling import Floats

STEP_S = 1 / 30  # the detector's own
RISE_STEPS = tuple(range(-4, 6))  # around the steepest rise: from the pulse's foot to about its tip
NEIGHBOURS = 31  # pulses, whose mean is the usual one
CYCLE_POINTS = 16
LEAD_IN_STEPS = (-7, -4, -2, 2)  # the ends of the lead-in, and of the steepest part
BASELINE_STEPS = 13  # whose mean is taken off, so that a heaving breath changes no shape
WHOLE_STEPS = tuple(range(RISE_STEPS[0] - BASELINE_STEPS // 2, RISE_STEPS[-1] + BASELINE_STEPS // 2 + 1))
_FITTED = 3  # numbers: a level, a size and a shift
_INTERPOLATED_NOISE = 2 / 3  # of a sample's variance is left in a point between two samples
_TINY = 1e-9
_CHUNK = 1 << 14  # beats at a time, to keep memory small


class Wave(NamedTuple):
    """At about the detector's rate, with the pulses pointing up."""

    time_s: Floats
    levels: NDArray[np.float32]

    def at(self, times_s: Floats) -> Floats:
        first, end = np.searchsorted(self.time_s, (times_s.min(), times_s.max()))
        near = slice(max(0, first - 1), end + 1)
        return np.interp(times_s, self.time_s[near], self.levels[near])

    def cycles(self, ends_s: Floats, lengths_ms: Floats) -> Floats:
        """A row for each interval."""
        shares = 1 - np.arange(CYCLE_POINTS) / CYCLE_POINTS
        return self.at(ends_s[:, None] - np.outer(lengths_ms / 1000, shares))


class Shapes(NamedTuple):
    """Each has a number for each beat."""

    likeness: Floats  # the correlation of its rise with the usual one
    size: Floats  # of that rise
    height: Floats  # from its foot to its tip
    noise_ms: Floats  # the standard error of its time
    travel: Floats  # how far the signal rose in the interval before it, over its range. A tremble adds to that
    lead_in: Floats  # how far it fell just before its foot, over its steepest rise. A movement makes that vary


def shapes_of(wave: Wave, beats_s: Floats, intervals_ms: Floats) -> Shapes:
    parts = [np.zeros((len(Shapes._fields), 0))]
    for first in range(0, len(beats_s), _CHUNK):
        before = min(first, NEIGHBOURS)
        near = slice(first - before, first + _CHUNK + NEIGHBOURS)
        found = _shapes(wave, beats_s[near], intervals_ms[near])
        parts.append(np.array(found)[:, before : before + _CHUNK])
    return Shapes(*np.concatenate(parts, axis=1))


def _shapes(wave: Wave, beats_s: Floats, intervals_ms: Floats) -> Shapes:
    steps = np.array(WHOLE_STEPS)
    is_rise = np.isin(steps, RISE_STEPS)
    pulses = wave.at(beats_s[:, None] + STEP_S * steps)
    pulses -= pulses[:, is_rise].mean(axis=1, keepdims=True)
    levelled = pulses[:, is_rise] - running_mean(pulses.T, BASELINE_STEPS).T[:, is_rise]
    levelled -= levelled.mean(axis=1, keepdims=True)
    lengths = _lengths(levelled)
    # Each counts alike, so that one knock doesn't shape the usual pulse.
    usual_levelled = running_mean(levelled / lengths, NEIGHBOURS)
    size = np.sum(levelled * usual_levelled / _lengths(usual_levelled), axis=1)

    usual = running_mean(pulses / lengths, NEIGHBOURS)
    usual_height = usual[:, steps > 0].max(axis=1) - usual[:, steps < 0].min(axis=1)
    height = size * usual_height / _lengths(usual_levelled)[:, 0]
    slopes = np.gradient(usual, STEP_S, axis=1)
    noise_ms = _noise_ms(pulses[:, is_rise], usual[:, is_rise], slopes[:, is_rise])

    cycles = wave.cycles(beats_s, intervals_ms)
    travel = np.diff(cycles).clip(0).sum(axis=1) / np.ptp(cycles, axis=1).clip(_TINY)
    early, foot, low, high = pulses[:, np.searchsorted(steps, LEAD_IN_STEPS)].T
    lead_in = (early - foot) / (high - low).clip(_TINY)
    return Shapes(size / lengths[:, 0], size, height, noise_ms, travel, lead_in)


def _noise_ms(rises: Floats, usual: Floats, slopes: Floats) -> Floats:
    """A rise is the usual one, scaled and shifted, and noise. How much noise is left tells how far off its shift is."""
    usual, slopes = usual / _lengths(usual), slopes / _lengths(usual)
    size = np.sum(rises * usual, axis=1)
    slopes -= slopes.mean(axis=1, keepdims=True)
    slopes -= usual * np.sum(slopes * usual, axis=1, keepdims=True)
    steepness = _lengths(slopes)
    shifts = np.sum(rises * slopes / steepness, axis=1)
    left = np.maximum(0, np.sum(rises**2, axis=1) - size**2 - shifts**2)
    variance = left / (len(RISE_STEPS) - _FITTED) / _INTERPOLATED_NOISE
    return np.asarray(1000 * np.sqrt(variance) / steepness[:, 0] / size.clip(_TINY))


def _lengths(rows: Floats) -> Floats:
    return np.asarray(np.linalg.norm(rows, axis=1, keepdims=True).clip(_TINY))
