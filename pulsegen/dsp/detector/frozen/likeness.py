"""Scores a peak by how like the last beats it is. Heartbeats repeat their shape and height, and noise does not."""

from bisect import bisect_right
from operator import sub

from pulsegen.dsp.detector.peaks import Peak

# A mismatch for each point of the shape, in 64ths of its height. Each one that a peak stays below earns a point.
MISMATCHES = (6, 9, 12, 17, 24, 34, 48, 68, 96)
LEAST_POINTS = -3
# In quarters. Each of these ratios between its height and the usual one costs a point.
HEIGHT_RATIOS = (6, 8, 11, 16)
STEP_PENALTY = 4  # steps of the light are all alike too, but they don't come down again
REBOUND_PENALTY = 2
KNOCK_RATIO = 4


class Likeness:
    def __init__(self, shape_length: int) -> None:
        self._shape = [0] * shape_length
        self._height = 0
        self._limits = [mismatch * shape_length for mismatch in MISMATCHES]

    def shape_points(self, peak: Peak) -> int:
        """Noise shows most in how the difference jumps from point to point, so that counts double."""
        differences = list(map(sub, peak.shape, self._shape))
        mismatch = sum(map(abs, differences)) + 2 * sum(map(abs, map(sub, differences[1:], differences)))
        points = LEAST_POINTS + len(MISMATCHES) - bisect_right(self._limits, mismatch)
        if peak.is_rebound:
            points -= REBOUND_PENALTY
        return points if peak.fell else points - STEP_PENALTY

    def height_penalty(self, peak: Peak) -> int:
        low, high = (peak.height, self._height) if peak.height < self._height else (self._height, peak.height)
        return bisect_right(HEIGHT_RATIOS, 4 * high // low) if low else len(HEIGHT_RATIOS)

    def is_knock(self, peak: Peak) -> bool:
        return peak.swing > KNOCK_RATIO * self._height

    def learn(self, peak: Peak, shift: int) -> None:
        """Moves toward the peak: all the way, or by a half, a quarter or an eighth."""
        half = 1 << shift >> 1
        self._shape = [old + (new - old + half >> shift) for new, old in zip(peak.shape, self._shape, strict=True)]
        self._height += peak.height - self._height + half >> shift
