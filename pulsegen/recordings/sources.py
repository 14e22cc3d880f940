"""Gives any file that holds a table or a capture as lines of text, whatever it was saved as."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, count, zip_longest
from pathlib import Path
from typing import NamedTuple

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message
from pulsegen.recordings.cells import is_data
from pulsegen.recordings.series import GIVE_RATE, MOST_COLUMNS, Lines
from pulsegen.textfile import MAX_DATA_BYTES, PLAIN, open_text, read_blocks

MOST_SHEETS = 16  # that are tried

_LEAST_ON_A_LINE = 100  # samples
_MOST_LINES = 16  # of such a file: its channels, and any titles
_MOST_CHARACTERS = 1 << 26
_SNIFFED = 1 << 16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f\x7f]")


@dataclass(frozen=True)
class Source:
    path: Path
    blocks: Callable[[], Iterator[str]]  # as textfile.read_blocks gives them, from the start each time
    notes: list[str] = field(default_factory=list)
    turned: "Turned | None" = None  # where its lines are few and long

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(block.split("\n") for block in self.blocks())

    def mapped(self, change: Callable[[str], str]) -> "Source":
        """The change is made to many lines at a time, and keeps their number."""
        return replace(self, blocks=lambda: map(change, self.blocks()))

    def within(self, span: range) -> "Source":
        """All other lines are empty, so that each keeps its number."""

        def blocks() -> Iterator[str]:
            numbers = count(1)
            for block in self.blocks():
                yield "\n".join(line if next(numbers) in span else "" for line in block.split("\n"))

        return replace(self, blocks=blocks)


class Turned(NamedTuple):
    """The same file, with each long line as a column."""

    source: Source
    lines: Lines  # of the file itself


def without_final_newline(blocks: Iterable[str]) -> Iterator[str]:
    """What follows a file's last newline is no line, unless it holds something."""
    held = None
    for block in blocks:
        if held is not None:
            yield held
        held = block
    if held:
        yield held


def from_text(path: Path, lines: list[str], *notes: str) -> Source:
    def blocks() -> Iterator[str]:
        yield from ("\n".join(lines[first : first + 20_000]) for first in range(0, len(lines), 20_000))
        yield ""

    return Source(path, blocks, list(notes))


def open_text_source(path: Path) -> Source:
    with open_text(path, MAX_DATA_BYTES) as text:
        start = text.read(_SNIFFED)
        if len(_CONTROL.findall(start.rstrip("\0"))) > max(len(start) / 20, 50):
            raise PulsegenError(
                f"{path} is not a text file, nor any other that pulsegen reads. Export it as CSV, or "
                "load it in Python and give its values to pulsegen.analyze."
            )
        lines = [line for line in start.split("\n") if line.strip()]
        if 0 < len(lines) <= _MOST_LINES and _samples_on(lines[-1][:-1].translate(PLAIN)):
            whole = start + text.read(_MOST_CHARACTERS)
            if len(whole) <= _MOST_CHARACTERS:
                source = from_long_lines(path, whole.translate(PLAIN).removesuffix("\n").split("\n"))
                if source.turned:
                    return source
    widths = [len(samples) for _label, *samples in filter(None, map(_samples_on, lines))]
    if sum(width > MOST_COLUMNS for width in widths) > 1:
        raise recordings_in_rows(path, is_over_limit=True)
    return Source(path, lambda: read_blocks(path))


def recordings_in_rows(path: Path, is_over_limit: bool = False) -> PulsegenError:
    limit = f"has more than the limit of {MOST_COLUMNS:,} columns, and " if is_over_limit else ""
    cause = f"{path} {limit}seems to hold a whole recording in each row. "
    cure = "Save the one that you want in a file of its own, with only its samples. Then give their rate with "
    return PulsegenError(Message(cause, cure, GIVE_RATE, "."))


def from_long_lines(path: Path, lines: list[str]) -> Source:
    """They may be a few channels, each on a line."""
    source = from_text(path, lines)
    if not (turned := turned_over(lines)):
        return source
    channels = sum(bool(_samples_on(line)) for line in lines)
    note = "Its samples lie along its lines, so each line is read as a column."
    counted = Lines(samples=1, header=len(lines) - channels, other_channels=channels - 1, skipped=0)
    return replace(source, turned=Turned(from_text(path, turned, note), counted))


def _samples_on(line: str) -> list[str] | None:
    """Its label, or nothing, and then its samples. None unless it has many."""
    if len(line) < _LEAST_ON_A_LINE:  # as nearly all lines are
        return None
    text = re.sub(r"""[\[\](){}"']|\barray\b""", " ", line)
    separator = next(
        (mark for mark in (r"[;\t|]", r",\s+", r"\s+", ",") if len(re.findall(mark, text[:4000])) > 50), ""
    )
    cells = [cell.strip() for cell in re.split(separator, text.strip().rstrip(";,|"))] if separator else []
    if len(cells) < _LEAST_ON_A_LINE or sum(map(is_data, cells[:_LEAST_ON_A_LINE])) < 0.9 * _LEAST_ON_A_LINE:
        return None
    label, _, first = ("", "", cells[0]) if is_data(cells[0]) else cells[0].replace("=", ":").rpartition(":")
    return [label.strip(), first.strip(), *cells[1:]] if is_data(first.strip()) else cells


def turned_over(lines: list[str]) -> list[str] | None:
    """For a few very long lines, each of which is a channel. Any short ones above them stay as they are."""
    lines = [line for line in lines if line.strip()]
    if len(lines) > _MOST_LINES:
        return None
    channels = list(map(_samples_on, lines))
    if not any(channels):
        return None
    titles = [line for line, channel in zip(lines, channels, strict=True) if not channel]
    return titles + ["\t".join(row) for row in zip_longest(*filter(None, channels), fillvalue="")]
