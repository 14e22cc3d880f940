"""The step that describes each of a table's columns, from the first rows of data."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from operator import or_

from pulsegen.recordings.cells import DecimalMark, is_stamp, readings, to_number, unit_in
from pulsegen.recordings.text.grid import STRAY_ONE_IN, Grid
from pulsegen.recordings.text.header import Header

LEAST_COUNTER = 10  # values, to tell one by
_CELLS_FOR_A_UNIT = 20
_CLOCKS_WAY = 0.8  # of a clock's steps go one way, even if it jitters
_COUNTERS_STEP = 0.85  # of a counter's steps are alike, even if it starts again every eighth


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    is_stamped: bool
    values: list[float]  # none, if it holds stamps
    share: float  # of the rows, in which it holds something
    strangers: int  # a bit for each column that never shares a row with it, as other channels don't
    unit: str | None  # that its cells carry

    def __str__(self) -> str:
        return f"{self.index + 1} ({self.name[:30]!r})" if self.name else str(self.index + 1)

    @cached_property
    def rises(self) -> bool:
        falls = sum(b < a for a, b in pairwise(self.values))
        distinct = len(set(self.values))
        return (
            distinct > 1
            and falls <= len(self.values) // STRAY_ONE_IN
            and (falls == 0 or distinct > len(self.values) / 2)
        )

    @property
    def counts_rows(self) -> bool:
        return len(self.values) > 2 and all(b - a == 1 for a, b in pairwise(self.values))

    @property
    def keeps_its_way(self) -> bool:
        """Up or down, like a clock, and unlike a temperature that is also called t."""
        ways = Counter(b > a for a, b in pairwise(self.values) if a != b)
        return len(self.values) == 1 or (bool(ways) and max(ways.values()) >= _CLOCKS_WAY * ways.total())

    @cached_property
    def is_counter(self) -> bool:
        """It rises, or nearly always takes the same step, though it may start again now and then."""
        changes = [b for a, b in pairwise(self.values) if a != b]
        steps = Counter(float(f"{b - a:.6g}") for a, b in pairwise(changes))
        return self.rises or (len(changes) > LEAST_COUNTER and max(steps.values()) >= _COUNTERS_STEP * steps.total())


def bits_of(indexes: set[int] | frozenset[int]) -> int:
    return sum(1 << index for index in indexes)


def cells_by_column(grid: Grid, header: Header) -> dict[int, list[str]]:
    """Without the columns that hold only a stray value or two."""
    rows = {n: indexes for n, indexes in grid.filled.items() if n >= header.first_row}
    uses = Counter(index for indexes in rows.values() for index in indexes)
    used = [
        index for index in sorted(uses) if index in rows[grid.usual_row] or uses[index] > len(rows) / STRAY_ONE_IN + 1
    ]
    return {index: [grid.rows[n][index] for n in rows if index in rows[n]] for index in used}


def decimal_mark(cells: dict[int, list[str]]) -> DecimalMark | None:
    """By the cells that can be read in one way only."""
    marked = (cell for column in cells.values() for cell in column if "." in cell or "," in cell)
    votes = Counter(next(iter(found)) for found in map(readings, marked) if len(found) == 1)
    return votes.most_common(1)[0][0] if votes else None


def _usual_unit(cells: list[str]) -> str | None:
    units = Counter(unit_in(cell) for cell in cells[:: len(cells) // _CELLS_FOR_A_UNIT + 1])
    return units.most_common(1)[0][0]


def describe_columns(grid: Grid, header: Header, cells: dict[int, list[str]], mark: DecimalMark | None) -> list[Column]:
    rows = [frozenset(indexes) for n, indexes in grid.filled.items() if n >= header.first_row]
    patterns = [bits_of(pattern) for pattern in set(rows)]
    used = bits_of(set(cells))

    def describe(index: int, own: list[str]) -> Column:
        is_stamped = is_stamp(own[0])
        values = (
            [] if is_stamped else [value for cell in own if (value := to_number(cell, mark or "point")) is not None]
        )
        strangers = used & ~reduce(or_, (pattern for pattern in patterns if pattern >> index & 1))
        return Column(index, header.name(index), is_stamped, values, len(own) / len(rows), strangers, _usual_unit(own))

    return [describe(index, own) for index, own in cells.items()]
