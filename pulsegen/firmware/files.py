"""Where the library, the templates and the examples lie."""

import re
from pathlib import Path

from pulsegen.project import LIBRARY_NAME, USER_FILE
from pulsegen.saving import is_as_saved

PACKAGE = Path(__file__).resolve().parents[1]
# Inside the package when installed from a wheel, and beside it in a checkout.
TEMPLATES = PACKAGE / "templates" if (PACKAGE / "templates").is_dir() else PACKAGE.parent / "templates"
LIBRARY = TEMPLATES.with_name(LIBRARY_NAME)
EXAMPLES = TEMPLATES.with_name("sketches")

MAIN_FILE = "sketch.ino"  # takes its folder's name on disk, as the Arduino IDE requires
_LIBRARYS_SUFFIXES = (".h", ".cpp", ".ino", ".properties", ".txt")
_FOR_OWN_SKETCHES = ("src/PulseMonitor.", "src/pulsegen/monitor/")  # the generated sketch has no use for these

# All that an unused user_code.h holds, in any release: comments, includes, and functions that do nothing.
_NOTHING = r"//.*|#pragma once|#include <Arduino.h>|\(void\)\w+[;,]|inline void \w+\([^)]*\)|[{}\s]"


def library_files() -> dict[str, str]:
    """By their paths within its folder."""
    paths = sorted(path for path in LIBRARY.rglob("*") if path.suffix in _LIBRARYS_SUFFIXES)
    return {path.relative_to(LIBRARY).as_posix(): path.read_text("utf-8") for path in paths}


def sketchs_library() -> dict[str, str]:
    """The copy that lies in the generated sketch's src."""
    files = library_files().items()
    return {name: text for name, text in files if name.startswith("src/") and not name.startswith(_FOR_OWN_SKETCHES)}


def example_code(name: str) -> bytes:
    return (EXAMPLES / f"pulse_{name}" / USER_FILE).read_bytes()


def holds_own_code(path: Path) -> bool:
    if not path.exists() or is_as_saved(path):
        return False
    return bool(re.sub(_NOTHING, "", path.read_text("utf-8-sig", "replace")))
