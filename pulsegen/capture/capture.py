"""All that is known of a recording. It follows from the lines alone, so the live port and a file give the same."""

from collections import deque
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from pulsegen.capture.board_state import BoardState
from pulsegen.capture.header import Header
from pulsegen.capture.lines import (
    CLOCK_WRAP_US,
    SHORTEST_PERIOD_US,
    Away,
    Gap,
    Lost,
    MarkLine,
    Meaning,
    NewLight,
    Sample,
    SensorNews,
    Start,
    Undo,
    offset_us,
)
from pulsegen.capture.samples import Samples
from pulsegen.capture.spoiled_times import LOOK_AHEAD, REACH, is_next, is_one_period, is_true, period_among
from pulsegen.capture.timeline import Timeline
from pulsegen.dsp.detector.signal import Beat, Signal
from pulsegen.signals.resampling import DEFAULT_PERIOD_US, Ints

REMEMBERED = 20_000  # samples of a live capture: the views' few seconds at the highest rate
MOST_HELD = 100  # lines, for a board that prints only comments after a doubtful sample
MARKS_APART_US = 100  # marks that follow the same sample get times of their own, up to so much later


@dataclass
class PlacedMark:
    line: MarkLine
    time_s: float  # on the timeline
    below: int  # the index of the sample below its line
    is_stray: bool  # its line states another time than that of the sample above it, as one added by hand may
    is_undone: bool = False


class _Held(NamedTuple):
    meaning: Meaning
    number: int  # of its line


