"""Takes a table's samples and their times, just as a choice says."""

from dataclasses import dataclass, field, replace

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.account import SHOWN, Account, Taken
from pulsegen.recordings.lost_lines import Kind, Look, with_lost_time
from pulsegen.recordings.series import Lines, Mark, Series, Skipped, recording
from pulsegen.recordings.table import Column
from pulsegen.recordings.tables.choice import Choice
from pulsegen.recordings.tables.counter import missing_before
from pulsegen.recordings.tables.even_clock import evened, is_regular
from pulsegen.recordings.tables.events import MOST_EVENTS, events_of, too_many
from pulsegen.recordings.tables.times import to_seconds, without_spoiled
from pulsegen.signals.continuity import wholeness
from pulsegen.signals.resampling import Floats, Ints, Mask, usual_step

# Rows that can't be read, for each that can. With so many, the column may hold something else, such as hexadecimal.
_RAGGED_FROM = 0.1
_MOST_RAGGED = 0.5
_SPARSE_BELOW = 0.6  # of the rows. An empty cell of such a column is no fault
_PLAINLY_WHOLE = 3  # standard errors, by which a signal is smoother without a counter's holes
_CHECK = Message(" Check the file, ", Named("column"), " and ", Named("decimal"), ".")
ALL = slice(0, None)


@dataclass
class _Rows:
    """Of one channel."""

    choice: Choice
    span: slice
    values: Floats
    is_others: Mask  # another channel's
    is_sample: Mask
    notes: list[str] = field(default_factory=list)
    choices: dict[str, str] = field(default_factory=dict)

    def read(self, column: Column) -> Floats:
        return _read(column, self.span)

    def place(self, index: int) -> int:
        return self.choice.table.place(self.span.start + int(index))


def _read(column: Column, span: slice) -> Floats:
    """The last reading is of all rows, and may use them up."""
    if column.fault:
        raise column.fault
    values = column.read(span)
    return values if span == ALL and values.flags.writeable else values.copy()


def _only(values: Floats, is_wanted: Mask) -> Floats:
    """Not a copy if all are, since days of one column take hundreds of MB."""
    return values if is_wanted.all() else values[is_wanted]


def signal_of(choice: Choice, span: slice) -> tuple[Floats, Floats]:
    """The times and the values of those rows, for a trial."""
    rows = _rows_of(choice, span)
    return _in_order(rows, _seconds_of(rows))


def series_of(choice: Choice) -> Series:
    table = choice.table
    rows = _rows_of(choice, ALL)
    seconds = _seconds_of(rows)
    first_rows = _first_of(rows.is_sample)
    taken = [
        Taken(rows.place(row) if table.lines else 0, rows.values[row], time_s - min(seconds[0], seconds[-1]))
        for row, time_s in zip(first_rows, seconds, strict=False)
    ]
    skipped, lines = _counted(rows)
    is_ragged = _ragged_share(rows) > _RAGGED_FROM
    warning = f"{np.isinf(rows.values).sum():,} of its rows hold no plain number.{_culprit(rows)}" if is_ragged else ""
    choices = table.choices | choice.of_column | choice.of_time | rows.choices
    account = Account(choices, taken, choice.is_sure and not is_ragged, table.head)

    marks = _marks(rows, seconds)
    series = recording(table.path, *_in_order(rows, seconds), (choice.column.index + 1, choice.channel.name))
    series = replace(series, skipped=skipped, lines=lines, warnings=(Message(warning, _CHECK),) * is_ragged)
    return series.marking(*marks).noting(*rows.notes).guessing(account=account)


def _first_of(is_sample: Mask) -> Ints:
    first = int(is_sample.argmax())
    return first + np.flatnonzero(is_sample[first : first + 100 * SHOWN])[:SHOWN]


