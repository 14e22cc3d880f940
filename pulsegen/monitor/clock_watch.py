"""Compares the board's clock with the computer's. A clock that runs slow makes the heart rate too high."""

from collections import deque
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from pulsegen.capture.lines import Pace

TOLERANCE = 0.02
WINDOW_S = 1.5  # longer than user code may hold samples back
LEAST_WINDOWS = 4
WINDOWS_TO_FOLLOW = 10  # between two measures of a clock that is known to be wrong
MOST_WINDOWS = 20
JITTER_S = 0.05  # of USB, and of the moment at which a sample is printed


class _Moment(NamedTuple):
    lag_s: float  # of the board's clock behind the computer's
    board_s: float


class ClockWatch:
    """Lines can only be late, never early, so each window is judged by its promptest."""

    def __init__(self, board_s: float) -> None:
        self._untold_from_s = board_s
        self._moments: deque[_Moment] = deque()
        self._promptest: _Moment | None = None
        self._window_from_s = 0.0

    def add(self, board_s: float, computer_s: float, is_known_wrong: bool) -> Pace | None:
        """Now and then it gives the pace since the last that it gave."""
        moment = _Moment(computer_s - board_s, board_s)
        if self._promptest and computer_s - self._window_from_s < WINDOW_S:
            self._promptest = min(self._promptest, moment)
            return None
        if self._promptest:
            self._moments.append(self._promptest)
        self._promptest = moment
        self._window_from_s = computer_s
        if len(self._moments) > MOST_WINDOWS:
            self._untold_from_s = self._moments.popleft().board_s
        if len(self._moments) < (WINDOWS_TO_FOLLOW if is_known_wrong else LEAST_WINDOWS):
            return None

        first = self._moments[0]
        last = self._moments[-1]
        whole = _slope(first, last)
        # One pause of the computer's is a step, and a wrong clock a steady slope.
        usual = median(_slope(*pair) for pair in pairwise(self._moments))
        is_wrong = abs(usual) > TOLERANCE and abs(whole) > TOLERANCE + JITTER_S / (last.board_s - first.board_s or 1)
        if not (is_wrong or is_known_wrong):
            return None
        pace = Pace(1 + whole, board_s - self._untold_from_s)
        self._untold_from_s = last.board_s
        self._moments = deque([last])
        return pace._replace(ratio=1) if abs(whole) < TOLERANCE / 2 else pace


def _slope(earlier: _Moment, later: _Moment) -> float:
    return (later.lag_s - earlier.lag_s) / (later.board_s - earlier.board_s or 1)
