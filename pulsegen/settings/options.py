"""The table of options. The flags, the settings file and Python's keywords all come from it.

Each row gives a default, a kind of value, the help, and the commands that take it. None stands for "not given".
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, cast, get_args

from pulsegen.dsp.detector.signal import Polarity
from pulsegen.dsp.filters.spec import ADC_BITS, INPUT_BITS, Form, Kind, Rounding
from pulsegen.project import DEFAULT_CLASS, DEFAULT_SKETCH, EXAMPLE_NAMES, LIBRARY_NAME, PAGE_NAME
from pulsegen.sensors.catalogue import DEFAULT_MODEL, SENSORS, SIMULATED_CHIPS, SIMULATED_FAULTS, find_model
from pulsegen.sensors.sensor import Sensor, SensorSettings
from pulsegen.settings.kinds import (
    LINES,
    NAMES,
    PLOT_SUFFIXES,
    ROWS,
    SCALE,
    SWITCH,
    TRUTH,
    ValueKind,
    amount,
    frequency,
    listed,
    name_of,
    one_of,
    one_of_numbers,
    path,
    spells_of,
    text,
    whole,
)
from pulsegen.settings.option import option, options_in

PLANNING = ("init", "check", "generate", "library", "build", "upload")
SIMULATING = ("simulate", "virtual-board")
FIRMWARE = (*PLANNING, *SIMULATING)
COMPILING = ("build", "upload", *SIMULATING)
READING = (*SIMULATING, "analyze")
FILTERING = (*FIRMWARE, "filter", "analyze")
DESIGNING = (*FILTERING, "design")
RECORDING = ("monitor", "simulate")
WRITING = ("filter", "generate", "library", "page", "build", "upload", *RECORDING, "analyze")
REPORTING = ("check", "design", *WRITING, "doctor")
OVERWRITING = ("init", *WRITING)

_EDGE = frequency('a frequency above 0, in Hz (0.4) or as "24 bpm"')
_DIRECTION = one_of(*get_args(Polarity))
_MODEL = ValueKind(find_model, listed(tuple(SENSORS)), "MODEL")
_COUNTS = amount("COUNTS", may_be_zero=True)
_TWO_NOTCHES = (
    "For two notches, write a header for each with `pulsegen filter --name`, and give the result of one's apply() to "
    "the other's. Or give both as --sections."
)
_BY_MODEL = cast(Polarity, "")

# fmt: off


@dataclass(frozen=True)
class Settings:
    """What a settings file can hold."""

    fs: float = option(0, frequency("a number of samples a second above 0, such as 30"),
        "Samples a second.", *DESIGNING, table="")
    mains: int | None = option(None, one_of_numbers((50, 60), "50 or 60"),
        "The mains frequency; sets fs to half of it.", *FIRMWARE, "design", "analyze", table="", sets="fs")
    board: str = option("uno", name_of('the name of a board, such as "uno"'),
        "The board: {boards}.", *FIRMWARE, "analyze", table="")
    libraries: tuple[str, ...] = option((), NAMES,
        "The libraries that the user's code needs.", table="")
    queue: int = option(64, one_of_numbers((2, 4, 8, 16, 32, 64, 128), "a power of two from 2 to 128, such as 32"),
        "The samples that may wait while the user's code blocks.", table="")

    kind: Kind = option("bandpass", one_of(*get_args(Kind)),
        "The kind of filter.", *DESIGNING, table="filter")
    multiplier: int | None = option(None, whole("a power of two, such as 32"),
        "The filter's power of two.", *DESIGNING, table="filter")
    a1: int | None = option(None, whole("a whole number, such as -48"),
        "The first feedback coefficient.", *FILTERING, table="filter", flags=("--a1", "--A1"))
    a2: int | None = option(None, whole("a whole number, such as 17"),
        "The second feedback coefficient.", *FILTERING, table="filter", flags=("--a2", "--A2"))
    low: float | None = option(None, _EDGE,
        "The lower edge of a band to design for: 0.4, or 24bpm.", *DESIGNING, table="filter")
    high: float | None = option(None, _EDGE,
        "The upper edge of that band.", *DESIGNING, table="filter")
    order: int | None = option(None, whole("a whole number, such as 2"),
        "Of a Butterworth design: 1 to 8, or 1 to 4 for a band-pass or a notch.", *DESIGNING, table="filter")
    at: float | None = option(None, frequency("the notch's frequency in Hz, such as 50"),
        "The frequency of a notch.", *DESIGNING, table="filter", for_several=_TWO_NOTCHES)
    sections: tuple[tuple[float, ...], ...] = option((), ROWS,
        "Any design, as SciPy's sos: rows of b0, b1, b2, a0, a1, a2, or a file of them.", *DESIGNING, table="filter")
    form: Form = option("direct", one_of(*get_args(Form)),
        "The filter's structure.", *DESIGNING, table="filter")
    rounding: Rounding = option("truncate", one_of(*get_args(Rounding)),
        "How the filter divides.", *DESIGNING, table="filter")

    model: str = option(DEFAULT_MODEL, _MODEL,
        f"The sensor: {', '.join(SENSORS)}.", *FIRMWARE, "analyze", table="sensor", flags=("--sensor",))
    led_pin: str = option("", name_of("a pin, such as 5"),
        "The pin of the LED in the user's own circuit, if not the board's usual one.", table="sensor")
    led_active: Literal["low", "high"] = option("low", one_of("low", "high"),
        "The level that lights that LED.", table="sensor")
    input_pin: str = option("A0", name_of('an analog pin, such as "A0"'),
        "The pin that reads the sensor.", table="sensor")
    sda_pin: str = option("", name_of("a pin, such as 21"),
        "The data pin of I2C, on a board that can move it.", table="sensor")
    scl_pin: str = option("", name_of("a pin, such as 22"),
        "Its clock pin.", table="sensor")
    pulse: Polarity = option(_BY_MODEL, _DIRECTION,
        "Which way the signal moves with each pulse.", *PLANNING, "analyze", table="sensor")

    baud: int = option(115200, whole("a baud rate, such as 115200", least=1),
        "The serial port's rate.", *FIRMWARE, "monitor", "page", table="serial")
    format: Literal["columns", "plotter"] = option("columns", one_of("columns", "plotter"),
        "What the board prints.", *FIRMWARE, table="serial")

    enabled: bool | None = option(None, TRUTH,
        "Detect beats on the chip.", *FIRMWARE, table="beats", flags=("--beats/--no-beats",))

    def __post_init__(self) -> None:
        """The sensor has its own defaults for these two."""
        object.__setattr__(self, "fs", self.fs or (self.mains // 2 if self.mains else self.sensor.fs))
        object.__setattr__(self, "pulse", self.pulse or self.sensor.pulse)

    @property
    def sensor(self) -> Sensor:
        return SENSORS[self.model]

    @property
    def of_sensor(self) -> SensorSettings:
        return SensorSettings(self.led_pin, self.led_active, self.input_pin, self.sda_pin, self.scl_pin, self.pulse)


@dataclass(frozen=True)
class ReadOptions:
    """They settle what a user's file leaves open."""

    rate: float | None = option(None, amount("HZ"),
        "The sample rate of a recording without times.", *READING)
    column: str | None = option(None, text("NAME|N"),
        "The recording's column of values.", *READING)
    time_column: str | None = option(None, text("NAME|N"),
        "The recording's column of times.", *READING)
    time_unit: str | None = option(None, one_of("d", "h", "min", "s", "ms", "us", "ns"),
        "The unit of its times.", *READING)
    decimal: Literal["point", "comma"] | None = option(None, one_of("point", "comma"),
        "Its decimal mark.", *READING)
    scale: float | Literal["auto"] | None = option(None, SCALE,
        "Turns its values into ADC counts.", *READING)
    sheet: str | None = option(None, text("NAME|N"),
        "The sheet of a workbook, or the array of a MATLAB or NumPy file.", *READING)
    lines: str | None = option(None, LINES,
        "Read only these lines of it, such as 5-3000 or 5-.", *READING)
    strip: str | None = option(None, text("TEXT|none"),
        "Take this text off each line. none leaves the lines as they are.", *READING)

    # The callers set these.
    plotter_fs: float | None = None  # for a plotter capture that doesn't say
    as_light: bool = False  # for the simulator: any values within the ADC's range are counts, unless they are volts
    keeps_values: bool = False  # for a simulated sensor whose counts are not an ADC's


