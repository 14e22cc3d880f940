"""Reads a file whose samples lie along its lines, with a line for each channel."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

import numpy as np

from pulsegen.recordings.cells import DecimalMark, is_data
from pulsegen.recordings.column_reader import Cell, ColumnReader, Decimals
from pulsegen.recordings.long_rows import long_runs
from pulsegen.recordings.series import MOST_COLUMNS
from pulsegen.recordings.table import HEAD_ROWS, Table, recordings_in_rows
from pulsegen.recordings.text.grid import decimal_mark
from pulsegen.recordings.text.stated_rates import stated_rates
from pulsegen.textfile import PLAIN, open_text

LEAST_ON_A_LINE = 100  # samples
MOST_LINES = 16  # of such a file: its channels, and any titles
_MOST_CHARACTERS = 1 << 26
_JUDGED = 4000  # characters of a line
_MOSTLY = 0.9  # of its first cells are numbers


def read_long_lines(path: Path, start: bytes, sniffed: str, mark: DecimalMark | None) -> Table | None:
    """None for any other text."""
    lines = [line.translate(PLAIN) for line in sniffed.split("\n") if line.strip()]
    if len(lines) <= MOST_LINES and any(_samples_on(line[:-1]) for line in lines):
        with open_text(path, start) as text:
            whole = text.read(_MOST_CHARACTERS + 1).translate(PLAIN)
        all_lines = [line for line in whole.split("\n") if line.strip()]
        if len(whole) <= _MOST_CHARACTERS and len(all_lines) <= MOST_LINES:
            channels = list(map(_samples_on, all_lines))
            titles = [line for line, channel in zip(all_lines, channels, strict=True) if not channel]
            return turned(path, list(filter(None, channels)), titles, mark)
    if sum(len(line) > MOST_COLUMNS and len(_samples_on(line) or ()) > MOST_COLUMNS + 1 for line in lines) > 1:
        raise recordings_in_rows(path, is_over_limit=True)
    return None


def turned(path: Path, channels: Sequence[Sequence[Cell]], titles: list[str], mark: DecimalMark | None) -> Table | None:
    """Each channel has its name, and then its samples. None if they are packets, which go on from line to line."""
    if not channels:
        return None
    names, *rows = zip_longest(*channels, fillvalue="")
    heads = [[str(cell) for cell in cells] for cells in zip(*rows[:HEAD_ROWS], strict=True)]
    decimals = Decimals(mark or decimal_mark(cell for row in rows[:HEAD_ROWS] for cell in row if isinstance(cell, str)))
    columns = []
    for index, cells in enumerate(zip(*rows, strict=True)):
        reader = ColumnReader(path, index, str(names[index]), heads[index], decimals)
        reader.keep(reader.converted(cells, np.full(len(cells), index + 1)), cells)
        columns.append(reader.column(None))
    if len(rows) <= MOST_COLUMNS:
        as_rows = np.array([column.read(slice(None)) for column in columns])
        if any(run.goes_on_below for run in long_runs(as_rows)):
            return None
    note = "Its samples lie along its lines, so each line is read as a column."
    return Table(path, columns, rates=stated_rates(titles), notes=[note])


def _samples_on(line: str) -> list[str] | None:
    """Its label, or nothing, and then its samples. None unless it has many."""
    if len(line) < LEAST_ON_A_LINE:  # as nearly all lines are
        return None
    text = re.sub(r"""[\[\](){}"']|\barray\b""", " ", line)
    marks = (r"[;\t|]", r",\s+", r"\s+", ",")
    separator = next((mark for mark in marks if 2 * len(re.findall(mark, text[:_JUDGED])) > LEAST_ON_A_LINE), "")
    cells = [cell.strip() for cell in re.split(separator, text.strip().rstrip(";,|"))] if separator else []
    if len(cells) < LEAST_ON_A_LINE or sum(map(is_data, cells[:LEAST_ON_A_LINE])) < _MOSTLY * LEAST_ON_A_LINE:
        return None
    label, _, first = ("", "", cells[0]) if is_data(cells[0]) else cells[0].replace("=", ":").rpartition(":")
    return [label.strip(), first.strip(), *cells[1:]] if is_data(first.strip()) else cells
