"""What the page is told. Each tab asks for what it lacks, so nothing queues up for one that has stalled."""

import math
import threading
from dataclasses import dataclass
from typing import Any

from pulsegen.analysis.lab import find_lab, step_of
from pulsegen.monitor.listener import Listener
from pulsegen.monitor.recent import WINDOW_S, Recent
from pulsegen.recordings.series import Mark

MOST_RATES = 1200


@dataclass
class Seen:
    """How far one tab has come."""

    time_us: int = -1
    edition: int = -1


def current_step(marks: list[Mark]) -> Mark | None:
    """The mark that the large clock counts from. Neither a slip nor a typed mark starts the recovery afresh."""
    lab = find_lab(marks, math.inf)
    return lab.recover if lab.recovery_end_s == math.inf else next(reversed(lab.marks), None)


class Feed:
    def __init__(self, listener: Listener, recent: Recent) -> None:
        self.listener = listener
        self.recent = recent
        self._lock = threading.Lock()  # the server has a thread of its own
        self._rates: list[tuple[float, int]] = []
        self._marks = listener.keeper.standing
        self._step_s = 1
        self._edition = 0
        self.failure = ""  # that ended the recording
        self.lab: dict[str, Any] | None = None  # its results so far

    @property
    def has_steps(self) -> bool:
        return any(map(step_of, self._timed_marks()))

    def _timed_marks(self) -> list[Mark]:
        return [Mark(time_s, mark.text) for time_s, mark in self._marks]

    @property
    def _elapsed_s(self) -> float:
        return round(self.listener.keeper.elapsed_s or self.recent.now / 1e6, 2)

    def add(self, lines: list[str]) -> None:
        with self._lock:
            self.recent.add(lines)
            if self._marks is not self.listener.keeper.standing:
                self._marks = self.listener.keeper.standing
                self._edition += 1
            if not self._rates or self._elapsed_s >= self._rates[-1][0] + self._step_s:
                self._rates.append((self._elapsed_s, self.recent.status.bpm))
                self._edition += 1
            if len(self._rates) > MOST_RATES:  # more than a screen can show
                self._rates = self._rates[::2]
                self._step_s = 2 * self._step_s

    def news(self, seen: Seen) -> dict[str, Any]:
        """Times are seconds. It brings `seen` up to date."""
        with self._lock:
            recent = self.recent
            news = recent.status._asdict() | {
                "device": self.listener.device,
                "can_mark": True,
                "lab": self.lab,
                "elapsed": self._elapsed_s,
                "window": WINDOW_S,
                "least_span": recent.least_span,
                "points": [(time / 1e6, height) for time, height in recent.points if time > seen.time_us],
                "beats": [time / 1e6 for time in recent.beats if time > recent.now - WINDOW_S * 1e6],
            }
            if seen.edition != self._edition:
                marks = self._timed_marks()
                news |= {"rates": list(self._rates), "marks": marks, "step": current_step(marks)}
            seen.time_us = recent.now
            seen.edition = self._edition
            return news
