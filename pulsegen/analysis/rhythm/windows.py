"""Figures of the values around each value. SciPy has these, but takes longer to load than most analyses take."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pulsegen.recordings.series import Floats

_CHUNK = 1 << 14  # windows at a time, to keep memory small


def _windows(values: Floats, count: int) -> Floats:
    return sliding_window_view(np.pad(values, count // 2, "reflect"), count)


def running_mean(values: Floats, count: int) -> Floats:
    return np.asarray(_windows(values, count).mean(axis=1))


def running_quantile(values: Floats, count: int, share: float = 0.5) -> Floats:
    windows = _windows(values, count)
    rank = round(share * (count - 1))
    chunks = (windows[first : first + _CHUNK] for first in range(0, len(values), _CHUNK))
    return np.concatenate([np.partition(chunk, rank)[:, rank].copy() for chunk in chunks])
