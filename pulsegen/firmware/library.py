"""Renders a plan as an Arduino library, from the sketch's own templates, and keeps it in a zip."""

import io
import re
import zipfile
from pathlib import PurePosixPath
from typing import Any

from pulsegen.dsp.detector.tuning import LOWEST_FS
from pulsegen.errors import PulsegenError
from pulsegen.firmware.files import MAIN_FILE, TEMPLATES, example_code
from pulsegen.firmware.filter.source import filter_context
from pulsegen.firmware.plan import Plan
from pulsegen.firmware.render import context_of, render_detector, render_template, templates_of
from pulsegen.messages import Message, Named
from pulsegen.project import LIBRARY_NAME
from pulsegen.version import __version__

_EXAMPLES = ("PrintRate", "PlotWave", "BlinkAndBeep", "Display", "SleepBetween", "Record")
_SENSORS_DEPTH = 32  # samples that a sensor on the bus can keep
# Those that no #ifdef guards. A .c file has to be included where it stands.
_OUTSIDE_HEADER = re.compile(r"(?m)(?<!__AVR__\n)^#include <([\w/]+(?:\.h)?)>")


def render_library(plan: Plan) -> dict[str, str]:
    """The files, by their paths within the library's folder."""
    if not plan.beats:
        cure = Message(f"Use fs = {LOWEST_FS} or more, with ", Named("enabled", True), ".")
        raise PulsegenError(Message("The library is for finding beats, and these settings find none. ", cure))
    context = context_of(plan, is_library=True) | _facts_of(plan)
    inside = _inside_files(plan, context)
    outside_headers = {name for text in inside.values() for name in _OUTSIDE_HEADER.findall(text)}
    whole_parts = [name for name in inside if name.endswith(".inc")]
    context |= {
        "outside_headers": sorted(outside_headers),
        "inside_files": ["pulse_filter.h", "pulsegen_pause.h", *whole_parts],
    }

    files = {name: render_template(f"library/{name}", **context) for name in ("library.properties", "keywords.txt")}
    for name in (f"{LIBRARY_NAME}.h", f"{LIBRARY_NAME}.cpp"):
        files[f"src/{name}"] = render_template(f"library/{name}", **context)
    files |= {f"src/pulsegen/{name}": text for name, text in inside.items()}
    for name in _EXAMPLES:
        files[f"examples/{name}/{name}.ino"] = render_template(f"library/examples/{name}.ino", **context)
    return files | {"examples/Display/oled.h": _oled_driver()}


def _facts_of(plan: Plan) -> dict[str, Any]:
    wiring = plan.wiring
    return {
        "version": __version__,
        "most_waiting": plan.settings.queue if plan.sensor.uses_adc else _SENSORS_DEPTH,
        "spare_pins": [pin for pin in plan.board.spare_pins if str(pin) not in wiring],
        "bus_pins": (wiring.sda_name, wiring.scl_name) if wiring.sda_name else plan.board.bus_names("", ""),
    }


def _inside_files(plan: Plan, context: dict[str, Any]) -> dict[str, str]:
    """What PulseMonitor.cpp includes in its namespace. A source file is renamed, or it would be compiled alone too."""
    templates = [name for name in templates_of(plan) if not name.endswith(MAIN_FILE)]
    files = {name: render_template(name, **context) for name in [*templates, "library/steps.h"]}
    for name in plan.board.timer_driver if plan.sensor.uses_adc else ():
        files[name] = (TEMPLATES / "boards" / plan.board.family / name).read_text("utf-8")
    files |= render_detector(plan)
    of_filter = filter_context(plan.report) | {"guard": "PULSEGEN_FILTER_H"}
    files["pulse_filter.h"] = render_template("pulse_filter.h", **of_filter)
    return {PurePosixPath(name).name.replace(".cpp", ".inc"): text for name, text in files.items()}


def _oled_driver() -> str:
    """The sketch's example, without its first remarks and its hooks."""
    code = example_code("oled").decode().replace("\r\n", "\n")
    driver = code[code.index("#pragma once") : code.index("\ninline void userSetup")]
    return f"// Draws large figures on an SSD1306 or an SH1106.\n{driver}"


def zipped(files: dict[str, str]) -> bytes:
    """The same files always give the same bytes."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in sorted(files.items()):
            entry = zipfile.ZipInfo(f"{LIBRARY_NAME}/{name}")
            entry.external_attr = 0o100644 << 16  # a plain file that all may read
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return content.getvalue()
