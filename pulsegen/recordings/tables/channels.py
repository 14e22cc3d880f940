"""The step that says which columns could hold the signal, and that tells a table which is only a list."""

import statistics
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pulsegen.recordings.column_names import is_heart_rate, is_interval, is_time
from pulsegen.recordings.long_rows import LEAST_COLUMNS, Run, long_runs
from pulsegen.recordings.table import Column
from pulsegen.recordings.tables.columns import is_counter

SLOWEST_WAVEFORM_S = 0.25  # between two rows. Beyond it they are too few to show a beat

_LEAST_ROWS = 20  # to judge a packet by
_NEARER = 0.9  # than a column's own next value, for another column to follow it
_LEAST_LISTED = 3
_MOST_WIDE_ROWS = 100  # by which a wide table is judged

# What hearts can do, from 27 to 240 bpm.
_INTERVALS_S = (0.25, 2.2)
_INTERVALS_MS = (250, 2200)
_RATES_BPM = (25, 250)
_UNIT_RATIOS = (1e-3, 1, 1e3)  # between a clock and the intervals beside it
_ADDS_UP_WITHIN = 0.02
# Intervals jump from one to the next, and stay within a narrow range. A waveform moves in small steps over a wide one.
_JUMP_OF_SPREAD = 1 / 8
_JUMP_OF_SIZE = 1 / 100
_LONGEST_OVER_SHORTEST = 1.8


class Channel(NamedTuple):
    """Mostly one column. A packet has several, which hold samples that follow each other."""

    columns: tuple[Column, ...]

    @property
    def name(self) -> str:
        first = self.columns[0]
        if first.unit and first.unit not in first.name:
            return f"{first.name} [{first.unit}]".strip()
        return first.name


def could_be_signals(columns: list[Column]) -> list[Column]:
    """Counters and clocks are left out."""
    signals = [column for column in columns if not is_counter(column)]
    return [column for column in signals if not is_time(column.name)] or signals


def channels_of(signals: list[Column]) -> list[Channel]:
    channels = []
    for group in _following_each_other(signals):
        # Channels that are alike are near each other too. Only in a packet does the next row go on from the last.
        if len(group) > 1 and _follows(group[-1], group[0], rows_later=1):
            channels.append(Channel(tuple(group)))
        else:
            channels += [Channel((column,)) for column in group]
    return channels


def packets_of_few_rows(columns: list[Column]) -> list[Channel]:
    """Too few to judge each pair of columns by. Long packets can still be judged as a whole."""
    if any(len(column.values) >= _LEAST_ROWS for column in columns):
        return []
    by_index = {column.index: column for column in columns}
    return [
        Channel(tuple(by_index[index] for index in run.columns)) for run in runs_among(columns) if run.goes_on_below
    ]


def runs_among(columns: list[Column]) -> list[Run]:
    if len(columns) < LEAST_COLUMNS:
        return []
    rows = np.full((_MOST_WIDE_ROWS, columns[-1].index + 1), np.nan)
    for column in columns:
        rows[:, column.index] = column.head[:_MOST_WIDE_ROWS]
    counts = np.isfinite(rows).sum(axis=1)
    return long_runs(rows[counts == counts.max()])


def _following_each_other(signals: list[Column]) -> list[list[Column]]:
    groups: list[list[Column]] = []
    for column in signals:
        before = groups[-1][-1] if groups else None
        if before and column.index == before.index + 1 and _follows(before, column, rows_later=0):
            groups[-1].append(column)
        else:
            groups.append([column])
    return groups


def _follows(earlier: Column, later: Column, rows_later: int) -> bool:
    """Whether it is nearer to that column than each of its values is to its own next."""
    count = len(earlier.values)
    if count < _LEAST_ROWS or len(later.values) != count:
        return False
    across = np.subtract(later.values[rows_later:], earlier.values[: count - rows_later])
    down = np.diff(later.values)
    return bool(np.mean(across**2) < _NEARER**2 * np.mean(down**2))


class _Spread(NamedTuple):
    """Of some values, without the lowest and the highest tenth."""

    low: float
    high: float

    def is_within(self, limits: tuple[float, float]) -> bool:
        return limits[0] < self.low and self.high < limits[1]


def list_kind(column: Column, step_s: float | None, clock: Column | None, has_rate: bool) -> str | None:
    """What a column lists, if it is no waveform. `step_s` is the time between its rows, where that is known."""
    values = [value for value in column.values.tolist() if value]  # many devices give 0 while they don't know
    if len(values) < _LEAST_LISTED or (step_s and step_s < SLOWEST_WAVEFORM_S):
        return None
    tenths = statistics.quantiles(values, n=10)
    spread = _Spread(tenths[0], tenths[-1])
    if spread.is_within(_INTERVALS_S) or spread.is_within(_INTERVALS_MS):
        is_untimed = not (clock or has_rate)
        if is_interval(column.name) or _adds_up_to(column, clock) or (is_untimed and _jumps(values, spread)):
            return "intervals between beats"
    if spread.is_within(_RATES_BPM) and (step_s or is_heart_rate(column.name)):
        return "heart rates"
    return None


def _adds_up_to(column: Column, clock: Column | None) -> bool:
    """Whether each value is the time since the row before."""
    if not clock or len(clock.values) != len(column.values):
        return False
    steps = np.diff(clock.values)
    intervals = np.array(column.values[1:])
    return any(np.allclose(steps, intervals * ratio, rtol=_ADDS_UP_WITHIN) for ratio in _UNIT_RATIOS)


def _jumps(values: list[float], spread: _Spread) -> bool:
    usual_step = statistics.median(abs(after - before) for before, after in pairwise(values))
    least_jump = max(_JUMP_OF_SPREAD * (spread.high - spread.low), _JUMP_OF_SIZE * spread.low)
    return usual_step > least_jump and spread.high < _LONGEST_OVER_SHORTEST * spread.low
