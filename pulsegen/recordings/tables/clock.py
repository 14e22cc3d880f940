"""The step that finds a table's clock, if it has one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.account import GIVEN
from pulsegen.recordings.cells import UNIX_TIMES, split, to_number
from pulsegen.recordings.column_names import find_named, is_time, might_be_time, time_unit, words
from pulsegen.recordings.series import GIVE_RATE, Floats, ReadOptions
from pulsegen.recordings.tables.columns import Column
from pulsegen.recordings.text.header import Header

_DENSE = 0.5  # of the rows hold a clock's times
_TICKING = 1 / 3  # of a clock's times are new ones, even where a computer stamps them in bursts
_NEAR_ZERO = 0.05  # of its span, where a clock began with the recording
_EVEN_WITHIN = 0.02


class Clocks(NamedTuple):
    columns: Sequence[Column] = ()  # several, where each channel has its own
    reason: str = ""


def find_clock(columns: list[Column], header: Header, taken: int | None, options: ReadOptions) -> Clocks:
    """By the first rule that finds one. `taken` is the column that was named as the signal."""
    if options.time_column:
        index = find_named(options.time_column, header.names, "time_column")
        if named := [column for column in columns if column.index == index]:
            return Clocks(named, GIVEN)
        given = Named("time_column", options.time_column)
        raise PulsegenError(Message(given, " holds no times. Name another, or give ", GIVE_RATE, "."))

    numeric = [column for column in columns if not column.is_stamped]
    possible = [column for column in numeric if column.index != taken and (len(numeric) > 1 or is_time(column.name))]
    # Steps of 1 may only count the rows, so such a column is the clock only if its unit is known.
    possible = [column for column in possible if unit_of(column, options) or not column.counts_rows]
    possible = [column for column in possible if column.unit in (None, "s") or options.time_unit]
    rising = sorted((column for column in possible if column.rises), key=lambda column: column.counts_rows)
    rules: list[tuple[str, Callable[[], list[Column]]]] = [
        ("by its name or its unit", lambda: _apart(list(filter(_says_it_is_one, possible)))),
        ("which holds time stamps", lambda: _apart([column for column in columns[::-1] if column.is_stamped])),
        ("which rises, in the unit that you gave", lambda: rising[:1] if options.time_unit else []),
        # What the file states is surer than any column with no name.
        ("which ticks as one does", lambda: [] if header.rate else [c for c in rising if _ticks(c, header)][:1]),
    ]
    for reason, rule in rules:
        found = rule()
        if any(column.share > _DENSE or column.is_stamped for column in found):
            return Clocks(sorted(found, key=lambda column: column.share <= _DENSE), reason)
    return Clocks()


def _says_it_is_one(column: Column) -> bool:
    return (is_time(column.name) and column.keeps_its_way) or bool(unit_of(column, ReadOptions()) and column.rises)


def _apart(clocks: list[Column]) -> list[Column]:
    """Of those that stand side by side, only the first."""
    return clocks[:1] + [later for earlier, later in pairwise(clocks) if abs(later.index - earlier.index) > 1]


def _ticks(column: Column, header: Header) -> bool:
    values = np.array(column.values)
    if any(UNIX_TIMES[0] < np.median(values) / 1000**power < UNIX_TIMES[1] for power in range(4)):
        return True
    is_row_numbers = not column.name and any(header.names) and not np.any(values % 1)  # as pandas writes them
    return might_be_time(column.name) and not is_row_numbers and ticks_plainly(values)


def ticks_plainly(values: Floats) -> bool:
    """Rising is not enough, since a temperature or a battery's charge rises too."""
    steps = np.diff(values[1:-1])  # either end may be spoiled
    if not len(steps) or np.mean(steps > 0) < _TICKING or np.all(steps == 1):
        return False
    is_whole = not np.any(values % 1)  # as millis() is
    begins_at_zero = abs(values[1]) <= _NEAR_ZERO * abs(values[-2])
    is_even = np.mean(abs(steps / np.median(steps[steps > 0]) - 1) < _EVEN_WITHIN) > 1 - _EVEN_WITHIN
    return bool(is_whole or begins_at_zero or is_even)


def clock_beside(signal: Column, clocks: Sequence[Column], signals: list[Column]) -> Column:
    """The one that shares its name, or else the nearest on the side where this table has its clocks."""
    usable = [clock for clock in clocks if clock.share > _DENSE or clock.share >= signal.share > 0] or list(clocks)
    namesakes = [clock for clock in usable if words(clock.name) & words(signal.name)]
    places = [clock.index for clock in usable]
    clocks_follow = signals[0].index < min(places) and signals[-1].index < max(places)
    on_its_side = [clock for clock in usable if (clock.index > signal.index) == clocks_follow]
    return min(namesakes or on_its_side or usable, key=lambda clock: abs(clock.index - signal.index))


def unit_of(clock: Column, options: ReadOptions) -> str | None:
    return "s" if clock.is_stamped or clock.unit == "s" else options.time_unit or time_unit(clock.name)


@dataclass(frozen=True)
class SplitClock:
    """Where hours, minutes, seconds and their parts have a column each, this adds one more for their sum."""

    delimiter: str
    own_names: list[str]
    seconds: dict[int, float]  # that each of those columns counts

    @property
    def names(self) -> list[str]:
        return [*self.own_names, "time_s"]

    def row(self, line: str) -> str:
        cells = [cell.strip() for cell in split(line, self.delimiter)][: len(self.own_names)]
        parts = [to_number(cells[index], "point") for index in self.seconds if index < len(cells)]
        if len(cells) < len(self.own_names) or None in parts:
            return line.replace("\t", " ")
        total = sum((part or 0) * size for part, size in zip(parts, self.seconds.values(), strict=True))
        return "\t".join([*("" if i in self.seconds else cell for i, cell in enumerate(cells)), f"{total:.6f}"])


def split_clock(columns: list[Column], header: Header, delimiter: str) -> SplitClock | None:
    """The evidence is a column that starts again just when the seconds before it go on."""

    def counts_to_60(column: Column) -> bool:
        return bool(column.values) and all(value % 1 == 0 and 0 <= value < 60 for value in column.values)

    for place, (seconds, parts) in enumerate(pairwise(columns)):
        if not (counts_to_60(seconds) and len(parts.values) == len(seconds.values) and 100 <= max(parts.values) < 1e6):
            continue
        ticks = [a != b for a, b in pairwise(seconds.values)]
        if any(ticks) and ticks == [b < a for a, b in pairwise(parts.values)]:
            sizes = {parts.index: 1e-3 if max(parts.values) < 1000 else 1e-6, seconds.index: 1}
            for column, size in zip(reversed(columns[:place]), (60, 3600), strict=False):
                if not counts_to_60(column) or len(set(column.values)) > len(set(seconds.values)) / 30 + 2:
                    break
                sizes[column.index] = size
            return SplitClock(delimiter, header.names, sizes)
    return None
