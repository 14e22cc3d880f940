"""A signal as it was read from a user's file."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegen.capture.header import Header, stated_pulse
from pulsegen.capture.timeline import PaceFrom
from pulsegen.dsp.detector.signal import Polarity
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named, Part, Unused
from pulsegen.recordings.account import Account
from pulsegen.recordings.suspicion import Suspicion
from pulsegen.sensors.sensor import Sensor
from pulsegen.settings.options import ReadOptions
from pulsegen.signals.evidence import Evidence
from pulsegen.signals.resampling import Floats, Ints, pieces, usual_step

__all__ = ["Floats", "Ints", "ReadOptions", "Segment", "Series", "Skipped", "plain_rows"]

POSSIBLE_HZ = (2, 100_000)
MOST_COLUMNS = 1000
OF_TEXT = ("decimal", "lines", "strip")  # the options that only text has a use for
GIVE_RATE = Named("rate", placeholder="HZ")
_SHORTEST_GAP_S = 0.25
_GAP_FROM_STEPS = 3
_CHUNK = 1 << 16


def plain_rows(*columns: NDArray[Any]) -> Iterator[tuple[Any, ...]]:
    """Rows of Python values, which are quick to loop over, without holding them all at once."""
    for first in range(0, len(columns[0]), _CHUNK):
        yield from zip(*(column[first : first + _CHUNK].tolist() for column in columns), strict=True)


@dataclass(frozen=True)
class Segment:
    """A stretch of a capture that the board's detector saw without a break."""

    start: int
    period_us: int
    header: Header
    sensor: Sensor | None  # None where the capture doesn't tell
    restart: bool = False
    follows_loss: bool = False  # the board lost samples before it, and its filter went on


class Mark(NamedTuple):
    time_s: float
    text: str
    is_undone: bool = False


@dataclass(frozen=True)
class Skipped:
    count: int = 0
    first_line: int = 0

    def and_line(self, line: int) -> "Skipped":
        return Skipped(self.count + 1, min(self.first_line or line, line))


class Lines(NamedTuple):
    """What each of a file's lines was. They add up to the file."""

    samples: int
    header: int  # with comments and empty lines
    other_channels: int
    skipped: int


@dataclass(frozen=True)
class Printed:
    """What a board printed beside its samples."""

    segments: list[Segment]
    filtered: Ints
    channels: Ints | None  # in format 2: the two of which the counts are the mean
    called_saturated: NDArray[np.bool_]  # for each sample, by the board
    light_changes_s: list[float]  # when the currents of the sensor's LEDs were set
    untimed_gaps_s: list[float]  # the time of the sample after each
    paces: list[PaceFrom]  # of its clock, by the computer's
    shown_bpm: NDArray[np.int16] | None  # on each line, in the plotter format
    has_clock: bool

    @property
    def header(self) -> Header:
        return self.segments[0].header

    @property
    def sensor(self) -> Sensor | None:
        return self.segments[0].sensor

    @property
    def restarts(self) -> int:
        return sum(segment.restart for segment in self.segments)

    @property
    def pulse(self) -> Polarity | None:
        return stated_pulse(self.header)

    def within(self, rows: slice) -> "Printed":
        begun = [each for each in self.segments if each.start <= rows.start][-1]
        later = [
            replace(each, start=each.start - rows.start)
            for each in self.segments
            if rows.start < each.start < rows.stop
        ]
        return replace(
            self,
            segments=[replace(begun, start=0, restart=False), *later],
            filtered=self.filtered[rows],
            channels=None if self.channels is None else self.channels[:, rows],
            called_saturated=self.called_saturated[rows],
            shown_bpm=None if self.shown_bpm is None else self.shown_bpm[rows],
        )


