"""Reads a table's rows into its columns, and accounts for every line that is no row."""

import re
from array import array
from collections.abc import Callable, Sequence
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from pulsegen.recordings.cells import ONE_COLUMN, is_remark, pattern_of, split
from pulsegen.recordings.column_reader import MISSING, Cell, ColumnReader, Decimals
from pulsegen.recordings.lost_lines import Kind, Look, Strays
from pulsegen.recordings.series import Mark, Skipped
from pulsegen.recordings.table import LineNumbers, Table, refuse_too_large
from pulsegen.recordings.text.layout import Layout
from pulsegen.recordings.text.wrappers import split_stamp
from pulsegen.signals.resampling import Floats
from pulsegen.textfile import printable

MISSING_FROM_EMPTY_LINES = 3  # in a row. Fewer only space the text out
_FEW_RUNS = 5  # of empty lines
_MOST_RUNS_SHARE = 0.1  # of the rows. Samples go missing now and then, and not between most of them
_WORD = re.compile(r"[^\W\d_]{2}")
_DASHES = re.compile(r"\s*[-?.]+\s*")
_MARK = re.compile(r"\s*#\s*mark\b[\s,;:]*(?:(\d+(?:\.\d+)?)(?:[\s,;]+|$))?(.*?)[\s,;]*", re.IGNORECASE)
_MICROSECONDS_FROM = 100_000  # a mark's time, as a capture has it

Columns = Sequence[Sequence[Cell] | Floats]


