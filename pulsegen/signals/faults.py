"""Finds what a recorder got wrong: spoiled times, failed reads, and values at the limits of its ADC."""

import numpy as np

from pulsegen.signals.resampling import Floats, Ints, Mask, pieces

_NEAR_STEPS = 7  # times the longest usual step. So near to a true time, another can be true too
_MOST_FAILED = 3  # reads in a row. More are a stretch of the signal
_FAILED_JUMP = 5  # times the signal's steepest steps
_STEEPEST = 0.99  # of the steps are no larger
_MOST_JUDGED = 100_000  # steps
_WRAP = 1 << 16
_NEARLY_ALL = 0.9
_LEAST_SWING = 16  # counts. Less is a marker that jumps between the ends
_BITS = range(8, 25)
_ADC_LIMITS = {
    0,
    3.3,
    5,
    *(limit for bits in _BITS for limit in (2**bits - 1, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1)),
}


def spoiled_times(times: Floats | Ints, usual_steps: tuple[float, float], most_in_a_row: int) -> Mask:
    """A few times that disagree with the runs on both sides of them, or with the only one, at an end of the file.

    A run goes on while its steps lie within `usual_steps`.
    """
    steps = (np.diff(times[piece]) for piece in pieces(len(times), overlap=1))
    is_break = np.concatenate([[True], *((each < usual_steps[0]) | (each > usual_steps[1]) for each in steps)])
    starts = np.flatnonzero(is_break)
    ends = np.append(starts[1:], len(times))
    is_long = ends - starts > most_in_a_row
    if is_long.all() or not is_long.any():
        return np.zeros(len(times), bool)
    next_long = np.searchsorted(starts[is_long], starts)
    since_last = times[starts] - np.append(np.nan, times[ends[is_long] - 1])[next_long]
    until_next = np.append(times[starts[is_long]], np.nan)[next_long] - times[ends - 1]
    is_between = (since_last >= usual_steps[0]) & (until_next >= usual_steps[0])
    # Where the clock starts again, or the file ends, a true time is close to one side.
    goes_on = since_last + until_next + (times[ends - 1] - times[starts]) >= 0
    reach = _NEAR_STEPS * usual_steps[1]
    is_near = ((since_last >= 0) & (since_last <= reach)) | ((until_next >= 0) & (until_next <= reach))
    # Many short runs at an end are a signal that breaks up.
    rows_between = np.append(starts[is_long], len(times)) - np.append(0, ends[is_long])
    is_ragged_end = np.isnan(since_last + until_next) & (rows_between[next_long] > most_in_a_row)
    is_true = is_long | is_ragged_end | np.where(goes_on, is_between, is_near)
    return np.repeat(~is_true, ends - starts)


def bridge_failed_reads(time_s: Floats, values: Floats) -> int:
    """Mends them in place, and counts them. A read that fails gives a fixed value, far from those on both sides."""
    count = 0
    for extreme in (values.min(), values.max()):
        is_extreme = values == extreme
        judged = np.arange(0, len(values) - 1, len(values) // _MOST_JUDGED + 1)
        judged = judged[~is_extreme[judged] & ~is_extreme[judged + 1]]
        steepest = np.quantile(abs(values[judged + 1] - values[judged]), _STEEPEST) if len(judged) else 0
        starts, ends = np.flatnonzero(np.diff(is_extreme, prepend=False, append=False)).reshape(-1, 2).T
        # At an end of the signal, its one neighbour stands for both.
        before = np.where(starts > 0, starts - 1, ends % len(values))
        after = np.where(ends < len(values), ends, before)
        jumps = np.minimum(abs(values[before] - extreme), abs(values[after] - extreme))
        for run in np.flatnonzero((ends - starts <= _MOST_FAILED) & (jumps > _FAILED_JUMP * (steepest or np.inf))):
            failed = slice(starts[run], ends[run])
            beside = [before[run], after[run]]
            values[failed] = np.interp(time_s[failed], time_s[beside], values[beside])
            count += int(ends[run] - starts[run])
    return count


def unwrap_16_bits(values: Floats) -> bool:
    """In place. A larger count that was kept in 16 bits jumps from one end of their range to the other."""
    span = np.ptp(values)
    if not _WRAP * _NEARLY_ALL < span < _WRAP:
        return False
    whole = np.unwrap(values, period=_WRAP)
    does_wrap = _LEAST_SWING < np.ptp(whole) < span / 2
    if does_wrap:
        values[:] = whole
    return bool(does_wrap)


def at_adc_limits(values: Floats) -> Mask:
    """The values that rest at an end of some ADC's range, in counts or in volts."""
    is_clipped = np.zeros(len(values), bool)
    for extreme in {values.min(), values.max()} & _ADC_LIMITS:
        is_extreme = values == extreme
        if np.any(is_extreme[1:] & is_extreme[:-1]):
            is_clipped |= is_extreme
    return is_clipped
