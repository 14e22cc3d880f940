"""What the judge is told about each peak: how it looks, and how it compares with the last beats."""

from functools import cache
from operator import sub

from pulsegen.dsp.detector.rhythm import LONGEST_MS
from pulsegen.dsp.detector.tuning import Tuning

MOST = 127  # that a clue may be in size, so that it fits a byte
OCTAVE = 64  # Heights and times are logarithms, so that a ratio is a difference. This much is a factor of two.
LONG_AGO_MS = 30_000  # all longer waits are alike
KNOCK = 2 * OCTAVE  # four times as steep as the usual beat
REGULAR = OCTAVE // 10  # two intervals within 7% of each other
ENOUGH_IN_A_ROW = 3  # picks to begin a pulse, since two may be alike by luck
_SHAPE_TIMES = (-9, -7, -5, -3, -2, -1, 1, 2, 3, 4, 5)  # from the peak, in 30ths of a second
POINTS = len(_SHAPE_TIMES)
CLUES = 15 + POINTS
HIGHNESS = 9  # the place of the clue that compares a peak's height with the usual beat's
# Logarithms that bring a clue near to 0.
CLEAR_HEIGHT = 7 * OCTAVE  # from about 10 counts, the ADC's own steps no longer show in a pulse's shape
MIDDLE_TIME = 600  # 0.7 s
MIDDLE_MISMATCH = 420  # 9 64ths at each point


def shape_places(tuning: Tuning) -> list[int]:
    """A shape has more points at some step rates than at others. The judge always sees those at the same times."""
    places = (tuning.lead + round(time * tuning.steps_a_second / 30) for time in _SHAPE_TIMES)
    return [max(0, min(place, tuning.shape_length - 1)) for place in places]


@cache
def log(value: int) -> int:
    """To the base 2, in 64ths, along straight lines between the powers of two."""
    exponent = (value | 1).bit_length() - 1
    return OCTAVE * (exponent - 1) + ((value or 1) * OCTAVE >> exponent)


def nearer(old: int, new: int) -> int:
    """A quarter of the way."""
    return old + (new - old + 2 >> 2)


class Clues:
    """The usual beat follows the judge's picks, and starts afresh after a long wait or a leap in height."""

    def __init__(self) -> None:
        self._since_ms = LONG_AGO_MS  # the last pick
        self._usual_interval = 0
        self._last_interval = 0
        self._usual_height = 0
        self._last_height = 0  # of any peak
        self._usual_shape = [0] * POINTS
        self.in_a_row = 0  # picks since it last started afresh, up to ENOUGH_IN_A_ROW
        self.is_regular = False  # the last two intervals were alike

    @property
    def state(self) -> list[int]:
        """In the order of `Usual`, which holds the same for stretches side by side."""
        times = self._since_ms, self._usual_interval, self._last_interval
        return [*times, self._usual_height, self._last_height, *self._usual_shape, self.in_a_row, self.is_regular]

    @state.setter
    def state(self, numbers: list[int]) -> None:
        self._since_ms, self._usual_interval, self._last_interval, *rest, self.in_a_row, is_regular = numbers
        self._usual_height, self._last_height, *self._usual_shape = rest
        self.is_regular = bool(is_regular)

    def of(self, gap_ms: int, size: int, swing: int, fell: bool, of_fall: int, shape: list[int]) -> list[int]:
        """Of a Peak whose height is `size`, and the time since the one before. The judge cuts each down to MOST."""
        self._since_ms = min(self._since_ms + gap_ms, LONG_AGO_MS)
        interval = log(self._since_ms)
        height = log(size)
        differences = list(map(sub, shape, self._usual_shape))
        mismatch = sum(map(abs, differences))
        jumpiness = sum(map(abs, map(sub, differences[1:], differences)))
        lateness = interval - self._usual_interval
        highness = height - self._usual_height
        growth = height - self._last_height
        self._last_height = height
        return [
            log(swing) - height >> 1,
            0 if fell else OCTAVE,
            2 * (OCTAVE - of_fall),
            max(CLEAR_HEIGHT - height, 0) >> 1,
            log(gap_ms) - MIDDLE_TIME,
            interval - MIDDLE_TIME,
            lateness,
            2 * abs(lateness),
            2 * abs(interval - self._last_interval),
            highness >> 1,
            abs(highness),
            growth >> 1,
            log(mismatch + POINTS) - MIDDLE_MISMATCH >> 1,
            log(jumpiness + POINTS) - MIDDLE_MISMATCH >> 1,
            0 if self.in_a_row > 1 else OCTAVE,
            *shape,
        ]

    def is_knock(self, swing: int) -> bool:
        """As when the finger leaves."""
        return log(swing) > self._usual_height + KNOCK

    def pick(self, shape: list[int]) -> None:
        """The peak whose clues were given last."""
        follows = self._since_ms <= LONGEST_MS and self._last_height <= self._usual_height + KNOCK
        interval = log(self._since_ms)
        self._usual_interval = nearer(self._usual_interval, interval) if follows and self.in_a_row > 1 else interval
        self._usual_height = nearer(self._usual_height, self._last_height) if follows else self._last_height
        self._usual_shape = list(map(nearer, self._usual_shape, shape) if follows else shape)
        self.is_regular = follows and abs(interval - self._last_interval) < REGULAR
        self._last_interval = interval
        self.in_a_row = min(self.in_a_row + 1, ENOUGH_IN_A_ROW) if follows else 1
        self._since_ms = 0
