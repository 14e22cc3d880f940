"""Turns a table's time column into seconds: its unit, its repeats and its gaps."""

from pathlib import Path

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.series import GIVE_RATE, POSSIBLE_HZ, TIME_UNITS, Floats, Ints
from pulsegen.signals.resampling import usual_step
from pulsegen.stream.lines import CLOCK_WRAP_US, LONGEST_GAP_AT_WRAP_US

# Units lie a factor of 1000 apart, so at most one of them puts a table's rate in this range.
_LIKELY_HZ = (9, 2100)
_UNNAMED_UNITS = ("s", "ms", "us", "ns")
_BURST = 32  # samples that a radio or a USB port may deliver at once
_JITTER_STEPS = 5  # by which a time may be out of order
_SAME_LENGTH_WITHIN = 0.02
_MOST_OLD_ROWS = 20  # from before a reset


def to_seconds(path: Path, times: Floats, line_numbers: Ints, unit: str | None, notes: list[str]) -> Floats:
    """In place where it can, so `times` are used up."""
    if np.all(times[1:] <= times[:-1]) and times[0] > times[-1]:
        notes.append("Its newest row comes first, so it is read from the bottom up.")
        return to_seconds(path, times[::-1], line_numbers[::-1], unit, notes)[::-1]
    times -= times[0]
    if np.any(times[1:] < times[:-1]):
        times = _unwrapped(times, notes)
    if len(back := np.flatnonzero(times[1:] < times[:-1])):
        cause = f"{path}, line {int(line_numbers[back[0] + 1])}: time goes backwards. "
        cure = Message("Split the file there, name another ", Named("time_column"), ", or ignore its times with ")
        raise PulsegenError(Message(cause, cure, GIVE_RATE, "."))
    times = _spread_repeats(path, times)
    step = _usual_step(times)
    unit = unit or _infer_unit(path, step, times, notes)
    if not POSSIBLE_HZ[0] * step * TIME_UNITS[unit] <= 1 <= POSSIBLE_HZ[1] * step * TIME_UNITS[unit]:
        cause = f"{path}: its samples are {step:.3g} {unit} apart, which is no rate for a pulse signal. "
        raise PulsegenError(Message(cause, "Give the right ", Named("time_unit"), ", or ", GIVE_RATE, "."))
    times *= TIME_UNITS[unit]
    return times


def _unwrapped(times: Floats, notes: list[str]) -> Floats:
    """Without the steps back of a clock that wraps, or of times that are only slightly out of order."""
    steps = np.diff(times)
    wraps = (steps < 0) & (np.abs(steps + CLOCK_WRAP_US) < LONGEST_GAP_AT_WRAP_US)
    times = times + CLOCK_WRAP_US * np.cumsum(np.insert(wraps, 0, False))
    latest = np.maximum.accumulate(times)
    if np.any(latest > times) and np.max(latest - times) <= _JITTER_STEPS * _usual_step(times):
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


def stamped_throughout(times: Floats) -> Floats:
    """A row with an infinite time has no stamp. It shares the one before it, or gets NaN if there is none."""
    is_unstamped = np.isinf(times)
    if not is_unstamped.any():
        return times
    known = times[np.isfinite(times)]
    way = -1 if len(known) and known[0] > known[-1] else 1
    ordered = times[::way]
    latest = np.maximum.accumulate(np.where(np.isfinite(ordered), np.arange(len(times)), -1))
    shared = np.where(latest >= 0, ordered[latest], np.nan)[::way]
    return np.where(is_unstamped, shared, times)


def rows_before_restart(times: Floats) -> int:
    """A serial log often begins with a few lines from before the board was reset."""
    back = np.flatnonzero(np.diff(times[: 10 * _MOST_OLD_ROWS]) < 0)
    is_restart = len(back) and back[-1] < _MOST_OLD_ROWS < len(times) / 10 and times[back[-1] + 1] < times[0] / 2
    return int(back[-1]) + 1 if is_restart else 0


def _usual_step(times: Floats) -> float:
    """Over several samples, since a radio or a USB port delivers them in bursts."""
    span = max(1, min(_BURST, len(times) // 8))
    return usual_step(times, span)


def _infer_unit(path: Path, step: float, times: Floats, notes: list[str]) -> str:
    fitting = [unit for unit in _UNNAMED_UNITS if _LIKELY_HZ[0] <= 1 / (step * TIME_UNITS[unit]) <= _LIKELY_HZ[1]]
    if not fitting or np.all(np.diff(times) == 1):  # steps of 1 may only count the rows
        cause = f"{path}: its time column rises by {step:.3g} a sample, and names no unit. "
        raise PulsegenError(Message(cause, "Add ", Named("time_unit", "s"), ", ms or us, or ", GIVE_RATE, "."))
    unit = fitting[0]
    rate = 1 / (step * TIME_UNITS[unit])
    notes.append(
        Message(f"Took its times as {unit}, which gives {rate:.4g} Hz. ", Named("time_unit"), " changes that.")
    )
    return unit


def _spread_repeats(path: Path, times: Floats) -> Floats:
    """A coarse clock stamps several samples alike. They were taken evenly between its ticks."""
    if np.all(times[1:] != times[:-1]):
        return times
    firsts = np.flatnonzero(np.diff(times, prepend=-np.inf))
    if len(firsts) < 3:
        raise PulsegenError(Message(f"{path}: its times hardly change, so they give no rate. Add ", GIVE_RATE, "."))
    ticks = times[firsts]
    sizes = np.diff(firsts, append=len(times))
    spacing = np.diff(ticks) / sizes[:-1]
    usual = np.median(spacing[1:])
    # The first tick and those before a gap hold fewer samples than their length would suggest.
    spacing = np.append(np.where(spacing > 4 * usual, usual, spacing), usual)
    if sizes[0] < np.median(sizes) / 1.5 and np.median(sizes) > 4:
        spacing[0] = min(usual, spacing[0])
        ticks[0] = ticks[1] - sizes[0] * spacing[0]
    spread: Floats = np.repeat(ticks, sizes) + (np.arange(len(times)) - np.repeat(firsts, sizes)) * np.repeat(
        spacing, sizes
    )
    return spread