class Capture:
    def __init__(self, period_us: int = DEFAULT_PERIOD_US, remembered: int | None = REMEMBERED) -> None:
        """The period serves where neither a header nor a clock tells it."""
        self.board = BoardState()
        self.timeline = Timeline(period_us)
        self.samples = Samples(remembered)
        self.marks: list[PlacedMark] = []  # in the order of their lines
        self.beats = 0
        self.beats_s: deque[float] = deque(maxlen=REMEMBERED)
        # Each by the index of the sample that follows it.
        self.headers: dict[int, Header] = {0: self.board.header}
        self.signals: list[tuple[int, Signal]] = []
        self.light_changes: list[int] = []
        # Samples that are left out, by the numbers of their lines.
        self.spoiled: list[int] = []
        self.repeated: list[int] = []
        self._held: deque[_Held] = deque()  # a sample whose time is in doubt, and all that came after it
        self._above_us = 0  # the time on the last sample's line, true or not

    @property
    def duration_s(self) -> float:
        return self.timeline.true_s(self.timeline.time_s)

    @property
    def restarts(self) -> int:
        return sum(join.is_restart for join in self.timeline.joins)

    @property
    def standing_marks(self) -> list[PlacedMark]:
        return [mark for mark in self.marks if not mark.is_undone]

    @property
    def counts_sensors_clock(self) -> bool:
        """Without times, the samples of a digital sensor count its own clock, and not the board's."""
        sensor = self.board.sensor
        return self.timeline.clock_us is None and bool(sensor and sensor.keeps_own_time)

    @property
    def bpm(self) -> int:
        """The board's, corrected for its clock. Without times, lost lines look like a slow clock: then it is 0."""
        if self.timeline.clock_us is not None:
            return round(self.board.bpm / self.timeline.pace)
        return self.board.bpm if self.timeline.pace == 1 or self.counts_sensors_clock else 0

    @property
    def is_in_doubt(self) -> bool:
        return bool(self._held)

    def add(self, meaning: Meaning, number: int = 0) -> None:
        if isinstance(meaning, Start | Gap | Away | Lost | SensorNews):
            self.finish()
        self._held.append(_Held(meaning, number))
        self._take_held(is_final=len(self._held) > MOST_HELD)

    def finish(self) -> None:
        """Settles every doubt, since no later line will."""
        self._take_held(is_final=True)

    def add_rows(self, rows: Ints, numbers: Ints) -> None:
        """A quicker `add` for many samples. Each row has a line's numbers."""
        steps_us = np.diff(rows[:, 0], prepend=0) % CLOCK_WRAP_US
        jumps = None
        index = 0
        while index < len(rows):
            if index and self._is_steady_at(int(rows[index - 1, 0])):
                if jumps is None:
                    is_jump = (steps_us == 0) | (steps_us > REACH * self.timeline.period_us)
                    jumps = np.append(np.flatnonzero(is_jump), len(rows))
                # Short steps forwards are true, except for those that the next jump may put in doubt.
                end = max(index, int(jumps[np.searchsorted(jumps, index)]) - LOOK_AHEAD)
                if end > index:
                    self._add_true_rows(rows[index:end], steps_us[index:end])
                    index = end
            clock_us, raw, filtered, *channels = rows[index].tolist()
            self.add(Sample(clock_us, raw, filtered, None, tuple(channels) or None), int(numbers[index]))
            index += 1

    def _is_steady_at(self, clock_us: int) -> bool:
        return not self._held and self.timeline.is_period_proven and self.timeline.clock_us == clock_us

    def _add_true_rows(self, rows: Ints, steps_us: Ints) -> None:
        self.samples.add_rows(self.timeline.time_us + np.cumsum(steps_us), rows)
        self.timeline.add_steps(steps_us, int(rows[-1, 0]))

    def _take_held(self, is_final: bool) -> None:
        while self._held:
            meaning, number = self._held[0]
            if not isinstance(meaning, Sample):
                self._take_comment(meaning)
            elif self._is_repeat(meaning):
                self.repeated.append(number)
                self.timeline.told.lost = 0  # such a line was repeated too
            elif (verdict := self._judge(meaning, is_final)) is None:
                return
            else:
                self._take_sample(meaning, number, verdict)
            self._held.popleft()

    def _is_repeat(self, sample: Sample) -> bool:
        timeline = self.timeline
        if sample.time_us is None or timeline.clock_us is None or timeline.told.frees_the_clock:
            return False
        ahead_us = offset_us(timeline.clock_us, sample.time_us)
        return ahead_us <= 0 and self.samples.holds(timeline.time_us + ahead_us, sample)

    def _judge(self, sample: Sample, is_final: bool) -> bool | None:
        """Whether its time is true. None until enough lines have followed it."""
        timeline = self.timeline
        if sample.time_us is None:
            return True
        last_us = None if timeline.told.frees_the_clock else timeline.clock_us
        if last_us is not None and is_next(last_us, sample.time_us, timeline.period_us * (1 + timeline.told.lost)):
            return True
        followers = (each.meaning for each in islice(self._held, 1, None))
        later_us = [each.time_us for each in followers if isinstance(each, Sample) and each.time_us is not None]
        is_known = timeline.is_period_proven or self.board.period_us
        if last_us is None and is_known and later_us and is_one_period(sample.time_us, later_us[0], timeline.period_us):
            return True
        if len(later_us) < LOOK_AHEAD and not is_final:
            return None
        if not timeline.is_period_proven:
            timeline.period_us = (
                period_among([sample.time_us, *later_us], self.board.period_us or 0) or timeline.period_us
            )
        return is_true(last_us, sample.time_us, later_us, timeline.period_us)

    def _take_sample(self, sample: Sample, number: int, has_true_time: bool) -> None:
        self._above_us = sample.time_us or 0
        if not has_true_time:
            self.spoiled.append(number)
            return
        self.timeline.add_sample(sample.time_us)
        self.samples.add(self.timeline.time_us, sample)
        self.board.add(sample)
        if self.timeline.samples == 1:
            for mark in self.marks:  # they and this sample are timed from when the listening began
                mark.time_s = min(0, mark.time_s - self.timeline.first_away_s)

    def _take_comment(self, meaning: Meaning) -> None:
        self.timeline.add(meaning)
        here = self.timeline.samples
        match meaning:
            case Beat() if not self._add_beat(meaning):
                return
            case MarkLine():
                self._add_mark(meaning)
            case Undo():
                self._undo(meaning)
            case Signal():
                self.signals.append((here, meaning))
            case NewLight():
                self.light_changes.append(here)
        self.board.add(meaning)
        if isinstance(meaning, Start):
            self.headers[here] = self.board.header
            self.signals.append((here, Signal.NO_PULSE))  # what the board last said no longer holds
        if self.board.is_in_header and self.board.period_us:
            self.timeline.period_us = max(self.board.period_us, SHORTEST_PERIOD_US)

    def _add_beat(self, beat: Beat) -> bool:
        """False for a line that is repeated."""
        time_s = round(self.timeline.moment_s(beat.time_us), 6)
        if time_s in islice(reversed(self.beats_s), LOOK_AHEAD):
            return False
        self.beats += 1
        self.beats_s.append(time_s)
        return True

    def _add_mark(self, line: MarkLine) -> None:
        timeline = self.timeline
        is_stray = abs(offset_us(self._above_us, line.time_us)) > MARKS_APART_US
        time_s = round((timeline.moment_s(line.time_us) if is_stray else timeline.time_s) + timeline.take_away_s(), 6)
        if not any(mark.line == line and abs(mark.time_s - time_s) <= MARKS_APART_US / 1e6 for mark in self.marks):
            self.marks.append(PlacedMark(line, time_s, timeline.samples, is_stray))

    def _undo(self, undo: Undo) -> None:
        for mark in reversed(self.marks):
            if mark.line == undo.mark and mark.is_undone != undo.is_undone:
                mark.is_undone = undo.is_undone
                return
