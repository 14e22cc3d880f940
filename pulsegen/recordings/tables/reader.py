"""Reads a table's times and values, just as a guess says."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.account import SHOWN, Account, Taken
from pulsegen.recordings.column_choice import Numbered
from pulsegen.recordings.lost_lines import timed
from pulsegen.recordings.series import Doubt, Series, recording
from pulsegen.recordings.sources import Source, without_final_newline
from pulsegen.recordings.tables.guess import Guess
from pulsegen.recordings.tables.rows import Block, Rows, read_rows
from pulsegen.recordings.tables.times import stamped_throughout, to_seconds, without_spoiled

# Rows that can't be read, for each that can. With so many, the column may hold something else, such as hexadecimal.
_RAGGED_FROM = 0.1
_MOST_RAGGED = 0.5


def read_table(source: Source, guess: Guess) -> tuple[Series, Rows]:
    return read_blocks(source.path, blocks_of(numbered(source.blocks(), guess), [guess]), guess)


def numbered(texts: Iterable[str], guess: Guess) -> Iterator[Numbered]:
    """From the first row of data on."""
    number = 1
    first = guess.layout.header.first_row + 1
    for text in without_final_newline(texts):
        above = max(0, first - number)
        after = number + text.count("\n") + 1
        if after > first:
            yield number + above, text.split("\n", above)[-1]
        number = after


def blocks_of(parts: Iterable[Numbered], guesses: list[Guess]) -> Iterator[Block]:
    """For guesses that differ only in their channel."""
    wanted = {column.index for guess in guesses for column in (*guess.channel.columns, guess.clock) if column}
    rewriter = guesses[0].rewriter
    for number, text in parts:
        rows = "\n".join(map(rewriter.row, text.split("\n"))) if rewriter else text
        yield Block(number, rows, guesses[0].layout, sorted(wanted))


def read_blocks(path: Path, blocks: Iterable[Block], guess: Guess) -> tuple[Series, Rows]:
    rows = _rows(path, blocks, guess)
    times, values, lines = map(np.asarray, (rows.times, rows.values, rows.line_numbers))
    present = rows.present
    culprit = f" Line {rows.skipped.first_line} is the first that can't be read." if rows.skipped.count else ""
    cure = Message(" Check the file, ", Named("column"), " and ", Named("decimal"), ".")
    # With a time on it, a row that can't be read is no mere chatter.
    ragged_share = rows.unreadable / max(1, present.sum()) if guess.clock else 0
    if present.sum() < max(2, rows.unreadable) or ragged_share > _MOST_RAGGED:
        raise PulsegenError(Message(f"{path} holds too few samples that can be read.{culprit}", cure))
    counted = rows.lines(guess.layout.header.first_row)
    values = _only(values, present)
    choices = guess.choices
    notes: list[str] = []
    doubt = Doubt()
    if guess.clock:
        # Rows without a value still mark time, so they are dropped only after repeated stamps are spread.
        is_timed = ~np.isnan(times)
        every_s, unit = to_seconds(path, _only(times, is_timed), _only(lines, is_timed), guess.unit, notes)
        seconds = _only(every_s, present[is_timed])
        choices.setdefault("Unit", f"{unit}, the only one that gives a likely rate")
    else:
        seconds, doubt = timed(values, np.flatnonzero(present), rows.strays, guess.rate or 1)

    is_ragged = ragged_share > _RAGGED_FROM
    warnings = [Message(f"{rows.unreadable:,} of its rows hold no plain number.{culprit}", cure)] if is_ragged else []
    taken = map(Taken, _only(lines, present)[:SHOWN].tolist(), values[:SHOWN].tolist(), seconds[:SHOWN].tolist())
    account = Account(choices, list(taken), guess.is_sure and not is_ragged)
    way = -1 if seconds[0] > seconds[-1] else 1
    series = recording(path, seconds[::way], values[::way], (guess.channel.columns[0].index + 1, guess.channel.name))
    series = replace(series, skipped=rows.skipped, lines=counted, notes=tuple(notes), warnings=tuple(warnings))
    return series.guessing(doubt=doubt, account=account), rows


def _rows(path: Path, blocks: Iterable[Block], guess: Guess) -> Rows:
    columns = guess.channel.columns
    if len(columns) > 1:
        blocks = list(blocks)  # they are read once for each column
    rows, *others = (read_rows(path, blocks, guess.layout, column, guess.clock) for column in columns)
    if guess.clock:
        rows.retime(without_spoiled(stamped_throughout(np.asarray(rows.times))))
    return rows.as_packets(others) if others else rows


def _only(column: NDArray[Any], is_wanted: NDArray[np.bool_]) -> NDArray[Any]:
    """Not a copy if all are, since days of one column take hundreds of MB."""
    return column if is_wanted.all() else column[is_wanted]
