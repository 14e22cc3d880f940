"""Compares the board's clock with the computer's. A clock that runs slow makes the heart rate too high."""

from collections import deque
from itertools import pairwise
from statistics import median
from typing import NamedTuple

TOLERANCE = 0.02
WINDOW_S = 1.5  # longer than user code may hold samples back
LEAST_WINDOWS = 4
MOST_WINDOWS = 20
JITTER_S = 0.05  # of USB, and of the moment at which a sample is printed


class _Moment(NamedTuple):
    lag_s: float  # of the board's clock behind the computer's
    computer_s: float


class ClockWatch:
    """Lines can only be late, never early, so each window is judged by its promptest."""

    def __init__(self) -> None:
        self._moments: deque[_Moment] = deque(maxlen=MOST_WINDOWS)
        self._window: tuple[float, _Moment] | None = None  # its start, and its promptest moment so far

    def add(self, board_s: float, computer_s: float) -> None:
        moment = _Moment(computer_s - board_s, computer_s)
        if self._window and computer_s - self._window[0] < WINDOW_S:
            self._window = self._window[0], min(self._window[1], moment)
            return
        if self._window:
            self._moments.append(self._window[1])
        self._window = computer_s, moment

    @property
    def slowness(self) -> float | None:
        """The share of time that the board loses, or gains if below 0. None while that is within the tolerance."""
        if len(self._moments) < LEAST_WINDOWS:
            return None
        first = self._moments[0]
        last = self._moments[-1]
        lost_s = last.lag_s - first.lag_s
        span_s = last.computer_s - first.computer_s
        # One pause of the computer's is a step, and a wrong clock a steady slope.
        usual = median((b.lag_s - a.lag_s) / (b.computer_s - a.computer_s or 1) for a, b in pairwise(self._moments))
        return lost_s / span_s if abs(lost_s) > TOLERANCE * span_s + JITTER_S and abs(usual) > TOLERANCE else None
