"""Sorts a capture's lines into its samples, and what stood between them."""

import re
from array import array
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pulsegen.capture.header import Header, header_filter, parse_settings
from pulsegen.capture.lines import (
    PLAIN_BEAT,
    PLAIN_SAMPLES,
    Away,
    Comment,
    Gap,
    Lost,
    MarkLine,
    Meaning,
    NewLight,
    Pause,
    Sample,
    Start,
    Unmark,
    meaning_of,
    parse_sample,
)
from pulsegen.dsp.detector.signal import Signal
from pulsegen.dsp.filters.models import stream_filter
from pulsegen.recordings.cells import pattern_of
from pulsegen.recordings.lost_lines import Kind, Look, Strays
from pulsegen.recordings.series import Ints, Skipped
from pulsegen.recordings.wrappers import split_stamp

NO_CLOCK = -1
NARROW = 3  # columns: clock, raw and filtered
WIDE = 5  # and two channels

# Nearly every line is plain, and the rest take the careful way.
# A possessive repeat of plain lines would do too, but Python 3.11.2 matches those wrongly.
_END_OF_PLAIN = {n: re.compile(rf"\n(?!{line}\n|{PLAIN_BEAT}\n)", re.ASCII) for n, line in PLAIN_SAMPLES.items()}
_PLAIN_BEAT = re.compile(PLAIN_BEAT)
_SPREADSHEETS_MARKS = ',;"'
_AS_SPACES = str.maketrans(dict.fromkeys(_SPREADSHEETS_MARKS, " "))


def meaning_in_file(text: str) -> Meaning | None:
    """A capture may have been through a spreadsheet, which adds its own marks."""
    meaning = meaning_of(text)
    if isinstance(meaning, Comment):
        return meaning_of(text.rstrip(_SPREADSHEETS_MARKS))
    return parse_sample(text.translate(_AS_SPACES).strip()) if meaning is None else meaning


def width_of(sample: Sample) -> int:
    return WIDE if sample.channels else NARROW


@dataclass
class Break:
    header: Header
    restart: bool = False
    lost: int = 0
    is_gap: bool = False  # the computer heard nothing
    is_pause: bool = False
    away_s: float | None = None  # since the sample before, by the computer's clock


class FoundMark(NamedTuple):
    below: int  # the index of the sample below its line
    line: MarkLine
    late_s: float  # after the time that it states, if it was made while no samples came


