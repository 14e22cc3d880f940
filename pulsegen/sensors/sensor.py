"""What the rest of pulsegen may ask of a sensor. Each family answers in its own module."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol

from pulsegen.boards.board import Board, Timing
from pulsegen.dsp.detector.signal import Polarity, Rails, Signal
from pulsegen.dsp.filters.spec import ADC_BITS, DEFAULT_FS
from pulsegen.messages import Unused

if TYPE_CHECKING:
    from pulsegen.signals.resampling import Floats, Ints


class SensorSettings(NamedTuple):
    """Those of the user's settings that a sensor reads."""

    led_pin: str
    led_active: str
    input_pin: str
    sda_pin: str
    scl_pin: str
    pulse: Polarity


class Wiring(NamedTuple):
    """The pins that a sensor takes. The names are as C++ has them, and empty where there is no such pin."""

    input_name: str = ""
    led_name: str = ""
    sda_name: str = ""
    scl_name: str = ""


class Leveller(Protocol):
    """Brings a sensor's counts into the ten bits that the detector takes."""

    started_afresh: bool  # the last level has nothing to do with those before it

    def step(self, counts: int) -> int: ...

    def restart(self) -> None: ...


@dataclass(frozen=True)
class Sensor(ABC):
    """A family is a subclass, and each of its models an instance."""

    model: str  # as the settings and the board's header have it
    name_in_code: str  # as the firmware's Model has it
    name: str
    pulse: Polarity
    rails: Rails
    hints: dict[Signal, str]
    # For the simulator, in its own counts: a usual level and pulse, and what a count of steady room light adds.
    level: int
    height: int
    room_gain: int
    other_models: tuple[str, ...] = ()  # that it serves too

    entry_bytes: ClassVar[int] = 0  # of a sample in the queue
    fs: ClassVar[int] = DEFAULT_FS
    bits: ClassVar[int] = ADC_BITS
    uses_adc: ClassVar[bool] = True
    has_channels: ClassVar[bool] = False  # its lines hold two channels, beside their mean
    keeps_own_time: ClassVar[bool] = False
    samples_show_saturation: ClassVar[bool] = False  # otherwise only the board knows of it
    states: ClassVar[Mapping[str, str]] = {}  # that the firmware reports, each with its cure if it is a fault
    states_once_it_worked: ClassVar[Mapping[str, str]] = {}  # the same, for one that has given samples

    @property
    def own_bits(self) -> int | None:
        """Of its samples, unless they are the board's ADC's."""
        return None if self.uses_adc else self.bits

    # The firmware.

    @abstractmethod
    def timing(self, fs: float, board: Board) -> Timing: ...

    @abstractmethod
    def wiring(self, settings: SensorSettings, board: Board) -> Wiring: ...

    @abstractmethod
    def header(self, settings: SensorSettings, wiring: Wiring) -> dict[str, str]:
        """What the board's header says of it."""

    @abstractmethod
    def unused(self, board: Board) -> list[Unused]:
        """The settings that mean nothing to it."""

    def warnings(self, settings: SensorSettings) -> list[str]:
        return []

    # Its captures.

    def leveller(self, period_us: int) -> Leveller | None:
        """None if the detector takes its samples as they are."""
        return None

    def channel_ratio(self, time_s: "Floats", channels: "Ints", beat_spans_s: "Floats") -> float | None:
        return None
