"""Settings in, a checked plan of the firmware out. Nothing is rendered from anything else."""

from typing import NamedTuple

from pulsegen.boards.board import Board, Timing
from pulsegen.boards.catalogue import find_board
from pulsegen.boards.serial_budget import SerialBudget
from pulsegen.capture.header import Header, filter_settings
from pulsegen.capture.lines import longest_line
from pulsegen.dsp.detector.tuning import LOWEST_FS, Tuning, tune
from pulsegen.dsp.filters.report import Report, check
from pulsegen.dsp.filters.spec import Filter
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named, Unused
from pulsegen.sensors.sensor import Sensor, Wiring
from pulsegen.settings.filter_choice import ChosenFilter, choose_filter
from pulsegen.settings.options import Settings


class Plan(NamedTuple):
    settings: Settings
    board: Board
    chosen: ChosenFilter
    report: Report
    timing: Timing
    serial: SerialBudget
    wiring: Wiring
    beats: Tuning | None

    @property
    def sensor(self) -> Sensor:
        return self.settings.sensor

    @property
    def filter(self) -> Filter:
        return self.report.filter

    @property
    def uses_timer(self) -> bool:
        return self.sensor.uses_adc and self.board.has_timer

    @property
    def latest_us(self) -> int:
        """An LED's two readings must lie a cycle of the mains apart. Among a module's many, one or two may stray."""
        timing = self.timing
        return timing.tick_us // 2 if self.wiring.led_name else min(2 * timing.tick_us, timing.period_us)

    @property
    def warnings(self) -> list[str]:
        warnings = [*self.chosen.warnings, *self.report.warnings, *self.serial.warnings]
        warnings += self.sensor.warnings(self.settings.of_sensor)
        if self.settings.enabled is None and not self.beats:
            warnings.append(f"Beat detection is off: it needs fs = {LOWEST_FS} or more.")
        return warnings

    @property
    def unused(self) -> list[Unused]:
        return [*self.chosen.unused, *self.sensor.unused(self.board)]

    @property
    def header(self) -> list[Header]:
        """The settings that the firmware prints when it starts, a dictionary a line."""
        settings = self.settings
        sampling = {"fs": str(settings.fs), "period_us": str(self.timing.period_us)}
        connection = {"board": self.board.id, "baud": str(settings.baud)}
        sensor = self.sensor.header(settings.of_sensor, self.wiring)
        output = {"pulse": settings.pulse, "output": settings.format, "beats": "on" if self.beats else "off"}
        return [sampling | connection, *filter_settings(self.report), sensor | output]


def _tuning(settings: Settings, timing: Timing) -> Tuning | None:
    if settings.fs >= LOWEST_FS:
        return None if settings.enabled is False else tune(timing.period_us)
    if settings.enabled:
        cause = f"Beat detection needs fs = {LOWEST_FS} or more, not {settings.fs:g}."
        raise PulsegenError(Message(cause, " Raise fs, or use ", Named("enabled", False), "."), keys=["enabled"])
    return None


def make_plan(settings: Settings) -> Plan:
    board = find_board(settings.board)
    sensor = settings.sensor
    timing = sensor.timing(settings.fs, board)
    chosen = choose_filter(settings, sensor.own_bits)
    report = check(chosen.spec, settings.fs)
    line_bytes = longest_line(settings.format, report.bounds.output, sensor.has_channels)
    serial = board.serial_budget(settings.fs, settings.baud, line_bytes)
    wiring = sensor.wiring(settings.of_sensor, board)
    return Plan(settings, board, chosen, report, timing, serial, wiring, _tuning(settings, timing))
