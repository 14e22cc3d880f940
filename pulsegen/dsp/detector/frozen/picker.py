"""Picks the peaks that could be beats, and passes over the lesser waves between them."""

from pulsegen.dsp.detector.rhythm import LONGEST_MS

DICROTIC_MS = 450  # the second wave of a pulse comes within this time of its beat
OVERDUE_MS = 1500
HIGHEST_WAVE = 13  # sixteenths of its beat
HABIT = 3  # cycles
MOST_HABIT = 5


class SecondWaves:
    """Notices a pulse whose second wave is high enough to be taken for a beat, which would double the rate."""

    def __init__(self) -> None:
        self._beat_height = self._habit = 0
        self._seen = False

    def note(self, height: int, since_ms: int) -> bool:
        """Whether the peak could be the last beat's second wave."""
        could_be = since_ms < DICROTIC_MS and 16 * height < HIGHEST_WAVE * self._beat_height
        self._seen |= could_be and height > self._beat_height >> 1
        return could_be

    def end_cycle(self, height: int) -> None:
        self._habit = min(self._habit + 1, MOST_HABIT) if self._seen else max(self._habit - 1, 0)
        self._beat_height = height
        self._seen = False

    @property
    def are_usual(self) -> bool:
        return self._habit >= HABIT

    def are_likely(self, is_early: bool) -> bool:
        """So early in the cycle, one such wave before it is enough."""
        return self.are_usual or (is_early and self._habit > 0)


class Picker:
    def __init__(self) -> None:
        self._usual_height = 0
        self._waves = SecondWaves()
        self._wave_ms = 0  # if the last pick could be a second wave, its time after its beat
        self._cycle_ms = 0  # between the last two that could not
        self.counted_double = False  # it has just found that it was picking second waves too

    def pick(self, height: int, since_ms: int, expected_ms: int) -> bool:
        """`expected_ms` is the usual interval, or 0 while there is no pulse to go by."""
        usual = self._usual_height
        sixteenths = _least_sixteenths(since_ms, expected_ms)
        is_wave = not self._wave_ms and self._waves.note(height, since_ms)
        is_early = 9 * since_ms < 4 * self._cycle_ms  # well before the middle of the cycle
        if 16 * height < sixteenths * usual or (is_wave and self._waves.are_likely(is_early)):
            return False
        if not sixteenths or (not expected_ms and height > usual):
            self._usual_height = height
        else:  # one knock may not raise it far
            self._usual_height += 3 * (min(height, 2 * usual) - usual) >> 3
        if not is_wave:
            self._waves.end_cycle(height)
            self._cycle_ms = self._wave_ms + since_ms
        self.counted_double = self._wave_ms > 0 and self._waves.are_usual
        self._wave_ms = since_ms if is_wave else 0
        return True


def _least_sixteenths(since_ms: int, expected_ms: int) -> int:
    """The later a peak comes, the less of the usual height it needs."""
    if not expected_ms:
        return 11 if since_ms < DICROTIC_MS else 8 if since_ms <= LONGEST_MS else 0
    if 5 * since_ms < 3 * expected_ms:
        return 10
    if 3 * since_ms < 4 * expected_ms:
        return 6
    return 2 if since_ms < OVERDUE_MS else 0
