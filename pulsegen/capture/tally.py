"""Keeps count of a stream, in constant memory."""

from dataclasses import dataclass, field

from pulsegen.capture.header import Header, parse_settings, stated_period_us
from pulsegen.capture.lines import (
    BRIDGED_US,
    CLOCK_WRAP_US,
    GAP_FROM,
    LONGEST_GAP_AT_WRAP_US,
    Comment,
    Gap,
    Lost,
    Meaning,
    Pause,
    Sample,
    SensorNews,
    Start,
)
from pulsegen.dsp.detector.signal import Beat, Signal
from pulsegen.sensors.catalogue import CURES, LATER_CURES, sensor_of
from pulsegen.sensors.sensor import Sensor

_MOST_SETTINGS = 64  # in a header, so that a board that only prints comments can't fill the memory


@dataclass
class _MeanStep:
    """Of the board's clock, between samples that follow each other."""

    count: int = 0
    span_us: int = 0


@dataclass
class Tally:
    """What has been seen of the stream so far."""

    header: Header = field(default_factory=dict)
    samples: int = 0
    gaps: int = 0
    lost: int = 0
    restarts: int = 0
    skipped: int = 0
    spoiled: int = 0  # of the skipped lines, those whose time was wrong
    glued: int = 0  # lines that ran into a print of the user's
    beats: int = 0
    interruptions: int = 0  # of the gaps, the restarts and lost ports
    owned_up: int = 0  # of the gaps, those in which the board said it had lost samples
    board_s: float = 0  # the time that all the samples have taken by the board's clock, the lost ones too

    # The board's latest word.
    bpm: int = 0
    signal: Signal | None = None
    sensor_state: str = ""
    in_header: bool = False
    is_interrupted: bool = False  # no sample has come since the last break
    is_paused: bool = False
    mark_us: int = 0  # the time for a mark: the last sample's

    _has_channels: bool | None = None
    _last_us: int | None = None
    _steps: _MeanStep = field(default_factory=_MeanStep)
    _has_lost: bool = False  # the board has said so since the last sample
    _has_started: bool = False  # no sample has come since the last header

    @property
    def period_us(self) -> float | None:
        """Measured on the board's clock since its last header, gaps left out."""
        return self._steps.span_us / self._steps.count if self._steps.count else None

    @property
    def rate_hz(self) -> float | None:
        return 1e6 / self.period_us if self.period_us else None

    @property
    def sensor(self) -> Sensor | None:
        return sensor_of(self.header, self._has_channels)

    @property
    def sensor_fault(self) -> str:
        """With its cure. Empty while there is none."""
        return (LATER_CURES if self.samples else CURES).get(self.sensor_state, "")

    @property
    def _stated_s(self) -> float:
        return (stated_period_us(self.header) or 0) / 1e6

    @property
    def due_us(self) -> int | None:
        """The time that the next sample should have, where that is known."""
        period_us = self.period_us or stated_period_us(self.header)
        return round(self._last_us + period_us) % CLOCK_WRAP_US if period_us and self._last_us is not None else None

    def periods_until(self, time_us: int | None) -> float | None:
        """From the last sample. A time that went back is a great many."""
        due_us = self.due_us
        if time_us is None or due_us is None or self._last_us is None or self._has_lost:
            return None
        return (time_us - self._last_us) % CLOCK_WRAP_US / ((due_us - self._last_us) % CLOCK_WRAP_US or 1)

    def add(self, meaning: Meaning | None) -> None:
        match meaning:
            case Sample():
                self._add_sample(meaning)
            case Beat():
                self.beats += 1
                self.bpm = meaning.bpm
            case Signal():
                self._set_signal(meaning)
            case Lost():
                self._add_lost(meaning.samples)
            case SensorNews():
                self.sensor_state = meaning.state
                self.in_header = False  # no sample may ever come to end it
                self._set_signal(None)
            case Gap():
                self._interrupt(restart=False)
                self.is_paused = isinstance(meaning, Pause)
                self.in_header = False
            case Start():
                self._start(meaning)
            case Comment() if self.in_header and len(self.header) < _MOST_SETTINGS:
                self.header |= meaning.settings

    def _start(self, start: Start) -> None:
        self._interrupt(restart=True)
        self.header = parse_settings(start.line)
        self.in_header = True
        self._has_started = True
        self.is_paused = False
        self._has_channels = None

    def _set_signal(self, signal: Signal | None) -> None:
        self.signal = signal
        if signal is not Signal.PULSE:
            self.bpm = 0

    def _add_lost(self, samples: int) -> None:
        if (samples + 1) * self._stated_s * 1e6 > BRIDGED_US or not self._stated_s:  # the detector rides out less
            self._set_signal(None)
        self.owned_up += 1
        self._has_lost = True
        if self._last_us is None:  # with a clock, the next sample shows the same gap
            self._add_gap(samples)
            self.board_s += samples * self._stated_s

    def _add_gap(self, lost: int) -> None:
        self.gaps += 1
        self.lost += lost

    def _add_sample(self, sample: Sample) -> None:
        self.samples += 1
        self._has_lost = False
        if self._has_started:  # the board may have come back with other firmware
            self._steps = _MeanStep()
            self._has_started = False
        if sample.bpm is not None:
            self.bpm = sample.bpm
        if self.sensor_fault:  # the line about its return was spoiled
            self.sensor_state = ""
        if sample.time_us is None:
            self.board_s += self._stated_s
        elif self._last_us is not None:
            self._add_step(self._last_us, sample.time_us)
        self._has_channels = sample.channels is not None
        self._last_us = sample.time_us
        self.mark_us = round(self.board_s * 1e6) % CLOCK_WRAP_US if sample.time_us is None else sample.time_us
        self.in_header = False
        self.is_interrupted = False
        self.is_paused = False

    def _add_step(self, from_us: int, to_us: int) -> None:
        step = (to_us - from_us) % CLOCK_WRAP_US
        if to_us < from_us and step > LONGEST_GAP_AT_WRAP_US:
            self._interrupt(restart=True)
            return
        self.board_s += step / 1e6
        period = self.period_us or stated_period_us(self.header) or step
        if step > GAP_FROM * period:
            self._add_gap(round(step / period) - 1)
        elif step:
            if step * GAP_FROM < period and self._steps.count == 1:  # the first step was itself a gap
                self._add_gap(round(period / step) - 1)
                self._steps = _MeanStep()
            self._steps.count += 1
            self._steps.span_us += step

    def _interrupt(self, restart: bool) -> None:
        if self.samples and not self.is_interrupted:
            self.gaps += 1
            self.interruptions += 1
            self.restarts += restart
        self._last_us = None
        self.is_interrupted = self.samples > 0
        self._set_signal(None)
