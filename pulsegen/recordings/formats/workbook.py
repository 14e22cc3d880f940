"""Opens an Excel workbook, and gives one of its sheets as lines of text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from pathlib import Path

from pulsegen.errors import PulsegenError
from pulsegen.recordings.column_names import find_named
from pulsegen.recordings.sources import MOST_SHEETS, Source, from_long_lines
from pulsegen.textfile import MAX_DATA_BYTES, PLAIN, whole_bytes

MOST_CELLS = 20_000_000  # from its first to its last, the empty ones too, since the library holds them all
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})(\d{1,10})""")
_SAVE_AS = "Save the data as .xlsx or as CSV."


def open_workbook(path: Path, sheet: str | None) -> Iterator[tuple[str, Source]]:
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
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield name, from_long_lines(path, ["\t".join(map(_as_text, row)).rstrip("\t") for row in rows])
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError, ValueError) as error:
        raise PulsegenError(f"{path} is an archive, or a spreadsheet that is damaged or locked. {_SAVE_AS}") from error


def _as_text(cell: object) -> str:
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
