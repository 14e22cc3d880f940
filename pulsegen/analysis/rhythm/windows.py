"""Figures of the values around each value. SciPy has these, but takes longer to load than most analyses take."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pulsegen.recordings.series import Floats

_CHUNK = 1 << 14  # windows at a time, to keep memory small


def running_mean(values: Floats, count: int) -> Floats:
    """Down the rows, if there are several columns."""
    reach = count // 2
    padded = np.pad(values, [(reach, reach)] + [(0, 0)] * (values.ndim - 1), "reflect")
    sums = np.insert(np.cumsum(padded, axis=0, dtype=np.float64), 0, 0, axis=0)
    return np.asarray((sums[count:] - sums[:-count]) / count)


def running_quantile(values: Floats, count: int, share: float = 0.5) -> Floats:
    """Near either end it is that of the first or last whole window. Mirrored, a bad start would count twice."""
    count = min(count, len(values))
    windows = sliding_window_view(values, count)
    rank = int(share * (count - 1))
    chunks = (windows[first : first + _CHUNK] for first in range(0, len(windows), _CHUNK))
    quantiles = np.concatenate([np.partition(chunk, rank)[:, rank].copy() for chunk in chunks])
    return np.pad(quantiles, (count // 2, (count - 1) // 2), "edge")
