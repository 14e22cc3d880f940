"""The beat detector's front end: samples in, a smoothed slope and a noise level out.

Mirrors `Slope` in templates/beat_detector.h.j2, bit for bit.
"""

STEEPEST = 900  # quarter counts a step: keeps every sum within 16 bits
FASTEST_DRIFT = 256  # so that a finger going in leaves no long echo
QUIETEST = 8  # the noise of the ADC's own steps
LOUDEST = 2047


class Slope:
    def __init__(self, level: int) -> None:
        self._level = level
        self._d1 = self._d2 = self._d3 = self._d4 = 0
        self._drift = 0
        self._noise = 2 * QUIETEST * 32
        self.noise = 2 * QUIETEST
        self.swell = 0

    def step(self, level: int, knock: int) -> int | None:
        """The slope with the drift taken out. None if it passes `knock`, unless that is 0."""
        d, d1, d2, d3 = level - self._level, self._d1, self._d2, self._d3
        if d > STEEPEST:
            d = STEEPEST
        elif d < -STEEPEST:
            d = -STEEPEST
        slope = d + 2 * (d1 + d3) + 3 * d2 + self._d4 - (self._drift >> 4)
        self._level, self._d1, self._d2, self._d3, self._d4 = level, d, d1, d2, d3

        noise = self.noise
        self._noise += min(abs(d - d3 + 3 * (d2 - d1)), 3 * noise, LOUDEST) - noise
        if self._noise < QUIETEST * 32:
            self._noise = QUIETEST * 32
        self.noise = self._noise >> 5

        if knock and abs(slope) > knock:
            return None
        self._drift += slope if abs(slope) < FASTEST_DRIFT else FASTEST_DRIFT if slope > 0 else -FASTEST_DRIFT
        self.swell += (slope >> 2) - (self.swell >> 3)
        return slope
