"""Finds the moments at which the level rises most steeply. Every beat is one of them."""

from collections import deque
from typing import NamedTuple

from pulsegen.dsp.detector.tuning import LEVELS_PER_COUNT, PHASES, Tuning

WINDOW = 32  # slopes are kept for about a second
ONE_COUNT = 5 * LEVELS_PER_COUNT  # the slope of a single step of the ADC
LEAST_HEIGHT = ONE_COUNT + ONE_COUNT // 4


class Peak(NamedTuple):
    phase: int  # when it lay between two steps
    height: int  # of the slope, above the drift
    swing: int  # the steepest slope of the last second, up or down
    fell: bool  # in that second, the level also came down
    shape: list[int]  # the slopes around it, in 64ths of its height
    of_fall: int  # its height in 64ths of the fall just before it, if that was steeper


def sixty_fourths(part: int, whole: int) -> int:
    """Toward zero, and at most 127 in size."""
    size = min(127, 64 * abs(part) // whole)
    return -size if part < 0 else size


class Slope:
    def __init__(self, level: int) -> None:
        self._levels = deque([level] * 7, maxlen=7)

    def step(self, level: int) -> int:
        """The smoothed rise around the level of three steps ago. It ignores a third of the step rate, to which the
        other kind of mains folds at fs = 30."""
        levels = self._levels
        levels.append(level)
        return levels[6] - levels[0] + 2 * (levels[5] - levels[1] + levels[4] - levels[2])


class PeakFinder:
    def __init__(self, tuning: Tuning) -> None:
        self._hold = tuning.hold
        self._lead = tuning.lead
        self._slopes = deque([0] * WINDOW, maxlen=WINDOW)  # by their age

    def step(self, slope: int) -> Peak | None:
        """The peak of `hold` steps ago, if there was one."""
        self._slopes.appendleft(slope)
        hold = self._hold
        if not self._slopes[hold - 1] < self._slopes[hold] >= self._slopes[hold + 1]:
            return None
        drift = self._drift()
        slopes = [slope - drift for slope in self._slopes]
        height = slopes[hold]
        if height <= LEAST_HEIGHT or not self._stands_alone(slopes):
            return None
        # The tip of the parabola through three slopes.
        rise = height - slopes[hold + 1]
        fall = height - slopes[hold - 1]
        phase = sixty_fourths(rise, rise + fall)
        fell = -sum(slope for slope in slopes if slope < 0) >= height
        steepest = max(height, -min(slopes[hold : hold + self._lead + 1]))
        return Peak(
            phase, height, max(map(abs, slopes)), fell, self._shape(slopes, phase), sixty_fourths(height, steepest)
        )

    def _drift(self) -> int:
        """The mean slope, less the part of it that the pulse itself can cause."""
        mean = sum(self._slopes) // WINDOW
        own = abs(self._slopes[self._hold] - mean) >> 2
        return mean - max(-own, min(own, mean))

    def _stands_alone(self, slopes: list[int]) -> bool:
        """It is the highest nearby. A second tip of like height so close to it would be hum, not a heart."""
        hold = self._hold
        dipped = False
        height = slopes[hold]
        for age in range(hold + 1, 2 * hold + 1):
            dipped |= slopes[age] < 0
            is_rival = dipped and slopes[age] >= slopes[age + 1]
            if slopes[age] > (height - (height >> 2) if is_rival else height):
                return False
        return max(slopes[:hold]) < height

    def _shape(self, slopes: list[int], phase: int) -> list[int]:
        """Read between the steps, so that all shapes line up at their tips."""
        oldest = self._hold + self._lead + (phase < PHASES // 2)
        fraction = (phase + PHASES // 2) % PHASES
        return [
            sixty_fourths(slopes[age] + ((slopes[age - 1] - slopes[age]) * fraction >> 6), slopes[self._hold])
            for age in range(oldest, oldest - self._hold - self._lead, -1)
        ]
