"""The first two steps in understanding a table: what parts its cells, and which of its rows hold data."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise, takewhile

from pulsegen.errors import PulsegenError
from pulsegen.recordings.cells import ONE_COLUMN, DecimalMark, is_data, is_remark, readings, split, trimmed
from pulsegen.recordings.series import MOST_COLUMNS

STRAY_ONE_IN = 200  # rows may be spoiled without changing what a table is

_DELIMITERS = (";", "\t", "|", ",", " ", ONE_COLUMN)
_LEAST_TICKS = 30
_CELLS_TO_JUDGE = 20  # of each row


@dataclass(frozen=True)
class Grid:
    """Rows are known by the index of their line."""

    rows: dict[int, list[str]]  # all that are neither empty nor remarks
    filled: dict[int, set[int]]  # for each row of data, the columns that hold some
    usual_row: int  # the first of the most usual kind


def choose_delimiter(head: list[str], mark: DecimalMark | None) -> str:
    """The one under which most cells are data, and most rows have a number."""
    lines = [line for line in head if line.strip() and not is_remark(line)]

    def merit(delimiter: str) -> tuple[bool, float]:
        rows = [split(line, delimiter) for line in lines[-100:]]
        if delimiter != ONE_COLUMN and 2 * sum(len(row) > 1 for row in rows) < len(rows):
            return False, -1
        cells = [cell.strip() for row in rows for cell in row[:_CELLS_TO_JUDGE] if cell.strip()]
        # A stamp's date is free text, which can swallow the cells before it. Then no number is left.
        has_numbers = 2 * sum(bool(readings(cell)) for cell in cells) > len(rows)
        return has_numbers, sum(map(is_data, cells)) / max(len(cells), 1)

    best = max(_DELIMITERS, key=merit)
    # 512,3 is two cells or one. A header without a comma, or the flag, says one.
    if best == "," and all(readings(line) for line in lines[-100:] if re.match(r"\s*[-+]?\d", line)):
        titles = list(takewhile(lambda line: not re.match(r"""[\s"]*[-+]?\d""", line), lines[:20]))
        if mark == "comma" or (titles and "," not in titles[-1] and not _begin_with_a_clock(lines[-100:])):
            return ONE_COLUMN
    return best


def _begin_with_a_clock(lines: list[str]) -> bool:
    firsts = [int(found[0]) for line in lines if (found := re.match(r"\d{1,20}(?=,)", line))]
    return len(firsts) >= _LEAST_TICKS and all(before < after for before, after in pairwise(firsts))


def find_grid(head: list[str], cells_of: Callable[[str], list[str]]) -> Grid:
    lines = ((n, trimmed(cells_of(line))) for n, line in enumerate(head) if not is_remark(line))
    rows = {n: cells for n, cells in lines if cells}
    if 2 * sum(len(row) > MOST_COLUMNS for row in rows.values()) > len(rows):
        raise PulsegenError(f"it has more than the limit of {MOST_COLUMNS:,} columns. Save only those with a pulse.")
    filled = {n: {index for index, cell in enumerate(row) if is_data(cell)} for n, row in rows.items()}
    kinds = {n: (len(rows[n]), frozenset(indexes)) for n, indexes in filled.items() if indexes}
    if not kinds:
        raise PulsegenError("it holds no numbers. Give a capture, or a table with a time and a value on each line.")
    usual = Counter(kinds.values()).most_common(1)[0][0]
    # Another channel's row may be empty where the usual one has data, but a row with text there is a title.
    data = [n for n in kinds if not any(rows[n][i] for i in usual[1] - filled[n] if i < len(rows[n]))]
    return Grid(rows, {n: filled[n] for n in data}, next(n for n in kinds if kinds[n] == usual))


def decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """By the cells that can be read in one way only."""
    marked = (cell for cell in cells if "." in cell or "," in cell)
    votes = Counter(next(iter(found)) for found in map(readings, marked) if len(found) == 1)
    return votes.most_common(1)[0][0] if votes else None