@dataclass(frozen=True)
class Guesses:
    """What a file left open, as pulsegen worked it out."""

    column: tuple[int, str] | None = None  # of a table: its number from 1, and its name
    account: Account = field(default_factory=Account)
    failed_reads: int = 0  # that were bridged
    clipped_s: Floats = field(default_factory=lambda: np.zeros(0))  # the times of the values at an ADC's limit
    suspicion: Suspicion | None = None
    scale: float = 1
    evidence: Evidence = field(default_factory=Evidence)
    pinned: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool))  # at the file's lowest or highest
    light: Floats = field(default_factory=lambda: np.zeros(0))  # the mean of each second, in the file's own units


@dataclass(frozen=True)
class Series:
    path: Path
    time_s: Floats  # from the first sample, rising
    counts: Floats
    gaps_at: Ints  # the samples that follow a gap
    capture: Printed | None = None
    all_marks: tuple[Mark, ...] = ()  # in the order of their times, with those that were taken back
    guesses: Guesses = field(default_factory=Guesses)
    skipped: Skipped = field(default_factory=Skipped)
    lines: Lines | None = None  # of a file that has any
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    unused: tuple[Unused, ...] = ()

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    @property
    def scale(self) -> float:
        return self.guesses.scale

    @property
    def marks(self) -> list[Mark]:
        return [mark for mark in self.all_marks if not mark.is_undone]

    @property
    def untimed_gaps_s(self) -> list[float]:
        gaps_s = self.capture.untimed_gaps_s if self.capture else []
        return [time_s for time_s in gaps_s if self.time_s[0] < time_s <= self.time_s[-1]]

    @property
    def has_own_counts(self) -> bool:
        """They are a sensor's own, which no ADC's range limits."""
        return bool(self.capture and self.capture.sensor and not self.capture.sensor.uses_adc)

    def between(self, start_s: float, end_s: float) -> "Series":
        """Its times stay the file's."""
        inside = between(self.time_s, start_s, end_s)
        has_gap_inside = (self.gaps_at > inside.start) & (self.gaps_at < inside.stop)
        return replace(
            self,
            time_s=self.time_s[inside],
            counts=self.counts[inside],
            gaps_at=self.gaps_at[has_gap_inside] - inside.start,
            capture=self.capture and self.capture.within(inside),
            all_marks=tuple(mark for mark in self.all_marks if mark.time_s < end_s),  # an earlier one names a part
            guesses=replace(self.guesses, pinned=self.guesses.pinned[inside]),
        )

    def marking(self, *marks: Mark) -> "Series":
        return replace(self, all_marks=tuple(sorted([*self.all_marks, *marks], key=lambda mark: mark.time_s)))

    def noting(self, *notes: str) -> "Series":
        return replace(self, notes=(*self.notes, *notes))

    def ignoring(self, reason: str, *options: str) -> "Series":
        return replace(self, unused=(*self.unused, Unused(reason, options)))

    def guessing(self, **guesses: Any) -> "Series":
        return replace(self, guesses=replace(self.guesses, **guesses))


def between(times: Floats | Ints, start: float, end: float) -> slice:
    return slice(int(np.searchsorted(times, start)), int(np.searchsorted(times, end, "right")))


def recording(path: Path, seconds: Floats, values: Floats, column: tuple[int, str] | None = None) -> Series:
    """From values at any rising times."""
    longest_step = max(_SHORTEST_GAP_S, _GAP_FROM_STEPS * usual_step(seconds))
    is_gap = np.concatenate([np.diff(seconds[piece]) > longest_step for piece in pieces(len(seconds), overlap=1)])
    from_first = seconds - seconds[0] if seconds[0] else seconds
    return Series(path, from_first, values, np.flatnonzero(is_gap) + 1, guesses=Guesses(column))


def require_possible_rate(rate: float, source: Part) -> None:
    if not POSSIBLE_HZ[0] <= rate <= POSSIBLE_HZ[1]:
        cure = Message("Give samples a second, such as ", Named("rate", 100), ".")
        raise PulsegenError(Message(source, " is no rate for a pulse signal. ", cure))
