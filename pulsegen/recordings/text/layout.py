"""Works out from a table's first lines how it is laid out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pulsegen.messages import Message, Named
from pulsegen.recordings.account import GIVEN
from pulsegen.recordings.cells import DecimalMark, readings, split
from pulsegen.recordings.series import ReadOptions
from pulsegen.recordings.text import serial_log
from pulsegen.recordings.text.grid import choose_delimiter, decimal_mark, find_grid
from pulsegen.recordings.text.header import Header, read_header
from pulsegen.recordings.text.makers import read_preamble


@dataclass(frozen=True)
class Layout:
    delimiter: str | None  # None where the values have labels, or a logger's stamp before them
    cells_of: Callable[[str], list[str]]
    header: Header
    mark: DecimalMark | None  # None while no cell has shown which it is
    first_rows: list[list[str]]  # of data, each as wide as the table
    where: str  # the rows lie, and why

    @property
    def untimed_notes(self) -> list[str]:
        is_bare = self.delimiter == "," and not any(self.header.names)
        if is_bare and all(readings(",".join(row)) for row in self.first_rows):
            return [Message("If its commas are decimal commas, add ", Named("decimal", "comma"), ".")]
        return []


def find_layout(head: list[str], options: ReadOptions, delimiter: str | None = None) -> Layout:
    """`delimiter` is given where it is known already."""
    preamble = read_preamble(head)
    lines = [""] * preamble.lines + head[preamble.lines :]
    log = None if delimiter else serial_log.recognise(head)
    delimiter = delimiter or ("\t" if log else choose_delimiter(lines, options.decimal))
    cells_of = log.cells_of if log else partial(split, delimiter=delimiter)
    grid = find_grid(lines, cells_of)
    header = read_header(lines, grid, delimiter, preamble, log.names if log else None)
    rows = [(grid.rows[n] + [""] * header.width)[: header.width] for n in grid.filled if n >= header.first_row]
    mark = options.decimal or decimal_mark(cell for row in rows for cell in row)

    above = f"below {header.maker}'s header" if header.maker else "where its numbers begin"
    where = f"within lines {options.lines}, {GIVEN}" if options.lines else f"from line {header.first_row + 1}, {above}"
    return Layout(None if log else delimiter, cells_of, header, mark, rows, where)
