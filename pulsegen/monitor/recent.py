"""The last seconds of a capture and its state, for the terminal's live view."""

from collections import deque
from typing import NamedTuple

from pulsegen.capture.header import filtered_scale, stated_pulse
from pulsegen.dsp.detector.beats import BeatDetector, Polarity, Signal, sign_of
from pulsegen.dsp.detector.tuning import can_tune
from pulsegen.monitor.watch import Watch
from pulsegen.sensors.sensor import Leveller, Sensor
from pulsegen.settings.options import Settings

WINDOW_S = 6
LEAST_SPAN_COUNTS = 16  # so that a flat signal's rounding doesn't fill the screen
_MOST_BEATS = 64  # more than the window can hold


class Status(NamedTuple):
    state: str
    hint: str = ""
    bpm: int = 0  # 0 for none
    is_good: bool = False


PAUSED = Status("paused", "The sketch has paused the sensor.")
STALLED = Status("no data", "The board has stopped sending. Press its reset button.")
STARTING = Status("starting", "Waiting for the signal...")
PORT_LOST = Status("port lost", "Plug the board in again. Recording will go on.")


class Picture(NamedTuple):
    """Its times are seconds before the last sample."""

    points: list[tuple[float, int]]  # with the pulses pointing up
    beats: list[float]
    least_span: float


class Recent:
    """The thread that reads calls `update`, and any may look at `picture` and `status`."""

    def __init__(self, watch: Watch, settings: Settings) -> None:
        """The settings stand in for a missing header."""
        self._watch = watch
        self._settings = settings
        self._capture = watch.listener.capture
        self._seen = 0  # samples
        self._points: deque[tuple[float, int]] = deque()
        # The model stands in where the board's own word is missing: no detector, or a stream joined late.
        self._model: BeatDetector | None = None
        self._model_for: tuple[int, int, str] | None = None
        self._models_beats: deque[float] = deque(maxlen=_MOST_BEATS)
        self._leveller: Leveller | None = None

    @property
    def _pulse(self) -> Polarity:
        usual = self._settings.pulse if self._sensor is self._settings.sensor else self._sensor.pulse
        return stated_pulse(self._capture.board.header) or usual

    @property
    def _sensor(self) -> Sensor:
        return self._capture.board.sensor or self._settings.sensor

    @property
    def _board_detects(self) -> bool:
        return self._capture.board.header.get("beats") == "on"

    @property
    def _board_times_beats(self) -> bool:
        return self._board_detects and self._capture.board.header.get("output") == "columns"

    def update(self) -> None:
        if self._capture is not self._watch.listener.capture:
            self._capture = self._watch.listener.capture
            self._seen = 0
            self._points.clear()
            self._models_beats.clear()
        timeline = self._capture.timeline
        sign = sign_of(self._pulse)
        for time_us, raw, filtered in self._capture.samples.last(timeline.samples - self._seen):
            self._points.append((time_us / 1e6, sign * filtered))
            if not self._board_times_beats:
                self._run_model(time_us, raw)
        self._seen = timeline.samples
        while self._points and self._points[0][0] < timeline.time_s - WINDOW_S:
            self._points.popleft()

    def _level_of(self, raw: int, period_us: int) -> int:
        if self._capture.board.has_channels:
            self._leveller = self._leveller or self._sensor.leveller(period_us)
        if not (self._leveller and self._capture.board.has_channels):
            return raw
        level = self._leveller.step(raw)
        if self._leveller.started_afresh:
            self._model_for = None
        return level

    def _run_model(self, time_us: int, raw: int) -> None:
        period_us = round(self._capture.timeline.period_us)
        level = self._level_of(raw, period_us)
        wanted = len(self._capture.timeline.gaps_at), period_us, self._sensor.model
        if self._model_for != wanted:
            self._model = BeatDetector(period_us, self._pulse, self._sensor.rails) if can_tune(period_us) else None
            self._model_for = wanted
        if self._model and (beat := self._model.step(time_us, level)):
            self._models_beats.append(beat.time_us / 1e6)

    @property
    def picture(self) -> Picture:
        points = list(self._points)
        now_s = points[-1][0] if points else 0
        beats = list(self._capture.beats_s if self._board_times_beats else self._models_beats)[-_MOST_BEATS:]
        return Picture(
            [(now_s - time_s, height) for time_s, height in points],
            [now_s - time_s for time_s in beats if 0 <= now_s - time_s <= WINDOW_S],
            max(LEAST_SPAN_COUNTS * filtered_scale(self._capture.board.header), 1),
        )

    @property
    def status(self) -> Status:
        board = self._capture.board
        if not self._watch.listener.connected:
            return PORT_LOST
        if fault := board.sensor_fault:
            return Status(f"sensor {board.sensor_state}", fault)
        if board.is_paused:
            return PAUSED
        if self._watch.listener.stalled:
            return STALLED
        if self._model and not self._board_detects:
            signal, bpm = self._model.signal, round(self._model.bpm / self._capture.timeline.pace)
        else:
            signal, bpm = board.signal, self._capture.bpm
        if not signal:
            return STARTING
        hint = self._watch.advice or self._sensor.hints.get(signal, "") or self._watch.warning
        is_good = signal is Signal.PULSE
        return Status(signal.value, hint, bpm if is_good else 0, is_good)
