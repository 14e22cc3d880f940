"""Hands a file's lines to a Capture, and counts what each of them was."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from pulsegen.capture.capture import Capture
from pulsegen.capture.lines import PLAIN_BEAT, PLAIN_SAMPLES, Meaning, Sample, Start, meaning_of
from pulsegen.recordings.cells import pattern_of
from pulsegen.recordings.lost_lines import Kind, Look, Strays
from pulsegen.recordings.text.wrappers import split_stamp

NARROW = 3  # columns: clock, raw and filtered
WIDE = 5  # and two channels

# Nearly every line is plain, and the rest take the careful way.
# A possessive repeat of plain lines would do too, but Python 3.11.2 matches those wrongly.
_END_OF_PLAIN = {n: re.compile(rf"\n(?!{line}\n|{PLAIN_BEAT}\n)", re.ASCII) for n, line in PLAIN_SAMPLES.items()}
_PLAIN_BEAT = re.compile(PLAIN_BEAT)
_LEAST_IN_BULK = 500  # characters. Fewer are quicker one by one
_FIRST_KEPT = 100  # samples, whose lines are noted
_CELL_MARKS = "\t,;"
_AS_SPACES = str.maketrans(dict.fromkeys(',;"', " "))


def as_printed(text: str) -> str:
    """A capture may have been through a spreadsheet, which makes a cell of each word."""
    if text.endswith(tuple(_CELL_MARKS)):
        text = text.rstrip(_CELL_MARKS).removesuffix('"')
    if text.startswith("#"):
        is_split = text[1:2] and text[1] in _CELL_MARKS
        return " ".join(next(csv.reader([text], delimiter=text[1]))) if is_split else text
    spaced = text.translate(_AS_SPACES).strip()
    if text.startswith(("raw:", "red:")):
        return ",".join(spaced.split())
    return spaced if spaced[:1].isdigit() else text


def meaning_in_file(text: str) -> Meaning | None:
    return meaning_of(as_printed(text))


def width_of(sample: Sample) -> int:
    return WIDE if sample.channels else NARROW


@dataclass
class Log:
    capture: Capture
    width: int
    first_lines: list[int] = field(default_factory=list)  # the numbers of those that hold a sample
    last: tuple[Sample, int] | None = None  # the file's last line with its number, if it is a sample with no line end
    stamps: list[tuple[int, str]] = field(default_factory=list)  # a logger's first and last, by their samples
    unread: list[int] = field(default_factory=list)  # the numbers of lines
    strays: Strays = field(default_factory=Strays)
    comments: int = 0  # with the empty lines
    _lines_read: int = 0

    def read(self, blocks: Iterable[str]) -> None:
        """The last block is what follows the file's last newline."""
        held = None
        for block in blocks:
            if held is not None:
                self._read_block(held)
            held = block
        if held:
            self._read_unended(held)

    def _read_unended(self, block: str) -> None:
        whole, newline, rest = block.rpartition("\n")
        if newline:
            self._read_block(whole)
        meaning = meaning_in_file(split_stamp(rest)[1])
        if isinstance(meaning, Sample) and width_of(meaning) == self.width:
            self.last = meaning, self._lines_read + 1
        else:
            self._read_line(rest)

    def _read_block(self, block: str) -> None:
        text = f"\n{block}\n"
        position = 1
        while position < len(text):
            end = next(_END_OF_PLAIN[self.width].finditer(text, position - 1)).end()
            if end - position >= _LEAST_IN_BULK:
                self._read_plain(text[position:end])
            else:
                end = max(end, text.index("\n", position) + 1)
                for line in text[position : end - 1].split("\n"):
                    self._read_line(line)
            position = end

    def _read_plain(self, plain: str) -> None:
        """The board's beats are passed over, since `analyze` finds them again."""
        characters = np.frombuffer(f"\n{plain}".encode(), np.uint8)
        firsts = characters[1:][characters[:-1] == ord("\n")]
        numbers = np.flatnonzero(firsts != ord("#")) + self._lines_read + 1
        self._lines_read += len(firsts)
        self.comments += len(firsts) - len(numbers)
        if not len(numbers):
            return
        rows = np.fromstring(_PLAIN_BEAT.sub("", plain), np.int64, sep=" ").reshape(-1, self.width)
        if self.width == WIDE:
            is_mean = rows[:, 1] == rows[:, NARROW:].sum(axis=1) // 2
            self.unread += numbers[~is_mean].tolist()
            rows, numbers = rows[is_mean], numbers[is_mean]
        self.first_lines += numbers[: _FIRST_KEPT - len(self.first_lines)].tolist()
        self.capture.add_rows(rows, numbers)

    def _read_line(self, line: str) -> None:
        self._lines_read += 1
        stamp, text = split_stamp(line)
        meaning = meaning_in_file(text)
        if isinstance(meaning, Sample) and width_of(meaning) == self.width:
            self._read_sample(meaning, stamp)
        elif meaning is not None and not isinstance(meaning, Sample):
            self.capture.add(meaning)
            if isinstance(meaning, Start) and meaning.follows_noise:
                self.unread.append(self._lines_read)
            else:
                self.comments += 1
        elif text.translate(_AS_SPACES).strip():
            self.unread.append(self._lines_read)
            self.strays.add(Kind(Look.TEXT, pattern_of(text)), self.capture.timeline.samples, self._lines_read)
        else:
            self.comments += 1

    def _read_sample(self, sample: Sample, stamp: str) -> None:
        if stamp:
            self.stamps[1:] = [(self.capture.timeline.samples, stamp)]
        if len(self.first_lines) < _FIRST_KEPT:
            self.first_lines.append(self._lines_read)
        self.capture.add(sample, self._lines_read)
