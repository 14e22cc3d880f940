"""Takes off whatever a terminal, a logger or a script put around each line, for captures and tables alike."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from pulsegen.recordings.cells import is_data

STAMP_END = "\ue001"  # a private letter. A logger's time stays in front of its line, with this after it
NOTHING = "none"  # as the text to strip

_LINES_TO_JUDGE = 200
_LONGEST_JUDGED = 400  # characters of a line
_START = f"(?:^|(?<={STAMP_END}))"
_DATE = r"(?:\d{1,4}[-/.]\d\d?(?:[-/.]\d{1,4})?,?[ T])?"
_STAMP = rf"^ *\[?({_DATE}\d\d?:\d\d?:\d\d?(?:[.,:]\d+)??(?: ?[AP]M|Z|[-+]\d\d:\d\d)?)"
_OUR_COMMENT = re.compile(r"# (?:pulsegen format=|fs=|beat \d)")
_NUMBERS = "0123456789+-.,; \t"


class Wrapper(NamedTuple):
    name: str
    pattern: str
    kept: str = ""  # of what the pattern matches
    telltales: tuple[str, ...] = ("",)  # text with none of these is not searched. One letter is the quickest to seek

    def off(self, text: str) -> str:
        is_possible = any(telltale[:1] in text and telltale in text for telltale in self.telltales)
        return re.sub(self.pattern, self.kept, text, flags=re.MULTILINE) if is_possible else text


# These are never part of a table, so they come off any line. They are the Arduino IDE's, PlatformIO's and minicom's.
ALWAYS = (
    Wrapper("colour codes", r"\x1b\[[0-9;?]*[A-Za-z]", "", ("\x1b",)),
    Wrapper(
        "a terminal's time stamp",
        rf"{_STAMP}(?:(?:,\d{{3}})?\](?![,;\t'])| *->| +>|: ) *",
        rf"\1{STAMP_END}",
        ("]", ">", ": "),
    ),
)
_QUOTES = Wrapper("quotes", rf'{_START}"([^"\n]*)"[,;]*$', r"\1")
_CELL_STAMP = Wrapper("a logger's time stamp", rf"{_STAMP}\]?(?:[;\t ]+|,(?!\d{{3}} \D))", rf"\1{STAMP_END}")
_UNMISTAKABLE = (
    Wrapper("Python's b'...'", r""""?\bb'([^'\n]*?)(?:\\[rn])*'"?""", r"\1"),
    Wrapper("line ends that are spelled out", r"(?:\\[rn]|<CR>|<LF>|[␍␊]){1,3}(?='?$)"),
    Wrapper("an ESP32 log's prefix", r"^(?:[EWIDV] \(|\[ *)(\d+)(?:\)|\]\[[EWIDV]\]\S*) \S+: ", rf"\1 ms{STAMP_END}"),
    Wrapper("a logger's running time", r"^\[ *([\d.]+)(?: [\d.]+)?\] +(?=\S)", rf"\1{STAMP_END}"),
    Wrapper("brackets", r""""?(?<!\w)(?:np\.\w+|array)?[(\[]+(?= *[-\d']|np\.)|(?<=[\d']),?[)\]]+"?"""),
)


def split_stamp(line: str) -> tuple[str, str]:
    """The time that a logger put in front of a line, if any, and the line as the board sent it."""
    stamp, _, text = line.rpartition(STAMP_END)
    return stamp, text.strip().strip('"')


def find_wrappers(head: list[str], given: str | None) -> list[Wrapper]:
    """From the outside in. `given` is a text that the user wants stripped too."""
    if given == NOTHING:
        return []
    found = [Wrapper(repr(given), re.escape(given))] if given else []
    numbered = [line[:_LONGEST_JUDGED] for line in head if re.search(r"[^\W\d_].*[,;]|\d", line[:_LONGEST_JUDGED])]
    lines = list(map(unwrapper(found), numbered[:_LINES_TO_JUDGE]))
    while outermost := next((each for each in _candidates(lines) if each not in found and _wraps(each, lines)), None):
        found.append(outermost)
        lines = list(map(outermost.off, lines))
    return found


def unwrapper(wrappers: list[Wrapper]) -> Callable[[str], str]:
    def unwrapped(text: str) -> str:
        for wrapper in wrappers:
            text = wrapper.off(text)
        return text

    return unwrapped


def _wraps(wrapper: Wrapper, lines: list[str]) -> bool:
    changed = sum(wrapper.off(line) != line for line in lines)
    return changed > (0 if wrapper in ALWAYS else len(lines) / 2)


def _candidates(lines: list[str]) -> Iterator[Wrapper]:
    texts = [split_stamp(line)[1] for line in lines]
    yield from ALWAYS
    if any(re.search(r"[\s,;]", text) and not is_data(text) for text in texts):  # "512,3" may be one number
        yield _QUOTES
    yield from _UNMISTAKABLE
    yield from _before_our_comments(texts)
    if 2 * sum(map(_is_table_row, lines)) < len(lines):
        yield _CELL_STAMP
    yield from _constant_prefix(texts)


def _is_table_row(line: str) -> bool:
    """Then its stamp is a column like the others."""
    found = re.match(_CELL_STAMP.pattern, line)
    rest = line[found.end() :].split(found[0][-1]) if found else []
    return any(is_data(cell.strip(' "')) for cell in rest)


def _before_our_comments(texts: list[str]) -> Iterator[Wrapper]:
    """A capture's comments show where the board's own line begins, whatever logged it."""
    prefixes = [text[: found.start()] for text in texts if (found := _OUR_COMMENT.search(text))]
    if len(prefixes) > 1 and all(prefixes):
        pieces = re.findall(r"\d+|[^\W\d]+| +|.", prefixes[-1])
        alike = (r"\w+" if piece[0].isalnum() else " +" if piece[0] == " " else re.escape(piece) for piece in pieces)
        yield Wrapper("a logger's prefix", _START + "".join(alike))


def _constant_prefix(texts: list[str]) -> Iterator[Wrapper]:
    """Words in front of each line's numbers, unless they are the name of its only one."""
    for prefix, _ in Counter(text.rstrip(_NUMBERS) for text in texts).most_common(1):
        rest = next(text.removeprefix(prefix) for text in texts if text.rstrip(_NUMBERS) == prefix)
        is_name = prefix.endswith((":", "=")) and not re.search(r"\d[,; \t]+-?\d", rest)
        is_ended = re.search(r"\D:$|[>\]]$", prefix) or (prefix and rest.startswith(" - "))
        if is_ended and not is_name:
            yield Wrapper(repr(prefix), rf"{_START} *{re.escape(prefix)}(?: - )?")
