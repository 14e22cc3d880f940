"""Adds the points of one peak after another up to a verdict: there is a pulse, or there is none."""

from pulsegen.dsp.detector.rhythm import LONGEST_MS

PROOF = 10_000  # points times milliseconds: what it takes to believe in a pulse
MOST_GAIN = 7_500  # so that one lucky match is never enough
TOLL = 300  # for each peak that is less than clear, since noise has many of those
FIRST_CREDIT_MS = 5_000
MOST_CREDIT_MS = 24_000
# Points. Noise averages below 0, and a clear pulse gets up to 9.
CLEAR = 6
GOOD = 2
FAIR = -1
POOR = -3
SURE = 6  # the recent beats' mean, in quarters of a point


class Trust:
    """A new pulse must prove itself. A proven one lives on credit, which only good beats renew."""

    def __init__(self) -> None:
        self.proven = False
        self._evidence = self._credit_ms = 0
        self._recent = 0  # four times the mean of the last few beats' points

    def runs_out(self, since_ms: int) -> bool:
        """Whether this long a wait ends the credit."""
        if not self.proven or since_ms < self._credit_ms:
            return False
        self.proven = False
        return True

    def add(self, points: int, since_ms: int, regular: bool) -> None:
        in_time = since_ms <= LONGEST_MS
        if self.proven:
            earned = since_ms * (points - 1) if in_time and points >= GOOD else 0
            self._credit_ms = min(self._credit_ms - since_ms + earned, MOST_CREDIT_MS)
            self._recent += points - (self._recent >> 2)
            return
        # A long cycle gives noise more chances to spoil it, so it proves more, above all if it came when it was due.
        weight_ms = 1000 if points < 1 else since_ms if regular else min(since_ms, 1000)
        gain = min((points - 1) * weight_ms - (TOLL if points < CLEAR else 0), MOST_GAIN)
        self._evidence = max(0, self._evidence + gain) if in_time else 0
        if self._evidence >= PROOF:
            self.proven = True
            self._evidence = 0
            self._credit_ms = FIRST_CREDIT_MS
            self._recent = 4 * points

    @property
    def is_nil(self) -> bool:
        return not (self.proven or self._evidence)

    @property
    def is_plausible(self) -> bool:
        return self.proven and self._recent >= 0

    @property
    def is_sure(self) -> bool:
        return self._recent >= SURE
