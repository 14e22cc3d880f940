"""Turns cells into a table's column: of text, of a sheet, or of a DataFrame's objects."""

import math
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.cells import LARGEST, DecimalMark, Stamps, is_data, is_stamp, readings, to_number, unit_in
from pulsegen.recordings.table import UNREADABLE, Column, Labels, LineNumbers
from pulsegen.signals.resampling import Floats, Ints, pieces
from pulsegen.textfile import printable

Cell = str | float

MISSING = re.compile(r"""(?i)[\s"']*(|nan|nat|#?n/?a|null|none|nil|missing|[-+]?inf|[-?.]+)[\s"']*""")
_CELLS_FOR_A_UNIT = 20
_MOST_WORDS = 1000  # different ones. With more, a column holds no labels
_SETTLE_MARK = Message("Add ", Named("decimal", "point"), " or ", Named("decimal", "comma"), ".")
_LAST_HUNDREDS = 500  # from which a number may go on to a thousand in one step


@dataclass
class Decimals:
    """A table's decimal mark, which may show itself only late in the file."""

    mark: DecimalMark | None


class ColumnReader:
    def __init__(self, path: Path, index: int, name: str, first_cells: Sequence[str], decimals: Decimals) -> None:
        filled = [cell for cell in first_cells if not MISSING.fullmatch(cell)]
        data = [cell for cell in filled if is_data(cell)]
        units = [unit_in(cell) for cell in data[:: len(data) // _CELLS_FOR_A_UNIT + 1]]
        self._path = path
        self.index = index
        self._name = name
        self._decimals = decimals
        self._unit = max(units, key=units.count, default=None)
        self._stamps = Stamps() if data and is_stamp(data[0]) else None
        self._words: dict[str, int] | None = {"": 0} if 2 * len(data) <= len(filled) else None
        self.is_plain = bool(data) and len(data) == len(first_cells) and not (self._unit or self._stamps)
        self._values = array("d")  # empty until it holds a number
        self._rows = 0
        self._changes = array("q"), array("q")  # of its words: the rows, and their codes
        self._fault: PulsegenError | None = None

    @property
    def numbers(self) -> int:
        return len(self._values)

    def converted(self, cells: Sequence[Cell] | Floats, lines: Ints) -> Floats:
        if self._stamps:
            return self._seconds(self._stamps, cells, lines)
        if isinstance(cells, np.ndarray):
            return np.where(abs(cells) < LARGEST, cells, np.nan)
        known = {cell: self._number(cell, cells, lines) for cell in dict.fromkeys(cells)}
        return np.fromiter(map(known.__getitem__, cells), np.float64, len(cells))

    def keep(self, values: Floats, cells: Sequence[Cell] | Floats) -> None:
        if self._words is not None and not isinstance(cells, np.ndarray):
            self._note_words(self._words, values, cells)
        if self._values or np.isfinite(values).any():
            self._values.frombytes(np.full(self._rows - len(self._values), np.nan).tobytes() + values.tobytes())
        self._rows += len(values)

    def column(self, lines: LineNumbers | None) -> Column:
        values = np.asarray(self._values) if self._values else np.broadcast_to(np.nan, self._rows)
        if lines and self._decimals.mark is None and not self._stamps:
            self._look_for_grouping_points(values, lines)
        facts = {"unit": self._unit, "is_stamped": self._stamps is not None, "fault": self._fault}
        return Column.of(self.index, self._name, values, **facts)

    def labels(self) -> list[Labels]:
        if not self._words or len(self._words) == 1:
            return []
        rows, codes = map(np.asarray, self._changes)
        return [Labels(self.index, self._name, rows, codes, list(self._words))]

    def _number(self, cell: Cell, cells: Sequence[Cell], lines: Ints) -> float:
        if not isinstance(cell, str):
            return cell if abs(cell) < LARGEST else math.nan
        mark = self._decimals.mark
        if mark != "comma" and "_" not in cell:
            try:
                return value if abs(value := float(cell)) < LARGEST else math.nan
            except ValueError:
                pass
        if mark is None and "," in cell:
            found = readings(cell)
            if len(found) == 1:
                self._decimals.mark = next(iter(found))
            elif found and not self._fault:
                doubt = f"{cell.strip()} could be {found['comma']:g} or {found['point']:g}. "
                self._note_fault(lines[cells.index(cell)], Message(doubt, _SETTLE_MARK))
        number = to_number(cell, self._decimals.mark or "point")
        if number is not None and unit_in(cell) in (None, self._unit):
            return number
        return math.nan if MISSING.fullmatch(cell) else UNREADABLE

    def _seconds(self, stamps: Stamps, cells: Sequence[Cell] | Floats, lines: Ints) -> Floats:
        seconds = np.empty(len(cells))
        for row, cell in enumerate(cells):
            value = stamps.seconds(cell) if isinstance(cell, str) else cell
            seconds[row] = UNREADABLE if math.isnan(value) and str(cell).strip() else value
            if stamps.date_jumped and not self._fault:
                cure = Message("Use dates like 2026-12-31, or give ", Named("rate"), ".")
                self._note_fault(lines[row], Message("the date changes, but not at midnight. ", cure))
        return seconds

    def _note_words(self, words: dict[str, int], values: Floats, cells: Sequence[Cell]) -> None:
        code_of = {}
        for cell, value in dict(zip(cells, values.tolist(), strict=True)).items():
            word = printable(str(cell).strip()) if value == UNREADABLE else ""
            code_of[cell] = words.setdefault(word, len(words))
        if len(words) > _MOST_WORDS:
            self._words = None
            return
        codes = np.fromiter(map(code_of.__getitem__, cells), np.int64, len(cells))
        rows, kept = self._changes
        changes = np.flatnonzero(np.diff(codes, prepend=kept[-1] if kept else -1))
        rows.frombytes((changes + self._rows).tobytes())
        kept.frombytes(codes[changes].tobytes())

    def _look_for_grouping_points(self, values: Floats, lines: LineNumbers) -> None:
        """998 followed by 1.002 is more likely a thousand and two than a fall to one."""
        for piece in pieces(len(values), overlap=1):
            own = values[piece]
            is_large = (own >= _LAST_HUNDREDS) & (own < 1000)
            for row in np.flatnonzero(is_large[:-1] & (own[1:] >= 1) & (own[1:] < 10)) + 1:
                following = own[row : row + 3]
                if own[row - 1] % 1 == 0 and np.any(following % 1) and not self._fault:
                    doubt = f"{own[row]:.3f} could be {own[row]:g} or {1000 * own[row]:g}. "
                    self._note_fault(lines.of(piece.start + row), Message(doubt, _SETTLE_MARK))

    def _note_fault(self, line: int, cause: Message) -> None:
        self._fault = PulsegenError(Message(f"{self._path}, line {line}: ", cause))
