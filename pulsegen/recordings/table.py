"""What every format gives: named columns of numbers, and what the file states about itself."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Unused
from pulsegen.recordings.lost_lines import Strays
from pulsegen.recordings.series import GIVE_RATE, MOST_COLUMNS, Mark, Skipped
from pulsegen.signals.resampling import Floats, Ints, Mask

IN_PYTHON = Path("values")  # stands for the path of a table that comes from no file
HEAD_ROWS = 2000  # by which a column is judged
UNREADABLE = np.inf  # for a cell that holds something other than a number. One that holds nothing has NaN
MOST_SHEETS = 16  # that are tried
# Within these, an analysis fits into 4 GB.
MOST_ROWS = 30_000_000
MOST_NUMBERS = 150_000_000


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    length: int
    read: Callable[[slice], Floats]  # those rows. It need not be a copy
    unit: str | None = None  # that its cells carry
    is_stamped: bool = False  # with dates or times of day, which it gives as seconds
    rate: float | None = None  # where the format gives each column its own
    fault: PulsegenError | None = None  # which matters only if the column is used

    @classmethod
    def of(cls, index: int, name: str, values: NDArray[Any], **facts: Any) -> "Column":
        return cls(index, name, len(values), lambda rows: np.asarray(values[rows], np.float64), **facts)

    def __str__(self) -> str:
        return f"{self.index + 1} ({self.name[:30]!r})" if self.name else str(self.index + 1)

    @cached_property
    def head(self) -> Floats:
        first = self.read(slice(HEAD_ROWS))
        return np.pad(first, (0, HEAD_ROWS - len(first)), constant_values=np.nan)

    @cached_property
    def filled(self) -> Mask:
        return np.isfinite(self.head)

    @cached_property
    def values(self) -> Floats:
        """Its first numbers."""
        return self.head[self.filled]


class Labels(NamedTuple):
    """A column of words, by the rows in which it changes."""

    column: int
    name: str
    rows: Ints
    codes: Ints
    words: Sequence[str]  # for each code. An empty cell has ""


class StatedRate(NamedTuple):
    hz: float
    owners: frozenset[str] = frozenset()  # the signals that it is said of, if any


@dataclass
class LineNumbers:
    """Of a table's rows, kept only where a line was passed over."""

    rows: list[int] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def add(self, first_row: int, numbers: Ints) -> None:
        starts = np.flatnonzero(np.diff(numbers, prepend=-1) != 1)
        self.rows += (first_row + starts).tolist()
        self.lines += numbers[starts].tolist()

    def of(self, row: int) -> int:
        place = bisect_right(self.rows, row) - 1
        return self.lines[place] + int(row) - self.rows[place]


@dataclass(frozen=True)
class Table:
    path: Path
    columns: Sequence[Column]
    labels: Sequence[Labels] = ()
    rates: Sequence[StatedRate] = ()
    marks: Sequence[Mark] = ()
    marks_by_row: Sequence[tuple[int, str]] = ()
    # Where the rows are lines of text, or of a sheet.
    lines: LineNumbers | None = None
    strays: Strays = field(default_factory=Strays)
    header_lines: int = 0  # with comments and empty lines
    skipped: Skipped = field(default_factory=Skipped)
    # For the account of what was read.
    choices: dict[str, str] = field(default_factory=dict)
    head: Sequence[str] = ()
    notes: Sequence[str] = ()
    untimed_notes: Sequence[str] = ()  # that matter only if it has no clock
    unused: Sequence[Unused] = ()

    @property
    def length(self) -> int:
        return max(column.length for column in self.columns)

    @property
    def names(self) -> list[str]:
        named = {column.index: column.name for column in self.columns}
        return [named.get(index, "") for index in range(max(named) + 1)]

    @cached_property
    def _used_rows(self) -> int:
        return int(np.any([column.filled for column in self.columns], axis=0).sum())

    def share(self, column: Column) -> float:
        """Of the first rows, in which it holds a number."""
        return len(column.values) / max(1, self._used_rows)

    def place(self, row: int) -> int:
        """The number of its line, or else its own."""
        return self.lines.of(row) if self.lines else row + 1


def refuse_too_large(path: Path, rows: int, numbers: int) -> None:
    if rows > MOST_ROWS or numbers > MOST_NUMBERS:
        limit = f"{MOST_ROWS:,} rows" if rows > MOST_ROWS else f"{MOST_NUMBERS:,} numbers"
        raise PulsegenError(f"{path} holds more than the limit of {limit}. Split it, or save only the pulse in it.")


def recordings_in_rows(path: Path, is_over_limit: bool = False) -> PulsegenError:
    limit = f"has more than the limit of {MOST_COLUMNS:,} columns, and " if is_over_limit else ""
    cause = f"{path} {limit}seems to hold a whole recording in each row. "
    cure = "Save the one that you want in a file of its own, with only its samples. Then give their rate with "
    return PulsegenError(Message(cause, cure, GIVE_RATE, "."))
