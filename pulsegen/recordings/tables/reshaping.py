"""Gives each channel a column of its own, and a clock one column, where a table has them otherwise."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from pulsegen.messages import Message, Named
from pulsegen.recordings.series import ReadOptions
from pulsegen.recordings.table import HEAD_ROWS, Column, Labels, Table
from pulsegen.recordings.tables.clock import find_clocks, used_columns
from pulsegen.signals.resampling import Floats

_MOST_CHANNELS = 16
_MOST_ROWS = 0.9
_TURNS_SHARE = 0.05  # of the rows begin another channel's turn, at least
_MINUTE = 60
_FRACTIONS = (100, 1e6)  # that the largest value of milliseconds or microseconds lies between


def reshaped(table: Table, options: ReadOptions) -> Table:
    for labels in table.labels:
        if channels := _channels_named_by(labels, min(table.length, HEAD_ROWS)):
            return _widened(table, labels, channels, options)
    return table if options.time_column or table.columns[0].rate else _with_one_clock(table)


def _channels_named_by(labels: Labels, rows: int) -> list[int]:
    """Their codes. A label that names a channel changes all the time, unlike one for a person or an activity."""
    turns = int(np.searchsorted(labels.rows, rows))
    uses = np.bincount(labels.codes[:turns], np.diff(labels.rows[:turns], append=rows))
    channels = [code for code, count in enumerate(uses) if count > 1 and labels.words[code]]
    takes_turns = turns > _TURNS_SHARE * rows and uses[channels].sum() > _MOST_ROWS * rows
    return channels if takes_turns and 1 < len(channels) <= _MOST_CHANNELS else []


def _widened(table: Table, labels: Labels, channels: list[int], options: ReadOptions) -> Table:
    shared = list(find_clocks(table, None, options).columns[:1])
    own = [column for column in used_columns(table) if not column.is_stamped and column not in shared]
    codes = np.repeat(labels.codes.astype(np.int16), np.diff(labels.rows, append=table.length))

    def of_channel(code: int, column: Column) -> Column:
        name = f"{labels.words[code]} {column.name if len(own) > 1 else ''}".strip()
        return replace(column, name=name, read=lambda rows: np.where(codes[rows] == code, column.read(rows), np.nan))

    columns = [*shared, *(of_channel(*pair) for pair in product(channels, own))]
    return replace(
        table,
        columns=[replace(column, index=index) for index, column in enumerate(columns)],
        labels=[other for other in table.labels if other is not labels],
    )


def _with_one_clock(table: Table) -> Table:
    """Where hours, minutes, seconds and their parts have a column each, their sum takes their place."""
    sizes = _parts_of_a_clock(used_columns(table))
    if not sizes:
        return table

    def read(rows: slice) -> Floats:
        return np.asarray(sum(size * column.read(rows) for column, size in sizes.items()))

    numbers = sorted(column.index + 1 for column in sizes)
    note = Message(f"Took its columns {numbers[0]} to {numbers[-1]} as a clock. ", Named("rate"), " changes that.")
    clock = Column(len(table.names), "time_s", table.length, read)
    return replace(table, columns=[*(c for c in table.columns if c not in sizes), clock], notes=[*table.notes, note])


def _parts_of_a_clock(columns: Sequence[Column]) -> dict[Column, float]:
    """With the seconds that each counts. The sign is one that starts again just as the seconds go on."""
    for place, (seconds, parts) in enumerate(pairwise(columns)):
        if not (_counts_to_60(seconds) and len(parts.values) == len(seconds.values)):
            continue
        ticks = np.diff(seconds.values) != 0
        largest = parts.values.max()
        if _FRACTIONS[0] <= largest < _FRACTIONS[1] and ticks.any() and np.all(ticks == (np.diff(parts.values) < 0)):
            sizes = {parts: 1e-3 if largest < 1000 else 1e-6, seconds: 1}
            for column, size in zip(reversed(columns[:place]), (_MINUTE, _MINUTE**2), strict=False):
                if not _counts_to_60(column) or np.count_nonzero(np.diff(column.values)) > ticks.sum() / _MINUTE + 1:
                    break
                sizes[column] = size
            return sizes
    return {}


def _counts_to_60(column: Column) -> bool:
    return bool(np.all((column.values >= 0) & (column.values < _MINUTE) & (column.values % 1 == 0)))
