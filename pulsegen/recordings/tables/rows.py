"""Reads the times and one column of values from a table's rows."""

import math
import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.cells import (
    LARGEST,
    ONE_COLUMN,
    DecimalMark,
    Stamps,
    is_data,
    is_remark,
    pattern_of,
    readings,
    split,
    to_number,
    unit_in,
)
from pulsegen.recordings.lost_lines import Kind, Look, Strays
from pulsegen.recordings.series import Floats, Lines, Skipped
from pulsegen.recordings.tables.columns import Column, bits_of
from pulsegen.recordings.tables.layout import MISSING_FROM_EMPTY_ROWS, Layout

UNSTAMPED = math.inf  # the time of a sample whose line has none

_SPARSE_BELOW = 0.6  # of the rows. An empty cell of such a column is no fault
_WORD = re.compile(r"[^\W\d_]{2}")
_DASHES = re.compile(r"\s*[-?.]+\s*")
_SETTLE_MARK = Message("Add ", Named("decimal", "point"), " or ", Named("decimal", "comma"), ".")
_MISSING = re.compile(r"""(?i)[\s"']*(|nan|#?n/?a|null|none|nil|missing|[-+]?inf|[-?.]+)[\s"']*""")


class _Gap(Enum):
    """What a line without a sample is."""

    REMARK = auto()
    OTHER_CHANNEL = auto()
    TEXT = auto()  # a message, or the names again
    NOT_DUE = auto()  # in a column that is sampled more slowly than the rest
    MISSING = auto()
    SPOILED = auto()


_KEEPING_TIME = (_Gap.NOT_DUE, _Gap.MISSING, _Gap.SPOILED)
_LOOKS = {_Gap.REMARK: Look.REMARK, _Gap.OTHER_CHANNEL: Look.CHANNEL, _Gap.TEXT: Look.TEXT, _Gap.SPOILED: Look.SPOILED}


class _Numbers:
    """Reads cells under the table's decimal mark, which may show itself only late in the file."""

    def __init__(self, mark: DecimalMark | None) -> None:
        self.mark = mark

    def read(self, cell: str, unit: str | None) -> float:
        """NaN for a cell that is no number, or that has a unit of another kind than its column's."""
        if self.mark != "comma" and "_" not in cell:
            try:
                value = float(cell)
            except ValueError:
                pass
            else:
                return value if abs(value) < LARGEST else math.nan
        if self.mark is None and "," in cell:
            found = readings(cell)
            if len(found) > 1:
                doubt = f"{cell.strip()} could be {found['comma']:g} or {found['point']:g}. "
                raise PulsegenError(Message(doubt, _SETTLE_MARK))
            self.mark = next(iter(found), None)
        number = to_number(cell, self.mark or "point")
        return math.nan if number is None or unit_in(cell) not in (None, unit) else number


class Block:
    """Some lines of a table. They are taken apart once, however many columns are read from them."""

    def __init__(self, first_number: int, text: str, layout: Layout, wanted: list[int]) -> None:
        self.first_number = first_number
        self.lines = text.split("\n")
        self._text = text
        self._layout = layout
        self._wanted = wanted
        self._filled: dict[int, int] = {}

    @cached_property
    def cells(self) -> list[list[str]]:
        return [split(line, self._layout.grid.delimiter) for line in self.lines]

    def filled(self, row: int) -> int:
        """A bit for each column that holds data."""
        if row not in self._filled:
            self._filled[row] = bits_of({index for index, cell in enumerate(self.cells[row]) if is_data(cell)})
        return self._filled[row]

    @cached_property
    def numbers(self) -> dict[int, Floats] | None:
        """The wanted columns in bulk, which is many times quicker. None unless every line is plain."""
        delimiter = self._layout.grid.delimiter
        first = self.lines[0]
        is_spaced = delimiter in (" ", ONE_COLUMN)
        width = len(split(first, delimiter))
        is_even = is_spaced or self._text.count(delimiter) == len(self.lines) * (width - 1)
        is_plain = self._layout.mark != "comma" and '"' not in self._text and first.strip()
        if not (is_even and is_plain) or "".join(split(first, delimiter)[self._layout.header.width :]).strip():
            return None
        way: dict[str, Any] = {} if is_spaced else {"delimiter": delimiter, "usecols": self._wanted}
        try:
            table = np.loadtxt(self.lines, comments=None, ndmin=2, **way)
        except ValueError:
            return None
        indexes = range(width) if is_spaced else self._wanted
        if table.shape != (len(self.lines), len(indexes)) or not (abs(table) < LARGEST).all():
            return None
        columns = dict(zip(indexes, table.T, strict=True))
        return columns if columns.keys() >= set(self._wanted) else None


