"""Finds a table's clock, or else the rate that it states for a signal."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.account import GIVEN
from pulsegen.recordings.cells import UNIX_TIMES
from pulsegen.recordings.column_names import (
    find_named,
    is_time,
    might_be_time,
    names_a_pulse,
    names_a_signal,
    time_unit,
    words,
)
from pulsegen.recordings.series import GIVE_RATE, ReadOptions
from pulsegen.recordings.table import Column, Table
from pulsegen.recordings.tables.columns import STRAY_ONE_IN, counts_rows, keeps_its_way, rises

_DENSE = 0.5  # of the rows hold a clock's times
_TICKING = 1 / 3  # of a clock's times are new ones, even where a computer stamps them in bursts
_NEAR_ZERO = 0.05  # of its span, where a clock began with the recording
_EVEN_WITHIN = 0.02


class Clocks(NamedTuple):
    columns: Sequence[Column] = ()  # several, where each channel has its own
    reason: str = ""


def used_columns(table: Table) -> list[Column]:
    """Without those that hold only a stray number or two."""
    most = max(len(column.values) for column in table.columns)
    return [column for column in table.columns if len(column.values) > min(most / STRAY_ONE_IN + 1, most / 2)]


def find_clocks(table: Table, taken: int | None, options: ReadOptions) -> Clocks:
    """By the first rule that finds one. `taken` is the column that was named as the signal."""
    if table.columns[0].rate:
        return Clocks()
    columns = used_columns(table)
    if options.time_column:
        index = find_named(options.time_column, table.names, "time_column")
        if named := [column for column in columns if column.index == index]:
            return Clocks(named, GIVEN)
        given = Named("time_column", options.time_column)
        raise PulsegenError(Message(given, " holds no times. Name another, or give ", GIVE_RATE, "."))

    numeric = [column for column in columns if not column.is_stamped]
    possible = [column for column in numeric if column.index != taken and (len(numeric) > 1 or is_time(column.name))]
    # Steps of 1 may only count the rows, so such a column is the clock only if its unit is known.
    possible = [column for column in possible if unit_of(column, options) or not counts_rows(column)]
    possible = [column for column in possible if column.unit in (None, "s") or options.time_unit]
    rising = sorted(filter(rises, possible), key=counts_rows)
    rules: list[tuple[str, Callable[[], list[Column]]]] = [
        ("by its name or its unit", lambda: _apart(list(filter(_says_it_is_one, possible)))),
        ("which holds time stamps", lambda: _apart([column for column in columns[::-1] if column.is_stamped])),
        ("which rises, in the unit that you gave", lambda: rising[:1] if options.time_unit else []),
        # What the file states is surer than any column whose name we don't know.
        ("which ticks as one does", lambda: [] if table.rates else [c for c in rising if _ticks(c, table)][:1]),
    ]
    for reason, rule in rules:
        found = rule()
        if any(table.share(column) > _DENSE or column.is_stamped for column in found):
            return Clocks(sorted(found, key=lambda column: table.share(column) <= _DENSE), reason)
    return Clocks()


def _says_it_is_one(column: Column) -> bool:
    return (is_time(column.name) and keeps_its_way(column)) or bool(unit_of(column, ReadOptions()) and rises(column))


def _apart(clocks: list[Column]) -> list[Column]:
    """Of those that stand side by side, only the first."""
    return clocks[:1] + [later for earlier, later in pairwise(clocks) if abs(later.index - earlier.index) > 1]


def _ticks(column: Column, table: Table) -> bool:
    """Rising is not enough, since a temperature or a battery's charge rises too."""
    values = column.values
    if any(UNIX_TIMES[0] < np.median(values) / 1000**power < UNIX_TIMES[1] for power in range(4)):
        return True
    steps = np.diff(values[1:-1])  # either end may be spoiled
    is_whole = not np.any(values % 1)  # as millis() is
    is_row_numbers = is_whole and not column.name and any(table.names)  # as pandas writes them
    if is_row_numbers or not might_be_time(column.name) or not len(steps) or np.mean(steps > 0) < _TICKING:
        return False
    begins_at_zero = abs(values[1]) <= _NEAR_ZERO * abs(values[-2])
    is_even = np.mean(abs(steps / np.median(steps[steps > 0]) - 1) < _EVEN_WITHIN) > 1 - _EVEN_WITHIN
    return bool(is_whole or begins_at_zero or is_even)


def clock_beside(table: Table, signal: Column, clocks: Sequence[Column], signals: list[Column]) -> Column:
    """The one that shares its name, or else the nearest on the side where this table has its clocks."""
    usable = [each for each in clocks if table.share(each) > _DENSE or table.share(each) >= table.share(signal) > 0]
    usable = usable or list(clocks)
    namesakes = [clock for clock in usable if words(clock.name) & words(signal.name)]
    places = [clock.index for clock in usable]
    clocks_follow = signals[0].index < min(places) and signals[-1].index < max(places)
    on_its_side = [clock for clock in usable if (clock.index > signal.index) == clocks_follow]
    return min(namesakes or on_its_side or usable, key=lambda clock: abs(clock.index - signal.index))


def unit_of(clock: Column, options: ReadOptions) -> str | None:
    return "s" if clock.is_stamped or clock.unit == "s" else options.time_unit or time_unit(clock.name)


def stated_rate(table: Table, signal: Column) -> float | None:
    """None unless just one plainly belongs to that signal."""
    if signal.rate:
        return signal.rate
    own_words = words(signal.name)
    may_be_pulse = names_a_pulse(signal.name) or not any(map(names_a_signal, own_words))
    neighbours = {word for name in table.names for word in words(name)}
    by_name = {hz for hz, owners in table.rates if owners & own_words}
    of_a_pulse = {hz for hz, owners in table.rates if may_be_pulse and any(map(names_a_pulse, owners))}
    of_its_rows = {hz for hz, owners in table.rates if not owners or owners & neighbours}
    found = by_name or of_a_pulse or of_its_rows
    return found.pop() if len(found) == 1 else None
