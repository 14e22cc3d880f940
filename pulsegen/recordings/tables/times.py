"""Turns a table's time column into seconds: its unit, its wraps and its spoiled rows."""

from collections.abc import Callable

import numpy as np

from pulsegen.capture.lines import CLOCK_WRAP_US, LONGEST_GAP_AT_WRAP_US
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named, joined
from pulsegen.recordings.cells import TIME_UNITS
from pulsegen.recordings.series import GIVE_RATE, POSSIBLE_HZ, Floats
from pulsegen.recordings.table import IN_PYTHON, Table
from pulsegen.recordings.tables.choice import Choice
from pulsegen.recordings.tables.even_clock import mean_step
from pulsegen.signals.faults import spoiled_times

# Units lie a factor of 1000 apart, so at most one of them puts a table's rate in this range.
_LIKELY_HZ = (9, 2100)
_UNNAMED_UNITS = ("s", "ms", "us", "ns")
_JITTER_STEPS = 5  # by which a time may be out of order
_SAME_LENGTH_WITHIN = 0.02
_MOST_SPOILED = 20  # rows in a row
_MOST_JUDGED = 100_000  # steps
_USUAL_STEPS = 0.95  # of them. That takes in the pauses between bursts that are as short as the spoiled rows
_FIRST_DAY = 20_000  # spreadsheets and MATLAB count their dates in days, from long before
_SHORT_WRAP = 1 << 16  # of millis() in an unsigned int
_UNIT_CHANGES_THAT = Message(Named("time_unit"), " changes that.")


def to_seconds(choice: Choice, times: Floats, row_of: Callable[[int], int], notes: list[str]) -> tuple[Floats, str]:
    """With the unit that they were taken in. It works in place where it can, so `times` are used up."""
    table, path, unit = choice.table, choice.table.path, choice.unit
    unnamed_units = (*_UNNAMED_UNITS, "d") if times[0] > _FIRST_DAY else _UNNAMED_UNITS
    times -= times[0]
    if np.any(times[1:] < times[:-1]):
        times = _unwrapped(times, notes)
    if len(back := np.flatnonzero(times[1:] < times[:-1])):
        raise _goes_backwards(table, table.place(row_of(int(back[0]) + 1)))
    if np.count_nonzero(times[1:] != times[:-1]) < min(2, len(times) - 1):
        raise PulsegenError(Message(f"{path}: its times hardly change, so they give no rate. Add ", GIVE_RATE, "."))
    step = (mean_step(times) or times[-1] / len(times)) / len(choice.channel.columns)
    rates = {each: 1 / (step * size) for each, size in TIME_UNITS.items()}
    likely = [each for each, rate in rates.items() if _LIKELY_HZ[0] <= rate <= _LIKELY_HZ[1]]
    plain = [each for each in unnamed_units if each in likely]
    if not unit and plain and not np.all(np.diff(times) == 1):  # steps of 1 may only count the rows
        unit = plain[0]
        notes.append(Message(f"Took its times as {unit}, which gives {rates[unit]:.4g} Hz. ", _UNIT_CHANGES_THAT))
    if not (unit and POSSIBLE_HZ[0] <= rates[unit] <= POSSIBLE_HZ[1]):
        fault = f"{unit} apart, which is no rate for a pulse signal" if unit else "apart, in no unit that it names"
        cures = [Message(Named("time_unit", each), f" for {rates[each]:.4g} Hz") for each in likely]
        cure = Message("Add ", joined([*cures, Message("the rate itself as ", GIVE_RATE)], ", or "), ".")
        raise PulsegenError(Message(f"{path}: its samples are {step:.3g} {fault}. ", cure))
    times *= TIME_UNITS[unit]
    return times, unit


def _goes_backwards(table: Table, place: int) -> PulsegenError:
    if table.path == IN_PYTHON:
        return PulsegenError(f"The time goes backwards at sample {place}. Give values.sort_index(), or add rate=HZ.")
    cure = Message("Read one part with ", Named("lines", f"1-{place - 1}"), ", or ignore its times with ", GIVE_RATE)
    return PulsegenError(Message(f"{table.path}, line {place}: time goes backwards. ", cure, "."))


def without_spoiled(times: Floats) -> Floats:
    """With NaN for those. A serial log often begins with a few lines from before the board was reset."""
    is_timed = ~np.isnan(times)
    known = times if is_timed.all() else times[is_timed]
    steps = np.diff(known[:_MOST_JUDGED])
    steps = steps[steps != 0]
    if not len(steps):
        return times
    reach = _JITTER_STEPS * max(np.quantile(abs(steps), _USUAL_STEPS), _pause_between_bursts(steps))
    way = -1 if np.median(steps) < 0 else 1
    is_spoiled = np.zeros(len(times), bool)
    is_spoiled[is_timed] = spoiled_times(known[::way], (-reach, reach), _MOST_SPOILED)[::way]
    return np.where(is_spoiled, np.nan, times) if is_spoiled.any() else times


def _unwrapped(times: Floats, notes: list[str]) -> Floats:
    """Without the steps back of a clock that wraps, or of times that are only slightly out of order."""
    steps = np.diff(times)
    jitter = _JITTER_STEPS * np.median(abs(steps))
    for wrap, longest_gap in ((_SHORT_WRAP, jitter), (CLOCK_WRAP_US, LONGEST_GAP_AT_WRAP_US)):
        wraps = (steps < 0) & (np.abs(steps + wrap) < longest_gap)
        times = times + wrap * np.cumsum(np.insert(wraps, 0, False))
    latest = np.maximum.accumulate(times)
    if np.any(latest > times) and np.max(latest - times) <= _JITTER_STEPS * mean_step(latest):
        notes.append("A few of its times are slightly out of order, so the order of its rows is used there.")
        return latest
    return times


def rate_against_times(rate: float, by_rate_s: float, by_times_s: float) -> tuple[str, ...]:
    """A warning, if a given rate makes the samples last longer or shorter than their own times do."""
    if abs(by_times_s - by_rate_s) <= _SAME_LENGTH_WITHIN * by_rate_s:
        return ()
    lengths = f" makes it last {by_rate_s:.1f} s, but its own times span {by_times_s:.1f} s. "
    cure = Message("If those are right, the heart rate is wrong: leave ", Named("rate"), " out.")
    return (Message(Named("rate", rate), lengths, cure),)


def _pause_between_bursts(steps: Floats) -> float:
    """The step that most of the time passes in, if there are many such. Otherwise it is a gap, and this gives 0."""
    sizes = np.sort(abs(steps))[:-_MOST_SPOILED]
    return float(sizes[np.searchsorted(np.cumsum(sizes), sizes.sum() / 2)]) if len(sizes) else 0
