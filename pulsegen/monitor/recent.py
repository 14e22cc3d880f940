"""The last seconds of a stream and its state, for every live view."""

from collections import deque
from typing import NamedTuple

from pulsegen.capture.header import filtered_scale, stated_period_us, stated_pulse
from pulsegen.capture.lines import CLOCK_WRAP_US, Sample, meaning_of
from pulsegen.dsp.detector.beats import Beat, BeatDetector, Polarity, Signal, sign_of
from pulsegen.dsp.detector.tuning import can_tune
from pulsegen.monitor.listener import Listener
from pulsegen.sensors.sensor import Leveller, Sensor
from pulsegen.settings.options import Settings

WINDOW_S = 6
LEAST_SPAN_COUNTS = 16  # so that a flat signal's rounding doesn't fill the screen
_MOST_BEATS = 64  # more than the window can hold
_SHORTEST_PERIOD_US = 500  # a garbled clock can give any


class Status(NamedTuple):
    state: str
    hint: str = ""
    bpm: int = 0  # 0 for none
    is_good: bool = False


PAUSED = Status("paused", "The sketch has paused the sensor.")
STALLED = Status("no data", "The board has stopped sending. Press its reset button.")
STARTING = Status("starting", "Waiting for the signal...")


class Recent:
    """Its times are microseconds, counted in samples from the first."""

    def __init__(self, listener: Listener, settings: Settings) -> None:
        """The settings stand in for a missing header."""
        self._listener = listener
        self._tally = listener.stream.tally
        self._settings = settings
        self.points: deque[tuple[int, int]] = deque()  # each time and height, with the pulses pointing up
        self.beats: deque[int] = deque(maxlen=_MOST_BEATS)
        self.now = 0
        self._board_now = 0
        # The model stands in where the board's own word is missing: no detector, or a stream joined late.
        self._model: BeatDetector | None = None
        self._model_for: tuple[int, int, str] | None = None
        self._leveller: Leveller | None = None
        self.warning = ""
        self.advice = ""  # shown in place of the usual hints

    @property
    def _period_us(self) -> int:
        return stated_period_us(self._tally.header) or round(self._tally.period_us or 1e6 / self._settings.fs)

    @property
    def _pulse(self) -> Polarity:
        is_another_sensor = self._sensor is not self._settings.sensor
        return stated_pulse(self._tally.header) or (self._sensor.pulse if is_another_sensor else self._settings.pulse)

    @property
    def _sensor(self) -> Sensor:
        return self._tally.sensor or self._settings.sensor

    @property
    def _board_detects(self) -> bool:
        return self._tally.header.get("beats") == "on"

    def add(self, lines: list[str]) -> None:
        board_times_beats = self._board_detects and self._tally.header.get("output") == "columns"
        sign = sign_of(self._pulse)
        for meaning in map(meaning_of, lines):
            if isinstance(meaning, Sample):
                self.now += self._period_us
                self._board_now = meaning.time_us or 0
                self.points.append((self.now, sign * meaning.filtered))
                if not board_times_beats:
                    self._run_model(meaning)
            elif isinstance(meaning, Beat) and board_times_beats:
                age_us = (self._board_now - meaning.time_us) % CLOCK_WRAP_US
                self.beats.append(self.now - age_us)
        while self.points and self.points[0][0] < self.now - WINDOW_S * 1e6:
            self.points.popleft()

    def advise(self, advice: str, news: list[str]) -> None:
        self.advice = advice
        if news:
            self.warning = news[-1]

    def _level_of(self, sample: Sample) -> int:
        if not sample.channels:
            return sample.raw
        self._leveller = self._leveller or self._sensor.leveller(self._period_us)
        if not self._leveller:
            return sample.raw
        level = self._leveller.step(sample.raw)
        if self._leveller.started_afresh:
            self._model_for = None
        return level

    def _run_model(self, sample: Sample) -> None:
        level = self._level_of(sample)
        period = max(self._period_us, _SHORTEST_PERIOD_US)
        wanted = self._tally.gaps, round(1e6 / period), self._sensor.model
        if self._model_for != wanted:
            self._model = BeatDetector(period, self._pulse, self._sensor.rails) if can_tune(period) else None
            self._model_for = wanted
        if self._model and (beat := self._model.step(self.now, level)):
            self.beats.append(beat.time_us)

    @property
    def least_span(self) -> float:
        return max(LEAST_SPAN_COUNTS * filtered_scale(self._tally.header), 1)

    @property
    def status(self) -> Status:
        if not self._listener.connected:
            return Status("port lost", "Plug the board in again. Recording will go on.")
        if fault := self._tally.sensor_fault:
            return Status(f"sensor {self._tally.sensor_state}", fault)
        if self._tally.is_paused:
            return PAUSED
        if self._listener.stalled:
            return STALLED
        source = self._tally if self._board_detects else self._model or self._tally
        if not (signal := source.signal):
            return STARTING
        hint = self.advice or self._sensor.hints.get(signal, "") or self.warning
        is_good = signal is Signal.PULSE
        return Status(signal.value, hint, source.bpm if is_good else 0, is_good)
