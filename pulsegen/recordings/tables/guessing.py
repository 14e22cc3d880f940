"""Guesses how a table is to be read, refuses one that leaves too much open, and says what it chose."""

import contextlib
from dataclasses import replace
from itertools import islice

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named, Part, Unused, joined
from pulsegen.recordings.account import SHOWN, Account, Refusal, Taken
from pulsegen.recordings.cells import NUMBER_MARK, TIME_UNITS, Stamps
from pulsegen.recordings.column_choice import choose, trial_stretches
from pulsegen.recordings.long_rows import long_runs
from pulsegen.recordings.series import GIVE_RATE, ReadOptions, Series, require_possible_rate
from pulsegen.recordings.sources import Source, recordings_in_rows
from pulsegen.recordings.suspicion import Suspicion
from pulsegen.recordings.tables import long_table
from pulsegen.recordings.tables.channels import SLOWEST_WAVEFORM_S, list_kind
from pulsegen.recordings.tables.clock import SplitClock, split_clock
from pulsegen.recordings.tables.guess import Guess
from pulsegen.recordings.tables.layout import Rewriter, find_layout, notes_on
from pulsegen.recordings.tables.reader import blocks_of, numbered, read_blocks, read_table
from pulsegen.recordings.tables.rows import Rows, read_rows
from pulsegen.recordings.tables.times import rate_against_times
from pulsegen.recordings.text import serial_log
from pulsegen.recordings.text.header import Preamble
from pulsegen.recordings.text.worded_lines import Plainer, made_plain, notes_on_words, plainer_patterns
from pulsegen.signals.evidence import Evidence, weigh

_MOST_LATE_KINDS = 8