def _rows_of(choice: Choice, span: slice) -> _Rows:
    values = _read(choice.column, span)
    is_sample = np.isfinite(values)
    is_others = np.zeros(len(values), bool)
    if not is_sample.all():
        for stranger in _strangers(choice):
            is_others |= np.isnan(values) & np.isfinite(stranger.read(span))
        if choice.clock:
            is_others |= np.isnan(values) & np.isnan(choice.clock.read(span))
    rows = _Rows(choice, span, values, is_others, is_sample)
    if is_sample.sum() < max(2, np.isinf(values).sum()) or _ragged_share(rows) > _MOST_RAGGED:
        raise PulsegenError(
            Message(f"{choice.table.path} holds too few samples that can be read.{_culprit(rows)}", _CHECK)
        )
    return rows


def _strangers(choice: Choice) -> list[Column]:
    """The columns that never share a row with it, as other channels don't."""
    own = choice.column.filled
    return [each for each in choice.table.columns if own.any() and each.filled.any() and not np.any(each.filled & own)]


def _ragged_share(rows: _Rows) -> float:
    """With a time on it, a row that can't be read is no mere chatter."""
    return (
        float(np.isinf(rows.values).sum() / rows.is_sample.sum()) if rows.choice.clock and rows.is_sample.any() else 0
    )


def _culprit(rows: _Rows) -> str:
    unreadable = np.flatnonzero(np.isinf(rows.values))
    line = rows.place(unreadable[0]) if len(unreadable) else rows.choice.table.skipped.first_line
    return f" Line {line} is the first that can't be read." if line else ""


def _seconds_of(rows: _Rows) -> Floats:
    """For each row with a sample."""
    return _by_clock(rows, rows.choice.clock) if rows.choice.clock else _by_rate(rows)


def _numbered(rows: _Rows, takes_time: Mask) -> Floats:
    """For each row, the number of its sample among all that the sensor took."""
    numbers = np.cumsum(takes_time, dtype=np.float64)
    numbers -= 1
    counter = rows.choice.counter
    if not counter or rows.is_others.any():
        return numbers
    missing = missing_before(counter.read(rows.span))
    if not missing[-1]:
        return numbers
    # Rows that were taken out of a longer table are no lost samples.
    whole, broken = numbers[rows.is_sample], (numbers + missing)[rows.is_sample]
    holes = np.flatnonzero(np.diff(missing[rows.is_sample])) + 1
    rate = rows.choice.rate
    if (
        rate
        and len(holes)
        and wholeness(rows.values[rows.is_sample], holes, whole / rate, broken / rate) > _PLAINLY_WHOLE
    ):
        return numbers
    rows.notes.append(f"Its column {counter} shows that {missing[-1]:,.0f} rows are missing. They keep their time.")
    return numbers + missing


def _by_rate(rows: _Rows) -> Floats:
    choice = rows.choice
    table = choice.table
    rows_a_second = (choice.rate or 1) / len(choice.channel.columns)
    is_spoiled = np.isinf(rows.values)
    seconds = _only(_numbered(rows, ~rows.is_others & ~is_spoiled), rows.is_sample)
    seconds /= rows_a_second
    if choice.counter or (rows.is_sample.all() and not table.strays.places):
        return seconds

    samples = np.flatnonzero(rows.is_sample)
    strays = table.strays.among(rows.span.start + samples)
    kinds = {Kind(Look.SPOILED, "?"): is_spoiled}
    kinds |= {
        Kind(Look.CHANNEL, each.name): rows.is_others & np.isfinite(each.read(rows.span)) for each in _strangers(choice)
    }
    for kind, is_one in kinds.items():
        if len(found := np.flatnonzero(is_one)):
            strays.add_all(kind, np.searchsorted(samples, found), np.array([rows.place(found[0])]))
    return with_lost_time(table.path, rows.values[samples], seconds, strays, rows_a_second)


