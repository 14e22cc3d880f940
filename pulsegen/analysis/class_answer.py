"""A class's answer: for each part and each of the lab's rates, what its students have together."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pulsegen.analysis.class_marks import UNNAMED, ClassMarks
from pulsegen.analysis.findings import HEIGHT, RATE, SWING, Findings, point_among
from pulsegen.analysis.marked_parts import AFTER_S, Part, after
from pulsegen.capture.lines import RECOVER, REST
from pulsegen.recordings.series import Floats

_AT_REST = (SWING, "breaths_per_minute", HEIGHT, "lowest_bpm", "highest_bpm")
_OF_EVERY_PART = ("usable_percent", "rmssd_ms", "sdnn_ms")
_POWERS = ("lf_ms2", "hf_ms2")


class Column(NamedTuple):
    figure: str
    key: str | None  # of its part. None for the whole of a recording that has no marks

    @property
    def is_rate(self) -> bool:
        return self.figure in (RATE, *map(after, AFTER_S))


class Spread(NamedTuple):
    """Over the students who have a value."""

    n: int
    mean: float | None = None
    sd: float | None = None
    median: float | None = None
    lowest: float | None = None
    highest: float | None = None


def spread_of(values: Floats) -> Spread:
    known = values[np.isfinite(values)]
    if not len(known):
        return Spread(0)
    sd = float(known.std(ddof=1)) if len(known) > 1 else None
    return Spread(len(known), float(known.mean()), sd, float(np.median(known)), float(known.min()), float(known.max()))


class ClassAnswer:
    def __init__(self, students: Sequence[Findings | None]) -> None:
        """None stands for a file that could not be read."""
        self.students = students
        self.marks = ClassMarks([each.parts if each else [] for each in students])
        self.keys = self.marks.in_order()

    def name_of(self, key: str) -> str:
        return key or ("before the first mark" if "start" in self.keys else "start")

    def title_of(self, column: Column) -> str:
        """In a file."""
        return column.figure if column.key is None else f"{column.figure}: {self.name_of(column.key)}"

    def label_of(self, column: Column) -> str:
        """For a reader."""
        name = "whole recording" if column.key is None else self.name_of(column.key)
        return f"{name}{column.figure.removeprefix(RATE)}" if column.is_rate else name

    def parts_under(self, key: str) -> list[Part]:
        return [own[key] for own in self.marks.files if key in own]

    def seconds_after(self, key: str) -> list[int]:
        """Those that some part of that name lasted for, if it is a recovery for most of those who have a rate in it."""
        parts = self.parts_under(key)
        measured = [part for part in parts if part.bpm or part.is_recovery]
        is_recovery = 2 * sum(part.is_recovery for part in measured) > len(measured)
        return [seconds for seconds in AFTER_S if is_recovery and any(part.lasts(seconds) for part in parts)]

    @cached_property
    def shared_keys(self) -> list[str]:
        """Of the parts that are the class's result: neither one student's own mark, nor the wait before the first."""
        firsts = [each.leading[0] for each in self.students if each and each.leading]
        has_baseline = 2 * sum(part.name == UNNAMED for part in firsts) > len(firsts)
        shared = [key for key in self.keys if not self.marks.is_odd(key)]
        return [UNNAMED, *shared] if has_baseline and shared else shared

    @cached_property
    def point(self) -> str:
        """The figure that the lab is about."""
        if RECOVER in self.keys:
            return RATE
        return point_among(lambda figure: [self.spread(Column(figure, key)).mean for key in self.shared_keys])

    def rates_of(self, key: str) -> list[Column]:
        return [Column(figure, key) for figure in (RATE, *map(after, self.seconds_after(key)))]

    def columns_of(self, keys: Sequence[str]) -> list[Column]:
        """With the lab's own figures first, and none for a part in which nobody has a rate."""
        figures = _OF_EVERY_PART if RECOVER in self.keys else (*_AT_REST, *_OF_EVERY_PART, *_POWERS)
        rates = [column for key in keys for column in self.rates_of(key)]
        rated = [key for key in keys if self.has_values(Column(RATE, key))]
        others = [Column(figure, key) for figure in figures for key in rated]
        columns = list(filter(self.has_values, rates + others))
        return sorted(columns, key=lambda column: (column not in self.headline, not column.is_rate))

    def has_values(self, column: Column) -> bool:
        return any(part.numbers.get(column.figure) is not None for part in self.parts_under(column.key or UNNAMED))

    @cached_property
    def headline(self) -> list[Column]:
        """The lab's four rates, or else its own figure in each part."""
        if not self.shared_keys:
            return [Column(RATE, None)]
        if RECOVER in self.shared_keys and (later := self.rates_of(RECOVER)[1:]):
            return [*(Column(RATE, key) for key in self.shared_keys if key == REST), *later]
        if self.point == RATE:
            return [column for key in self.shared_keys for column in self.rates_of(key)]
        return [Column(self.point, key) for key in self.shared_keys]

    def values(self, column: Column) -> Floats:
        """One for each student. NaN where it is missing or only a bound, and in a copy of another's file."""
        values = np.full(len(self.students), np.nan)
        for index, (student, own) in enumerate(zip(self.students, self.marks.files, strict=True)):
            if not student or student.is_copy:
                continue
            part = own.get(column.key) if column.key is not None else _undivided(student)
            if part and not part.bound_of(column.figure):
                values[index] = part.numbers.get(column.figure)
        return values

    def spread(self, column: Column) -> Spread:
        return spread_of(self.values(column))

    def first_for(self, column: Column) -> Column | None:
        """The same figure in the first part, unless that is the column itself."""
        if not self.shared_keys:
            return None
        first = Column(RATE if column.is_rate else column.figure, self.shared_keys[0])
        return None if first == column else first

    def change(self, column: Column) -> Spread:
        """Of each student's own change from the first part."""
        first = self.first_for(column)
        return spread_of(self.values(column) - self.values(first)) if first else Spread(0)


def _undivided(student: Findings) -> Part | None:
    return student.shown[0] if len(student.shown) == 1 else None
