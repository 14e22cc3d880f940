from pathlib import Path
from typing import Any

from pulsegen.cli import flags
from pulsegen.cli.filter_report import draw, filter_json, filter_rows
from pulsegen.cli.output import for_command, show_json, show_table
from pulsegen.cli.steps import checked_plan, chosen, warnings_of
from pulsegen.errors import PulsegenError
from pulsegen.firmware.plan import Plan
from pulsegen.settings.earlier import Asked
from pulsegen.settings.filter_choice import choose_filter
from pulsegen.settings.filter_keys import COEFFICIENT_KEYS
from pulsegen.settings.options import FIRMWARE_KEYS, Settings


@flags.command
@flags.plot_option
@flags.json_option
@flags.firmware_options(FIRMWARE_KEYS)
def check(asked: Asked, plot: Path | None, as_json: bool) -> None:
    """Check the filter, the timing and the serial budget."""
    layers = chosen(asked).layers
    try:
        plan = checked_plan(layers)
    except PulsegenError as refusal:
        if COEFFICIENT_KEYS.issubset(refusal.keys):
            _show_refused(layers.settings, refusal, plot, as_json)
        raise
    fs = plan.settings.fs
    draw(plan.chosen, fs, plot)
    if as_json:
        warnings = list(map(for_command, warnings_of(plan, layers)))
        show_json(filter_json(plan.filter, fs, plan.report) | _firmware_json(plan) | {"warnings": warnings})
    else:
        show_table([*filter_rows(plan.report), *_firmware_rows(plan)])


def _show_refused(settings: Settings, refusal: PulsegenError, plot: Path | None, as_json: bool) -> None:
    """Seeing a refused filter helps to mend it."""
    refused = choose_filter(settings, settings.sensor.own_bits)
    draw(refused, settings.fs, plot)
    if as_json:
        show_json(filter_json(refused.spec, settings.fs, None) | {"error": for_command(refusal.message)})


def _firmware_json(plan: Plan) -> dict[str, Any]:
    settings = plan.settings
    return {
        "period_us": plan.timing.period_us,
        "serial_load": plan.serial.load,
        "board": plan.board.id,
        "sensor": settings.model,
        "pulse": settings.pulse,
        "baud": settings.baud,
        "format": settings.format,
        "beats": plan.beats is not None,
    }


def _firmware_rows(plan: Plan) -> list[tuple[str, str]]:
    settings = plan.settings
    line = f"{settings.baud} baud ({plan.serial.baud_error:+.1%}), at most {plan.serial.load:.0%} used"
    if plan.board.native_usb:
        line = f"USB, at any baud rate (it says {settings.baud})"
    beats = "the board finds its beats" if plan.beats else "the board finds no beats"
    return [
        ("Sensor", f"{plan.sensor.name}, whose pulses point {settings.pulse}; {beats}"),
        ("Timing", f"fs = {settings.fs:g} Hz on the {plan.board.name}: a sample every {plan.timing.period_us:,} us"),
        ("Serial", f"{line}, in the {settings.format} format"),
    ]