def _by_clock(rows: _Rows, clock: Column) -> Floats:
    times = rows.read(clock)
    is_unstamped = np.isnan(times) & rows.is_sample
    times[np.isinf(times) | rows.is_others] = np.nan
    times = without_spoiled(times)
    is_timed = ~np.isnan(times)
    rows.is_sample &= is_timed | is_unstamped
    times = _only(times, is_timed)
    if len(times) < 2 or rows.is_sample.sum() < 2:
        raise PulsegenError(Message(f"{rows.choice.table.path} holds too few samples with a time.", _CHECK))

    way = -1 if times[0] > times[-1] and np.all(times[1:] <= times[:-1]) else 1
    if way < 0:
        rows.notes.append("Its newest row comes first, so it is read from the bottom up.")

    def row_of(index: int) -> int:
        return int(rows.span.start + np.flatnonzero(is_timed)[index])

    seconds, unit = to_seconds(rows.choice, times[::way], row_of, rows.notes)
    if not rows.choice.unit:
        rows.choices["Unit"] = f"{unit}, the only one that gives a likely rate"
    needs_numbers = is_unstamped.any() or not is_regular(seconds)
    if not needs_numbers:
        return _only(seconds[::way], rows.is_sample[is_timed])

    numbers = way * _numbered(rows, ~rows.is_others)
    stamped = numbers[is_timed][::way]
    # A packet's first value is too far from the next packet's to show smoothness.
    values = np.where(rows.is_sample, rows.values, np.nan)[is_timed][::way] * (len(rows.choice.channel.columns) == 1)
    if not is_regular(seconds) and (even := evened(seconds, stamped, values)) is not None:
        seconds = even
        rows.choices["Times"] = "evenly spaced, since its stamps tell only when each row was written"
    step_s = np.median(np.diff(seconds) / np.diff(stamped))
    wanted = numbers[rows.is_sample]
    return np.asarray(np.interp(wanted, stamped, seconds - step_s * stamped) + step_s * wanted)


def _in_order(rows: _Rows, seconds: Floats) -> tuple[Floats, Floats]:
    """The times and the values, from the oldest on. The samples of a packet are spread over its row's time."""
    way = -1 if seconds[0] > seconds[-1] else 1
    seconds = seconds[::way]
    values = _only(rows.values, rows.is_sample)[::way]
    _, *later = rows.choice.channel.columns
    if not later:
        return seconds, values
    packets = np.column_stack([values, *(rows.read(column)[rows.is_sample][::way] for column in later)])
    usual_s = usual_step(seconds)
    lengths_s = np.diff(seconds, append=np.inf)
    lengths_s[lengths_s > 1.5 * usual_s] = usual_s  # a gap follows it
    spread = seconds[:, None] + np.outer(lengths_s, np.arange(packets.shape[1]) / packets.shape[1])
    return spread[np.isfinite(packets)], packets[np.isfinite(packets)]


def _counted(rows: _Rows) -> tuple[Skipped, Lines | None]:
    table = rows.choice.table
    is_others = rows.is_others
    if table.share(rows.choice.column) < _SPARSE_BELOW:
        is_others = is_others | np.isnan(rows.values)
    unused = np.flatnonzero(~rows.is_sample & ~is_others)
    if not table.lines:
        spoiled = np.sum(np.isfinite(rows.values[unused]))
        rows.notes += [f"Skipped {spoiled:,} of its samples, whose times are spoiled."] if spoiled else []
        return Skipped(), None
    empty = Kind(Look.MISSING, "")
    missing = 0 if rows.choice.clock else len(table.strays.places.get(empty, ()))
    firsts = [table.skipped.first_line, *map(rows.place, unused[:1]), missing and table.strays.first_lines[empty]]
    skipped = Skipped(table.skipped.count + len(unused) + missing, min(filter(None, firsts), default=0))
    return skipped, Lines(int(rows.is_sample.sum()), table.header_lines - missing, int(is_others.sum()), skipped.count)


def _marks(rows: _Rows, seconds: Floats) -> list[Mark]:
    choice = rows.choice
    events, notes = events_of(choice.table, list(choice.channel.columns), abs(seconds[-1] - seconds[0]))
    rows.notes += notes
    first_s = min(seconds[0], seconds[-1])
    marks = list(choice.table.marks)
    if len(marks) > MOST_EVENTS:
        rows.notes.append(too_many("It"))
        marks = []
    for row, text in events:
        index = min(int(np.count_nonzero(rows.is_sample[:row])), len(seconds) - 1)
        marks.append(Mark(float(seconds[index] - first_s), text))
    return marks
