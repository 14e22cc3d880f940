"""The board's latest word: its header, its rate, and how its sensor is."""

from dataclasses import dataclass, field

from pulsegen.capture.header import Header, parse_settings, stated_period_us
from pulsegen.capture.lines import BRIDGED_US, Comment, Gap, Lost, Meaning, Pause, Sample, SensorNews, Start
from pulsegen.dsp.detector.signal import Beat, Signal
from pulsegen.sensors.catalogue import CURES, LATER_CURES, sensor_of
from pulsegen.sensors.sensor import Sensor

_MOST_HEADER_LINES = 64  # so that a board that only prints comments can't fill the memory


@dataclass
class BoardState:
    header: Header = field(default_factory=dict)
    header_lines: list[str] = field(default_factory=list)
    period_us: int | None = None  # as the header states it
    is_in_header: bool = False
    bpm: int = 0
    signal: Signal | None = None
    sensor_state: str = ""  # since the last sample
    is_paused: bool = False
    has_channels: bool | None = None
    _has_sampled: bool = False

    @property
    def sensor(self) -> Sensor | None:
        return sensor_of(self.header, self.has_channels)

    @property
    def sensor_fault(self) -> str:
        """With its cure. Empty while there is none."""
        return (LATER_CURES if self._has_sampled else CURES).get(self.sensor_state, "")

    def add(self, meaning: Meaning) -> None:
        match meaning:
            case Sample():
                self._add_sample(meaning)
            case Beat():
                self._set_rate(meaning.bpm)
            case Signal():
                self._set_signal(meaning)
            case Lost() if (meaning.samples + 1) * (self.period_us or BRIDGED_US) > BRIDGED_US:
                self._set_signal(None)  # the detector rides out a shorter loss
            case SensorNews():
                self.sensor_state = meaning.state
                self._interrupt(meaning)
            case Gap():
                self._interrupt(meaning)
            case Start():
                self._interrupt(meaning)
                self.header = {}
                self.header_lines = []
                self.has_channels = None
                self._add_to_header(meaning.line)
            case Comment() if self.is_in_header and len(self.header_lines) < _MOST_HEADER_LINES:
                self._add_to_header(meaning.line)

    def _add_sample(self, sample: Sample) -> None:
        self.has_channels = sample.channels is not None
        self.is_in_header = False
        self.is_paused = False
        self.sensor_state = ""
        self._has_sampled = True
        if sample.bpm is not None:
            self._set_rate(sample.bpm)

    def _add_to_header(self, line: str) -> None:
        self.header_lines.append(line)
        self.header |= parse_settings(line)
        self.period_us = stated_period_us(self.header)

    def _interrupt(self, meaning: Meaning) -> None:
        self.is_in_header = isinstance(meaning, Start)
        self.is_paused = isinstance(meaning, Pause)
        self._set_signal(None)

    def _set_rate(self, bpm: int) -> None:
        """A board tells its signal only when that changes, so a listener who joins late learns it from a rate."""
        self.bpm = bpm
        if bpm:
            self.signal = Signal.PULSE

    def _set_signal(self, signal: Signal | None) -> None:
        self.signal = signal
        if signal is not Signal.PULSE:
            self.bpm = 0
