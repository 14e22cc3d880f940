"""Follows the pulse from peak to peak: which are beats, what rate to show, and when the pulse is lost."""

from pulsegen.dsp.detector.frozen.likeness import Likeness
from pulsegen.dsp.detector.frozen.picker import Picker
from pulsegen.dsp.detector.frozen.trust import FAIR, GOOD, POOR, Trust
from pulsegen.dsp.detector.peaks import Peak
from pulsegen.dsp.detector.rhythm import LONGEST_MS, Rhythm
from pulsegen.dsp.detector.tuning import PHASES, Tuning

REGULAR_POINTS = 3
LONGEST_WAIT = 100_000  # phases, over half a minute: all longer waits are alike
FIRST_GUESS_MS = 1000


class Tracker:
    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._picker = Picker()
        self._likeness = Likeness(tuning.shape_length)
        self._trust = Trust()
        self._rhythm = Rhythm()
        self._picked_at = 0  # in phases
        self._last_since_ms = 0
        self._was_beat = False
        self.has_pulse = False
        self.lost_at = 0  # the step at which the pulse is lost, unless a fair beat comes first
        self.interval_ms = self.bpm = 0

    def offer(self, peak: Peak, step: int, slip: int = 0) -> bool:
        """Whether the peak is a beat. `interval_ms` and `bpm` are then its own."""
        trust = self._trust
        rhythm = self._rhythm
        time = step * PHASES + peak.phase + slip
        since_ms = min((time - self._picked_at) % 2**32, LONGEST_WAIT) * self._tuning.phase_ms + 32768 >> 16
        if trust.runs_out(since_ms) or (self.has_pulse and self._likeness.is_knock(peak)):
            self.lose_pulse()
        expected_ms = (rhythm.usual_ms or FIRST_GUESS_MS) if trust.proven else 0
        if not self._picker.pick(peak.strength, since_ms, expected_ms):
            return False
        due_ms = rhythm.usual_ms if self.has_pulse and rhythm.usual_ms else self._last_since_ms
        regular = abs(since_ms - due_ms) < due_ms // 7
        self._picked_at = time
        self._last_since_ms = since_ms

        had_pulse = self.has_pulse
        points = self._judge(peak, since_ms, regular)
        if trust.is_plausible and points >= (FAIR if had_pulse else GOOD):
            self.has_pulse = True
            self.lost_at = step + self._tuning.timeout
        is_beat = self.has_pulse and points >= POOR
        follows_beat = is_beat and self._was_beat
        self._was_beat = is_beat

        if self._picker.counted_double or trust.is_nil:
            rhythm.clear()
        elif (follows_beat or (regular and not had_pulse)) and since_ms <= LONGEST_MS:
            rhythm.add(since_ms)
        if is_beat:
            self.interval_ms = since_ms if follows_beat else 0
            self.bpm = rhythm.bpm() if had_pulse and trust.is_sure else 0
        return is_beat

    def lose_pulse(self) -> None:
        self.has_pulse = self._was_beat = False
        self.bpm = 0
        self._rhythm.clear()

    def _judge(self, peak: Peak, since_ms: int, regular: bool) -> int:
        """The peak's points. A proven pulse may vary more in height, and is learned more slowly."""
        trust = self._trust
        likeness = self._likeness
        proven = trust.proven
        penalty = likeness.height_penalty(peak)
        if proven and penalty:
            penalty -= 1
        points = likeness.shape_points(peak) + (REGULAR_POINTS if regular else 0) - penalty
        trust.add(points, since_ms, regular)
        if not proven:
            likeness.learn(peak, 0 if trust.is_nil else 1)
        elif points >= GOOD:
            likeness.learn(peak, 3)
        return points
