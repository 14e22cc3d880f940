"""The heart rate, from the last intervals. A split or a missed one doesn't count."""

from bisect import bisect_left, bisect_right
from collections import deque
from typing import NamedTuple

LONGEST_MS = 2250  # 30 bpm, and a margin
KEPT = 9
LEAST_AGREEING = 3


class Rate(NamedTuple):
    bpm: int  # 0 unless most of the intervals agree
    usual_ms: int
    agreeing: int  # intervals within a quarter of the usual one
    others: int
    spread_ms: int  # how far all of them lie from it, added up


class Rhythm:
    def __init__(self) -> None:
        self._intervals: deque[int] = deque(maxlen=KEPT)

    def clear(self) -> None:
        self._intervals.clear()

    def add(self, interval_ms: int) -> None:
        self._intervals.append(interval_ms)

    def rate(self) -> Rate:
        ordered = sorted(self._intervals)
        middle = len(ordered) // 2
        usual = ordered[middle] if ordered else 0
        agreeing = ordered[bisect_left(ordered, usual - (usual >> 2)) : bisect_right(ordered, usual + (usual >> 2))]
        others = len(ordered) - len(agreeing)
        bpm = 0
        if len(agreeing) >= LEAST_AGREEING and len(agreeing) > others:
            mean = sum(agreeing) // len(agreeing)
            bpm = (60_000 + (mean >> 1)) // mean
        spread_ms = sum(ordered[middle:]) - sum(ordered[:middle]) - usual * (len(ordered) % 2)
        return Rate(bpm, usual, len(agreeing), others, spread_ms)
