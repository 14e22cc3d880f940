"""Renders a plan into the sketch's files. The same plan always gives the same text."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from pulsegen.capture import stream_format
from pulsegen.dsp import beat_slope, beats
from pulsegen.dsp.report import Report
from pulsegen.firmware.boards import BUILTIN_LED_PIN
from pulsegen.firmware.filter_source import filter_context
from pulsegen.firmware.plan import Plan
from pulsegen.firmware.timing import ADC_CLOCK_HZ, COLLECT_US

MAIN_FILE = "sketch.ino"  # takes its folder's name on disk, as the Arduino IDE requires
USER_FILE = "user_code.h"
_BLINK_S = 0.1


@cache
def _environment() -> jinja2.Environment:
    package = Path(__file__).resolve().parents[1]
    return jinja2.Environment(
        # Inside the package when installed from a wheel, and beside it in a checkout.
        loader=jinja2.FileSystemLoader([package / "templates", package.parent / "templates"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render_template(name: str, **context: Any) -> str:
    return _environment().get_template(f"{name}.j2").render(context)


def render_filter(report: Report) -> str:
    return render_template("pulse_filter.h", **filter_context(report))


def render_sketch(plan: Plan) -> dict[str, str]:
    """The generated files by name. Only checked values reach them, never the user's own text."""
    board, plotter = plan.board, plan.settings.format == "plotter"
    builtin_port = board.ports[BUILTIN_LED_PIN]
    context = {
        "plan": plan,
        "board": board,
        "settings": plan.settings,
        "timing": plan.timing,
        "tuning": plan.beats,
        "plotter": plotter,
        "header": stream_format.header_lines(plan.header, plotter),
        "led_pin": board.ports.index(plan.led_port),
        "blink_port": builtin_port if plan.beats and builtin_port != plan.led_port else None,
        "blink_samples": max(1, round(_BLINK_S * plan.settings.fs)),
        "channel": board.channels[plan.analog_index],
        "adc_prescaler_bits": (board.clock_hz // ADC_CLOCK_HZ).bit_length() - 1,
        "collect_us": COLLECT_US,
        "queue_length": 8 if plan.settings.fs <= 100 else 16,
        "model": beats,
        "slope": beat_slope,
    }
    names = [MAIN_FILE, "settings.h", "sampler.h", "report.h", *["beat_detector.h"] * bool(plan.beats)]
    files = {name: render_template(name, **context) for name in names}
    return files | {"pulse_filter.h": render_filter(plan.report)}
