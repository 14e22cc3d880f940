"""Follows the pulse from peak to peak: which are beats, what rate to show, and when the pulse is lost."""

from pulsegen.dsp.detector.clues import ENOUGH_IN_A_ROW, LONG_AGO_MS, MOST, Clues, nearer
from pulsegen.dsp.detector.network import Judge
from pulsegen.dsp.detector.peaks import Peak
from pulsegen.dsp.detector.rhythm import Rhythm
from pulsegen.dsp.detector.tuning import PHASES, Tuning

LONGEST_WAIT = 100_000  # phases, over half a minute: all longer waits are alike
# The judge's answers. 0 is an even chance, and each 16 more make the odds e times better.
BEAT_FROM = 2
PULSE_FROM = 36
PULSE_UNTIL = -70
HOPELESS = -40  # above this, regular intervals are kept in case a pulse is proven later
SURE_FROM = -4  # the recent beats' mean, to show a rate
SURE_AT_FIRST = -32  # where that mean starts, so that a new pulse has to earn its rate
FULLY_SURE = 48  # more counts for no more, so that doubt shows soon


def milliseconds(phases: int, tuning: Tuning) -> int:
    return min(min(phases, LONGEST_WAIT) * tuning.phase_ms + 32768 >> 16, LONG_AGO_MS)


class Tracker:
    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._clues = Clues(tuning)
        self._judge = Judge()
        self._rhythm = Rhythm()
        self._peak_at = 0  # the last one, in phases
        self._beat_at = 0  # the last pick
        self._was_whole = False  # that pick, so that its time is true
        self._sureness = 0
        self.has_pulse = False
        self.lost_at = 0  # the step at which the pulse is lost, unless a beat comes first
        self.interval_ms = self.bpm = 0

    def offer(self, peak: Peak, step: int, slip: int = 0) -> bool:
        """Whether the peak is a beat. `interval_ms` and `bpm` are then its own."""
        time = step * PHASES + peak.phase + slip
        gap_ms = milliseconds((time - self._peak_at) % 2**32, self._tuning)
        self._peak_at = time
        beat, pulse = self._judge.weigh(self._clues.of(peak, gap_ms))
        if self.has_pulse and self._clues.is_knock(peak):
            pulse = -MOST
        if self.has_pulse and pulse < PULSE_UNTIL:
            self.lose_pulse()
        if beat < BEAT_FROM:
            return False

        self._clues.pick(peak)
        since_ms = milliseconds((time - self._beat_at) % 2**32, self._tuning)
        self._beat_at = time
        had_pulse = self.has_pulse
        if not had_pulse and (pulse < HOPELESS or not self._clues.is_regular):
            self._rhythm.clear()
        if self._clues.in_a_row > 1 and self._was_whole:
            self._rhythm.add(since_ms)
        self._was_whole = step >= self._tuning.first_whole
        if not had_pulse and (pulse < PULSE_FROM or self._clues.in_a_row < ENOUGH_IN_A_ROW):
            return False

        sureness = min(beat, pulse, FULLY_SURE)
        self._sureness = nearer(self._sureness if had_pulse else SURE_AT_FIRST, sureness)
        self.has_pulse = True
        self.lost_at = step + self._tuning.timeout
        self.interval_ms = since_ms if had_pulse else 0
        self.bpm = self._rhythm.bpm() if had_pulse and self._sureness >= SURE_FROM else 0
        return True

    def lose_pulse(self) -> None:
        self.has_pulse = False
        self.bpm = 0
        self._rhythm.clear()
