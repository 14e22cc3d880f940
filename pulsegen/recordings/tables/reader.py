"""Reads a recording: a table with a column of values and, unless its rate is known, one of times."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named, Part, Unused, joined
from pulsegen.recordings.cells import NUMBER_MARK, TIME_UNITS, Stamps
from pulsegen.recordings.column_choice import Numbered, choose, trial_stretches
from pulsegen.recordings.lost_lines import timed
from pulsegen.recordings.series import GIVE_RATE, Doubt, ReadOptions, Series, recording, require_possible_rate
from pulsegen.recordings.sources import Source, recordings_in_rows, without_final_newline
from pulsegen.recordings.suspicion import Suspicion
from pulsegen.recordings.tables import long_table, serial_log
from pulsegen.recordings.tables.channels import SLOWEST_WAVEFORM_S, Channel, list_kind
from pulsegen.recordings.tables.clock import SplitClock, split_clock, unit_of
from pulsegen.recordings.tables.columns import Column
from pulsegen.recordings.tables.layout import Layout, Rewriter, find_layout, notes_on
from pulsegen.recordings.tables.long_rows import long_runs
from pulsegen.recordings.tables.rows import Block, Rows, read_rows
from pulsegen.recordings.tables.times import rate_against_times, rows_before_restart, stamped_throughout, to_seconds
from pulsegen.recordings.tables.worded_lines import Plainer, made_plain, notes_on_words, plain_source, plainer_patterns
from pulsegen.signals.evidence import Evidence, weigh

_MOST_LATE_KINDS = 8


@dataclass(frozen=True)
class _Table:
    path: Path
    layout: Layout
    rewriter: Rewriter | None
    options: ReadOptions

    @property
    def rate(self) -> float | None:
        return self.options.rate or (None if self.layout.clock else self.layout.header.rate)

    @property
    def clock(self) -> Column | None:
        return None if self.rate else self.layout.clock

    def numbered(self, texts: Iterable[str]) -> Iterator[Numbered]:
        """From the first row of data on."""
        number = 1
        first = self.layout.header.first_row + 1
        for text in without_final_newline(texts):
            above = max(0, first - number)
            after = number + text.count("\n") + 1
            if after > first:
                yield number + above, text.split("\n", above)[-1]
            number = after

    def blocks(self, parts: Iterable[Numbered], channels: list[Channel]) -> Iterator[Block]:
        columns = [*(column for channel in channels for column in channel.columns), *filter(None, [self.clock])]
        wanted = sorted({column.index for column in columns})
        for number, text in parts:
            rows = "\n".join(map(self.rewriter.row, text.split("\n"))) if self.rewriter else text
            yield Block(number, rows, self.layout, wanted)

    def read(self, blocks: Iterable[Block], channel: Channel) -> tuple[Series, Rows]:
        rows = self._rows(blocks, channel)
        times, values, lines = map(np.asarray, (rows.times, rows.values, rows.line_numbers))
        present = rows.present
        if present.sum() < max(2, rows.unreadable):
            culprit = f" Line {rows.skipped.first_line} is the first that can't be read." if rows.skipped.count else ""
            cure = Message(" Check the file, ", Named("column"), " and ", Named("decimal"), ".")
            raise PulsegenError(Message(f"{self.path} holds too few samples.{culprit}", cure))
        counted = rows.lines(self.layout.header.first_row)
        values = _only(values, present)
        notes: list[str] = []
        doubt = Doubt()
        if self.clock:
            # Rows without a value still mark time, so they are dropped only after repeated stamps are spread.
            is_timed = ~np.isnan(times)
            unit = unit_of(self.clock, self.options)
            every_s = to_seconds(self.path, _only(times, is_timed), _only(lines, is_timed), unit, notes)
            seconds = _only(every_s, present[is_timed])
        else:
            seconds, doubt = timed(values, np.flatnonzero(present), rows.strays, self.rate or 1)
        way = -1 if seconds[0] > seconds[-1] else 1
        column = channel.columns[0].index + 1, channel.name
        series = recording(self.path, seconds[::way], values[::way], column)
        return replace(series, skipped=rows.skipped, lines=counted, notes=tuple(notes)).guessing(doubt=doubt), rows

    def read_whole(self, source: Source, channel: Channel) -> tuple[Series, Rows]:
        return self.read(self.blocks(self.numbered(source.blocks()), [channel]), channel)

    def _rows(self, blocks: Iterable[Block], channel: Channel) -> Rows:
        if len(channel.columns) > 1:
            blocks = list(blocks)  # they are read once for each column
        rows, *others = (read_rows(self.path, blocks, self.layout, column, self.clock) for column in channel.columns)
        if self.clock:
            times = stamped_throughout(np.asarray(rows.times))
            rows.retime(times, rows_before_restart(times))
        return rows.as_packets(others) if others else rows


def _only(column: NDArray[Any], is_wanted: NDArray[np.bool_]) -> NDArray[Any]:
    """Not a copy if all are, since days of one column take hundreds of MB."""
    return column if is_wanted.all() else column[is_wanted]


def read_table(source: Source, head: list[str], options: ReadOptions) -> Series:
    plainer = plainer_patterns(head)
    series, rows = _read_plain(source, head, plainer, options)
    # Words may begin only when the finger comes, long after the lines by which the table was judged.
    late = [line for kind, line in rows.strays.first_lines.items() if line > len(head) and NUMBER_MARK in kind.pattern]
    more: Plainer = {}
    for line in late[:_MOST_LATE_KINDS]:
        more |= plainer_patterns([made_plain(text, plainer) for text in _lines_around(source, line, len(head))])
    return _read_plain(source, head, more | plainer, options)[0] if more else series


def _lines_around(source: Source, number: int, count: int) -> list[str]:
    first = max(0, number - count // 2)
    return list(islice(source.lines(), first, first + count))


def _read_plain(source: Source, head: list[str], plainer: Plainer, options: ReadOptions) -> tuple[Series, Rows]:
    source = plain_source(source, plainer)
    head = [made_plain(line, plainer) for line in head] if plainer else head
    try:
        table = _Table(source.path, *_layout_of(head, options), options)
    except PulsegenError as error:
        raise error.after(f"{source.path}: ") from error
    if not options.column and _has_recordings_in_rows(table.layout):
        raise recordings_in_rows(source.path)
    _refuse_lists(table)
    if table.rate:
        stated = f"{table.path}: the {table.rate:g} Hz that it states"
        require_possible_rate(table.rate, Named("rate", table.rate) if options.rate else stated)
    elif not table.clock:
        raise _all_that_is_needed(table, head)
    channel, suspicion = _choose_channel(table, source)
    series, rows = table.read_whole(source, channel)
    series = series.noting(*notes_on(table.layout, options), *_notes_on_time(table, channel), *notes_on_words(plainer))
    warnings = _against_its_times(table, source, channel, series)
    return replace(series, unused=_unused(table), warnings=warnings).guessing(suspicion=suspicion), rows


def holds_packets(head: list[str], options: ReadOptions) -> bool:
    """For a few long lines, which might otherwise each be a channel."""
    try:
        layout = find_layout(head, ReadOptions(decimal=options.decimal))
    except PulsegenError:
        return False
    return any(run.goes_on_below for run in long_runs(layout.columns))


def _has_packets(layout: Layout) -> bool:
    return any(len(channel.columns) > 1 for channel in layout.channels)


def _has_recordings_in_rows(layout: Layout) -> bool:
    if layout.clock and _has_packets(layout):
        return False
    return any(run.has_a_recording_a_row and not run.goes_on_below for run in long_runs(layout.columns))


def _against_its_times(table: _Table, source: Source, channel: Channel, series: Series) -> tuple[str, ...]:
    if not (table.options.rate and table.layout.clock):
        return ()
    try:
        by_times, _ = replace(table, options=replace(table.options, rate=None)).read_whole(source, channel)
    except PulsegenError:  # which is why the rate was given
        return ()
    return rate_against_times(table.options.rate, series.duration_s, by_times.duration_s)


def _choose_channel(table: _Table, source: Source) -> tuple[Channel, Suspicion | None]:
    channels = table.layout.channels
    if len(channels) == 1:
        return channels[0], None
    index, suspicion = choose([channel.name for channel in channels], _trials(table, source))
    return channels[index], suspicion


def _unused(table: _Table) -> tuple[Unused, ...]:
    if not table.clock:
        return (Unused("It is timed by its rate", ("time_column", "time_unit")),)
    if unit_of(table.clock, table.options) != table.options.time_unit:
        return (Unused("Its times carry their own unit", ("time_unit",)),)
    return ()


def _layout_of(head: list[str], options: ReadOptions) -> tuple[Layout, Rewriter | None]:
    rewriter: Rewriter | None = serial_log.recognise(head)
    if not rewriter:
        plain = find_layout(head, replace(options, column=None))  # --column may name a channel, which is no column yet
        rewriter = long_table.recognise(head, plain)
        if not (rewriter or options.time_column):
            rewriter = split_clock(plain.columns, plain.header, plain.grid.delimiter)
        if not (rewriter or options.column):
            return plain, None
    return find_layout(head, options, rewriter), rewriter


def _trials(table: _Table, source: Source) -> list[list[Evidence]]:
    channels = table.layout.channels
    last = sum(text.count("\n") + 1 for text in source.blocks())
    trials: list[list[Evidence]] = [[] for _ in channels]
    for stretch in trial_stretches(table.numbered(source.blocks()), table.layout.header.first_row + 1, last):
        blocks = list(table.blocks(stretch, channels))
        for channel, evidences in zip(channels, trials, strict=True):
            with contextlib.suppress(PulsegenError):  # if it is chosen all the same, reading it will say what is wrong
                series, _ = table.read(blocks, channel)
                evidences.append(weigh(series.time_s, series.counts))
    return trials


def _step_s(table: _Table) -> float | None:
    """Between its first rows, if the file itself says."""
    clock = table.layout.clock
    grid = table.layout.grid
    if not (clock and (unit := unit_of(clock, table.options))):
        return table.layout.header.rate and 1 / table.layout.header.rate
    stamps = Stamps()
    cells = (grid.rows[n][clock.index] for n in grid.filled if clock.index in grid.filled[n])
    times = list(map(stamps.seconds, cells)) if clock.is_stamped else clock.values
    return abs(times[-1] - times[0]) / max(len(times) - 1, 1) * TIME_UNITS[unit] if times else None


def _refuse_lists(table: _Table) -> None:
    if _has_packets(table.layout):
        return
    step_s = _step_s(table)
    kinds = [list_kind(each.columns[0], step_s, table.layout.clock, bool(table.rate)) for each in table.layout.channels]
    is_slow = step_s is not None and step_s >= SLOWEST_WAVEFORM_S  # then none of its other columns is a waveform either
    if not table.options.column and not table.options.time_unit and (all(kinds) or (any(kinds) and is_slow)):
        cause = f"{table.path} looks like a list of {next(filter(None, kinds))}, not a waveform. "
        cure = "pulsegen needs the sensor's own signal, with 25 or more samples a second, so export that. "
        raise PulsegenError(Message(cause, cure, "If this is it, name its ", Named("column"), "."))


def _all_that_is_needed(table: _Table, head: list[str]) -> PulsegenError:
    """One message, so that mending one thing doesn't just bring the next refusal."""
    cause = f"{table.path} has no usable times, and states no rate. "
    needs: list[Part] = [Message(cause, "Give its samples a second with ", GIVE_RATE, ".")]
    needs += notes_on(table.layout, table.options)
    first = table.layout.channels[0]
    try:
        blocks = table.blocks(table.numbered(["\n".join(head)]), [first])
        read_rows(table.path, blocks, table.layout, first.columns[0], None)
    except PulsegenError as error:
        needs.append(Message("Also, in ", error.message))
    return PulsegenError(joined(needs, " "))


def _notes_on_time(table: _Table, channel: Channel) -> list[str]:
    """Every guess that the heart rate hangs on."""
    clock = table.layout.clock
    first = channel.columns[0].index + 1
    changed_by_rate = Message(Named("rate"), " changes that.")
    notes = []
    if len(channel.columns) > 1:
        last = first + len(channel.columns) - 1
        notes.append(f"Its columns {first} to {last} hold samples that follow each other, so they are read as one.")
    if clock and table.rate:
        notes.append(Message("Its time column is not used, because ", Named("rate"), " is given."))
    elif isinstance(table.rewriter, SplitClock):
        parts = sorted(index + 1 for index in table.rewriter.seconds)
        notes.append(Message(f"Took its columns {parts[0]} to {parts[-1]} as a clock. ", changed_by_rate))
    elif not clock and not table.options.rate:
        notes.append(Message(f"Took its rate as the {table.rate:g} Hz that it states. ", changed_by_rate))
    return notes