@dataclass(frozen=True)
class AnalysisOptions:
    start: float | None = option(None, amount("S", may_be_zero=True),
        "Use only the part from this many seconds on.", "analyze", flags=("--from",), keyword="start")
    end: float | None = option(None, amount("S"),
        "Use only the part up to this many seconds.", "analyze", flags=("--to",), keyword="end")
    refilter: bool = option(False, SWITCH,
        "Also run a capture through the settings file's filter.", "analyze")
    table: Path | None = option(None, path(),
        "Write a row for each file, as CSV for Excel.", "analyze")
    report: Path | None = option(None, path(suffixes=PLOT_SUFFIXES),
        "Write a page to hand in, as PDF, PNG or SVG.", "analyze")
    beats_csv: Path | None = option(None, path(),
        "Export the beats.", "analyze")
    samples_csv: Path | None = option(None, path(),
        "Export the samples.", "analyze")
    title: str | None = option(None, text("TEXT"),
        "The title of the plot or the report.", "analyze")


@dataclass(frozen=True)
class SimulationOptions:
    recording: Path | None = option(None, path(),
        "A capture or recording to play.", *SIMULATING, flags=("--input",))
    recorded_pulse: Polarity | None = option(None, _DIRECTION,
        "Which way its pulses point.", *SIMULATING, flags=("--pulse",))
    room_light: float = option(0, _COUNTS,
        "Steady light from the room.", *SIMULATING)
    hum: float = option(0, _COUNTS,
        "The amplitude of mains hum.", *SIMULATING)
    hum_hz: float | None = option(None, amount("HZ"),
        "Its frequency.  [default: 60; 50 at fs = 25]", *SIMULATING)
    noise: float = option(0, _COUNTS,
        "The noise of each reading.", *SIMULATING)
    chip: str | None = option(None, one_of(*SIMULATED_CHIPS),
        "The chip that an I2C module really holds.", *SIMULATING)
    sensor_clock: int = option(0, whole("a whole number from -50 to 50", -50, 50, "PERCENT"),
        "How fast its clock is.", *SIMULATING)
    faults: tuple[tuple[str, float, float], ...] = option((), spells_of(SIMULATED_FAULTS),
        ", ".join(SIMULATED_FAULTS), *SIMULATING, flags=("--fault",), may_repeat=True)
    firmware: Path | None = option(None, path("HEX"),
        "Run this, and build nothing.", *SIMULATING)
    simulated_s: float | None = option(None, amount("S"),
        "Simulated seconds.  [default: the input's, or 10]", "simulate", flags=("--duration",))
    blank: bool = option(False, SWITCH,
        "Start with only the bootloader, like a new chip.", "virtual-board")
    link: Path | None = option(None, path("PATH"),
        "Also offer the port under this fixed name.", "virtual-board")
    old_lines: bool = option(False, SWITCH,
        "Deliver lines from before each reset, as an Uno's USB chip does.", "virtual-board")
    auto_reset: bool = option(True, SWITCH,
        "Whether opening the port resets the board.", "virtual-board", flags=("--auto-reset/--no-auto-reset",))


