"""Where the templates and the examples lie, and the sketch's files that have a role."""

import re
from pathlib import Path

from pulsegen.project import USER_FILE
from pulsegen.saving import is_as_saved

PACKAGE = Path(__file__).resolve().parents[1]
# Inside the package when installed from a wheel, and beside it in a checkout.
TEMPLATES = PACKAGE / "templates" if (PACKAGE / "templates").is_dir() else PACKAGE.parent / "templates"
EXAMPLES = TEMPLATES.with_name("sketches")

MAIN_FILE = "sketch.ino"  # takes its folder's name on disk, as the Arduino IDE requires
STATUS_FILE = "pulse_status.h"
_STAGES = ("tuning", "cleaner", "peaks", "rhythm", "clues", "weights", "judge", "tracker", "signal", "detector")
DETECTOR_FILES = tuple(f"beat_{stage}.h" for stage in _STAGES)

# All that an unused user_code.h holds, in any release: comments, includes, and functions that do nothing.
_NOTHING = r"//.*|#pragma once|#include <Arduino.h>|\(void\)\w+[;,]|inline void \w+\([^)]*\)|[{}\s]"


def example_code(name: str) -> bytes:
    return (EXAMPLES / f"pulse_{name}" / USER_FILE).read_bytes()


def holds_own_code(path: Path) -> bool:
    if not path.exists() or is_as_saved(path):
        return False
    return bool(re.sub(_NOTHING, "", path.read_text("utf-8-sig", "replace")))
