"""Reads a design's sections as people have them: as Python, NumPy or MATLAB prints them, or in a file."""

import os
import re
from pathlib import Path
from typing import Any

from pulsegen.errors import PulsegenError
from pulsegen.textfile import PLAIN, first_bytes, open_text

Rows = tuple[tuple[float, ...], ...]

_NUMBERS_IN_A_ROW = 6
_MOST_FILE_BYTES = 1 << 16
_NUMPY_FILE = b"\x93NUMPY"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_WHOLE = re.compile(r"[-+]?\d+", re.ASCII)
_REMARK = re.compile(r"[#%]+(?:[ \t].*)?$", re.MULTILINE)  # not a spreadsheet's #N/A, which would hide a row
_ASSIGNMENT = re.compile(r"\A\s*\w+\s*=")
_HEADING = re.compile(r"\A\W*b0\W+b1\W+b2\W+a0\W+a1\W+a2[^\w\n]*", re.IGNORECASE)
_ONE_NUMBERS_TYPE = re.compile(r"(?:np|numpy)\.(?:float|int)\d+\(([^()]*)\)")
_ARRAYS_TYPE = re.compile(r"\b(?:(?:np|numpy)\.)?array\b|\bdtype=[\w.]+")
_INNERMOST = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
_BETWEEN = re.compile(r"""[\s,;"']+""")


def read_sections(given: Any) -> Rows:
    """Raises ValueError or TypeError unless it holds rows of six numbers, or names a file that does."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and _is_file_name(given)):
        return _in_file(Path(given))
    rows = _in_text(given) if isinstance(given, str) else _in_lists(given)
    if {len(row) for row in rows} != {_NUMBERS_IN_A_ROW}:
        raise ValueError(given)
    return rows


def beside(folder: Path, given: object) -> object:
    """A settings file names a file as seen from its own folder."""
    return folder / given if isinstance(given, str) and _is_file_name(given, folder) else given


def _is_file_name(text: str, folder: Path = Path()) -> bool:
    looks_like_one = re.fullmatch(r"[^\[\]\n\0]{1,255}\.[A-Za-z]{1,5}", text)
    return bool(looks_like_one) or os.path.isfile(folder / text)  # noqa: PTH113 (Path's fails on a long text)


def _in_file(path: Path) -> Rows:
    try:
        start = first_bytes(path, _MOST_FILE_BYTES)
        if start.startswith(_NUMPY_FILE):
            import numpy as np

            return read_sections(np.load(path, mmap_mode="r", allow_pickle=False).tolist())
        with open_text(path, start) as text:
            return read_sections(_in_text(text.read()))
    except (ValueError, TypeError, OverflowError) as error:
        cure = "Write b0, b1, b2, a0, a1 and a2 on a line for each section, as numpy.savetxt does."
        raise PulsegenError(f"{path} holds no rows of six numbers. {cure}", keys=["sections"]) from error


def _in_lists(given: Any) -> Rows:
    rows = given if any(isinstance(each, list | tuple) for each in given) else [given]
    if not all(isinstance(row, list | tuple) for row in rows):
        raise TypeError(given)
    return tuple(tuple(_number(str(each)) for each in row) for row in rows)


def _in_text(text: str) -> Rows:
    text = _REMARK.sub("", text.translate(PLAIN))
    text = _HEADING.sub("", _ASSIGNMENT.sub("", text))
    text = _ARRAYS_TYPE.sub("", _ONE_NUMBERS_TYPE.sub(r"\1", text))
    groups = _INNERMOST.findall(text)
    if groups and re.search(r"\w|\.\.\.", _INNERMOST.sub("", text)):
        raise ValueError(text)  # something stands outside the rows
    # NumPy breaks a long row over lines, so brackets around six numbers count first.
    if len(groups) == 1 and len(_numbers(groups[0])) != _NUMBERS_IN_A_ROW:
        groups = _lines(groups[0])
    return tuple(row for row in map(_numbers, groups or _lines(text)) if row)


def _lines(text: str) -> list[str]:
    """MATLAB ends a row with a semicolon, where a spreadsheet may end each cell with one."""
    lines = text.strip().splitlines()
    is_one_row = len(_numbers(text)) == _NUMBERS_IN_A_ROW
    return lines if len(lines) > 1 or is_one_row else text.split(";")


def _numbers(text: str) -> tuple[float, ...]:
    return tuple(_number(word) for word in _BETWEEN.split(text) if word)


def _number(word: str) -> float:
    """A whole number stays exact."""
    if not _NUMBER.fullmatch(word):
        raise ValueError(word)
    return int(word) if _WHOLE.fullmatch(word) else float(word)
