"""A sensor samples evenly, and a stamp says only when a row was written. This finds the sensor's own times."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pulsegen.signals.resampling import Floats, Ints, pieces

_MOST_JUDGED = 200_000  # steps
_LONGEST_BURST = 256  # rows. A pause that is rarer than one in so many is a gap
_SHORT_STEP = 0.9  # of the usual one. A row that was late is followed by such a step
_FEW_SHORT = 0.001  # of the steps
_BUNCHED_FROM = 1 / 3  # of the rows come along with the next one
_SPAN = 8  # bursts, over which a first period is measured
_PROMPT_WITHIN = 12  # bursts. Among so many, one is hardly late
_GAP_FROM_DELAYS = 3  # times a burst's usual delay
_KNOT_S = 10  # the two clocks drift apart, so the fit is held to the stamps so often
_MOST_LATE_STEPS = 2  # for rows that come one by one. Times that wander further are the samples' own
_PLAINLY_SMOOTHER = 0.7


def mean_step(times: Floats) -> float:
    """With the pauses between bursts, but not the gaps."""
    steps = np.diff(times[:_MOST_JUDGED])
    longest = np.quantile(steps[steps > 0], 1 - 1 / _LONGEST_BURST, method="lower") if steps.any() else 0
    return float(np.minimum(steps, longest).mean())


def is_regular(times: Floats) -> bool:
    usual = np.median(np.diff(times[:_MOST_JUDGED]))
    short = sum(np.sum(np.diff(times[piece]) <= _SHORT_STEP * usual) for piece in pieces(len(times), overlap=1))
    return bool(short <= _FEW_SHORT * len(times) and usual >= mean_step(times) / 2)


def evened(seconds: Floats, counted: Floats, values: Floats) -> Floats | None:
    """`counted` numbers the samples, with the missing ones. None where the stamps are the samples' own times."""
    ends = np.append(np.flatnonzero(np.diff(seconds) >= mean_step(seconds) / 2), len(seconds) - 1)
    if len(ends) < 2:
        return None
    even = _fitted(seconds[ends], counted[ends], counted)
    # The signal is smoother at its true times.
    own_roughness, even_roughness = (
        _roughness(times[:_MOST_JUDGED], values[:_MOST_JUDGED]) for times in (seconds, even)
    )
    if len(ends) <= (1 - _BUNCHED_FROM) * len(seconds):
        are_distinct = np.median(np.diff(seconds[:_MOST_JUDGED])) > 0
        return None if are_distinct and own_roughness < _PLAINLY_SMOOTHER * even_roughness else even
    is_near = np.median(seconds - even) <= _MOST_LATE_STEPS * mean_step(seconds)
    return even if is_near and even_roughness < own_roughness else None


def _fitted(stamps: Floats, numbers: Floats, counted: Floats) -> Floats:
    """From the last row of each burst, which waited least. Rows can only be late, so the promptest are followed."""
    span = max(1, min(_SPAN, len(stamps) // 4))
    period = np.quantile((stamps[span:] - stamps[:-span]) / (numbers[span:] - numbers[:-span]), 1 / 4)
    for _ in range(2):  # the gaps give a better period, and that gives better gaps
        gaps_s = _gaps_before(stamps - period * numbers, period * np.median(np.diff(numbers)))
        is_whole = gaps_s[1:] == 0
        if is_whole.any():
            period = np.diff(stamps)[is_whole].sum() / np.diff(numbers)[is_whole].sum()

    lost_s = np.cumsum(gaps_s)
    stretches = max(2, round(period * np.ptp(numbers) / _KNOT_S))
    first, *_, last = _promptest(stamps - period * numbers - lost_s, stretches)
    period = (stamps[last] - lost_s[last] - stamps[first] + lost_s[first]) / (numbers[last] - numbers[first])
    delays_s = stamps - period * numbers - lost_s
    knots = _promptest(delays_s, stretches)
    even = period * counted + np.interp(counted, numbers[knots], delays_s[knots])
    return np.maximum.accumulate(even + lost_s[np.searchsorted(numbers, counted)])


def _gaps_before(delays_s: Floats, burst_s: float) -> Floats:
    """The time that was lost before each burst. After a stall they are prompt again, and after a gap never."""
    floor_s = sliding_window_view(np.pad(delays_s, (0, _PROMPT_WITHIN - 1), "edge"), _PROMPT_WITHIN).min(axis=1)
    rises_s = np.diff(floor_s, prepend=floor_s[0])
    least_s = max(burst_s / 2, _GAP_FROM_DELAYS * np.median(delays_s - floor_s))
    # Near the end there are fewer bursts to be prompt.
    left = np.minimum(np.arange(len(delays_s), 0, -1), _PROMPT_WITHIN)
    return np.where(rises_s > least_s * _PROMPT_WITHIN / left, rises_s, 0)


def _promptest(delays_s: Floats, count: int) -> Ints:
    """The index of the least in each of so many stretches."""
    stretches = np.array_split(np.arange(len(delays_s)), min(count, len(delays_s)))
    return np.array([stretch[delays_s[stretch].argmin()] for stretch in stretches])


def _roughness(times: Floats, values: Floats) -> float:
    """How far each value lies from the line between its neighbours. Noise gives the same at any times."""
    steps = np.diff(times)
    both = steps[:-1] + steps[1:]
    share = np.divide(steps[:-1], both, out=np.full(len(both), 0.5), where=both > 0)
    misses = values[1:-1] - (1 - share) * values[:-2] - share * values[2:]
    squares = misses**2 / (1 + share**2 + (1 - share) ** 2)
    return float(squares[np.isfinite(squares)].sum())
