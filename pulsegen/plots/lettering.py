"""Makes users' names fit for a figure, however long they are and whatever their script."""

import logging
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import matplotlib
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text

from pulsegen.textfile import printable

_LONGEST_MARK = 24  # letters
_JOINS_LETTERS = matplotlib.__version_info__ >= (3, 11)  # earlier ones write Arabic and Hebrew backwards
_STAND_IN_FONT = "Last"  # the start of the names of fonts that draw a box for any letter


def mark_name(name: str, number: int, longest: int = _LONGEST_MARK) -> str:
    """Where this computer can't draw the name, its number stands in."""
    name = printable(name)
    name = name if len(name) <= longest else f"{name[: longest - 1].rstrip()}…"
    return name if all(map(_can_draw, name)) else f"mark {number}"


def file_name(name: str, longest: int) -> str:
    """Files differ at the ends of their paths."""
    name = printable(name)
    return name if len(name) <= longest else f"…{name[1 - longest :]}"


def warnings_on(names: list[str]) -> list[str]:
    lacking = [repr(name) for name in dict.fromkeys(names) if not all(map(_can_draw, printable(name)))]
    cure = "Install a font that has its letters, such as one of the Noto family, or use another name."
    return [f"No font on this computer can draw {', '.join(lacking)}. {cure}"] if lacking else []


def add_fonts(texts: list[Text]) -> None:
    """For the letters that the usual font lacks."""
    for text in texts:
        wanted = {family for letter in set(text.get_text()) - {"\n"} if (family := _family_with(letter))}
        if wanted - {_usual_family()}:
            text.set_fontfamily([_usual_family(), *sorted(wanted)])


@contextmanager
def in_readers_font(texts: list[Text]) -> Iterator[None]:
    """Every PDF reader has Helvetica, in Western letters. A page that needs no others is written in 60% of the time."""
    words = "".join(text.get_text() for text in texts)
    is_western = words.encode("cp1252", "replace").decode("cp1252") == words
    log = logging.getLogger("matplotlib.font_manager")  # it remarks that Helvetica's usual weight is called medium
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        with matplotlib.rc_context({"pdf.use14corefonts": is_western, "axes.unicode_minus": False}):
            yield
    finally:
        log.setLevel(level)


def _can_draw(letter: str) -> bool:
    is_right_to_left = unicodedata.bidirectional(letter) in ("R", "AL")
    return _family_with(letter) is not None and (_JOINS_LETTERS or not is_right_to_left)


def _usual_family() -> str:
    return get_font(findfont(FontProperties())).family_name


@cache
def _family_with(letter: str) -> str | None:
    if get_font(findfont(FontProperties())).get_char_index(ord(letter)):
        return _usual_family()
    for font in sorted(fontManager.ttflist, key=lambda font: font.name):
        if font.style == "normal" and not font.name.lstrip(".").startswith(_STAND_IN_FONT):
            try:
                if get_font(font.fname).get_char_index(ord(letter)):
                    return font.name
            except (OSError, RuntimeError):  # it was removed since Matplotlib listed it
                continue
    return None