@dataclass(frozen=True)
class MonitorOptions:
    duration: float | None = option(None, amount("S"),
        "Stop this long after the first sample.", "monitor")
    live_plot: bool = option(False, SWITCH,
        "Show a live waveform with the heart rate.", "monitor", flags=("--plot",))
    web: bool = option(False, SWITCH,
        "Show the pulse and the heart rate on a page in the browser.", "monitor")
    no_browser: bool = option(False, SWITCH,
        "With --web, only print the page's address.", "monitor")
    quiet: bool = option(False, SWITCH,
        "Don't print the stream.", "monitor", flags=("--quiet", "-q"))
    reconnect: bool = option(True, SWITCH,
        "Wait for a lost port to come back.", "monitor", flags=("--reconnect/--no-reconnect",))
    timeout: float | None = option(None, amount("S"),
        "Wait this long for the first sample.", "monitor")


@dataclass(frozen=True)
class FilterOptions:
    low_bpm: float | None = option(None, amount("BPM"),
        "--low, in beats a minute.", "design", sets="low")
    high_bpm: float | None = option(None, amount("BPM"),
        "--high, in beats a minute.", "design", sets="high")
    write: bool = option(False, SWITCH,
        "Save the result in the settings file, keeping its comments.", "design")
    input_bits: int = option(ADC_BITS, whole(f"{INPUT_BITS[0]} to {INPUT_BITS[-1]}", INPUT_BITS[0], INPUT_BITS[-1]),
        f"For samples within plus or minus 2^N - 1.  [default: {ADC_BITS}]", "filter")
    name: str = option(DEFAULT_CLASS, text("CLASS"),
        f"The C++ class.  [default: {DEFAULT_CLASS}]", "filter")
    header: Path | None = option(None, path(),
        "The header.  [default: named after the class]", "filter", flags=("--out",))


