"""Chooses a table's clock and its pulse, refuses one that leaves too much open, and says what it chose."""

import contextlib
from dataclasses import replace

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named, Part, Unused, joined
from pulsegen.recordings.account import SHOWN, Account, Refusal, Taken
from pulsegen.recordings.cells import TIME_UNITS
from pulsegen.recordings.column_choice import choose, other_pulses
from pulsegen.recordings.column_names import find_named, is_time, promise
from pulsegen.recordings.series import GIVE_RATE, ReadOptions, Series, require_possible_rate
from pulsegen.recordings.table import IN_PYTHON, Column, Table, recordings_in_rows
from pulsegen.recordings.tables import channels
from pulsegen.recordings.tables.channels import SLOWEST_WAVEFORM_S, Channel
from pulsegen.recordings.tables.choice import Choice
from pulsegen.recordings.tables.clock import Clocks, find_clocks, used_columns
from pulsegen.recordings.tables.columns import LEAST_COUNTER, counts_rows, is_counter, rises
from pulsegen.recordings.tables.counter import find_counter
from pulsegen.recordings.tables.reshaping import reshaped
from pulsegen.recordings.tables.sampling import series_of, signal_of
from pulsegen.recordings.tables.times import rate_against_times
from pulsegen.signals.evidence import Evidence, weigh

_STRETCH_ROWS = 30_000  # half a minute at 1000 Hz
_STRETCHES = 3
_CHANGED_BY_RATE = Message(Named("rate"), " changes that.")


def read_pulse(table: Table, options: ReadOptions) -> Series:
    """Whether it ends in a series or in a refusal, that has an account of what was read."""
    account = Account(table.choices, head=table.head)
    try:
        choices = _choices(reshaped(table, options), options)
        account = _account_so_far(choices)
        _refuse_what_is_open(choices)
        trials = [_trials(choice) for choice in choices] if len(choices) > 1 else [[]]
        names = [choice.channel.name for choice in choices]
        index, suspicion = choose(names, trials) if len(choices) > 1 else (0, None)
        choice = choices[index]
        series = series_of(choice)
    except PulsegenError as error:
        raise Refusal(error, account) from error
    others = [_another_pulse(choices[other], bpm) for other, bpm in other_pulses(names, trials, index)]
    warnings = (*series.warnings, *_against_its_times(choice, series), *others)
    series = replace(series, warnings=warnings, unused=(*table.unused, *_unused(choice)))
    # A trial of all its rows need not be made again.
    evidence = trials[index][0] if len(trials[index]) == 1 and len(_stretches(choice.column)) == 1 else Evidence()
    return series.noting(*_notes(choice)).guessing(suspicion=suspicion, evidence=evidence)


def _choices(table: Table, options: ReadOptions) -> list[Choice]:
    """One for each channel that could hold the signal."""
    try:
        named = find_named(options.column, table.names, "column") if options.column else None
        clocks = find_clocks(table, named, options)
        found = _channels(table, clocks, named)
    except PulsegenError as error:
        raise error.after(f"{table.path}: ") from error
    signals = {column for channel in found for column in channel.columns}
    others = [] if table.columns[0].rate else used_columns(table)
    counter = find_counter([column for column in others if column not in signals and column not in clocks.columns])
    return [Choice(table, clocks, counter, found, channel, options) for channel in found]


def _channels(table: Table, clocks: Clocks, named: int | None) -> list[Channel]:
    if table.columns[0].rate:
        return [Channel((column,)) for column in table.columns if named in (None, column.index)]
    others = [column for column in used_columns(table) if column not in clocks.columns and not column.is_stamped]
    found = channels.packets_of_few_rows(others) or channels.channels_of(
        channels.could_be_signals(others) or others[-1:]
    )
    if named is not None:
        found += [Channel((column,)) for column in table.columns]
        found = [each for each in found if any(column.index == named for column in each.columns)][:1]
    if not found:
        raise PulsegenError("it has times but no column of values. Give a table with a time and a value on each line.")
    return found


def _account_so_far(choices: list[Choice]) -> Account:
    """Of several columns, none has been tried yet."""
    first = choices[0]
    table = first.table
    if len(choices) > 1:
        untried = {"Column": f"one of the {len(choices)} that could be a signal"}
        return Account(table.choices | untried | first.of_time, head=table.head)
    rows = np.flatnonzero(first.column.filled)[:SHOWN].tolist()
    taken = [Taken(table.place(row) if table.lines else 0, first.column.head[row]) for row in rows]
    return Account(table.choices | first.of_column | first.of_time, taken, head=table.head)


def _stretches(column: Column) -> list[slice]:
    """All of a short table. Of a long one the start, the middle and the end, since the finger may come late."""
    length = _STRETCH_ROWS * max(1, round((column.rate or 0) / 1000))
    if column.length < _STRETCHES * length:
        return [slice(0, column.length)]
    starts = np.linspace(0, column.length - length, _STRETCHES).astype(int).tolist()
    return [slice(start, start + length) for start in starts]


def _trials(choice: Choice) -> list[Evidence]:
    evidences = []
    for stretch in _stretches(choice.column) if choice.rate or choice.clock else ():
        with contextlib.suppress(PulsegenError):  # if it is chosen all the same, reading it will say what is wrong
            evidences.append(weigh(*signal_of(choice, stretch)))
    return evidences