class Body:
    def __init__(self, path: Path, layout: Layout, above: Sequence[str]) -> None:
        self._path = path
        self._layout = layout
        self._decimals = Decimals(layout.mark)
        self._readers = [
            ColumnReader(path, index, name, [row[index] for row in layout.first_rows], self._decimals)
            for index, name in enumerate(layout.header.names)
        ]
        self._rows = 0
        self._next_line = layout.header.first_row + 1
        self._lines = LineNumbers()
        self.strays = Strays()
        self._skipped = Skipped()
        self._remarks = 0
        self._empty = array("q"), array("q")  # for each empty line, the row after it and its own number
        self._marks = [(0, found) for line in above if (found := _MARK.fullmatch(line))]

    def add_text(self, text: str) -> None:
        lines = text.split("\n")
        if (columns := self._in_bulk(text, lines)) is not None:
            self.add_columns(columns, len(lines), lines.__getitem__)
        else:
            self._add_rows(
                [[] if is_remark(line) else self._layout.cells_of(line) for line in lines], lines.__getitem__
            )

    def _add_rows(self, rows: list[list[str]], text_of: Callable[[int], str]) -> None:
        width = len(self._readers)

        def fitted(row: list[str]) -> list[str]:
            if any(cell.strip() for cell in row[width:]):
                return [""] * width  # two lines ran together
            return [*row, *[""] * width][:width]

        even = [row if len(row) == width else fitted(row) for row in rows]
        self.add_columns(list(zip(*even, strict=True)), len(rows), text_of)

    def _in_bulk(self, text: str, lines: list[str]) -> Columns | None:
        """By NumPy, which is many times quicker. None unless every line is plain."""
        delimiter = self._layout.delimiter
        if not delimiter or self._decimals.mark == "comma" or any(mark in text for mark in '"#%') or "//" in text:
            return None
        width = len(split(lines[0], delimiter))
        is_spaced = delimiter in (" ", ONE_COLUMN)
        is_even = is_spaced or text.count(delimiter) == len(lines) * (width - 1)
        if not (is_even and lines[0].strip() and width <= len(self._readers)):
            return None
        kinds = [("", float if reader.is_plain else object) for reader in self._readers[:width]]
        try:
            rows = np.loadtxt(
                lines, np.dtype(kinds), comments=None, delimiter=None if is_spaced else delimiter, ndmin=1
            )
        except ValueError:
            return None
        if len(rows) != len(lines):
            return None
        columns: list[Any] = [rows[name] for name in rows.dtype.names or ()]
        columns += [np.full(len(rows), np.nan)] * (len(self._readers) - width)
        return [column.tolist() if column.dtype == object else column for column in columns]

    def add_columns(self, columns: Columns, count: int, text_of: Callable[[int], str]) -> None:
        """`text_of` gives a row as a line, for the few that hold no number."""
        numbers = self._next_line + np.arange(count)
        self._next_line += count
        values = [reader.converted(cells, numbers) for reader, cells in zip(self._readers, columns, strict=True)]
        is_row = np.any([np.isfinite(each) for each in values], axis=0)
        passed = 0
        for index in np.flatnonzero(~is_row).tolist():
            is_row[index] = self._is_row(text_of(index), self._rows + index - passed, int(numbers[index]))
            passed += not is_row[index]
        for reader, own, cells in zip(self._readers, values, columns, strict=True):
            if not passed:
                reader.keep(own, cells)
            else:
                reader.keep(own[is_row], own if isinstance(cells, np.ndarray) else list(compress(cells, is_row)))
        self._lines.add(self._rows, numbers[is_row])
        self._rows += count - passed
        refuse_too_large(self._path, self._rows, sum(reader.numbers for reader in self._readers))

    def _is_row(self, line: str, row: int, number: int) -> bool:
        """For a line with no number. If it is no row of missing values, this counts it as what it is."""
        text = line if self._layout.delimiter else split_stamp(line)[1]
        cells = split(text, self._layout.delimiter or ONE_COLUMN)
        if not "".join(cells).strip() and text.strip() != '""':
            self._empty[0].append(row)
            self._empty[1].append(number)
        elif is_remark(text):
            self._remarks += 1
            if found := _MARK.fullmatch(text):
                self._marks.append((row, found))
            else:
                self.strays.add(Kind(Look.REMARK, pattern_of(text)), row, number)
        # A dash may stand for a missing value, or only rule a line.
        elif all(MISSING.fullmatch(cell) and not _DASHES.fullmatch(cell) for cell in cells):
            return True
        else:
            has_words = any(_WORD.search(cell) and not MISSING.fullmatch(cell) for cell in cells)
            self.strays.add(Kind(Look.TEXT if has_words else Look.SPOILED, pattern_of(text)), row, number)
            self._skipped = self._skipped.and_line(number)
        return False

    def table(self, missing_from: int = MISSING_FROM_EMPTY_LINES) -> Table:
        """So many empty lines in a row stand for missing samples."""
        is_spaced_out = self._sort_empty_lines(missing_from)
        spaced_out = "Empty rows lie between most of its samples, so they are taken for other sensors' rows."
        # Among the rows, a mark's own place tells its time.
        timed = [found for row, found in self._marks if found[1] and not 0 < row < self._rows]
        return Table(
            self._path,
            [reader.column(self._lines) for reader in self._readers],
            labels=[labels for reader in self._readers for labels in reader.labels()],
            rates=self._layout.header.rates,
            marks=[Mark(_seconds(float(found[1])), _text_of(found)) for found in timed],
            marks_by_row=[(row, _text_of(found)) for row, found in self._marks if found not in timed],
            lines=self._lines,
            strays=self.strays,
            header_lines=self._layout.header.first_row + self._remarks + len(self._empty[0]),
            skipped=self._skipped,
            choices={"Rows": self._layout.where},
            untimed_notes=[*self._layout.untimed_notes, *[spaced_out] * is_spaced_out],
        )

    def _sort_empty_lines(self, missing_from: int) -> bool:
        """Tells whether they only space the table out."""
        rows, numbers = map(np.asarray, self._empty)
        _, run_of, lengths = np.unique(rows, return_inverse=True, return_counts=True)
        if np.sum(lengths >= missing_from) > max(_FEW_RUNS, _MOST_RUNS_SHARE * self._rows):
            if missing_from >= MISSING_FROM_EMPTY_LINES:
                return True
            return self._sort_empty_lines(MISSING_FROM_EMPTY_LINES)
        is_inside = (rows > 0) & (rows < self._rows)
        is_missing = lengths[run_of] >= missing_from
        for look, chosen in ((Look.MISSING, is_inside & is_missing), (Look.REMARK, is_inside & ~is_missing)):
            self.strays.add_all(Kind(look, ""), rows[chosen], numbers[chosen])
        return False


def _seconds(number: float) -> float:
    return number / 1e6 if number >= _MICROSECONDS_FROM else number


def _text_of(mark: re.Match[str]) -> str:
    return printable(mark[2]) or "mark"
