"""A text's lines, many at a time, freed from whatever wraps them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

import numpy as np

from pulsegen.recordings.series import ReadOptions
from pulsegen.recordings.table import HEAD_ROWS
from pulsegen.recordings.text.wrappers import ALWAYS, NOTHING, find_wrappers, unwrapper
from pulsegen.textfile import MAX_DATA_BYTES

Blocks = Callable[[], Iterator[str]]  # as textfile.read_blocks gives them, from the start each time

_LEAST_HEAD_LINES = 100
_HEAD_CHARACTERS = 200_000


@dataclass(frozen=True)
class Source:
    path: Path
    blocks: Blocks
    head: list[str]  # the lines by which it is judged
    typed: list[str]  # the same as they stand in the file
    stripped: str  # what was taken off them
    is_strip_idle: bool

    def mapped(self, change: Callable[[str], str]) -> "Source":
        """The change is made to many lines at a time, and keeps their number."""
        return replace(self, blocks=lambda: map(change, self.blocks()), head=list(map(change, self.head)))


def lines_wanted(options: ReadOptions) -> range:
    first, _, last = (options.lines or "1-").partition("-")
    return range(int(first), int(last or MAX_DATA_BYTES) + 1)


def open_source(path: Path, blocks: Blocks, options: ReadOptions) -> Source:
    wanted = lines_wanted(options)
    chosen: Blocks = (lambda: _within(blocks(), wanted)) if options.lines else blocks
    typed, begun = _head(chosen(), above=wanted.start - 1)
    unread = [begun]  # the first reading goes on from the head

    wrappers = find_wrappers(typed, options.strip)
    as_typed = Source(path, lambda: unread.pop() if unread else chosen(), typed, typed, "", False)
    source = as_typed.mapped(unwrapper([*wrappers, *(ALWAYS if options.strip != NOTHING else ())]))
    is_idle = bool(options.strip) and source.head == list(map(unwrapper(find_wrappers(typed, None)), typed))
    return replace(source, stripped=", ".join(wrapper.name for wrapper in wrappers), is_strip_idle=is_idle)


def _within(blocks: Iterator[str], span: range) -> Iterator[str]:
    """All other lines are empty, so that each keeps its number."""
    numbers = count(1)
    for block in blocks:
        yield "\n".join(line if next(numbers) in span else "" for line in block.split("\n"))


def _head(blocks: Iterator[str], above: int) -> tuple[list[str], Iterator[str]]:
    """Below so many lines that don't count, with all of the blocks. Of a wide table, fewer lines will do."""
    taken = []
    lines: list[str] = []
    for block in blocks:
        taken.append(block)
        wanted = above + HEAD_ROWS - len(lines)
        lines += block.split("\n", wanted)[:wanted]
        if len(lines) == above + HEAD_ROWS:
            break
    fitting = int(np.searchsorted(np.cumsum([len(line) for line in lines]), _HEAD_CHARACTERS))
    return lines[: max(fitting, above + _LEAST_HEAD_LINES)], chain(taken, blocks)
