"""Opens an Excel workbook, and gives its sheets as tables."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from pulsegen.capture.header import START
from pulsegen.errors import PulsegenError
from pulsegen.messages import Unused
from pulsegen.recordings.account import Account, Refusal
from pulsegen.recordings.column_names import find_named
from pulsegen.recordings.column_reader import Cell
from pulsegen.recordings.series import Floats, ReadOptions
from pulsegen.recordings.table import HEAD_ROWS, MOST_SHEETS, Table
from pulsegen.recordings.text.body import Body
from pulsegen.recordings.text.layout import find_layout
from pulsegen.recordings.text.long_lines import LEAST_ON_A_LINE, MOST_LINES, turned
from pulsegen.recordings.text.source import lines_wanted
from pulsegen.textfile import MAX_DATA_BYTES, PLAIN, whole_bytes

MOST_CELLS = 20_000_000  # from its first to its last, the empty ones too, since the library holds them all
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})(\d{1,10})""")
_SAVE_AS = "Save the data as .xlsx or as CSV."


def open_workbook(path: Path, sheet: str | None) -> Iterator[tuple[str, "Sheet"]]:
    """The sheet that is named or else each in turn, from the largest down."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        content = whole_bytes(path)
        if zipfile.is_zipfile(io.BytesIO(content)):
            _refuse_too_large(path, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))  # by its content, whatever its name ends in
        names = book.sheet_names
        if not names:
            raise CalamineError("no sheets")
        if sheet:
            names = [names[find_named(sheet, names, "sheet")]]
        elif len(names) > 1:
            areas = (each.height * each.width for each in map(book.get_sheet_by_name, names))
            by_size = sorted(zip(areas, names, strict=True), reverse=True)
            names = [name for area, name in by_size[:MOST_SHEETS] if area] or names[:1]
        for name in names:
            yield name, Sheet(path, book.get_sheet_by_name(name).to_python(skip_empty_area=False))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError, ValueError) as error:
        raise PulsegenError(f"{path} is an archive, or a spreadsheet that is damaged or locked. {_SAVE_AS}") from error


class Sheet:
    def __init__(self, path: Path, rows: list[list[Any]]) -> None:
        self._path = path
        self._rows = rows
        self._head = list(map(self._line, range(min(len(rows), HEAD_ROWS))))

    def _line(self, index: int) -> str:
        return "\t".join(map(_as_text, self._rows[index])).rstrip("\t")

    @property
    def holds_text(self) -> bool:
        """As a capture or a log does that was pasted in."""
        rows = self._rows[:HEAD_ROWS]
        with_numbers = sum(not all(isinstance(cell, str) for cell in row) for row in rows)
        is_capture = any(START.search(line.replace("\t", " ")) for line in self._head)
        return is_capture or 2 * with_numbers < sum(map(bool, self._head))

    def blocks(self) -> Iterator[str]:
        yield "\n".join(map(self._line, range(len(self._rows))))
        yield ""

    def table(self, options: ReadOptions) -> Table:
        if not options.lines and (table := self._turned(options)):
            return table
        wanted = lines_wanted(options)
        end = min(len(self._rows), wanted.stop - 1)
        head = [""] * (wanted.start - 1) + list(
            map(self._line, range(wanted.start - 1, min(end, wanted.start + HEAD_ROWS)))
        )
        try:
            layout = find_layout(head, options, "\t")
        except PulsegenError as error:
            raise Refusal(error.after(f"{self._path}: "), Account(head=head)) from error
        first = layout.header.first_row
        # Its numbers have no decimal mark, so only cells of text can show one.
        body = Body(self._path, replace(layout, mark=options.decimal), head[:first])
        rows = self._rows[first:end]
        columns = [_as_column([row[index] for row in rows]) for index in range(len(rows[0]))]
        # What stands beside a few rows, beyond the table, is no part of it.
        columns = [*columns, *[np.full(len(rows), np.nan)] * layout.header.width][: layout.header.width]
        body.add_columns(columns, len(rows), lambda row: self._line(first + row))
        return replace(body.table(missing_from=1), head=head, unused=[Unused("Its cells hold no lines", ("strip",))])

    def _turned(self, options: ReadOptions) -> Table | None:
        filled = [index for index, line in enumerate(self._head) if line]
        if len(filled) > MOST_LINES:
            return None
        channels = []
        titles = []
        for index in filled:
            cells = [_as_cell(cell) for cell in self._rows[index]]
            if sum(isinstance(cell, float) for cell in cells) < LEAST_ON_A_LINE:
                titles.append(self._head[index])
            else:
                channels.append(cells if isinstance(cells[0], str) else ["", *cells])
        return turned(self._path, channels, titles, options.decimal)


def _as_column(cells: list[Any]) -> list[Cell] | Floats:
    return np.array(cells) if set(map(type, cells)) == {float} else list(map(_as_cell, cells))


def _as_cell(cell: Any) -> Cell:
    """A moment becomes seconds. A time of day stays text, since only the cells around it tell its day."""
    if isinstance(cell, float):
        return cell
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return moment.replace(tzinfo=UTC).timestamp()
    return float(cell) if isinstance(cell, int) else _as_text(cell)


def _as_text(cell: object) -> str:
    """As a line shows it. The header is found in such lines, and "What was read" quotes them."""
    if isinstance(cell, float):
        # A fourth decimal tells 1.002 from a thousand and two.
        return str(int(cell)) if cell.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(cell))
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds()!r}0 s"
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    if hasattr(cell, "isoformat"):  # a moment at midnight comes as a date
        return f"{cell.isoformat()}T00:00:00"
    return " ".join(str(cell).translate(PLAIN).split())


def _chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Each ends where a tag does, so that none is cut in two."""
    with archive.open(member) as file:
        rest = b""
        while chunk := file.read(1 << 22):
            whole, _, rest = (rest[-1000:] + chunk).rpartition(b">")
            yield whole


def _refuse_too_large(path: Path, content: bytes) -> None:
    """Before the library sees it: a small file can unpack to a huge one, or have one cell far from all the others."""
    too_large = f"{path} unpacks to more than the limit of {{}}. Copy the part that you need to a new workbook."
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not any(name.endswith("workbook.xml") for name in archive.namelist()):
            raise zipfile.BadZipFile
        if sum(member.file_size for member in archive.infolist()) > MAX_DATA_BYTES:
            raise PulsegenError(too_large.format(f"{MAX_DATA_BYTES:,} bytes"))
        longest_text = shared_cells = 0
        for member in archive.infolist():
            rows = columns = 0
            for chunk in _chunks(archive, member):
                places = _PLACE.findall(chunk)
                rows = max(rows, max((int(row) for row in {row for _, row in places}), default=0))
                columns = max([columns, *(_column_number(letters) for letters in {letters for letters, _ in places})])
                shared_cells += chunk.count(b't="s"')
                if "sharedstrings" in member.filename.lower():
                    longest_text = max(longest_text, *map(len, chunk.split(b"si>")))
            if rows * columns > MOST_CELLS:
                raise PulsegenError(too_large.format(f"{MOST_CELLS:,} cells"))
        if longest_text > 1000 and longest_text * shared_cells > MAX_DATA_BYTES:  # each cell gets a copy of its text
            raise PulsegenError(too_large.format(f"{MAX_DATA_BYTES:,} bytes"))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))
