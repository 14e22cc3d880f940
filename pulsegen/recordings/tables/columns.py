"""How a column's first numbers behave."""

import numpy as np

from pulsegen.recordings.table import Column

LEAST_COUNTER = 10  # values, to tell one by
STRAY_ONE_IN = 200  # rows may be spoiled without changing what a column is
_CLOCKS_WAY = 0.8  # of a clock's steps go one way, even if it jitters
_COUNTERS_STEP = 0.85  # of a counter's steps are alike, even if it starts again every eighth
_ROW_NUMBERS_STEP = 0.6  # of their steps are 1, even if many rows are missing


def rises(column: Column) -> bool:
    values = column.values
    falls = np.count_nonzero(np.diff(values) < 0)
    if falls > len(values) // STRAY_ONE_IN:
        return False
    distinct = len(np.unique(values))
    return distinct > 1 and (falls == 0 or distinct > len(values) / 2)


def counts_rows(column: Column) -> bool:
    steps = np.diff(column.values)
    return len(steps) > 1 and bool(np.mean(steps == 1) > _ROW_NUMBERS_STEP and np.all(steps != 0))


def keeps_its_way(column: Column) -> bool:
    """Up or down, like a clock, and unlike a temperature that is also called t."""
    steps = np.diff(column.values)
    ways = np.sum(steps > 0), np.sum(steps < 0)
    return len(column.values) == 1 or bool(sum(ways) and max(ways) >= _CLOCKS_WAY * sum(ways))


def is_counter(column: Column) -> bool:
    """It rises, or nearly always takes the same step, though it may start again now and then."""
    steps = np.diff(column.values)
    steps = steps[steps != 0]
    is_steady = len(steps) > LEAST_COUNTER and np.mean(np.isclose(steps, np.median(steps), 1e-5, 0)) >= _COUNTERS_STEP
    return bool(is_steady) or rises(column)