def _refuse_what_is_open(choices: list[Choice]) -> None:
    first = choices[0]
    path, options = first.table.path, first.options
    has_packets = any(len(choice.channel.columns) > 1 for choice in choices)
    if not (options.column or (first.clocks.columns and has_packets)):
        runs = channels.runs_among(used_columns(first.table))
        if any(run.has_a_recording_a_row and not run.goes_on_below for run in runs):
            raise recordings_in_rows(path)
    if not (has_packets or options.column or options.time_unit or first.column.rate) and (kind := _list_kind(choices)):
        cause = f"{path} looks like a list of {kind}, not a waveform. "
        cure = "pulsegen needs the sensor's own signal, with 25 or more samples a second, so export that. "
        raise PulsegenError(Message(cause, cure, "If this is it, name its ", Named("column"), "."))
    likeliest = max(choices, key=lambda choice: (promise(choice.channel.name), not (choice.rate or choice.clock)))
    if not (likeliest.rate or likeliest.clock):
        raise _no_times(likeliest)
    if fastest := max(choice.rate or 0 for choice in choices):
        stated = f"{path}: the {fastest:g} Hz that it states"
        require_possible_rate(fastest, Named("rate", fastest) if options.rate else stated)


def _no_times(choice: Choice) -> PulsegenError:
    """One message, so that mending one thing doesn't just bring the next refusal."""
    table = choice.table
    if table.path == IN_PYTHON:
        return PulsegenError("The values have no times. Give their samples a second, as in analyze(values, rate=100).")
    rates = " and ".join(f"{hz:g} Hz" for hz in sorted({rate.hz for rate in table.rates}))
    stated = f"states {rates}, but not plainly which is the pulse's" if rates else "states no rate"
    cause = f"{table.path} has no usable times, and {stated}. "
    needs: list[Part] = [Message(cause, "Give its samples a second with ", GIVE_RATE, "."), *_notes(choice)]
    if choice.column.fault:
        needs.append(Message("Also, in ", choice.column.fault.message))
    return PulsegenError(joined(needs, " "))


def _list_kind(choices: list[Choice]) -> str | None:
    first = choices[0]
    step_s = _step_s(replace(first, options=replace(first.options, rate=None)))
    clock = next(iter(first.clocks.columns), None)
    kinds = [channels.list_kind(choice.column, step_s, clock, bool(choice.rate)) for choice in choices]
    is_slow = step_s is not None and step_s >= SLOWEST_WAVEFORM_S  # then none of its other columns is a waveform either
    return next(filter(None, kinds), None) if all(kinds) or is_slow else None


def _step_s(choice: Choice) -> float | None:
    """Between its first rows, if the file itself says."""
    if not (choice.clock and choice.unit):
        return choice.rate and 1 / choice.rate
    times = choice.clock.values
    middle = times[len(times) // 4 : len(times) - len(times) // 4]  # either end may be spoiled
    return abs(middle[-1] - middle[0]) / max(len(middle) - 1, 1) * TIME_UNITS[choice.unit] if len(middle) else None


def _against_its_times(choice: Choice, series: Series) -> tuple[str, ...]:
    if not (choice.options.rate and choice.clocks.columns):
        return ()
    try:
        times_s, _ = signal_of(
            replace(choice, options=replace(choice.options, rate=None)), slice(0, choice.table.length)
        )
    except PulsegenError:  # which is why the rate was given
        return ()
    return rate_against_times(choice.options.rate, series.duration_s, times_s[-1] - times_s[0])


def _another_pulse(choice: Choice, bpm: float) -> str:
    found = f"Its column {choice.column} holds another pulse, of about {bpm:.0f} bpm. For that one, give "
    return Message(found, Named("column", choice.column.index + 1), ".")


def _unused(choice: Choice) -> tuple[Unused, ...]:
    if not choice.clock:
        return (Unused("It is timed by its rate", ("time_column", "time_unit")),)
    is_overruled = choice.unit != choice.options.time_unit
    return (Unused("Its times carry their own unit", ("time_unit",)),) if is_overruled else ()


def _notes(choice: Choice) -> list[str]:
    """Every guess that the heart rate hangs on."""
    table, options = choice.table, choice.options
    first, *later = (column.index + 1 for column in choice.channel.columns)
    notes = list(table.notes)
    if later:
        notes.append(f"Its columns {first} to {later[-1]} hold samples that follow each other, and are read as one.")
    if not options.column and is_counter(choice.column) and len(choice.column.values) > LEAST_COUNTER:
        notes.append("Every column looks like a counter or a clock. Check that the file holds the signal.")
    if not choice.clocks.columns:
        notes += [*_on_missing_clock(choice), *table.untimed_notes]
    elif choice.rate and table.path != IN_PYTHON:
        notes.append(Message("Its time column is not used, because ", Named("rate"), " is given."))
    if choice.rate and not (options.rate or choice.column.rate):
        notes.append(Message(f"Took its rate as the {choice.rate:g} Hz that it states. ", _CHANGED_BY_RATE))
    return notes


def _on_missing_clock(choice: Choice) -> list[str]:
    table = choice.table
    notes: list[str] = [
        f"Its column {labels.name[:30]!r} holds {labels.words[1][:30]!r}, which is no usable time."
        for labels in table.labels
        if is_time(labels.name)
    ]
    rising = [column for column in table.columns if not choice.rate and rises(column) and not counts_rows(column)]
    if rising and len(rising[0].values) > LEAST_COUNTER:
        cure = Named("time_column", rising[0].index + 1)
        notes.append(Message(f"Its column {rising[0]} rises, but so may anything. If it is a clock, add ", cure, "."))
    return notes
