"""Reads a text that holds a table."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from pulsegen.errors import PulsegenError
from pulsegen.recordings.cells import NUMBER_MARK
from pulsegen.recordings.series import ReadOptions
from pulsegen.recordings.table import Table
from pulsegen.recordings.text.body import Body
from pulsegen.recordings.text.layout import find_layout
from pulsegen.recordings.text.source import Source
from pulsegen.recordings.text.worded_lines import Plainer, made_plain, notes_on_words, plainer_patterns

_MOST_LATE_KINDS = 8
_AROUND = 1000  # lines to each side of a new kind of line, by which it is judged


def read_table(source: Source, options: ReadOptions) -> Table:
    plainer = plainer_patterns(source.head)
    table, surroundings = _read(source, plainer, options)
    # Words may begin only when the finger comes, long after the lines by which the table was judged.
    late: Plainer = {}
    for lines in surroundings:
        late |= plainer_patterns(lines)
    return _read(source, late | plainer, options)[0] if late else table


def _read(source: Source, plainer: Plainer, options: ReadOptions) -> tuple[Table, list[list[str]]]:
    """Also gives the lines around each kind of line with numbers that comes first after the head."""
    plain = source.mapped(lambda text: made_plain(text, plainer)) if plainer else source
    try:
        layout = find_layout(plain.head, options)
    except PulsegenError as error:
        raise error.after(f"{source.path}: ") from error
    body = Body(source.path, layout, plain.head[: layout.header.first_row])
    surroundings: list[list[str]] = []
    for number, text in _below(plain.blocks(), layout.header.first_row):
        body.add_text(text)
        for kind, line in body.strays.first_lines.items():
            is_new = line >= max(number, len(source.head)) and NUMBER_MARK in kind.pattern
            if is_new and len(surroundings) < _MOST_LATE_KINDS:
                surroundings.append(text.split("\n")[max(0, line - number - _AROUND) : line - number + _AROUND])
    return replace(body.table(), notes=notes_on_words(plainer)), surroundings


def _below(blocks: Iterator[str], above: int) -> Iterator[tuple[int, str]]:
    """Each with the number of its first line. What follows the last newline is no line, unless it holds something."""
    number = 1
    text = next(blocks, "")
    for following in chain(blocks, [None]):
        after = number + text.count("\n") + 1
        passed = max(0, above + 1 - number)
        if after > above + 1 and (text or following is not None):
            yield number + passed, text.split("\n", passed)[-1]
        number = after
        text = following or ""