def guess_and_read(source: Source, head: list[str], preamble: Preamble, options: ReadOptions) -> Series:
    def read(plainer: Plainer) -> tuple[Series, Rows]:
        plain = source.mapped(lambda text: made_plain(text, plainer)) if plainer else source
        series, rows = _read_plain(plain, [made_plain(line, plainer) for line in head], preamble, options)
        return series.noting(*notes_on_words(plainer)), rows

    plainer = plainer_patterns(head)
    series, rows = read(plainer)
    # Words may begin only when the finger comes, long after the lines by which the table was judged.
    late = [line for kind, line in rows.strays.first_lines.items() if line > len(head) and NUMBER_MARK in kind.pattern]
    more: Plainer = {}
    for line in late[:_MOST_LATE_KINDS]:
        around = islice(source.lines(), line - len(head) // 2, line + len(head) // 2)
        more |= plainer_patterns([made_plain(text, plainer) for text in around])
    return read(more | plainer)[0] if more else series


def _read_plain(source: Source, head: list[str], preamble: Preamble, options: ReadOptions) -> tuple[Series, Rows]:
    try:
        guess = first_guess(head, preamble, options)
    except PulsegenError as error:
        raise error.after(f"{source.path}: ") from error
    try:
        _refuse_what_is_open(source, head, guess)
        guess, suspicion = _with_best_channel(source, guess)
        series, rows = read_table(source, guess)
    except PulsegenError as error:
        raise Refusal(error, Account(guess.choices, _first_values(source, head, guess))) from error
    series = series.noting(*notes_on(guess.layout, options), *_notes_on_time(guess))
    warnings = series.warnings + _against_its_times(source, guess, series)
    return replace(series, unused=_unused(guess), warnings=warnings).guessing(suspicion=suspicion), rows


def first_guess(head: list[str], preamble: Preamble, options: ReadOptions) -> Guess:
    """From the first lines alone, and so with the first of its channels."""
    rewriter: Rewriter | None = serial_log.recognise(head)
    layout = None
    if not rewriter:
        layout = find_layout(head, replace(options, column=None), preamble)  # that may name a channel of a long table
        rewriter = long_table.recognise(head, layout)
        if not (rewriter or options.time_column):
            rewriter = split_clock(layout.columns, layout.header, layout.grid.delimiter)
    if not layout or rewriter or options.column:
        layout = find_layout(head, options, preamble, rewriter)
    return Guess(layout, rewriter, layout.channels[0], options)


def holds_packets(head: list[str], options: ReadOptions) -> bool:
    """For a few long lines, which might otherwise each be a channel."""
    try:
        layout = find_layout(head, ReadOptions(decimal=options.decimal), Preamble())
    except PulsegenError:
        return False
    return any(run.goes_on_below for run in long_runs(layout.columns))


def _with_best_channel(source: Source, guess: Guess) -> tuple[Guess, Suspicion | None]:
    guesses = [replace(guess, channel=channel) for channel in guess.layout.channels]
    if len(guesses) == 1:
        return guess, None
    last = sum(text.count("\n") + 1 for text in source.blocks())
    trials: list[list[Evidence]] = [[] for _ in guesses]
    for stretch in trial_stretches(numbered(source.blocks(), guess), guess.layout.header.first_row + 1, last):
        blocks = list(blocks_of(stretch, guesses))
        for each, evidences in zip(guesses, trials, strict=True):
            with contextlib.suppress(PulsegenError):  # if it is chosen all the same, reading it will say what is wrong
                series, _ = read_blocks(source.path, blocks, each)
                evidences.append(weigh(series.time_s, series.counts))
    index, suspicion = choose([each.channel.name for each in guesses], trials)
    return guesses[index], suspicion


def _refuse_what_is_open(source: Source, head: list[str], guess: Guess) -> None:
    layout = guess.layout
    has_packets = any(len(channel.columns) > 1 for channel in layout.channels)
    may_lie_in_rows = not (guess.options.column or (layout.clock and has_packets))
    if may_lie_in_rows and any(
        run.has_a_recording_a_row and not run.goes_on_below for run in long_runs(layout.columns)
    ):
        raise recordings_in_rows(source.path)
    if not (has_packets or guess.options.column or guess.options.time_unit) and (kind := _list_kind(guess)):
        cause = f"{source.path} looks like a list of {kind}, not a waveform. "
        cure = "pulsegen needs the sensor's own signal, with 25 or more samples a second, so export that. "
        raise PulsegenError(Message(cause, cure, "If this is it, name its ", Named("column"), "."))
    if guess.rate:
        stated = f"{source.path}: the {guess.rate:g} Hz that it states"
        require_possible_rate(guess.rate, Named("rate", guess.rate) if guess.options.rate else stated)
    elif not guess.clock:
        # One message, so that mending one thing doesn't just bring the next refusal.
        cause = f"{source.path} has no usable times, and states no rate. "
        needs: list[Part] = [Message(cause, "Give its samples a second with ", GIVE_RATE, ".")]
        needs += notes_on(layout, guess.options)
        try:
            _first_rows(source, head, guess)
        except PulsegenError as error:
            needs.append(Message("Also, in ", error.message))
        raise PulsegenError(joined(needs, " "))


def _first_rows(source: Source, head: list[str], guess: Guess) -> Rows:
    blocks = blocks_of(numbered(["\n".join(head)], guess), [guess])
    return read_rows(source.path, blocks, guess.layout, guess.channel.columns[0], None)


def _first_values(source: Source, head: list[str], guess: Guess) -> list[Taken]:
    try:
        rows = _first_rows(source, head, guess)
    except PulsegenError:
        return []
    return [Taken(rows.line_numbers[index], rows.values[index]) for index in rows.present.nonzero()[0][:SHOWN]]


def _list_kind(guess: Guess) -> str | None:
    step_s = _step_s(replace(guess, options=replace(guess.options, rate=None)))
    kinds = [list_kind(each.columns[0], step_s, guess.layout.clock, bool(guess.rate)) for each in guess.layout.channels]
    is_slow = step_s is not None and step_s >= SLOWEST_WAVEFORM_S  # then none of its other columns is a waveform either
    return next(filter(None, kinds), None) if all(kinds) or is_slow else None


def _step_s(guess: Guess) -> float | None:
    """Between its first rows, if the file itself says."""
    clock = guess.clock
    grid = guess.layout.grid
    if not (clock and guess.unit):
        return guess.layout.header.rate and 1 / guess.layout.header.rate
    cells = (grid.rows[n][clock.index] for n in grid.filled if clock.index in grid.filled[n])
    times = list(map(Stamps().seconds, cells)) if clock.is_stamped else clock.values
    middle = times[len(times) // 4 : len(times) - len(times) // 4]  # either end may be spoiled
    return abs(middle[-1] - middle[0]) / max(len(middle) - 1, 1) * TIME_UNITS[guess.unit] if middle else None


def _against_its_times(source: Source, guess: Guess, series: Series) -> tuple[str, ...]:
    if not (guess.options.rate and guess.layout.clock):
        return ()
    try:
        by_times, _ = read_table(source, replace(guess, options=replace(guess.options, rate=None)))
    except PulsegenError:  # which is why the rate was given
        return ()
    return rate_against_times(guess.options.rate, series.duration_s, by_times.duration_s)


def _unused(guess: Guess) -> tuple[Unused, ...]:
    if not guess.clock:
        return (Unused("It is timed by its rate", ("time_column", "time_unit")),)
    return (Unused("Its times carry their own unit", ("time_unit",)),) if guess.unit != guess.options.time_unit else ()


def _notes_on_time(guess: Guess) -> list[str]:
    """Every guess that the heart rate hangs on."""
    first, *later = (column.index + 1 for column in guess.channel.columns)
    changed_by_rate = Message(Named("rate"), " changes that.")
    notes = []
    if later:
        notes.append(f"Its columns {first} to {later[-1]} hold samples that follow each other, and are read as one.")
    if guess.layout.clock and guess.rate:
        notes.append(Message("Its time column is not used, because ", Named("rate"), " is given."))
    elif isinstance(guess.rewriter, SplitClock):
        parts = sorted(index + 1 for index in guess.rewriter.seconds)
        notes.append(Message(f"Took its columns {parts[0]} to {parts[-1]} as a clock. ", changed_by_rate))
    elif guess.rate and not guess.options.rate:
        notes.append(Message(f"Took its rate as the {guess.rate:g} Hz that it states. ", changed_by_rate))
    return notes
