"""What the rest of pulsegen may ask of a board. Each family answers in its own module."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from pulsegen.boards.serial_budget import SerialBudget
from pulsegen.errors import bad_setting


@dataclass(frozen=True)
class Timing:
    tick_us: int  # between readings
    period_us: int  # between samples, after the timer's rounding
    readings: int  # to a sample


def tick_for(fs: float, readings: int, shortest_us: int) -> int:
    tick_us = int(1_000_000 / readings / fs)
    if tick_us < shortest_us:
        cure = f"Use fs = {1_000_000 // readings // shortest_us} or less."
        raise bad_setting("fs", f"{fs:g}", f"is too fast for the ADC: each reading needs {shortest_us} us. {cure}")
    return tick_us


@dataclass(frozen=True)
class Board(ABC):
    """A family is a subclass, and each of its models an instance."""

    id: str
    name: str
    native_usb: bool = False  # its chip speaks USB itself, so the baud rate means nothing
    usb_products: tuple[int, ...] = ()  # the ids that tell it from others of its maker
    supply: str = "its supply pin"  # for a sensor
    unnamed_led: int = -1  # the pin of its own LED, where Arduino's core has no name for that

    uses_timer_one: ClassVar[bool] = False  # its sketch does
    may_renumber_pins: ClassVar[bool] = False  # as the core does for an Arduino Nano ESP32
    usual_led_pin: ClassVar[str] = "5"
    usb_makers: ClassVar[Mapping[int, str]]  # by vendor id
    has_timer: ClassVar[bool] = True  # an interrupt takes the readings, and samples wait in a queue
    renewal: ClassVar[str] = "Run `pulsegen upload`"  # how to put new settings on it, as the start of a sentence

    @property
    @abstractmethod
    def built_as(self) -> "BuiltBoard":
        """The board that pulsegen compiles this one's sketch for."""

    @property
    def simulated_as(self) -> str | None:
        """The id of the board that stands in for it, with that one's own pins."""
        return None

    @property
    def is_buildable(self) -> bool:
        return self.built_as is self

    @property
    def shortest_library_tick_us(self) -> int:
        """Where the library has a slower timer than the sketch."""
        return 1

    @abstractmethod
    def timing(self, fs: float, readings: int) -> Timing: ...

    @abstractmethod
    def serial_budget(self, fs: float, baud: int, line_bytes: int) -> SerialBudget: ...

    @abstractmethod
    def input_name(self, pin: str) -> str:
        """An analog input's name in C++. A pin that can't do the job is refused."""

    @abstractmethod
    def led_name(self, pin: str) -> str:
        """The same, for an output."""

    def bus_names(self, sda_pin: str, scl_pin: str) -> tuple[str, str]:
        """The same, for I2C. Both are empty where they can't be moved."""
        for key, pin in (("sda_pin", sda_pin), ("scl_pin", scl_pin)):
            if pin:
                cure = "Remove that setting, and use the pins marked SDA and SCL."
                raise bad_setting(key, repr(pin), f"can't be used: the {self.name} can't move its I2C pins. {cure}")
        return "", ""

    def output_type(self, led_name: str) -> str:
        """In C++."""
        return f"board::Output<{led_name}>"

    def own_led_type(self, sensors_led_name: str) -> str:
        return f"sketch::OwnLed<{self.unnamed_led}>"

    def is_one_pin(self, led_name: str, input_name: str) -> bool:
        return led_name == input_name


class Tools(NamedTuple):
    """What PlatformIO builds and uploads with."""

    platform: str  # as its project file names it, with its version
    platform_folder: str
    packages: tuple[str, ...]  # the compiler's comes first
    compiler: str
    uploader: str  # empty where the firmware is copied to a drive
    upload_packages: tuple[str, ...]  # PlatformIO fetches every uploader that the platform has
    products: tuple[str, ...]  # the files that a build makes. The last one is uploaded
    no_answer: str  # a pattern for the uploader's lines when the board ignores it
    timer_library: str = ""
    options: Mapping[str, str] = {}  # more lines for its project file
    download: str = "its compiler"  # what the first build fetches
    bears_verbose: bool = True
    has_system_twin: bool = False  # Debian's packages can do the same
    upload_options: Mapping[str, str] | None = None  # for a project that only uploads. None if it must build too
    needs_port: bool = True  # or else it finds the board's bootloader by itself
    verifies: bool = True


class Program(NamedTuple):
    """A compiled sketch, as far as its clashes go."""

    own_code: Mapping[str, str]  # the user's files, without their comments
    symbols: list[str]
    ram_bytes: int
    uses_adc: bool
    queue_length: int
    entry_bytes: int  # of a sample in the timer's queue. 0 where no timer runs


def numbers_named(code: Mapping[str, str]) -> dict[str, int]:
    """The names in the user's files that stand for a plain number."""
    number = r"(\d{1,7})[UuLl]*"
    found = re.findall(rf"#define\s+(\w+)\s+{number}\b|\b(\w+)\s*=\s*{number}\s*[;,]", "\n".join(code.values()))
    return {macro or name: int(defined or assigned) for macro, defined, name, assigned in found}


class Clash(NamedTuple):
    message: str
    is_certain: bool
    is_fatal: bool = False  # one of two things would be dead, so the build fails


@dataclass(frozen=True, kw_only=True)
class BuiltBoard(Board):
    """One that PlatformIO compiles and uploads for."""

    flash_bytes: int
    ram_bytes: int
    tools: Tools
    platformio_id: str = ""  # if that is not its id
    chip: str = ""  # where boards with the same tools have different ones
    upload_baud: int = 115200

    @property
    def built_as(self) -> "BuiltBoard":
        return self

    def takes_firmware_of(self, other: "BuiltBoard") -> bool:
        return self.tools == other.tools and self.chip == other.chip

    def clashes(self, program: Program) -> list[Clash]:
        """What compiles, and still can't work beside the monitor."""
        return []

    def upload_advice(self, log: str, port: str) -> str:
        """Empty if the uploader's output shows no fault that the family knows."""
        return ""

    @abstractmethod
    def no_answer_advice(self, port: str) -> str: ...
