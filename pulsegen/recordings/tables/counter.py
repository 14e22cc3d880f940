"""Finds the rows that are missing from a table, by a column that counts them."""

from collections.abc import Sequence

import numpy as np

from pulsegen.recordings.table import Column
from pulsegen.signals.resampling import Floats

_LEAST_VALUES = 30
_USUAL_SHARE = 0.6  # of a counter's steps are its usual one
_FORWARD_SHARE = 0.98  # of them are small steps forwards. A few lines may be spoiled
_NEAR_STEPS = 32  # within which a true number has a neighbour
_LEAST_WRAP = 8
_MOST_MISSING = 1_000_000  # rows at one place. With more, the counter was set anew


def find_counter(columns: Sequence[Column]) -> Column | None:
    return next(filter(_counts, columns), None)


def _counts(column: Column) -> bool:
    values = column.values
    if len(values) < _LEAST_VALUES or np.any(values % 1) or column.is_stamped:
        return False
    changes = np.flatnonzero(np.diff(values))
    if len(changes) < _LEAST_VALUES / 2:
        return False
    steps = _steps(values)[changes]
    is_forward = (steps > 0) & (steps % 1 == 0) & (steps <= _NEAR_STEPS)
    sizes = np.diff(changes)  # of the packets, where it counts those
    is_regular = min(np.mean(steps == 1), np.mean(sizes == np.median(sizes))) >= _USUAL_SHARE
    return bool(is_regular and np.mean(is_forward) >= _FORWARD_SHARE)


def _steps(values: Floats) -> Floats:
    """In units of the usual one. A counter that falls has started again after its highest number."""
    steps = np.diff(values)
    if not np.any(steps > 0):
        return np.zeros(len(steps))
    falls = np.flatnonzero(steps < 0)
    usual = np.median(steps[steps > 0])
    if len(falls):
        turn = usual - np.median(steps[falls])
        # A hole may hide the highest number, and most counters wrap at a power of two.
        power = 2 ** np.ceil(np.log2(max(turn, 1)))
        turn = power if len(falls) < 3 and power - turn < _NEAR_STEPS * usual else turn
        steps = steps % turn if turn >= _LEAST_WRAP * usual and np.ptp(values) < 2 * turn else steps
    return np.asarray(steps / usual)


def missing_before(values: Floats) -> Floats:
    """For each row, how many have gone missing so far."""
    rows = np.flatnonzero(np.isfinite(values))
    steps = _steps(values[rows])
    is_near = np.pad((steps >= 0) & (steps <= _NEAR_STEPS), 1)
    rows = rows[is_near[:-1] | is_near[1:]]  # any other number is spoiled
    steps = _steps(values[rows])
    changes = np.flatnonzero(steps)
    size = np.median(np.diff(rows[changes])) if len(changes) > 1 else 1
    due = np.diff(rows) if size == 1 else 1
    missing = np.zeros(len(values))
    missing[rows[1:]] = np.where((steps > due) & (steps < _MOST_MISSING), np.rint((steps - due) * size), 0)
    return np.cumsum(missing)
