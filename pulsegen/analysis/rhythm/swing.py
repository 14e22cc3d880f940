"""How far the rate swings with each breath."""

from typing import NamedTuple

import numpy as np

from pulsegen.recordings.series import Floats

_BREATHS = np.arange(4, 30, 0.25)  # a minute, that are tried where the breathing rate is unknown
_MOST_BEATS = 600  # that are looked at for that
_LEAST_BREATHS = 3
_LEAST_COVERED = 0.9  # of a breath's time
_TREND_S = 15  # as long as the slowest breath


class Swing(NamedTuple):
    """The slowest and the fastest beat of a usual breath."""

    slowest_bpm: float
    fastest_bpm: float

    @property
    def bpm(self) -> float:
        return self.fastest_bpm - self.slowest_bpm


def swing_of(ends_s: Floats, intervals_ms: Floats, breaths_a_minute: float | None) -> Swing | None:
    rates = 60_000 / intervals_ms
    breath_s = 60 / (breaths_a_minute or _strongest(ends_s[:_MOST_BEATS], rates[:_MOST_BEATS]))
    # A rate that falls throughout, as in a recovery, is no swing.
    off = rates - _mean_around(ends_s, rates, breath_s)
    firsts = np.unique(np.searchsorted(ends_s, np.arange(ends_s[0], ends_s[-1], breath_s)))
    is_whole = np.add.reduceat(intervals_ms, firsts) + intervals_ms.mean() >= _LEAST_COVERED * 1000 * breath_s
    if is_whole.sum() < _LEAST_BREATHS:
        return None
    slowest, fastest = (np.median(most.reduceat(off, firsts)[is_whole]) for most in (np.minimum, np.maximum))
    mean_bpm = 60_000 / intervals_ms.mean()
    return Swing(float(mean_bpm + slowest), float(mean_bpm + fastest))


def _strongest(ends_s: Floats, rates: Floats) -> float:
    """The swings a minute that stand out most. A breath needs two beats to show."""
    tried = _BREATHS[rates.mean() / 2 > _BREATHS]
    off = rates - _mean_around(ends_s, rates, _TREND_S)
    return float(tried[abs(off @ np.exp(2j * np.pi * np.outer(ends_s, tried / 60))).argmax()])


def _mean_around(ends_s: Floats, rates: Floats, length_s: float) -> Floats:
    """Over so many seconds around each beat."""
    areas = np.cumsum(rates * np.diff(ends_s, prepend=ends_s[0]))
    from_s = np.clip(ends_s - length_s / 2, ends_s[0], max(ends_s[0], ends_s[-1] - length_s))
    until_s = np.minimum(from_s + length_s, ends_s[-1])
    before, until = np.interp([from_s, until_s], ends_s, areas)
    return np.asarray((until - before) / (until_s - from_s))
