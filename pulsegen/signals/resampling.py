"""Brings values at any times onto the even steps that the detector needs."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pulsegen.dsp.filters.spec import DEFAULT_FS

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

DEFAULT_PERIOD_US = 1_000_000 // DEFAULT_FS
SLOWEST_USEFUL_US = 125_000  # slower than 8 Hz, no resampling brings beats back
_AVERAGED_FROM = 1.5  # values to a period
_PIECE = 1 << 18  # values. A long signal is worked on in pieces, since each copy of days of it takes hundreds of MB


def pieces(length: int, overlap: int = 0) -> Iterator[slice]:
    return (slice(first, first + _PIECE + overlap) for first in range(0, length - overlap, _PIECE))


def usual_step(times: Floats, span: int = 1) -> float:
    """The median time from one value to the next, taken over so many. Of a long signal, a sample will do."""
    stride = len(times) // _PIECE | 1
    return float(np.median(times[span::stride] - times[:-span:stride])) / span


def averaged(time_s: Floats, values: Floats, period_us: int) -> tuple[Ints, Floats]:
    """Averages over each period, so that hum and noise above the new rate don't fold into the pulse."""
    time_us = np.arange(round(time_s[0] * 1e6), round(time_s[-1] * 1e6) + 1, period_us)
    if len(time_s) < _AVERAGED_FROM * len(time_us) or len(time_us) < 2:
        return time_us, np.interp(time_us / 1e6, time_s, values)
    means = np.empty(len(time_us))
    for piece in pieces(len(time_us)):
        means[piece] = _means(time_s, values, time_us[piece] / 1e6, period_us / 1e6)
    return time_us, means


def _means(time_s: Floats, values: Floats, grid: Floats, period: float) -> Floats:
    edges = np.clip(np.append(grid, grid[-1] + period) - period / 2, time_s[0], time_s[-1])
    near = slice(np.searchsorted(time_s, edges[0], "right") - 1, np.searchsorted(time_s, edges[-1]) + 1)
    times = time_s[near]
    levels = values[near]
    area = np.insert(np.cumsum(np.diff(times) * (levels[1:] + levels[:-1]) / 2), 0, 0)
    return np.diff(np.interp(edges, times, area)) / np.diff(edges)


def resample(time_s: Floats, values: Floats, period_us: int) -> tuple[Ints, Ints]:
    """The same, in whole counts."""
    time_us, means = averaged(time_s, values, period_us)
    return time_us, np.rint(means, out=means).astype(np.int64)


def without_baseline(time_s: Floats, values: Floats) -> Floats:
    """The baseline is the median of five seconds' means, which follows a steep drift and a sudden step alike."""
    starts = np.unique(starts_of_seconds(time_s))
    sizes = np.diff(starts, append=len(values))
    times, means = (np.add.reduceat(column, starts) / sizes for column in (time_s, values))
    if len(means) >= 5:
        means[2:-2] = np.median(np.lib.stride_tricks.sliding_window_view(means, 5), axis=1)
    if len(means) >= 3:  # a drift goes on to the very ends
        rates = np.diff(means) / np.diff(times)
        first = np.median(rates[:3])
        last = np.median(rates[-3:])
        means = np.r_[means[0] - first, means, means[-1] + last]
        times = np.r_[times[0] - 1, times, times[-1] + 1]
    baseline = np.interp(time_s, times, means)
    return np.subtract(values, baseline, out=baseline)


def starts_of_seconds(time_s: Floats) -> Ints:
    """The first value of each second, or the next one after it."""
    seconds = time_s[0] + np.arange(int(time_s[-1] - time_s[0]) + 1)
    return np.asarray(np.searchsorted(time_s[:-1], seconds))
