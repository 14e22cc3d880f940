"""Turns PlatformIO's output for a failed build into a few lines about the user's own files."""

import re
from collections.abc import Mapping
from pathlib import Path

from pulsegen.firmware.plan import Plan

Places = Mapping[str, Path]  # where each file of PlatformIO's project really lies

_ERROR = re.compile(r".+?:\d+(:\d+)?: (fatal )?error: ")
_FROM_LINKER = re.compile(r"undefined reference to .*|multiple definition of .*")
_TOO_LARGE = re.compile(r"(?i)size \(\d+ bytes\) is greater than|will not fit in region|is not within region")
_OTHER_ERROR = re.compile(r"(?i)(?<![-=/\\\w])\w*(error|exception)\b(?![-=]|\.\w)")  # no flag, and no file
_MOST_ERRORS = 2
_WIDEST = 240
_HINTS = {
    r"TimerOne\.h: No such file": "PlatformIO has yet to download TimerOne. Connect to the internet, and build again.",
    r"install Git client": "This board's core comes through git. Install git, open a new terminal, and build again.",
    r"Filename too long": "Windows needs long paths for this core. Run: git config --global core.longpaths true",
    r"(pulse_status|pulsegen_pause|sampler)\.h: No such file": 'Include "src/PulseSketch.h" in its place.',
    r": No such file or directory": (
        "If that header belongs to a library, add the library's name or folder to `libraries` in pulsegen.toml."
    ),
    r"\W(userSetup|userLoop|onSample|onBeat)\W was not declared": (
        "user_code.h must have userSetup, userLoop, onSample and onBeat, even if they are empty."
    ),
    r"\W(pulsegen|Signal)\W has not been declared": 'That needs #include "src/PulseSketch.h".',
    r"redefinition of \Wvoid (setup|loop)\(": "The sketch has its own. Name yours userSetup and userLoop.",
    r"undefined reference to .pulsegen::(red|infrared)": "That call is for a MAX30102 alone.",
    r"undefined reference": "Something is declared and never defined. If a library has it, add that to `libraries`.",
}


def in_own_terms(line: str, places: Places) -> str:
    """With the real path of the file that the line starts with."""
    name, colon, rest = line.partition(":")
    return str(places.get(name.replace("\\", "/"), name)) + colon + rest


def explain(log: str, places: Places, plan: Plan) -> str:
    lines = log.splitlines()
    said = _compiler_errors(lines, places) or _other_errors(lines, plan)
    hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, said[0])]
    return "\n".join([*said, *hints[:1], "The sketch did not compile. --verbose shows all of PlatformIO's output."])


def _compiler_errors(lines: list[str], places: Places) -> list[str]:
    """The first few, each with its line of code and the mark below that."""
    errors: dict[str, list[str]] = {}  # a header's errors come once for each file that includes it
    for index, line in enumerate(lines):
        if _ERROR.match(line):
            quoted = lines[index + 1 : index + 3]
            is_quoted = len(quoted) == 2 and "^" in quoted[1] and len(quoted[0]) <= _WIDEST
            errors.setdefault(in_own_terms(line, places), quoted if is_quoted else [])
    return [text for error in list(errors)[:_MOST_ERRORS] for text in (error, *errors[error])]


def _other_errors(lines: list[str], plan: Plan) -> list[str]:
    if any(map(_TOO_LARGE.search, lines)):
        board = plan.board.built_as
        return [
            f"The sketch is too large for the {board.name}'s {board.flash_bytes:,} bytes of flash or "
            f"{board.ram_bytes:,} of RAM. Use smaller arrays or libraries, or a larger board, such as a Mega."
        ]
    linker = dict.fromkeys(found[0] for line in lines if (found := _FROM_LINKER.search(line)))
    others = [line.strip()[:_WIDEST] for line in lines if _OTHER_ERROR.search(line)]
    return (list(linker) or others or ["PlatformIO gave no reason."])[:_MOST_ERRORS]
