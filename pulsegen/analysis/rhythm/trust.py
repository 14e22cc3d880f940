"""Which intervals count. A beat is judged by its shape first, and by its timing second.

Clean pulses at uneven times are an uneven rhythm, in which every pulse counts. In an even one, a beat counts if it
comes when its neighbours let one expect it.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pulsegen.analysis.rhythm.shapes import NEIGHBOURS, Shapes
from pulsegen.analysis.rhythm.windows import running_mean, running_quantile
from pulsegen.signals.resampling import Floats, Mask

# The shape.
LIKE_FROM = 0.6  # a correlation with the usual rise
MOST_SIZE_RATIO = 2.2  # to the usual size, either way. Breaths move it by less
# The detector.
RATE_FOLLOWS_WITHIN = 3  # beats: it needs that many intervals before it gives a rate
# The timing. Lengths are shares of the usual interval.
USUAL_INTERVALS = 21  # whose median is the usual one
MINUTES_INTERVALS = 61  # about a minute's
SWING_SHARE = 0.75  # of the intervals show how large the swing is, so that a few wrong ones don't
SWING_ROOM = 2  # times as far off as those
TAKING_TURNS = -0.4  # a correlation with the interval before. Early beats give less, and breaths more
EARLY_MISSES = 2.5  # times the usual miss. A heart speeds up smoothly
LATE_MISSES = 7  # the same. It can slow down at once
MISS_OF_A_SWING = 0.42  # of its size is usual, at least. So no interval within the usual swing is early
LEAST_MISS_MS = 30  # a pulse's timing wavers by less
MOST_MISS = 0.25  # a split or a missed beat is further off
# An uneven rhythm.
JUMP = 0.15  # from one interval to the next
JUMPING_FROM = 0.22  # of the intervals
WAVE_LEAVES = 0.7  # of the swing's variance, at most, where breaths make the jumps
# Among pulses that are less clean than this, a movement is the likelier cause.
CLEAN_FROM = 0.97  # their mean likeness
SPOTLESS_FROM = 0.988  # the same, where the detector mostly doubts its rate
MOSTLY_SHOWN = 0.5  # of the beats come with a rate
MOST_TRAVEL = 1.15
MOST_WAVERING = 0.14  # of their lead-in
SHORTEST_MS = 330  # an earlier beat finds the heart nearly empty. Many such pulses are each one's second wave
MOST_SHORT = 0.2  # of the intervals
LONGEST_UNEVEN = 1.7  # a longer interval most likely hides a pulse that was too weak to see
TINY = 1e-9  # a variance below which there is no swing at all


class Verdicts(NamedTuple):
    """On the interval before each beat."""

    counts: Mask
    is_even: Mask  # it also counts for the variability
    is_uneven: Mask


class _Timing(NamedTuple):
    is_expected: Mask
    is_wave: Mask  # the intervals around it swing as breaths make them


def judge(intervals_ms: Floats, shown_bpm: Floats, shapes: Shapes) -> Verdicts:
    """An interval of 0 is unknown, and a rate of 0 is one that the detector did not show."""
    verdicts = Verdicts(*np.zeros((3, len(intervals_ms)), bool))
    known = np.flatnonzero(intervals_ms)
    if not len(known):
        return verdicts
    ms = intervals_ms[known]
    usual_ms = running_quantile(ms, USUAL_INTERVALS)
    usual_size = running_quantile(shapes.size, NEIGHBOURS)
    is_like = shapes.likeness >= LIKE_FROM
    is_sized = (shapes.size < MOST_SIZE_RATIO * usual_size) & (MOST_SIZE_RATIO * shapes.size > usual_size)
    is_clean = _both_ends(is_like)[known]
    has_rate = np.pad(shown_bpm > 0, (0, RATE_FOLLOWS_WITHIN))
    was_sure = np.asarray(sliding_window_view(has_rate, RATE_FOLLOWS_WITHIN + 1).any(axis=1))

    timing = _timing_of(ms / usual_ms - 1, LEAST_MISS_MS / usual_ms, is_clean)
    is_pair = _both_ends(is_clean)
    does_jump = is_pair & (abs(np.diff(ms, prepend=ms[0])) > JUMP * usual_ms)
    is_jumpy = (_share(does_jump) > JUMPING_FROM * _share(is_pair)) & ~timing.is_wave
    are_second_waves = is_jumpy & (_share(ms < SHORTEST_MS) >= MOST_SHORT)
    is_uneven = is_jumpy & _are_clean(shapes, shown_bpm)[known]

    is_regular = _both_ends(is_like & is_sized)[known] & was_sure[known] & timing.is_expected
    counts = np.where(is_uneven, is_clean & (ms < LONGEST_UNEVEN * usual_ms), is_regular) & ~are_second_waves
    verdicts.counts[known] = counts
    verdicts.is_even[known] = counts & ~is_jumpy
    verdicts.is_uneven[known] = counts & is_uneven
    return verdicts


def runs_of(mask: Mask) -> list[slice]:
    """Each stretch in which it is true throughout."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return [slice(start, end) for start, end in edges]


