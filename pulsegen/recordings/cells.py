"""Cells, numbers and time stamps as people, loggers and spreadsheets write them."""

import csv
import math
import re
from collections import deque
from datetime import UTC, datetime
from typing import Literal

DecimalMark = Literal["point", "comma"]
_SHORT_UNITS = {"min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
TIME_UNITS = {"d": 86400.0, "h": 3600.0} | _SHORT_UNITS
UNIX_TIMES = (1e9, 4e9)  # seconds, from 2001 to 2096

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = {
    "point": re.compile(r"[-+]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?", re.ASCII),
    "comma": re.compile(r"[-+]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?", re.ASCII),
}
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d", re.ASCII)
_CLOCK = re.compile(
    r"(?P<date>.{0,40}?[\s,T])??(?P<a>\d{1,3}):(?P<b>\d\d|\d(?=:\d))(:(?P<c>\d\d?))?([.,:](?P<fraction>\d{1,9}))?"
    r"\s*((?P<half>[ap])\.?m\.?)?(\s*(Z|UTC|GMT|[-+]\d\d:?\d\d))?",
    re.ASCII | re.IGNORECASE,
)
# Each unit that may follow a number: the unit that the value is given in, and its size in that.
_UNITS = {
    **{unit: ("s", size) for unit, size in (_SHORT_UNITS | {"sec": 1.0, "msec": 1e-3, "µs": 1e-6, "μs": 1e-6}).items()},
    **{
        prefix + base: (base, size)
        for base in "VA"
        for prefix, size in (("", 1), ("m", 1e-3), ("u", 1e-6), ("µ", 1e-6))
    },
    **{unit: (unit, 1) for unit in "% counts ticks frames au a.u. lx bpm BPM g mg m/s^2 m/s² dps rad/s °C".split()},  # noqa: SIM905
}
_WITH_UNIT = re.compile(rf"(.*\d) ?({'|'.join(map(re.escape, _UNITS))})")
NUMBER_IN_TEXT = re.compile(r"(?:(?<![\w.])-)?\d+(?:\.\d+)?(?:[eE][-+]?\d{1,3}(?!\w))?", re.ASCII)
NUMBER_MARK = "\ue000"  # a private letter, which stands for any number
LARGEST = 1e100
ONE_COLUMN = "\n"  # as a delimiter


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.replace('"', "").split()
    if '"' not in line:
        return line.split(delimiter)
    if delimiter == ONE_COLUMN:
        return [line.strip().strip('"')]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_remark(line: str) -> bool:
    """A spreadsheet's #N/A is a missing value."""
    text = line.lstrip()
    return text.startswith(("#", "//", "%")) and not text.startswith("#N/A")


def pattern_of(text: str) -> str:
    """What lines have in common that differ only in their numbers."""
    return NUMBER_IN_TEXT.sub(NUMBER_MARK, text.replace(NUMBER_MARK, "?"))


def is_data(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or readings(cell)) or is_stamp(cell)


def unit_in(cell: str) -> str | None:
    """The one in which to_number gives a cell such as "20 ms"."""
    found = _WITH_UNIT.fullmatch(cell.strip().strip("'"))
    return _UNITS[found[2]][0] if found else None


def to_number(cell: str, mark: DecimalMark) -> float | None:
    text = cell.strip().strip("'")  # a spreadsheet's mark for a number kept as text, or PhysioNet's quotes
    size = 1.0
    if found := not text[-1:].isdigit() and _WITH_UNIT.fullmatch(text):
        text = found[1]
        size = _UNITS[found[2]][1]
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(r"[,' ]" if mark == "point" else r"[.' ]", "", text)
    elif mark == "comma" and "." in text:
        return None
    if mark == "comma":
        text = text.replace(",", ".")
    return value if _NUMBER.fullmatch(text) and abs(value := size * float(text)) < LARGEST else None


def readings(cell: str) -> dict[DecimalMark, float]:
    """The cell's value under each decimal mark that gives it one."""
    marks: tuple[DecimalMark, ...] = ("point", "comma")
    return {mark: value for mark in marks if (value := to_number(cell, mark)) is not None}


def is_stamp(cell: str) -> bool:
    return ":" in cell and not math.isnan(Stamps().seconds(cell))


class Stamps:
    """Turns a column of stamps into seconds. A date that isn't ISO is never interpreted, so the order of
    its day and month doesn't matter: the clock's own wrap at midnight counts the days."""

    def __init__(self) -> None:
        self._last = self._carried = 0.0
        self._dates: deque[str | None] = deque([None] * 3, maxlen=3)  # of the last stamps
        self.date_jumped = False

    def seconds(self, cell: str) -> float:
        """NaN for a cell that is no stamp."""
        text = cell.strip(" \t'[]")  # PhysioNet puts these around its stamps
        if _ISO.match(text):
            try:
                moment = datetime.fromisoformat(text)
                return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
            except (ValueError, OverflowError):
                pass
        if not (clock := _CLOCK.fullmatch(text)):
            return math.nan
        first = int(clock["a"])
        second = int(clock["b"])
        if clock["half"]:
            first = first % 12 + 12 * (clock["half"].lower() == "p")
        if clock["c"] or clock["date"] or clock["half"]:
            value = 3600 * first + 60 * second + int(clock["c"] or 0)
            turn = 86400
        else:  # a spreadsheet's mm:ss.0
            value = 60 * first + second
            turn = 3600
        seconds = value + float(f"0.{clock['fraction'] or 0}")
        if seconds < self._last - turn / 2:
            self._carried += turn
            self._dates.extend([None] * 3)
        # One odd date is only a spoiled line.
        older, old, newest = self._dates
        self.date_jumped |= bool(old) and older == old != newest == clock["date"]
        self._last = seconds
        self._dates.append(clock["date"])
        return seconds + self._carried
