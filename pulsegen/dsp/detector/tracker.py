"""Follows the pulse from peak to peak: which are beats, what rate they give, and when the pulse is lost."""

from typing import NamedTuple

from pulsegen.dsp.detector.clues import ENOUGH_IN_A_ROW, LONG_AGO_MS, MOST
from pulsegen.dsp.detector.network import BEAT_FROM
from pulsegen.dsp.detector.rhythm import Rate, Rhythm
from pulsegen.dsp.detector.tuning import Tuning

LONGEST_WAIT = 100_000  # phases, over half a minute: all longer waits are alike
# The judge's answers. 0 is an even chance, and each 16 more make the odds e times better.
PULSE_FROM = 36
PULSE_UNTIL = -70
HOPELESS = -40  # above this, regular intervals are kept in case a pulse is proven later


def milliseconds(phases: int, tuning: Tuning) -> int:
    return min(min(phases % 2**32, LONGEST_WAIT) * tuning.phase_ms + 32768 >> 16, LONG_AGO_MS)


class Pick(NamedTuple):
    """A peak that the judge takes for a beat, if there is a pulse."""

    is_beat: bool
    is_first: bool  # there was no pulse before it
    interval_ms: int
    rate: Rate


class Tracker:
    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._rhythm = Rhythm()
        self._beat_at = 0  # the last pick, in phases
        self._was_whole = False  # that pick, so that its time is true
        self.has_pulse = False
        self.lost_at = 0  # the step at which the pulse is lost, unless a beat comes first

    def offer(self, step: int, time: int, verdict: list[int]) -> Pick | None:
        """Takes each peak, with its time in phases and what the judge made of it."""
        beat, pulse, is_knock, in_a_row, is_regular = verdict
        if self.has_pulse and is_knock:
            pulse = -MOST
        if self.has_pulse and pulse < PULSE_UNTIL:
            self.lose_pulse()
        if beat < BEAT_FROM:
            return None

        since_ms = milliseconds(time - self._beat_at, self._tuning)
        self._beat_at = time
        had_pulse = self.has_pulse
        if not had_pulse and (pulse < HOPELESS or not is_regular):
            self._rhythm.clear()
        if in_a_row > 1 and self._was_whole:
            self._rhythm.add(since_ms)
        self._was_whole = step >= self._tuning.first_whole
        self.has_pulse = had_pulse or (pulse >= PULSE_FROM and in_a_row >= ENOUGH_IN_A_ROW)
        self.lost_at = step + self._tuning.timeout
        return Pick(self.has_pulse, not had_pulse, since_ms if had_pulse else 0, self._rhythm.rate())

    def lose_pulse(self) -> None:
        self.has_pulse = False
        self._rhythm.clear()