@dataclass(frozen=True)
class CommandOptions:
    config: Path | None = option(None, path(),
        "Read this, not ./pulsegen.toml.", *DESIGNING, "monitor", "page", "doctor")
    example: str | None = option(None, one_of(*EXAMPLE_NAMES),
        "Also write its user_code.h.", "init")
    out: Path | None = option(None, path("DIR"),
        f"The sketch's folder.  [default: {DEFAULT_SKETCH}]", "generate", "build")
    archive: Path | None = option(None, path(suffixes=(".zip",)),
        f"The library.  [default: {LIBRARY_NAME}.zip]", "library", flags=("--out",))
    page_file: Path | None = option(None, path(suffixes=(".html", ".htm")),
        f"The page.  [default: {PAGE_NAME}]", "page", flags=("--out",))
    only_check: bool = option(False, SWITCH,
        "Write nothing, and fail if the sketch is stale.", "generate", flags=("--check",))
    toolchain: str | None = option(None, one_of("auto", "registry", "system"),
        "PlatformIO's own packages, or the system's.  [default: auto]", *COMPILING)
    verbose: bool = option(False, SWITCH,
        "Show PlatformIO's output, or what analyze read.", *COMPILING, "analyze", flags=("--verbose", "-v"))
    strict: bool = option(False, SWITCH,
        "Fail if the compiler warns about the sketch.", "build")
    port: str | None = option(None, text("PORT"),
        "The serial port. Found by USB id when left out.", "upload", "monitor", "doctor", variable="PULSEGEN_PORT")
    output: Path | None = option(None, path(),
        "Record the stream in this file.", *RECORDING)
    plot: Path | None = option(None, path(suffixes=PLOT_SUFFIXES),
        "Draw a PNG, SVG or PDF.", "check", "design", "filter", "analyze")
    force: bool = option(False, SWITCH,
        "Overwrite what would otherwise be kept.", *OVERWRITING)
    json: bool = option(False, SWITCH,
        "Print the result as JSON.", *REPORTING)


# fmt: on

_GROUPS = (Settings, ReadOptions, AnalysisOptions, SimulationOptions, MonitorOptions, FilterOptions, CommandOptions)
OPTIONS = {each.name: each for rows in _GROUPS for each in options_in(rows)}
KEYS = {name: each for name, each in OPTIONS.items() if each.table is not None}  # of the settings file
TABLES = tuple(dict.fromkeys(each.table for each in KEYS.values() if each.table))
FILTER_KEYS = tuple(name for name, each in KEYS.items() if each.table == "filter")
READING_KEYS = tuple(each.name for each in options_in(ReadOptions))
