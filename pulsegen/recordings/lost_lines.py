"""Without a clock, a line that holds no sample may stand for a lost one, and so for lost time."""

import re
from array import array
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.signals.continuity import wholeness
from pulsegen.signals.resampling import Floats, Ints

_TELLING_SHARE = 0.005  # of the samples. Fewer can't move a rate by 1 bpm
_MOST_KINDS = 32  # any more count as one
_AFTER_EACH = 0.95  # of the samples. A line that follows so many is printed with them
_RUNS_FROM = 1.5  # lines of one kind in a row, on average. Chatter doesn't repeat itself with no sample between
_TIP_SHARE = 0.1  # of the samples
_MOSTLY = 0.8
# The wholeness from which lines count as chatter, by what they say.
_FOR_SPOILED = 3
_FOR_ANY_WORDS = 1.5
_FOR_HARMLESS = -3  # below it, they plainly stand for lost samples
_FAULT = re.compile(
    r"(?i)\berr|error|fail|time.?out|lost|invalid|\bbad\b|\bfault|nack|over(flow|run)|miss|drop|saturat"
)
_OF_THE_PULSE = re.compile(r"(?i)beat|pulse|heart|bpm|ibi|peak|[♥❤]")


class Look(Enum):
    TEXT = auto()
    SPOILED = auto()  # like a sample
    MISSING = auto()  # one of a run of empty lines
    REMARK = auto()  # a comment, or empty
    CHANNEL = auto()  # another's


class Kind(NamedTuple):
    """Lines that differ only in their numbers."""

    look: Look
    pattern: str


@dataclass
class Strays:
    """The lines among the samples that hold none. Each is known by the index of the moment after it."""

    places: dict[Kind, "array[int]"] = field(default_factory=dict)
    first_lines: dict[Kind, int] = field(default_factory=dict)

    def add(self, kind: Kind, place: int, line: int) -> None:
        if kind not in self.places:
            kind = kind if len(self.places) < _MOST_KINDS else kind._replace(pattern="")
            self.places.setdefault(kind, array("i"))
            self.first_lines.setdefault(kind, line)
        self.places[kind].append(place)

    def add_all(self, kind: Kind, places: Ints, lines: Ints) -> None:
        if len(places):
            self.places[kind] = array("i", places.astype(np.intc).tobytes())
            self.first_lines[kind] = int(lines[0])

    def among(self, rows: Ints) -> "Strays":
        """With their places counted in those rows alone."""
        moved = Strays()
        for kind, places in self.places.items():
            moved.add_all(kind, np.searchsorted(rows, places), np.array([self.first_lines[kind]]))
        return moved


def with_lost_time(path: Path, values: Floats, seconds: Floats, strays: Strays, rate: float) -> Floats:
    """Each line that stands for a lost sample takes a sample's time. It asks where nothing tells which do."""
    unsettled: dict[Kind, int] = {}
    for kind, places in strays.places.items():
        counts = np.bincount(places, minlength=len(values) + 1)[: len(values)]
        counts[0] = 0  # before the first sample, as after the last, no time can be lost
        if not counts.any():
            continue
        broken_s = seconds + np.cumsum(counts) / rate
        are_lost = _are_lost(kind, values, counts, seconds, broken_s)
        if are_lost is None:
            unsettled[kind] = int(counts.sum())
        if are_lost or (are_lost is None and kind.look is Look.SPOILED):
            seconds = broken_s
    lines = sum(unsettled.values())
    if lines >= max(2, _TELLING_SHARE * len(values)):
        first_line = strays.first_lines[max(unsettled, key=unsettled.__getitem__)]
        raise PulsegenError(
            f"{path}: {lines:,} lines among its samples hold none, such as line {first_line}. They may stand for lost "
            "samples, and it has no times that would tell. If they do, put NaN in place of each. If not, delete them."
        )
    return seconds


def _are_lost(kind: Kind, values: Floats, counts: Ints, whole_s: Floats, broken_s: Floats) -> bool | None:
    """By what the lines say, and by whether the signal joins up smoothly without them. None if that is open."""
    places = np.flatnonzero(counts)
    if kind.look is Look.MISSING:
        return True
    if len(places) >= _AFTER_EACH * len(values):
        return False
    found = wholeness(values, places, whole_s, broken_s)
    if found < _FOR_HARMLESS:
        return True
    # Where the tip of each pulse is missing, what is left can join up smoothly.
    comes_in_runs = counts[places].mean() >= _RUNS_FROM
    may_fool = kind.look is not Look.CHANNEL and (comes_in_runs or _are_at_tips(kind, values, places))
    if _FAULT.search(kind.pattern):
        return True if may_fool or found < _FOR_SPOILED else None
    return False if found >= _needed_for_chatter(kind) and not may_fool else None


def _are_at_tips(kind: Kind, values: Floats, places: Ints) -> bool:
    """As where a sensor is out of range. A line that speaks of a beat belongs there."""
    low, high = np.quantile(values, (_TIP_SHARE, 1 - _TIP_SHARE))
    beside = np.append(values[places - 1], values[places])
    at_one_end = max(np.mean(beside < low), np.mean(beside > high))
    return bool(at_one_end >= _MOSTLY and not _OF_THE_PULSE.search(kind.pattern))


def _needed_for_chatter(kind: Kind) -> float:
    if kind.look is Look.SPOILED:
        return _FOR_SPOILED
    return _FOR_ANY_WORDS if kind.look is Look.TEXT and not _OF_THE_PULSE.search(kind.pattern) else _FOR_HARMLESS