def _both_ends(mask: Mask) -> Mask:
    return mask & _after(mask)


def _after(mask: Mask) -> Mask:
    return np.insert(mask[:-1], 0, mask[0])


def _share(mask: Mask) -> Floats:
    return running_mean(mask.astype(float), MINUTES_INTERVALS)


def _are_clean(shapes: Shapes, shown_bpm: Floats) -> Mask:
    """The minute's pulses around each beat."""
    least_likeness = np.where(_share(shown_bpm > 0) >= MOSTLY_SHOWN, CLEAN_FROM, SPOTLESS_FROM)
    are_alike = running_mean(shapes.likeness, MINUTES_INTERVALS) >= least_likeness
    wavering = _usual(abs(shapes.lead_in - _usual(shapes.lead_in)))
    return are_alike & (_usual(shapes.travel) <= MOST_TRAVEL) & (wavering <= MOST_WAVERING)


def _usual(values: Floats) -> Floats:
    return running_quantile(values, MINUTES_INTERVALS)


def _timing_of(off: Floats, least_miss: Floats, is_clean: Mask) -> _Timing:
    """Two intervals of a swing tell the next one. An odd one is missed from both sides."""
    size = running_quantile(abs(off), MINUTES_INTERVALS, SWING_SHARE)
    room = SWING_ROOM * size + least_miss
    swing = np.clip(off, -room, room)
    of_last, of_second_last, left = _wave_in((swing - running_mean(swing, NEIGHBOURS)) * is_clean)
    around = np.pad(swing, 2, "reflect")
    from_before = off - of_last * around[1:-3] - of_second_last * around[:-4]
    from_after = off - of_last * around[3:-1] - of_second_last * around[4:]
    usual_miss = np.maximum(_usual(abs(from_before)), MISS_OF_A_SWING * size)
    is_wave = left < WAVE_LEAVES
    most_miss = MOST_MISS + size * is_wave
    is_early = np.maximum(from_before, from_after) < -np.clip(EARLY_MISSES * usual_miss, least_miss, most_miss)
    is_late = np.minimum(from_before, from_after) > np.clip(LATE_MISSES * usual_miss, least_miss, most_miss)
    # An early beat also begins the next interval.
    return _Timing(~(is_early | _after(is_early) | is_late), is_wave)


def _wave_in(swing: Floats) -> tuple[Floats, Floats, Floats]:
    """By Yule and Walker's equations: the weights of the last two intervals, and the share of the variance left."""
    around = np.pad(swing, (2, 0), "reflect")
    own, *shared = (running_mean(swing * around[2 - lag : len(around) - lag], MINUTES_INTERVALS) for lag in range(3))
    to_last, to_second_last = np.clip(np.divide(shared, np.maximum(own, TINY)), -1, 1)
    of_second_last = np.clip((to_second_last - to_last**2) / np.maximum(1 - to_last**2, TINY), -1, 0)
    is_breath = to_last > TAKING_TURNS
    left = np.where(is_breath, (1 - to_last**2) * (1 - of_second_last**2), 1)
    return is_breath * to_last * (1 - of_second_last), is_breath * of_second_last, left
