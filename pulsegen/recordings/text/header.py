"""The step that reads what the lines above a table's data say: its sample rate, and the names of its columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from pulsegen.recordings.cells import is_data, is_remark, split, trimmed
from pulsegen.recordings.column_names import UNIT_WORDS, is_time, promise, time_unit, words
from pulsegen.recordings.table import StatedRate
from pulsegen.recordings.text.grid import STRAY_ONE_IN, Grid
from pulsegen.recordings.text.stated_rates import stated_rates

_LISTED_NAMES = re.compile(
    r"\W*(?:columns?|labels?|channels?|fields?)(?: ?(?:titles?|names?))?\s*[:=]+\s*(.+)", re.IGNORECASE
)
_MOST_TITLES = 20


class Preamble(NamedTuple):
    """What a maker's own reader found above the table."""

    maker: str = ""
    lines: int = 0  # that it fills, where they would pass for samples
    names: Sequence[str] = ()
    rate: float | None = None


@dataclass(frozen=True)
class Header:
    names: list[str]
    first_row: int  # the index of the first line of data
    width: int  # a row with more cells than this is spoiled
    rates: list[StatedRate]
    maker: str


def read_header(head: list[str], grid: Grid, delimiter: str, preamble: Preamble, names: list[str] | None) -> Header:
    """`names` are given where they are known already."""
    usual = grid.rows[grid.usual_row]
    if names is None and len(preamble.names) == len(usual):
        names = list(preamble.names)
    if names is None:
        names, last_title = find_names(head[: grid.usual_row], delimiter, len(usual))
        first_whole = next(n for n, filled in grid.filled.items() if n == grid.usual_row or len(filled) > 1)
        first_row = first_whole if last_title is None else last_title + 1
    else:
        first_row = min(grid.filled)
    names = [*names, *[""] * (max(len(usual), _widest_but_for_strays(grid, first_row)) - len(names))]
    width = max([len(names), *(len(row) for row in grid.rows.values() if not all(row))])
    first_data = min((n for n in grid.filled if n >= first_row), default=first_row)
    # The lines between the names and the data may state the rate too, and are then header.
    above = head[:first_data]
    rates = stated_rates(above) or _rates_below_names(above, delimiter)
    if rates and not stated_rates(head[:first_row]):
        first_row = first_data
    rates = [StatedRate(preamble.rate)] if preamble.rate else rates
    return Header([*names, *[""] * (width - len(names))], first_row, width, rates, preamble.maker)


def _widest_but_for_strays(grid: Grid, first_row: int) -> int:
    """A row or two may be wider only because two lines ran together."""
    widths = sorted((max(filled) + 1 for n, filled in grid.filled.items() if n >= first_row), reverse=True)
    strays = 1 + len(widths) // STRAY_ONE_IN
    return widths[min(strays, len(widths) - 1)]


def _rates_below_names(above: list[str], delimiter: str) -> list[StatedRate]:
    """As when "sample interval" heads a column, and "0.02 sec" stands under it."""
    rows = [split(line, delimiter) for line in above[-_MOST_TITLES:]]
    pairs = [f"{name} {cell}" for upper, lower in pairwise(rows) for name, cell in zip(upper, lower, strict=False)]
    return stated_rates(pairs)


def find_names(above: list[str], delimiter: str, width: int) -> tuple[list[str], int | None]:
    """The names, and the index of the last line of text that is as wide as the table."""
    lines = dict(_title_lines(above, delimiter, width))
    listed = next((names for line in above if len(names := listed_names(line)) == width), None)
    if listed and all(is_remark(above[number]) for number in lines):
        return listed, None
    if not lines:
        return [""] * width, None

    def merit(number: int) -> tuple[bool, int, bool, int]:
        cells = lines[number]
        known = sum(is_time(cell) or bool(promise(cell)) for cell in cells)
        return not is_remark(above[number]), known, not any(" " in cell for cell in cells), number

    units = [number for number in lines if number - 1 in lines and any(map(_is_unit, lines[number]))]
    best = max(lines.keys() - set(units), key=merit)
    names = lines[best]
    if best + 1 in units:
        below = [*lines[best + 1], *[""] * len(names)]
        names = [f"{name} {unit}".strip() for name, unit in zip(names, below, strict=False)]
    return names, max(lines)


def _is_unit(cell: str) -> bool:
    return bool(words(cell)) and words(cell) <= UNIT_WORDS.get(time_unit(cell) or "", set())


def _title_lines(above: list[str], delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """Those next to the data, from the bottom up."""
    found = False
    for number in reversed(range(len(above))):
        line = above[number].lstrip("#%/ ")
        cells = [cell.strip("'") for cell in trimmed(split(line, delimiter))]
        if delimiter == " " and len(cells) > width:  # "time (s)" is one name
            cells = re.findall(r"\S+(?: [(\[]\S+)?", line)
        if not cells or (not found and any(map(is_data, cells))):
            continue
        fits = len(cells) == width or (len(cells) > width and delimiter != " ")
        if fits and not any(map(is_data, cells)) and not stated_rates([line]) and not line.startswith("{"):
            found = True
            yield number, cells
        elif found:
            return


def listed_names(line: str) -> list[str]:
    """From a comment such as "columns: a, b"."""
    listed = _LISTED_NAMES.match(line)
    separator = r"[,;\t]" if re.search(r"[,;\t]", line) else " "
    return [name.strip(" \"'") for name in re.split(separator, listed[1])] if listed else []
