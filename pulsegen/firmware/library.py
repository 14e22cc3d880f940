"""The Arduino library with a plan's settings as its defaults, and its zip."""

import io
import zipfile
from dataclasses import replace

from pulsegen.boards.board import Timing, tick_for
from pulsegen.dsp.detector import network
from pulsegen.dsp.detector.tuning import LOWEST_FS, tune
from pulsegen.errors import PulsegenError, bad_setting
from pulsegen.firmware.files import example_code, library_files
from pulsegen.firmware.plan import Plan, make_plan
from pulsegen.firmware.render import header_pieces, render_filter, render_template, shared_context
from pulsegen.messages import Message, Named
from pulsegen.project import LIBRARY_NAME
from pulsegen.sensors.max3010x.sensor import MAX30102
from pulsegen.sensors.module import ANY_OTHER, KY_039, PULSE_SENSOR
from pulsegen.settings.options import Settings

_DEFAULTS = "src/pulsegen/monitor/defaults"
_MODULES = {"PULSE_SENSOR": PULSE_SENSOR, "KY039": KY_039, "OTHER_MODULE": ANY_OTHER}
_BOARD_IN_CODE = '" PULSEGEN_BOARD_NAME "'  # the compiler knows which it is
_LONGEST_QUEUE = 128


def queue_for_a_second(fs: float) -> int:
    """RAM is scarce in a sketch of one's own, and update() is to be called once a second."""
    return min(_LONGEST_QUEUE, 1 << int(fs).bit_length())


def usual_plan(model: str = PULSE_SENSOR.model) -> Plan:
    settings = Settings(model=model)
    return make_plan(replace(settings, queue=queue_for_a_second(settings.fs)))


def render_library(plan: Plan) -> dict[str, str]:
    """The files, by their paths within the library's folder."""
    return library_files() | render_defaults(plan)


def generated_files() -> dict[str, str]:
    """Those of the library's folder that are made from others."""
    weights = render_template("weights.h", network=network)
    others = {"src/pulsegen/detector/weights.h": weights, "examples/Display/oled.h": _oled_driver()}
    return render_defaults(usual_plan()) | others


def render_defaults(own: Plan) -> dict[str, str]:
    """The other kind of sensor keeps its usual settings."""
    if not own.beats:
        cure = Message(f"Use fs = {LOWEST_FS} or more, with ", Named("enabled", True), ".")
        raise PulsegenError(Message("The library is for finding beats, and these settings find none. ", cure))
    printing = {"baud": own.settings.baud, "format": own.settings.format}
    other = usual_plan(MAX30102.model if own.sensor.uses_adc else PULSE_SENSOR.model)
    other = other._replace(settings=replace(other.settings, **printing))  # type: ignore[arg-type]
    on_pin, on_bus = (_on_librarys_timer(own), other) if own.sensor.uses_adc else (other, own)
    context = shared_context(own) | {"own": own, "on_pin": on_pin, "on_bus": on_bus, "modules": _MODULES}
    context |= {"pin_header": _around_sensor(_header(on_pin)), "bus_header": _header(on_bus)}
    return {
        f"{_DEFAULTS}/settings.h": render_template("defaults.h", **context),
        f"{_DEFAULTS}/on_pin/pulse_filter.h": render_filter(on_pin.report, "PinFilter", namespace="pulsegen"),
        f"{_DEFAULTS}/on_bus/pulse_filter.h": render_filter(on_bus.report, "BusFilter", namespace="pulsegen"),
    }


def _on_librarys_timer(plan: Plan) -> Plan:
    """It counts whole microseconds. Where it can't tick as often as the sketch's, a module takes fewer readings."""
    fs = plan.settings.fs
    shortest_us = plan.board.shortest_library_tick_us
    choices = range(plan.timing.readings, 0, -2)
    readings = next((count for count in choices if tick_for(fs, count, 0) >= shortest_us), None)
    if readings is None:
        cure = f"Use fs = {1_000_000 // choices[-1] // shortest_us} or less, or the generated sketch."
        raise bad_setting("fs", f"{fs:g}", f"is too fast for the library on the {plan.board.name}. {cure}")
    tick_us = tick_for(fs, readings, shortest_us)
    timing = Timing(tick_us, readings * tick_us, readings)
    return plan._replace(timing=timing, beats=tune(timing.period_us))


def _header(plan: Plan) -> list[str]:
    first, *others = plan.header
    return header_pieces(plan, [first | {"board": _BOARD_IN_CODE}, *others])


def _around_sensor(header: list[str]) -> tuple[list[str], list[str]]:
    """What stands before the sensor's own settings, and what stands after them."""
    index = next(number for number, line in enumerate(header) if " output=" in line)
    rest = header[index][header[index].index(" output=") :]
    return [*header[:index], "# "], [rest, *header[index + 1 :]]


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
