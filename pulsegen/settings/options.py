"""The table of settings, and of the options for reading a file. Flags, the file's keys and keywords come from them.

Each row gives a default, a kind of value and the help. None stands for "not given".
"""

import math
from dataclasses import dataclass
from typing import Literal, cast, get_args

from pulsegen.dsp.detector.signal import Polarity
from pulsegen.dsp.filters.spec import Form, Kind, Rounding
from pulsegen.sensors.catalogue import DEFAULT_MODEL, SENSORS, find_model
from pulsegen.sensors.sensor import Sensor, SensorSettings
from pulsegen.settings.kinds import (
    LINES,
    NAMES,
    ROWS,
    SCALE,
    TRUTH,
    ValueKind,
    amount,
    frequency,
    listed,
    name_of,
    one_of,
    one_of_numbers,
    text,
    whole,
)
from pulsegen.settings.option import Values, option, options_in

_EDGE = frequency('a frequency above 0, in Hz (0.4) or as "24 bpm"')
_DIRECTION = one_of(*get_args(Polarity))
_MODEL = ValueKind(find_model, listed(tuple(SENSORS)), "MODEL")
_BY_MODEL = cast(Polarity, "")

# fmt: off


@dataclass(frozen=True)
class Settings:
    """What a settings file can hold."""

    fs: float = option(0, frequency("a number of samples a second above 0, such as 30"),
        "Samples a second.", table="")
    mains: int | None = option(None, one_of_numbers((50, 60), "50 or 60"),
        "The mains frequency; sets fs to half of it.", table="")
    board: str = option("uno", name_of('the name of a board, such as "uno"'),
        "The board: {boards}.", table="")
    libraries: tuple[str, ...] = option((), NAMES,
        "The libraries that the user's code needs.", table="")
    queue: int = option(64, one_of_numbers((2, 4, 8, 16, 32, 64, 128), "a power of two from 2 to 128, such as 32"),
        "The samples that may wait while the user's code blocks.", table="")

    kind: Kind = option("bandpass", one_of(*get_args(Kind)),
        "The kind of filter.", table="filter")
    multiplier: int | None = option(None, whole("a power of two, such as 32"),
        "The filter's power of two.", table="filter")
    a1: int | None = option(None, whole("a whole number, such as -48"),
        "The first feedback coefficient.", table="filter", flags=("--a1", "--A1"))
    a2: int | None = option(None, whole("a whole number, such as 17"),
        "The second feedback coefficient.", table="filter", flags=("--a2", "--A2"))
    low: float | None = option(None, _EDGE,
        "The lower edge of a band to design for: 0.4, or 24bpm.", table="filter")
    high: float | None = option(None, _EDGE,
        "The upper edge of that band.", table="filter")
    order: int | None = option(None, whole("a whole number, such as 2"),
        "Of a Butterworth design: 1 to 8, or 1 to 4 for a band-pass or a notch.", table="filter")
    at: float | None = option(None, frequency("the notch's frequency in Hz, such as 50"),
        "The frequency of a notch.", table="filter")
    sections: tuple[tuple[float, ...], ...] = option((), ROWS,
        "Any design, as SciPy's sos: rows of b0, b1, b2, a0, a1, a2, or a file of them.", table="filter")
    form: Form = option("direct", one_of(*get_args(Form)),
        "The filter's structure.", table="filter")
    rounding: Rounding = option("carry", one_of(*get_args(Rounding)),
        "How the filter divides.", table="filter")

    model: str = option(DEFAULT_MODEL, _MODEL,
        f"The sensor: {', '.join(SENSORS)}.", table="sensor", flags=("--sensor",))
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
        "Which way the signal moves with each pulse.", table="sensor")

    baud: int = option(115200, whole("a baud rate, such as 115200", least=1),
        "The serial port's rate.", table="serial")
    format: Literal["columns", "plotter"] = option("columns", one_of("columns", "plotter"),
        "What the board prints.", table="serial")

    enabled: bool | None = option(None, TRUTH,
        "Detect beats on the chip.", table="beats", flags=("--beats/--no-beats",))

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
        "The sample rate of a recording without times.")
    column: str | None = option(None, text("NAME|N"),
        "The recording's column of values.")
    time_column: str | None = option(None, text("NAME|N"),
        "The recording's column of times.")
    time_unit: str | None = option(None, one_of("d", "h", "min", "s", "ms", "us", "ns"),
        "The unit of its times.")
    decimal: Literal["point", "comma"] | None = option(None, one_of("point", "comma"),
        "Its decimal mark.")
    scale: float | Literal["auto"] | None = option(None, SCALE,
        "Turns its values into ADC counts.")
    sheet: str | None = option(None, text("NAME|N"),
        "The sheet of a workbook, or the array of a MATLAB or NumPy file.")
    lines: str | None = option(None, LINES,
        "Read only these lines of it, such as 5-3000 or 5-.")
    strip: str | None = option(None, text("TEXT|none"),
        "Take this text off each line. none leaves the lines as they are.")

    # The callers set these.
    span: tuple[float, float] = (0, math.inf)  # the seconds that will be analysed
    plotter_fs: float | None = None  # for a plotter capture that doesn't say
    as_light: bool = False  # for the simulator: any values within the ADC's range are counts, unless they are volts
    keeps_values: bool = False  # for a simulated sensor whose counts are not an ADC's

    @classmethod
    def among(cls, typed: Values) -> "ReadOptions":
        return cls(**{name: value for name, value in typed.items() if name in READING_KEYS})


# fmt: on

KEYS = {each.name: each for each in options_in(Settings)}  # of the settings file
OPTIONS = KEYS | {each.name: each for each in options_in(ReadOptions)}
TABLES = tuple(dict.fromkeys(each.table for each in KEYS.values() if each.table))
FILTER_KEYS = tuple(name for name, each in KEYS.items() if each.table == "filter")
FIRMWARE_KEYS = ("fs", "mains", "board", *FILTER_KEYS, "model", "pulse", "baud", "format", "enabled")  # with a flag
ANALYSIS_KEYS = ("fs", *FILTER_KEYS, "model", "pulse")
READING_KEYS = tuple(each.name for each in options_in(ReadOptions))
