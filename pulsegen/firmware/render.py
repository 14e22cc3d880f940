"""Renders a plan into the sketch's files. The same plan always gives the same text."""

from functools import cache
from typing import Any

import jinja2

from pulsegen.dsp.detector import clues, network, peaks, rhythm, signal, tracker, tuning
from pulsegen.dsp.filters.report import Report
from pulsegen.dsp.filters.spec import FULL_SCALE, Filter
from pulsegen.firmware.files import DETECTOR_FILES, STATUS_FILE, TEMPLATES
from pulsegen.firmware.filter.source import filter_context
from pulsegen.firmware.plan import Plan
from pulsegen.project import DEFAULT_CLASS, SETTINGS_NAME
from pulsegen.sensors.catalogue import SENSORS
from pulsegen.settings.kinds import listed
from pulsegen.settings.options import Settings
from pulsegen.stream.header import HEADER_REQUEST, PLOTTER_COMMENT_END, header_lines
from pulsegen.stream.lines import BRIDGED_US, PAUSE_LINE

_BLINK_S = 0.1
_MOST_BLINK_SAMPLES = 255  # the sketch counts them in a byte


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


def render_filter(report: Report, name: str = DEFAULT_CLASS, command: str = "") -> str:
    return render_template("pulse_filter.h", **filter_context(report, name, command))


def render_detector(plan: Plan) -> dict[str, str]:
    """The headers take their constants from the model, so that each has one home."""
    assert plan.beats
    context = {
        "clues": clues,
        "network": network,
        "peaks": peaks,
        "rhythm": rhythm,
        "signal": signal,
        "tracker": tracker,
        "tuning": tuning,
        "beats": plan.beats,
        "pulse": plan.settings.pulse,
        "sensor": plan.sensor,
    }
    return {name: render_template(f"detector/{name}", **context) for name in DETECTOR_FILES}


def _latest_us(plan: Plan) -> int:
    """An LED's two readings must lie a cycle of the mains apart. Among a module's many, one or two may stray."""
    timing = plan.timing
    return timing.tick_us // 2 if plan.wiring.led_name else min(2 * timing.tick_us, timing.period_us)


def _bridged_samples(plan: Plan) -> int:
    if plan.beats and plan.sensor.uses_adc and plan.board.leaves_lines_out:
        return BRIDGED_US // plan.timing.period_us - 1
    return 0


def context_of(plan: Plan, is_library: bool = False) -> dict[str, Any]:
    board = plan.board
    settings = plan.settings
    blink_samples = min(max(1, round(_BLINK_S * settings.fs)), _MOST_BLINK_SAMPLES)
    plotter = settings.format == "plotter"
    has_no_finger = plan.sensor.rails.bottom is signal.Signal.NO_FINGER
    return plan.sensor.template_facts() | {
        "board": board,
        "sensor": plan.sensor,
        "wiring": plan.wiring,
        "settings": settings,
        "timing": plan.timing,
        "beats": plan.beats,
        "plotter": plotter,
        "header": header_lines(plan.header, plotter, plan.sensor.has_channels),
        "comment_end": PLOTTER_COMMENT_END,
        "header_request": HEADER_REQUEST[0],
        "serial": plan.serial,
        "is_library": is_library,
        "pause_line": PAUSE_LINE,
        "least_skipped": BRIDGED_US // plan.timing.period_us + 2,
        "latest_us": _latest_us(plan),
        "bridged_samples": _bridged_samples(plan),
        "queue_length": settings.queue if board.has_timer else 1,
        "blink_samples": blink_samples if plan.beats and not is_library else 0,
        "signals": [each for each in signal.Signal if has_no_finger or each is not signal.Signal.NO_FINGER],
        "saturated_from": signal.SATURATED_FROM,
        "full_scale": FULL_SCALE,
    }


def templates_of(plan: Plan) -> list[str]:
    """All but the detector's and the filter's. Each gives the file of its own name."""
    templates = ["settings.h", "pulsegen_pause.h", f"boards/{plan.board.family}/pulsegen_board.h"]
    templates += [f"sensors/{name}" for name in plan.sensor.templates]
    if plan.sensor.uses_adc:
        templates += [f"boards/{plan.board.family}/{name}" for name in plan.board.adc_sources]
    if plan.beats:
        templates.append(STATUS_FILE)
    return templates


def render_sketch(plan: Plan) -> dict[str, str]:
    """The generated files by name. Only checked values reach them, never the user's own text."""
    context = context_of(plan)
    files = {template.rpartition("/")[2]: render_template(template, **context) for template in templates_of(plan)}
    detector = render_detector(plan) if plan.beats else {}
    return detector | files | {"pulse_filter.h": render_filter(plan.report)}
