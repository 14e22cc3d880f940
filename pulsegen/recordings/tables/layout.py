"""Works out from a table's first lines how it is laid out, in steps that each have a file and a small result.

delimiter -> Grid -> Header -> Columns -> the clock -> Channels
"""

from dataclasses import dataclass
from itertools import groupby
from typing import Protocol

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.cells import DecimalMark, is_remark, readings, split
from pulsegen.recordings.column_names import find_named, is_time
from pulsegen.recordings.series import ReadOptions
from pulsegen.recordings.tables.channels import Channel, channels_of, could_be_signals, packets_of_few_rows
from pulsegen.recordings.tables.clock import Clocks, find_clock
from pulsegen.recordings.tables.columns import LEAST_COUNTER, Column, cells_by_column, decimal_mark, describe_columns
from pulsegen.recordings.text.grid import Grid, choose_delimiter, find_grid
from pulsegen.recordings.text.header import Header, Preamble, read_header

MISSING_FROM_EMPTY_ROWS = 3  # in a row. Fewer only space the text out


class Rewriter(Protocol):
    """Turns each line of a file that is not quite a table into a row with tabs between its cells."""

    @property
    def names(self) -> list[str]: ...

    def row(self, line: str) -> str: ...


@dataclass(frozen=True)
class Layout:
    grid: Grid
    header: Header
    mark: DecimalMark | None  # None while no cell has shown which it is
    columns: list[Column]
    clocks: Clocks
    channels: list[Channel]  # those that could hold the signal
    is_spaced_out: bool  # by the empty rows of other sensors, which are no missing samples

    @property
    def clock(self) -> Column | None:
        return next(iter(self.clocks.columns), None)


def find_layout(head: list[str], options: ReadOptions, preamble: Preamble, rewriter: Rewriter | None = None) -> Layout:
    lines = [""] * preamble.lines + head[preamble.lines :]
    lines = list(map(rewriter.row, lines)) if rewriter else lines
    delimiter = "\t" if rewriter else choose_delimiter(lines, options.decimal)
    grid = find_grid(lines, delimiter)
    header = read_header(lines, grid, preamble, rewriter.names if rewriter else None)
    cells = cells_by_column(grid, header)
    mark = options.decimal or decimal_mark(cells)
    columns = describe_columns(grid, header, cells, mark)
    named = find_named(options.column, header.names, "column") if options.column else None
    clocks = find_clock(columns, header, named, options)
    channels = _channels(columns, clocks, named, header)
    return Layout(grid, header, mark, columns, clocks, channels, _is_spaced_out(lines[header.first_row :], delimiter))


def _channels(columns: list[Column], clocks: Clocks, named: int | None, header: Header) -> list[Channel]:
    others = [column for column in columns if column not in clocks.columns and not column.is_stamped]
    packets = packets_of_few_rows(others)
    if named is not None:
        known = [*packets, *channels_of(could_be_signals(others)), *(Channel((column,)) for column in columns)]
        late = Channel((Column(named, header.name(named), False, [], 0, 0, None),))  # its values may begin further on
        return [next((each for each in known if any(column.index == named for column in each.columns)), late)]
    if not others:
        raise PulsegenError("it has times but no column of values. Give a table with a time and a value on each line.")
    return packets or channels_of(could_be_signals(others) or others[-1:])


def _is_spaced_out(lines: list[str], delimiter: str) -> bool:
    """Samples go missing now and then, and not between most of them."""
    are_empty = [not "".join(split(line, delimiter)).strip() for line in lines if not is_remark(line)]
    lengths = [len(list(run)) for is_empty, run in groupby(are_empty) if is_empty]
    return sum(length >= MISSING_FROM_EMPTY_ROWS for length in lengths) > max(5, are_empty.count(False) / 10)


def notes_on(layout: Layout, options: ReadOptions) -> list[str]:
    """What the user should know of it, whichever channel is chosen."""
    grid = layout.grid
    usual = grid.rows[grid.usual_row]
    known = {column.index for column in layout.columns}
    notes: list[str] = []
    for index, (name, cell) in enumerate(zip(layout.header.names, usual, strict=False)):
        if not layout.clock and is_time(name) and index not in known:
            notes.append(f"Its column {name[:30]!r} holds {cell[:30]!r}, which is no usable time.")
    rising = [column for column in layout.columns if column.rises and not column.counts_rows]
    if rising and len(grid.filled) > LEAST_COUNTER and not (layout.clock or layout.header.rate or options.rate):
        cure = Named("time_column", rising[0].index + 1)
        notes.append(Message(f"Its column {rising[0]} rises, but so may anything. If it is a clock, add ", cure, "."))
    is_bare = grid.delimiter == "," and not layout.clock and not any(layout.header.names)
    if is_bare and all(readings(",".join(grid.rows[n])) for n in grid.filled):
        notes.append(Message("If its commas are decimal commas, add ", Named("decimal", "comma"), "."))
    first = layout.channels[0].columns[0]
    if not options.column and first.is_counter and len(first.values) > LEAST_COUNTER:
        notes.append("Every column looks like a counter or a clock. Check that the file holds the signal.")
    if layout.is_spaced_out and (options.rate or not layout.clock):
        notes.append("Empty rows lie between most of its samples, so they are taken for other sensors' rows.")
    return notes
