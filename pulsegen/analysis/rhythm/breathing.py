"""The breathing rate. Each breath moves a pulse's level, its height and its interval, and all three must agree."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pulsegen.analysis.rhythm.spectrum import without_trend
from pulsegen.analysis.runs import Run
from pulsegen.recordings.series import Floats
from pulsegen.signals.resampling import Mask

MINUTE_S = 60
LIKE_BLOOD_PRESSURE = 9  # breaths a minute. Blood pressure has a wave of its own, at about 6

NEARLY_S = 1  # a recording of a minute is a little short of it
_LEAST_COVERED = 0.8  # of the minute
_BASELINE_S = 5
_CLIPPED_AT = 3 * 1.4826  # median deviations: three standard deviations
_LEAST_SWING = 0.03  # of the pulse's height. Sampling alone makes a very even pulse swing by less
_TAPER_S = 10  # at each end of the minute
# These are in breaths a minute.
ALIKE_WITHIN = 4
_STEP = 0.5
_RATES = np.arange(5, 45 + _STEP, _STEP)
_SMOOTHED_WITHIN = 2
_AGREEING_WITHIN = 2
_STEADY_WITHIN = 3  # in each half of the minute
_RIVALS_BEYOND = 4
_TIMES_A_RIVAL = 2

_APART = abs(_RATES[:, None] - _RATES)
_SMOOTHING = np.maximum(0, _SMOOTHED_WITHIN + _STEP - _APART)


class Minute(NamedTuple):
    start_s: float
    end_s: float
    per_minute: float | None


def cycles_of(runs: list[Run], beats_s: Floats, trusted: Mask) -> Floats:
    """Rows with the middle, the length, the level and the height of the trusted cycles."""
    return np.concatenate([np.zeros((4, 0)), *_cycles(runs, beats_s, trusted)], axis=1)


def breathing_in(cycles: Floats, span: tuple[float, float]) -> list[Minute]:
    """For each whole minute of the span."""
    minutes = []
    for number in range(int((span[1] - span[0] + NEARLY_S) // MINUTE_S)):
        start_s = span[0] + number * MINUTE_S
        first, end = np.searchsorted(cycles[0], (start_s, start_s + MINUTE_S))
        rate = _rate_of(cycles[0, first:end] - start_s, cycles[1:, first:end])
        minutes.append(Minute(start_s, start_s + MINUTE_S, rate))
    return minutes


def usual_breaths(minutes: list[Minute]) -> float | None:
    """Their median, unless that lies between two rates that are far apart, and so is one that no minute had."""
    rates = sorted(minute.per_minute for minute in minutes if minute.per_minute)
    middle = rates[(len(rates) - 1) // 2 : len(rates) // 2 + 1]
    return float(np.mean(middle)) if middle and np.ptp(middle) <= ALIKE_WITHIN else None


def _cycles(runs: list[Run], beats_s: Floats, trusted: Mask) -> Iterator[Floats]:
    for run in runs:
        first, end = np.searchsorted(beats_s, run.time_us[[0, -1]] / 1e6)
        if not trusted[first + 1 : end].any():
            continue
        times_s = beats_s[first:end]
        edges = np.searchsorted(run.time_us, np.rint(times_s * 1e6).astype(np.int64))
        heights = np.maximum.reduceat(run.raw, edges) - np.minimum.reduceat(run.raw, edges)
        # The area under the signal up to each beat, which falls between two samples.
        past = (run.time_us[edges] - times_s * 1e6) / run.period_us - 0.5
        sums = np.add.reduceat(run.raw, edges)
        areas = (np.cumsum(sums) - sums - past * run.raw[edges - (past > 0)]) * run.period_us / 1e6
        lengths_s = np.diff(times_s)
        middles_s = times_s[1:] - lengths_s / 2
        around_s = np.clip([middles_s - _BASELINE_S / 2, middles_s + _BASELINE_S / 2], times_s[0], times_s[-1])
        baselines = np.diff(np.interp(around_s, times_s, areas), axis=0)[0] / (around_s[1] - around_s[0])
        levels = np.diff(areas) / lengths_s - baselines
        yield np.array([middles_s, lengths_s, levels, heights[:-1]])[:, trusted[first + 1 : end]]


def _rate_of(times_s: Floats, signs: Floats) -> float | None:
    lengths_s = signs[0]
    if lengths_s.sum() < _LEAST_COVERED * MINUTE_S:
        return None
    swings = without_trend(times_s, signs)
    usual_swings = np.median(abs(swings), axis=1, keepdims=True)
    if usual_swings[1:].max() < _LEAST_SWING * signs[2].mean():
        return None
    limits = _CLIPPED_AT * usual_swings
    taper = np.sin(np.pi / 2 * np.minimum(1, np.minimum(times_s, MINUTE_S - times_s) / _TAPER_S)) ** 2
    weighted = np.clip(swings, -limits, limits) * taper * lengths_s
    turns = (2 * np.pi * np.outer(times_s, _RATES / MINUTE_S)).astype(np.float32)
    waves = np.stack([np.cos(turns), np.sin(turns)])
    waves *= MINUTE_S / lengths_s.mean() / 2 > _RATES  # a breath needs two beats to show
    is_early = times_s < MINUTE_S / 2
    shares, *of_halves = (_shares((weighted * used) @ waves) for used in (True, is_early, ~is_early))

    together = shares.sum(axis=0)
    peak = int(together.argmax())
    off = _APART[peak]
    all_agree = (off[shares.argmax(axis=1)] <= _AGREEING_WITHIN).all()
    is_steady = all(off[half.sum(axis=0).argmax()] <= _STEADY_WITHIN for half in of_halves)
    stands_out = together[peak] >= _TIMES_A_RIVAL * together[off > _RIVALS_BEYOND].max()
    is_inside = 0 < peak < len(_RATES) - 1
    return float(_RATES[peak]) if all_agree and is_steady and stands_out and is_inside else None


def _shares(amplitudes: Floats) -> Floats:
    """Of each sign's power at each rate, from its cosines and sines."""
    powers = (amplitudes**2).sum(axis=0)
    totals = np.maximum(powers.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    return np.asarray(powers / totals @ _SMOOTHING)
