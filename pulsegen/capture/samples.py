"""A capture's samples, a column for each of their values."""

from array import array
from bisect import bisect_left
from collections.abc import Iterator

from pulsegen.capture.lines import Sample
from pulsegen.signals.resampling import Ints

NO_CLOCK = -1


class Samples:
    def __init__(self, remembered: int | None) -> None:
        """A live capture keeps only its last samples, so that it can go on for days."""
        self._remembered = remembered
        self.time_us = array("q")  # on the timeline
        self.clock_us = array("q")  # as printed
        self.raw = array("i")
        self.filtered = array("q")
        self.bpm = array("h")  # only in the plotter format
        self.channels = array("q")  # red and infrared in turn, only in format 2

    def add(self, time_us: int, sample: Sample) -> None:
        self.time_us.append(time_us)
        self.clock_us.append(NO_CLOCK if sample.time_us is None else sample.time_us)
        self.raw.append(sample.raw)
        self.filtered.append(sample.filtered)
        self.channels.extend(sample.channels or ())
        if sample.bpm is not None:
            self.bpm.append(sample.bpm)
        if self._remembered and len(self.raw) > 2 * self._remembered:
            for column in (self.time_us, self.clock_us, self.raw, self.filtered, self.bpm, self.channels):
                del column[: -self._remembered]

    def add_rows(self, times_us: Ints, rows: Ints) -> None:
        """Each row has a line's numbers."""
        columns = (self.time_us, self.clock_us, self.raw, self.filtered, self.channels)
        for column, values in zip(columns, (times_us, *rows.T[:3], rows[:, 3:]), strict=True):
            column.frombytes(values.astype(column.typecode).tobytes())

    def holds(self, time_us: int, sample: Sample) -> bool:
        index = bisect_left(self.time_us, time_us)
        if index == len(self.time_us):
            return False
        return (self.clock_us[index], self.raw[index], self.filtered[index]) == sample[:3]

    def last(self, count: int) -> Iterator[tuple[int, int, int]]:
        """The time, the raw and the filtered value of each."""
        first = max(0, len(self.raw) - count)
        return zip(self.time_us[first:], self.raw[first:], self.filtered[first:], strict=True)
