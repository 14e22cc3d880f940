"""Keeps a recording's time running by the computer's clock, while the board's can't."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from pulsegen.capture.header import stated_period_us
from pulsegen.capture.lines import (
    CLOCK_WRAP_US,
    Gap,
    MarkLine,
    Sample,
    Start,
    away_line,
    mark_line,
    meaning_of,
    unmark_line,
)
from pulsegen.capture.tally import Tally

SILENCE_S = 1.5  # with no sample for this long, and for a few periods, the board counts as away
SILENT_PERIODS = 3
LEAST_AWAY_S = 1
CATCHING_UP_S = 0.4  # within which samples that were only held up have all arrived
MOST_STANDING = 200  # marks, so that a sketch that prints them without end can't fill the memory
LATE_MARK_S = 0.25  # a mark that comes later after a sample says by how much


@dataclass
class _Return:
    """Samples have come after a silence. Either time was lost, or they were only held up on their way."""

    at: float
    lines: list[str]
    boards_step_s: float  # from the sample before the silence, by the board's clock
    least_lag_s: float


class StandingMark(NamedTuple):
    elapsed_s: float
    line: MarkLine


class Timekeeper:
    def __init__(self, tally: Tally, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._tally = tally
        self._wanted_marks: deque[tuple[float, str]] = deque()
        self._return: _Return | None = None
        self._added_s = 0.0  # that the board's clock knows nothing of
        self.marks = 0
        self.standing: list[StandingMark] = []  # not taken back. Other threads read it, so it is only ever replaced
        self._wanted_undos: deque[float | None] = deque()
        # As they were at the last sample that was passed on.
        self._heard_at = self._clock()
        self._samples = 0
        self._interruptions = 0
        self._board_s = 0.0
        self._clock_us = 0

    def mark(self, text: str = "") -> None:
        """Puts a mark among the next lines. Any thread may call it."""
        self._wanted_marks.append((self._clock(), text))

    def undo(self, elapsed_s: float | None = None) -> None:
        """Takes back the mark of that moment, or else the last. Any thread may call it."""
        self._wanted_undos.append(elapsed_s)

    @property
    def elapsed_s(self) -> float:
        """Since the first sample."""
        silent_s = self._clock() - self._heard_at
        is_away = self._samples and silent_s > LATE_MARK_S + self._period_s
        return self._board_s + self._added_s + (silent_s if is_away else 0)

    @property
    def _period_s(self) -> float:
        return (self._tally.period_us or stated_period_us(self._tally.header) or 0) / 1e6

    def timed(self, lines: list[str], arrived_at: float, now: float) -> list[str]:
        """The lines that the tally has just counted, with any time away and any marks among them."""
        self._note_marks(lines)  # a sketch may print its own
        has_samples = self._tally.samples > self._samples
        is_broken = self._tally.interruptions > self._interruptions
        if self._return:
            self._return.lines += lines
            if not is_broken:
                self._return.least_lag_s = min(self._return.least_lag_s, now - self._tally.board_s)
            is_settled = is_broken or now - self._return.at > CATCHING_UP_S
            return self.flush() if is_settled else []
        if not has_samples:
            return lines + self._mark_lines()
        if is_broken or (self.marks and not self._samples):
            lines = self._after_a_break(lines, arrived_at)
        elif self._samples and now - self._heard_at > max(SILENCE_S, SILENT_PERIODS * self._period_s):
            self._return = _Return(now, lines, self._boards_step_s(lines), now - self._tally.board_s)
            return []
        self._passed_on(now)
        return lines + self._mark_lines()

    def flush(self) -> list[str]:
        """All that is held back."""
        lines = []
        if back := self._return:
            self._return = None
            lines = back.lines
            lost_s = back.least_lag_s - (self._heard_at - self._board_s)
            if back.boards_step_s + lost_s >= LEAST_AWAY_S:
                first = next(index for index, line in enumerate(lines) if not line.startswith("#"))
                lines.insert(first, away_line(back.boards_step_s + lost_s))
            self._added_s += lost_s if lost_s >= LEAST_AWAY_S else 0
            self._passed_on(back.least_lag_s + self._tally.board_s)
        return lines + self._mark_lines()

    def _passed_on(self, heard_at: float) -> None:
        tally = self._tally
        self._heard_at = heard_at
        self._samples = tally.samples
        # A break after the last sample is still to be timed.
        self._interruptions = tally.interruptions - tally.is_interrupted
        self._board_s = tally.board_s
        self._clock_us = tally.mark_us

    def _after_a_break(self, lines: list[str], arrived_at: float) -> list[str]:
        first = self._first_after_the_break(lines)
        if first is None:
            return lines
        away_s = max(arrived_at - self._heard_at, self._period_s)
        self._added_s += away_s if self._samples else 0
        return [*lines[:first], away_line(away_s), *lines[first:]]

    def _first_after_the_break(self, lines: list[str]) -> int | None:
        """None unless it is the first sample among them. Otherwise nothing says when the one before it came."""
        first = next(index for index, line in enumerate(lines) if not line.startswith("#"))
        later = list(map(meaning_of, lines[first:]))
        times_us = [each.time_us or 0 for each in later if isinstance(each, Sample)]
        breaks_later = times_us != sorted(times_us) or any(isinstance(each, Start | Gap) for each in later)
        is_only_break = self._tally.interruptions - self._interruptions == 1
        return None if breaks_later and is_only_break else first

    def _boards_step_s(self, lines: list[str]) -> float:
        first = next(each for each in map(meaning_of, lines) if isinstance(each, Sample))
        if first.time_us is not None:
            return (first.time_us - self._clock_us) % CLOCK_WRAP_US / 1e6
        later_samples = self._tally.samples - self._samples - 1
        return self._tally.board_s - self._board_s - later_samples * self._period_s

    def _note_marks(self, lines: list[str]) -> None:
        for line in lines:
            if line.startswith("#") and isinstance(mark := meaning_of(line), MarkLine):
                self.standing = [*self.standing, StandingMark(round(self.elapsed_s, 3), mark)][-MOST_STANDING:]

    def _mark_lines(self) -> list[str]:
        lines = []
        while self._wanted_marks:
            at, text = self._wanted_marks.popleft()
            self.marks += 1
            if at - self._heard_at > LATE_MARK_S or not self._samples:
                lines.append(away_line(at - self._heard_at))
            lines.append(mark_line(self._clock_us, text.strip() or f"mark {self.marks}"))
            self._note_marks(lines[-1:])
        while self._wanted_undos:
            moment_s = self._wanted_undos.popleft()
            for undone in [mark for mark in self.standing if moment_s in (None, mark.elapsed_s)][-1:]:
                self.standing = [mark for mark in self.standing if mark is not undone]
                lines.append(unmark_line(undone.line))
        return lines
