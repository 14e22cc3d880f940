"""Settings in, a checked plan of the firmware out. Nothing is rendered from anything else."""

from dataclasses import dataclass

from pulsegen.capture import stream_format
from pulsegen.dsp.beat_tuning import LOWEST_FS, Tuning, tune
from pulsegen.dsp.design import TOLERANCE, default_band, design, edges_or_default
from pulsegen.dsp.report import Report, check
from pulsegen.dsp.spec import DEFAULT_LOWPASS_MULTIPLIER, Filter, require_multiplier
from pulsegen.errors import PulsegenError
from pulsegen.firmware.boards import Board, find_board
from pulsegen.firmware.timing import SerialBudget, Timing, plan_serial, plan_timing
from pulsegen.settings.schema import Settings


@dataclass(frozen=True)
class Plan:
    settings: Settings
    board: Board
    report: Report
    timing: Timing
    serial: SerialBudget
    led_port: str
    analog_index: int
    beats: Tuning | None
    warnings: tuple[str, ...]

    @property
    def filter(self) -> Filter:
        return self.report.filter

    @property
    def header(self) -> list[dict[str, str]]:
        """The settings that the firmware prints when it starts, a dictionary a line."""
        settings, spec = self.settings, self.filter
        lines: list[dict[str, object]] = [
            {"fs": settings.fs, "period_us": self.timing.period_us, "board": self.board.id, "baud": settings.baud},
            {name: getattr(spec, name) for name in ("kind", "multiplier", "a1", "a2", "form", "rounding")},
            {
                "led_pin": self.board.ports.index(self.led_port),
                "led_active": settings.led_active,
                "input_pin": f"A{self.analog_index}",
                "pulse": settings.pulse,
                "output": settings.format,
                "beats": "on" if self.beats else "off",
            },
        ]
        return [{name: str(value) for name, value in line.items()} for line in lines]


def choose_filter(settings: Settings) -> tuple[Filter, list[str]]:
    """The given coefficients, unchanged, or else a design for the given or the default band."""
    s, default = settings, Filter()
    if s.multiplier is not None:
        require_multiplier(s.multiplier)
    if s.kind == "lowpass":
        spec = Filter.lowpass(s.multiplier or DEFAULT_LOWPASS_MULTIPLIER, s.rounding)
        unused = [name for name in ("a1", "a2", "low", "high") if getattr(s, name) is not None]
        unused += ["form"] * (s.form != "direct")
        return spec, [f"The low-pass is set by its multiplier alone, so it ignores {', '.join(unused)}."] * bool(unused)
    if s.a1 is not None or s.a2 is not None:
        a1, a2 = default.a1 if s.a1 is None else s.a1, default.a2 if s.a2 is None else s.a2
        return Filter(s.multiplier or default.multiplier, a1, a2, s.form, s.rounding), []
    low, high = edges_or_default(s.low, s.high)
    chosen = (
        design(s.fs, low, high, multiplier=s.multiplier, form=s.form, rounding=s.rounding)
        if s.low or s.high
        else default_band(s.fs, s.multiplier, s.form, s.rounding)
    )
    if chosen.error <= TOLERANCE:
        return chosen.filter, []
    limit, cure = f"at fs = {s.fs:g}", "An fs nearer 30 keeps the band."
    if s.multiplier:
        limit, cure = f"with multiplier {s.multiplier}", "Leave the multiplier out to have it chosen."
    return chosen.filter, [
        f"The nearest band to {low:.3g} to {high:.3g} Hz {limit} is {chosen.low_hz:.3g} to "
        f"{chosen.high_hz:.3g} Hz. {cure}"
    ]


def make_plan(settings: Settings) -> Plan:
    board = find_board(settings.board)
    timing = plan_timing(settings.fs, board)
    spec, warnings = choose_filter(settings)
    report = check(spec, settings.fs)
    line_bytes = stream_format.longest_line(settings.format, report.bounds.output)
    serial = plan_serial(settings.fs, settings.baud, line_bytes, board)
    warnings += report.warnings + serial.warnings

    led_port, analog_index = board.led_port(settings.led_pin), board.analog_index(settings.input_pin)
    if led_port == board.analog_port(analog_index):
        raise PulsegenError(
            f"led_pin and input_pin are both A{analog_index}. Move the LED to another pin, such as 5.",
            keys=["led_pin", "input_pin"],
        )

    beats = None
    if settings.enabled is not False and settings.fs >= LOWEST_FS:
        beats = tune(timing.period_us)
    elif settings.enabled:
        raise PulsegenError(
            f"Beat detection needs fs = {LOWEST_FS} or more, not {settings.fs:g}. Raise fs, or use --no-beats.",
            keys=["enabled"],
        )
    elif settings.enabled is None:
        warnings.append(f"Beat detection is off: it needs fs = {LOWEST_FS} or more.")
    return Plan(settings, board, report, timing, serial, led_port, analog_index, beats, tuple(warnings))
