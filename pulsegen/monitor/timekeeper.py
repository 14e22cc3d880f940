"""Adds to a board's lines what only the computer knows: the marks, the time away, and the pace of its clock."""

import math

from pulsegen.capture.capture import Capture
from pulsegen.capture.lines import (
    CLOCK_WRAP_US,
    PACES,
    Gap,
    Line,
    Sample,
    Start,
    away_line,
    clock_line,
    comment,
    mark_line,
    step_us,
)
from pulsegen.monitor.clock_watch import ClockWatch

SILENCE_S = 1.5  # with no sample for this long, and for a few periods, the board counts as away
SILENT_PERIODS = 3
LEAST_AWAY_S = 1
CATCHING_UP_S = 0.4  # within which samples that were only held up have all arrived
LATE_MARK_S = 0.25  # a mark that comes later after a sample says by how much
TWIN_S = 1  # a second press within this time is the same mark


class Timekeeper:
    """Its times are the computer's."""

    def __init__(self, capture: Capture, now_s: float) -> None:
        self.capture = capture
        self.heard_s = now_s  # when the last sample came, or the listening began
        self.has_heard = False
        self._written: list[str] = []
        self._above_us = 0  # the time on the last sample's line
        self._is_broken = False  # since then
        # After a silence, either time was lost, or the samples were only held up on their way.
        self._held: list[tuple[Line, float]] = []
        self._watch: ClockWatch | None = None

    def take_written(self) -> list[str]:
        written = self._written
        self._written = []
        return written

    def take(self, line: Line, at_s: float) -> None:
        is_sample = isinstance(line.meaning, Sample)
        if isinstance(line.meaning, Start | Gap):
            self.flush()
            self._is_broken = True
        silent_s = at_s - self.heard_s
        was_silent = self.has_heard and silent_s > max(SILENCE_S, SILENT_PERIODS * self._period_s)
        if self._held or (is_sample and was_silent and not self._is_broken):
            self._held.append((line, at_s))
            return
        if is_sample and (self._is_broken if self.has_heard else self.capture.marks):
            self._write_away(silent_s)
        self._pass_on(line, at_s)
        if is_sample:
            self._watch_clock(at_s)

    def tick(self, now_s: float) -> None:
        if self._held and now_s - self._held[0][1] > CATCHING_UP_S:
            self.flush()

    def flush(self) -> None:
        held = self._held
        self._held = []
        if held and (away_s := self._away_s(held)) >= LEAST_AWAY_S:
            self._write_away(away_s)
        for line, at_s in held:
            self._pass_on(line, at_s)

    def mark(self, text: str, now_s: float) -> None:
        self.flush()
        marks = self.capture.marks
        late_s = now_s - self.heard_s
        is_late = late_s > LATE_MARK_S or not self.has_heard
        # With a time of its own, each mark can be taken back alone.
        time_us = self._above_us
        while any(mark.line.time_us == time_us for mark in marks):
            time_us = (time_us + 1) % CLOCK_WRAP_US
        timeline = self.capture.timeline
        for last in self.capture.standing_marks[-1:]:
            since_s = timeline.time_s + is_late * late_s / timeline.pace - last.time_s
            if since_s < TWIN_S and text.strip() in ("", last.line.text):
                return
        if is_late:
            self.write(away_line(late_s))
        self.write(mark_line(time_us, text.strip() or f"mark {len(marks) + 1}"))

    def write(self, text: str) -> None:
        self._write(comment(text))

    @property
    def _period_s(self) -> float:
        return self.capture.timeline.period_us / 1e6

    def _write(self, line: Line) -> None:
        self.capture.add(line.meaning)
        self._written.append(line.text)

    def _write_away(self, seconds: float) -> None:
        self.write(away_line(seconds))
        self._watch = None

    def _pass_on(self, line: Line, at_s: float) -> None:
        self._write(line)
        if isinstance(line.meaning, Sample):
            self.heard_s = at_s
            self.has_heard = True
            self._is_broken = False
            clock_us = line.meaning.time_us
            self._above_us = self.capture.timeline.time_us % CLOCK_WRAP_US if clock_us is None else clock_us

    def _away_s(self, held: list[tuple[Line, float]]) -> float:
        """Until the first of them was taken. Lines can only be late, so the promptest tells."""
        samples = [(line.meaning, at_s) for line, at_s in held if isinstance(line.meaning, Sample)]
        first_s = None
        lost_s = math.inf
        for count, (sample, at_s) in enumerate(samples, 1):
            boards_s = (
                count * self._period_s if sample.time_us is None else step_us(self._above_us, sample.time_us) / 1e6
            )
            boards_s *= self.capture.timeline.pace
            lag_s = at_s - self.heard_s - boards_s
            if lag_s > -LEAST_AWAY_S:  # or its time is spoiled, or has started again
                first_s = boards_s if first_s is None else first_s
                lost_s = min(lost_s, lag_s)
        return samples[0][1] - self.heard_s if first_s is None else first_s + lost_s

    def _watch_clock(self, at_s: float) -> None:
        timeline = self.capture.timeline
        if self.capture.is_in_doubt:
            return
        self._watch = self._watch or ClockWatch(timeline.time_s)
        pace = self._watch.add(timeline.time_s, at_s, is_known_wrong=timeline.pace != 1)
        if pace and PACES[0] <= pace.ratio <= PACES[1]:
            self.write(clock_line(pace))
