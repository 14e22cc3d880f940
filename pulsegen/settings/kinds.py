"""The kinds of value that options take, and how each is read: from a flag, a settings file or Python alike."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from pulsegen.settings.sections import read_sections
from pulsegen.textfile import PLAIN, printable

_LOWEST_HZ = 1e-9
_HIGHEST_HZ = 1e9
_WHOLE_BELOW = 2**31
_SMALLEST_AMOUNT = 1e-12  # beyond these two, sums with it would overflow or lose all their digits
_LARGEST_AMOUNT = 1e12
_YES = ("true", "yes", "on", "1")
_NO = ("false", "no", "off", "0")
PLOT_SUFFIXES = (".png", ".svg", ".pdf")


class ValueKind(NamedTuple):
    read: Callable[[Any], Any]  # raises ValueError or TypeError for what it can't use
    expects: str  # ends the sentence "Give ..."
    placeholder: str = ""  # for the help. A switch has none
    words: tuple[str, ...] = ()  # all that it takes, if it is a choice of words
    is_number: bool = False
    is_path: bool = False


def _plain(text: str) -> str:
    return text.translate(PLAIN).strip().lower().removeprefix("+")


def _number(given: Any) -> float:
    """It may be in quotes."""
    _require(not isinstance(given, bool))
    return float(_plain(given) if isinstance(given, str) else given)


def _whole_number(given: object) -> int:
    number = _number(given)
    _require(number.is_integer())
    return int(number)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def _without_unit(given: object) -> tuple[object, int]:
    """The number, and how many of its unit make 1 Hz."""
    if isinstance(given, str) and (found := re.fullmatch(r"(.*?) ?(hz|bpm)", _plain(given))):
        return found[1], 60 if found[2] == "bpm" else 1
    return given, 1


def frequency(expects: str) -> ValueKind:
    def read(given: object) -> float:
        number, per_hz = _without_unit(given)
        size = _number(number)
        _require(_LOWEST_HZ <= size <= _HIGHEST_HZ)
        hz = size / per_hz
        return int(hz) if hz.is_integer() else hz

    return ValueKind(read, expects, "HZ", is_number=True)


def whole(expects: str, least: int = 1 - _WHOLE_BELOW, most: int = _WHOLE_BELOW - 1, name: str = "N") -> ValueKind:
    def read(given: object) -> int:
        number = _whole_number(given)
        _require(least <= number <= most)
        return number

    return ValueKind(read, expects, name, is_number=True)


def one_of_numbers(numbers: tuple[int, ...], expects: str) -> ValueKind:
    def read(given: object) -> int:
        number = _whole_number(_without_unit(given)[0])
        _require(number in numbers)
        return number

    return ValueKind(read, expects, "|".join(map(str, numbers)), is_number=True)


def amount(placeholder: str, *, may_be_zero: bool = False) -> ValueKind:
    def read(given: Any) -> float:
        number = float(given)
        _require(_SMALLEST_AMOUNT <= number <= _LARGEST_AMOUNT or (may_be_zero and number == 0))
        return number

    return ValueKind(read, "a number from 0 up" if may_be_zero else "a number above 0", placeholder, is_number=True)


def listed(words: tuple[str, ...]) -> str:
    *others, last = (f'"{word}"' for word in words)
    return f"{', '.join(others)} or {last}" if others else last


def one_of(*words: str) -> ValueKind:
    def read(given: object) -> str:
        _require(isinstance(given, str) and _plain(given) in words)
        return _plain(str(given))

    return ValueKind(read, listed(words), "|".join(words), words)


def name_of(expects: str, placeholder: str = "NAME") -> ValueKind:
    """A name in any letter case, or a number that serves as one."""

    def read(given: object) -> str:
        _require(type(given) in (str, int))
        return _plain(str(given))

    return ValueKind(read, expects, placeholder)


def _read_lines(given: object) -> str:
    span = re.fullmatch(r"([1-9][0-9]{0,6})-([0-9]{0,9})", _plain(str(given)))
    _require(span is not None and int(span[2] or span[1]) >= int(span[1]))
    return _plain(str(given))


def text(placeholder: str) -> ValueKind:
    return ValueKind(str, "some text", placeholder)


def path(placeholder: str = "FILE", suffixes: tuple[str, ...] = ()) -> ValueKind:
    def read(given: Any) -> Path:
        name = Path(os.fsdecode(given))
        _require("\0" not in str(name))
        _require(not suffixes or name.suffix.lower() in suffixes)
        return name

    expects = f"a file's name that ends in {listed(suffixes)}" if suffixes else "a file's name"
    return ValueKind(read, expects, placeholder, is_path=True)


def _read_truth(given: object) -> bool:
    word = _plain(str(given))
    _require(word in _YES + _NO)
    return word in _YES


def _read_names(given: object) -> tuple[str, ...]:
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise TypeError(given)
    return tuple(names)


def _read_scale(given: object) -> float | str:
    return "auto" if given == "auto" else float(amount("").read(given))


def _read_mark(given: Any) -> tuple[float, str]:
    seconds, text = given.split("=", 1) if isinstance(given, str) else given
    name = " ".join(printable(str(text)).split())
    _require(bool(name))
    return SECONDS_FROM_0.read(seconds), name


def _read_marks(given: Any) -> tuple[tuple[float, str], ...]:
    return tuple(map(_read_mark, dict(given).items()))


MARK = ValueKind(_read_mark, "its time in seconds and its name, as in 60=task", "SECONDS=TEXT")
MARKS = ValueKind(_read_marks, 'times in seconds with their names, as in {60: "task"}')
PLOT_FILE = path(suffixes=PLOT_SUFFIXES)
SECONDS = amount("S")
SECONDS_FROM_0 = amount("S", may_be_zero=True)
TRUTH = ValueKind(_read_truth, "true or false")
ROWS = ValueKind(read_sections, "rows of six numbers, [[b0, b1, b2, a0, a1, a2], ...], or their file", "ROWS|FILE")
NAMES = ValueKind(_read_names, 'a list of library names or folders, such as ["Wire", "libs/display"]', "NAMES")
LINES = ValueKind(
    _read_lines, "the first and the last line, such as 5-3000, or 5- for all from the fifth", "FIRST-LAST"
)
SCALE = ValueKind(_read_scale, '"auto", or a number above 0', "auto|FACTOR")