@dataclass
class Log:
    """Whatever stood between two samples is known by the index of the second."""

    width: int
    line: "array[int]" = field(default_factory=lambda: array("i"))  # each sample's line number
    columns: Ints = field(default_factory=lambda: np.zeros((NARROW, 0), np.int64))
    light_changes: list[int] = field(default_factory=list)
    marks: list[FoundMark] = field(default_factory=list)
    breaks: dict[int, Break] = field(default_factory=lambda: {0: Break({})})
    header: Header = field(default_factory=dict)
    signals: list[tuple[int, Signal]] = field(default_factory=list)
    stamps: list[tuple[int, str]] = field(default_factory=list)  # a logger's first and last
    skipped: Skipped = field(default_factory=Skipped)
    strays: Strays = field(default_factory=Strays)
    comments: int = 0  # with the empty lines
    lines_read: int = 0
    _aways: dict[int, tuple[float, Header]] = field(default_factory=dict)

    def read(self, blocks: Iterable[str]) -> None:
        numbers = [np.zeros(0, np.int64)]
        block = None
        for block in blocks:
            if digits := self._read_block(block):
                numbers.append(np.fromstring(digits, np.int64, sep=" "))  # in bulk, which is many times quicker
        self.comments -= block == ""  # what follows the last newline is no line
        self.columns = np.concatenate(numbers).reshape(-1, self.width).T
        for index, (seconds, header) in self._aways.items():
            self.breaks.setdefault(index, Break(header)).away_s = seconds

    def skip(self, line: int) -> None:
        self.skipped = self.skipped.and_line(line)

    def _read_block(self, block: str) -> str:
        """Returns its samples' numbers, as text."""
        text = f"\n{block}\n"
        position = 1
        numbers = []
        while position < len(text):
            end = next(_END_OF_PLAIN[self.width].finditer(text, position - 1)).end()
            if end > position:
                numbers.append(self._read_plain(text[position:end]))
            else:
                end = text.index("\n", position) + 1
                numbers.append(self._read_other(text[position : end - 1]))
            position = end
        return " ".join(numbers).strip()

    def _read_plain(self, plain: str) -> str:
        characters = np.frombuffer(f"\n{plain}".encode(), np.uint8)
        firsts = characters[1:][characters[:-1] == ord("\n")]
        sample_lines = np.flatnonzero(firsts != ord("#")) + self.lines_read + 1
        self.line.frombytes(sample_lines.astype(np.intc).tobytes())
        self.lines_read += len(firsts)
        self.comments += len(firsts) - len(sample_lines)
        return _PLAIN_BEAT.sub("", plain)

    def _read_other(self, line: str) -> str:
        self.lines_read += 1
        stamp, text = split_stamp(line)
        meaning = meaning_in_file(text)
        if isinstance(meaning, Sample) and width_of(meaning) == self.width:
            return self._read_sample(meaning, stamp)
        if meaning is not None and not isinstance(meaning, Sample):
            self._read_comment(meaning)
            self.comments += not (isinstance(meaning, Start) and meaning.follows_noise)
        elif text.translate(_AS_SPACES).strip():
            self.skip(self.lines_read)
            self.strays.add(Kind(Look.TEXT, pattern_of(text)), len(self.line), self.lines_read)
        else:
            self.comments += 1
        return ""

    def _read_sample(self, sample: Sample, stamp: str) -> str:
        if stamp:
            self.stamps[1:] = [(len(self.line), stamp)]
        self.line.append(self.lines_read)
        clock = NO_CLOCK if sample.time_us is None else sample.time_us
        return " ".join(map(str, (clock, sample.raw, sample.filtered, *(sample.channels or ()))))

    def _read_comment(self, meaning: Meaning) -> None:
        here = len(self.line)
        match meaning:
            case MarkLine():
                late_s, _ = self._aways.pop(here, (0, None))
                self.marks.append(FoundMark(here, meaning, late_s))
            case Unmark():
                for undone in [mark for mark in self.marks if mark.line == meaning.mark][-1:]:
                    self.marks.remove(undone)
            case Away():
                self._aways[here] = meaning.seconds, self.header
            case Start():
                self._read_start(meaning, here)
            case Signal():
                self.signals.append((here, meaning))
            case Lost():
                self.breaks.setdefault(here, Break(self.header)).lost += meaning.samples
            case Pause():
                self.breaks.setdefault(here, Break(self.header)).is_pause = True
            case Gap():
                self.breaks.setdefault(here, Break(self.header)).is_gap = True
            case NewLight():
                self.light_changes.append(here)
            case Comment() if here in self.breaks and self.breaks[here].header is self.header:
                self.header.update(meaning.settings)

    def _read_start(self, start: Start, here: int) -> None:
        if start.follows_noise:
            self.skip(self.lines_read)
        self.header = parse_settings(start.line)
        self.breaks[here] = Break(self.header, restart=True)
        self.signals.append((here, Signal.NO_PULSE))  # what the board last said no longer holds

    def take_columns(self) -> Ints:
        """Hands them over, so that a long capture isn't held twice."""
        columns = self.columns
        self.columns = columns[:, :0].copy()
        return columns

    def drop_cut_last_line(self) -> None:
        """A last value that has no line end, and is not what the filter must have given, was cut short."""
        start = max((index for index, found in self.breaks.items() if found.restart), default=None)
        spec = header_filter(self.header)
        if start is None or spec is None or len(self.line) - start < 2 or self.line[-1] != self.lines_read:
            return
        _, raw, filtered = self.columns[:NARROW]
        before, last = deque(stream_filter(spec, raw[start:]), maxlen=2)
        if before == filtered[-2] and last != filtered[-1]:
            self.skip(self.line.pop())
            self.columns = self.columns[:, :-1]

    def drop(self, dropped: list[int]) -> None:
        """Counts these samples as skipped, and what stood between samples moves up."""
        count = len(self.line) - len(dropped)

        def place(index: int) -> int:
            return index - bisect_left(dropped, index)

        for index in dropped:
            self.skip(self.line[index])
        self.line = array("i", np.delete(self.line, dropped).tobytes())
        self.breaks = {place(index): found for index, found in sorted(self.breaks.items()) if place(index) < count}
        self.light_changes = [place(index) for index in self.light_changes if place(index) < count]
        self.marks = [mark._replace(below=place(mark.below)) for mark in self.marks]
        self.signals = [(place(index), signal) for index, signal in self.signals]