@dataclass
class Rows:
    """One entry for each moment of sampling. A value that is missing is NaN, and keeps its place."""

    times: "array[float]" = field(default_factory=lambda: array("d"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    line_numbers: "array[int]" = field(default_factory=lambda: array("i"))
    skipped: Skipped = field(default_factory=Skipped)
    unreadable: int = 0
    empty: int = 0  # lines, with the comments
    others: int = 0  # lines of other channels
    strays: Strays = field(default_factory=Strays)

    def add(self, time: float, value: float, number: int) -> None:
        self.times.append(time)
        self.values.append(value)
        self.line_numbers.append(number)

    def skip(self, number: int) -> None:
        self.skipped = self.skipped.and_line(number)

    @property
    def present(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.values) & ~np.isnan(self.times)

    def retime(self, times: Floats) -> None:
        """A sample that is left with no time is skipped."""
        was_present = self.present
        own = np.asarray(self.times)
        own[:] = times
        for index in np.flatnonzero(was_present & np.isnan(own)):
            self.skip(self.line_numbers[index])

    def lines(self, above: int) -> Lines:
        """So many lie above the rows."""
        numbers = np.asarray(self.line_numbers)
        is_first = np.insert(numbers[1:] > numbers[:-1], 0, True)  # of a packet
        return Lines(
            int(np.count_nonzero(self.present & is_first)), above + self.empty, self.others, self.skipped.count
        )

    def extend(self, times: Floats, values: Floats, first_number: int) -> None:
        numbers = np.arange(first_number, first_number + len(values), dtype=np.intc)
        for kept, new in ((self.times, times), (self.values, values), (self.line_numbers, numbers)):
            kept.frombytes(new.tobytes())

    def as_packets(self, others: list["Rows"]) -> "Rows":
        """Each value followed by the others' of its line. They share its time, and are spread out like any that do."""
        lines = np.asarray(self.line_numbers)
        later = [np.interp(lines, each.line_numbers or [0], each.values or [np.nan]) for each in others]
        values = np.column_stack([self.values, *later]).ravel()
        size = 1 + len(others)
        times, packed = (array("d", column.tobytes()) for column in (np.repeat(self.times, size), values))
        numbers = array("i", lines.repeat(size).tobytes())
        return replace(self, times=times, values=packed, line_numbers=numbers, strays=self.strays.in_packets_of(size))


class _Reader:
    def __init__(self, layout: Layout, column: Column, clock: Column | None) -> None:
        self._layout = layout
        self._column = column
        self._clock = clock
        self.rows = Rows()
        self._numbers = _Numbers(layout.mark)
        self._stamps = Stamps()
        self._needed_cells = max(column.index, clock.index if clock else 0) + 1
        self.number = self._empty_rows = 0  # of the line that is being read, and those just before it

    def read(self, block: Block) -> None:
        if not (bulk := block.numbers):
            return self._read_carefully(block)
        self.number = block.first_number
        values = bulk[self._column.index]
        self.count_empty_rows()
        return self.rows.extend(bulk[self._clock.index] if self._clock else np.zeros(len(values)), values, self.number)

    def _read_carefully(self, block: Block) -> None:
        for row, cells in enumerate(block.cells):
            self.number = block.first_number + row
            moment, value = self._sample_in(cells)
            if math.isnan(moment + value):
                if not any(map(str.strip, cells)) and block.lines[row].strip() != '""':
                    self._empty_rows += 1
                    continue
                self.count_empty_rows()
                if not math.isnan(value) and self._lacks_only_its_time(cells):
                    moment = UNSTAMPED
                else:
                    gap = self._kind_of(block, row)
                    self._count(gap, block, row)
                    if gap not in _KEEPING_TIME:
                        continue
            elif self._empty_rows:
                self.count_empty_rows()
            self.rows.add(moment, value, self.number)
            if self._stamps.date_jumped:
                cure = Message("Use dates like 2026-12-31, or give ", Named("rate"), ".")
                raise PulsegenError(Message("the date changes, but not at midnight. ", cure))

    def _sample_in(self, cells: list[str]) -> tuple[float, float]:
        """Its time and its value, each NaN if it can't be read."""
        clock = self._clock
        width = self._layout.header.width
        if len(cells) < self._needed_cells or (len(cells) > width and "".join(cells[width:]).strip()):
            return math.nan, math.nan
        value = self._numbers.read(cells[self._column.index], self._column.unit)
        if not clock:
            return 0.0, value
        cell = cells[clock.index]
        return self._stamps.seconds(cell) if clock.is_stamped else self._numbers.read(cell, clock.unit), value

    def _lacks_only_its_time(self, cells: list[str]) -> bool:
        return self._clock is not None and not cells[self._clock.index].strip()

    def count_empty_rows(self, are_last: bool = False) -> None:
        """Those just before the line that is being read."""
        rows = self.rows
        numbers = range(self.number - self._empty_rows, self.number)
        self._empty_rows = 0
        could_be_missing = rows.values and not (are_last or self._clock or self._layout.is_spaced_out)
        if could_be_missing and len(numbers) >= MISSING_FROM_EMPTY_ROWS:
            for number in numbers:
                rows.skip(number)
                rows.add(0.0, math.nan, number)
            return
        rows.empty += len(numbers)
        for number in numbers if could_be_missing else ():
            rows.strays.add(Kind(Look.REMARK, ""), len(rows.values), number)

    def _kind_of(self, block: Block, row: int) -> _Gap:
        """For a line without a sample."""
        cells = block.cells[row]
        column = self._column
        filled = block.filled(row)
        own = cells[column.index] if column.index < len(cells) else ""
        is_missing = bool(_MISSING.fullmatch(own))
        has_own_time = not self._clock or filled >> self._clock.index & 1
        if is_remark(block.lines[row]):
            return _Gap.REMARK
        if is_missing and (filled & column.strangers or (filled and not has_own_time)):
            return _Gap.OTHER_CHANNEL
        # A dash may stand for a missing value, or only rule a line.
        if not filled and not all(_MISSING.fullmatch(cell) and not _DASHES.fullmatch(cell) for cell in cells):
            has_words = any(_WORD.search(cell) and not _MISSING.fullmatch(cell) for cell in cells)
            return _Gap.TEXT if has_words else _Gap.SPOILED
        if not own.strip() and column.share < _SPARSE_BELOW:
            return _Gap.NOT_DUE
        return _Gap.MISSING if is_missing else _Gap.SPOILED

    def _count(self, gap: _Gap, block: Block, row: int) -> None:
        rows = self.rows
        if gap is _Gap.REMARK:
            rows.empty += 1
        elif gap in (_Gap.OTHER_CHANNEL, _Gap.NOT_DUE):
            rows.others += 1
        else:
            rows.skip(self.number)
            rows.unreadable += gap is _Gap.SPOILED and bool(block.filled(row))
        if (look := _LOOKS.get(gap)) and (look in (Look.TEXT, Look.SPOILED) or not self._clock):
            text = " ".join(self._names_of(block.filled(row))) if look is Look.CHANNEL else block.lines[row]
            rows.strays.add(Kind(look, pattern_of(text)), len(rows.values), self.number)

    def _names_of(self, filled: int) -> list[str]:
        return [column.name or "channel" for column in self._layout.columns if filled >> column.index & 1]


def read_rows(path: Path, blocks: Iterable[Block], layout: Layout, column: Column, clock: Column | None) -> Rows:
    reader = _Reader(layout, column, clock)
    try:
        for block in blocks:
            reader.read(block)
    except PulsegenError as error:
        raise error.after(f"{path}, line {reader.number}: ") from error
    reader.count_empty_rows(are_last=True)
    rows = reader.rows
    if layout.mark is None:
        _refuse_grouping_points(path, np.asarray(rows.times), rows, may_be_whole=True)
        _refuse_grouping_points(path, np.asarray(rows.values), rows, may_be_whole=False)
    return rows


def _refuse_grouping_points(path: Path, column: Floats, rows: Rows, may_be_whole: bool) -> None:
    """998 followed by 1.002 is more likely a thousand and two than a fall to one."""
    is_large = (column >= 500) & (column < 1000)
    falls = np.flatnonzero(is_large[:-1] & (column[1:] >= 1) & (column[1:] < 10)) + 1
    beside = falls[(column[falls - 1] % 1 == 0) & ((column[falls] % 1 != 0) | may_be_whole)]
    if len(beside):
        value = column[beside[0]]
        place = f"{path}, line {int(rows.line_numbers[beside[0]])}: "
        raise PulsegenError(Message(place, f"{value:.3f} could be {value:g} or {1000 * value:g}. ", _SETTLE_MARK))
