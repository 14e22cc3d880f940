"""Renders a plan into the sketch's files. The same plan always gives the same text."""

from functools import cache
from typing import Any

import jinja2

from pulsegen.capture.header import Header, header_lines
from pulsegen.dsp.detector import clues, tuning
from pulsegen.dsp.detector.signal import Signal
from pulsegen.dsp.filters.report import Report
from pulsegen.dsp.filters.spec import Filter, written
from pulsegen.firmware.files import MAIN_FILE, TEMPLATES, sketchs_library
from pulsegen.firmware.filter.source import filter_context
from pulsegen.firmware.plan import Plan
from pulsegen.project import DEFAULT_CLASS, SETTINGS_NAME
from pulsegen.sensors.catalogue import SENSORS
from pulsegen.settings.kinds import listed
from pulsegen.settings.options import Settings

_MOST_BYTES_ASLEEP = 1200  # a second: well inside two for each of an AVR's wake-ups
_SIGNAL_NAMES = {Signal.TOO_DARK: "TooDark", Signal.SATURATED: "Saturated", Signal.NO_FINGER: "NoFinger"}


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render_template(name: str, /, **context: Any) -> str:
    return _environment().get_template(f"{name}.j2").render(context)


def render_settings_file() -> str:
    """It chooses nothing: each default is a comment."""
    others = listed(tuple(model for model in SENSORS if model != Settings.model))
    facts = {"modules": others, "lowest_fs": tuning.LOWEST_FS}
    return render_template(SETTINGS_NAME, defaults=Settings(), filter=Filter(), **facts)


def render_filter(report: Report, name: str = DEFAULT_CLASS, command: str = "", namespace: str = "") -> str:
    return render_template("pulse_filter.h", namespace=namespace, **filter_context(report, name, command))


def shared_context(plan: Plan) -> dict[str, Any]:
    """For the sketch's settings and the library's alike."""
    plotter_format = "Plotter" if plan.beats else "PlotterWithoutRate"
    format_name = plotter_format if plan.settings.format == "plotter" else "Columns"
    return {"signal_names": _SIGNAL_NAMES, "shape_places": clues.shape_places, "format_name": format_name}


def header_pieces(plan: Plan, header: list[Header]) -> list[str]:
    """Each line, as it stands between quotes in C++."""
    return [
        rf"{line}\r\n" for line in header_lines(header, plan.settings.format == "plotter", plan.sensor.has_channels)
    ]


def _equations(spec: Filter) -> list[str]:
    lines = []
    for number, section in enumerate(spec.stages, 1):
        if len(spec.stages) > 1:
            lines.append(f"section {number}{', whose x is the y above' if number > 1 else ''}:")
        (b0, b1, b2), (multiplier, a1, a2) = section.halves
        remainder = (int(section.carries), "r")
        if section.form == "canonical":
            lines.append(f"acc = {written([(multiplier, 'x'), (-a1, 'w1'), (-a2, 'w2'), remainder])}")
            lines += [f"w   = acc / {multiplier}, which is kept as w1 and then w2", f"y   = {multiplier} (w - w2)"]
        else:
            terms = [(b0, "x"), (b1, "x1"), (b2, "x2"), (-a1, "y1"), (-a2, "y2"), remainder]
            lines += [f"acc = {written(terms)}", f"y   = acc / {multiplier}"]
    return lines


def _story(plan: Plan) -> dict[str, Any]:
    """What the .ino tells of its filter and its lines."""
    spec = plan.filter
    gives_sum = spec.gives_sum and spec.stages[0].form == "direct"
    line_words = "the time, the sample and the filter's output"
    return {
        "equations": _equations(spec),
        "carries": any(section.carries for section in spec.stages),
        "result": "acc, which has finer steps than y" if gives_sum else "y",
        "line_words": "the sample and the filter's output" if plan.settings.format == "plotter" else line_words,
    }


def render_sketch(plan: Plan) -> dict[str, str]:
    """The generated files by name. Only checked values reach them, never the user's own text."""
    board = plan.board
    settings = plan.settings
    is_slow_enough = settings.fs * plan.serial.line_bytes <= _MOST_BYTES_ASLEEP
    filter_header = render_filter(plan.report)
    context = shared_context(plan) | _story(plan)
    context |= {name: getattr(plan, name) for name in ("board", "sensor", "wiring", "settings", "timing", "beats")}
    context |= {
        "plan": plan,
        "header": header_pieces(plan, plan.header),
        "has_assembly": board.uses_timer_one and "asm" in filter_header,
        "sleeps_between_bytes": board.uses_timer_one and plan.uses_timer and not board.native_usb and is_slow_enough,
        "queue_length": settings.queue if board.has_timer else 1,
    }
    tabs = {name: render_template(name, **context) for name in (MAIN_FILE, "settings.h")}
    return tabs | {"pulse_filter.h": filter_header} | sketchs_library()
