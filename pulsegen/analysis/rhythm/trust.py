"""Which intervals are a heart's own, and which come from a missed, a false or a premature beat."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pulsegen.analysis.rhythm.windows import running_mean, running_quantile
from pulsegen.dsp.detector.beats import Beat
from pulsegen.recordings.series import Floats
from pulsegen.signals.resampling import Mask

NEIGHBOURS = 11  # intervals, whose median is the usual one
TOLERANCE = 0.25  # of the usual interval. A split or a missed beat is further off
RATE_FOLLOWS_WITHIN = 3  # beats: the detector needs that many intervals before it gives a rate
SWING_INTERVALS = 31  # a few breaths
TELLING_LIKENESS = 0.4  # a correlation that so many random intervals seldom reach
WAVE_FROM = 0.5  # the same for the difference of two correlations, which wavers more
SWING_SHARE = 0.75  # of the intervals, so that a few wrong ones don't count as a swing
SWING_ROOM = 2  # times as far off as those
MINUTES_INTERVALS = 61  # about a minute's
SPIKE_STEPS = 3  # times the usual step from one interval to the next
LEAST_SPIKE_MS = 30  # a pulse's timing wavers by less


def are_trusted(beats: list[Beat]) -> Mask:
    """For each beat, whether the detector was sure of the interval before it, and that fits among its neighbours."""
    intervals = np.array([beat.interval_ms for beat in beats], float)
    known = np.flatnonzero(intervals)
    trusted = np.zeros(len(beats), bool)
    if len(known):
        has_rate = np.array([beat.bpm > 0 for beat in beats] + [False] * RATE_FOLLOWS_WITHIN)
        was_sure = np.asarray(sliding_window_view(has_rate, RATE_FOLLOWS_WITHIN + 1).any(axis=1))
        trusted[known] = _without_spikes(intervals[known], was_sure[known] & _near_the_usual(intervals[known]))
    return trusted


def runs_of(mask: Mask) -> list[slice]:
    """Each stretch in which it is true throughout."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return [slice(start, end) for start, end in edges]


def _near_the_usual(intervals: Floats) -> Mask:
    usual = running_quantile(intervals, NEIGHBOURS)
    off = abs(intervals - usual)
    swing = running_quantile(off, SWING_INTERVALS, SWING_SHARE) * _swings_smoothly(intervals)
    return off <= TOLERANCE * usual + SWING_ROOM * swing


def _swings_smoothly(intervals: Floats) -> Mask:
    """With slow breaths an interval is like the one before. With quick ones it is the opposite of the one before that.

    Premature beats, however regular, make it the opposite of the one just before.
    """
    sizes = np.log(intervals)
    swing = sizes - running_mean(sizes, SWING_INTERVALS)
    own, *shared = (running_mean(swing * np.roll(swing, lag), MINUTES_INTERVALS) for lag in range(3))
    to_last, to_second_last = np.divide(shared, own, out=np.zeros((2, len(own))), where=own > 0)
    # The partial correlation: what the second last tells, beyond what the last one does. A pure wave has -1.
    beyond = (to_second_last - to_last**2) / np.maximum(1 - to_last**2, np.finfo(float).eps)
    is_quick_wave = (to_last - beyond > WAVE_FROM) & (to_last > -TELLING_LIKENESS)
    return np.asarray((to_last > TELLING_LIKENESS) | is_quick_wave)


def _without_spikes(intervals: Floats, kept: Mask) -> Mask:
    """A spike is far longer than both of its neighbours, or far shorter."""
    padded = np.pad(intervals, 1, "reflect")
    from_last = intervals - padded[:-2]
    from_next = intervals - padded[2:]
    most = np.maximum(LEAST_SPIKE_MS, SPIKE_STEPS * running_quantile(abs(from_last), MINUTES_INTERVALS))
    is_spike = (from_last * from_next > 0) & (np.minimum(abs(from_last), abs(from_next)) > most)
    dropped = np.pad(~kept | is_spike, 1)
    # An interval that shares a beat with a dropped one must agree closely with its other neighbour.
    is_tainted = (dropped[:-2] & (abs(from_next) > most / 2)) | (dropped[2:] & (abs(from_last) > most / 2))
    return kept & ~is_spike & ~is_tainted
