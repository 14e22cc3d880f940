"""Finds stretches that repeat like a pulse and can't be the same heart's, such as a ripple or a blinking light."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pulsegen.analysis.rhythm.trust import NEIGHBOURS, TOLERANCE, runs_of
from pulsegen.analysis.rhythm.windows import running_quantile
from pulsegen.recordings.series import Floats, Ints, Series
from pulsegen.signals.resampling import Mask

# A heart that stands up or sprints changes by less than this: a ratio, and what each second unseen adds to it.
MOST_JUMP = np.log(1.5)
MOST_CHANGE_A_SECOND = 0.03
MARK_REACH_S = 10  # the user has said that something changes there
LIKELY_BPM = (40, 200)
STEADY_INTERVALS = 8  # in a row
_TELLING_INTERVALS = 5  # fewer are dropped without a word, as any stray interval is
_DIM_SHARE = 0.05  # of the finger's light
_LEAST_LIGHT = 10  # heights of the pulse. Values nearer to zero have had their level taken off


class Rival(NamedTuple):
    start_s: float
    end_s: float
    bpm: float
    is_dim: bool


class _Intervals(NamedTuple):
    beats: Ints  # the index of the beat that ends each
    end_s: Floats
    ms: Floats

    def part(self, chosen: slice | Mask) -> "_Intervals":
        return _Intervals(self.beats[chosen], self.end_s[chosen], self.ms[chosen])

    @property
    def start_s(self) -> Floats:
        return self.end_s - self.ms / 1000

    @property
    def bpm(self) -> float:
        return 60_000 / float(self.ms.mean())


def without_rivals(series: Series, beats_s: Floats, intervals_ms: Floats, trusted: Mask) -> tuple[Mask, list[Rival]]:
    """What is still trusted, and the stretches that are left out."""
    found = _Intervals(np.flatnonzero(trusted), beats_s[trusted], intervals_ms[trusted])
    if len(found.ms) < NEIGHBOURS:
        return trusted, []
    is_dim = _are_dim(series, found)
    left_out = [(found.part(run), True) for run in runs_of(is_dim)]
    left_out += [(stretch, False) for stretch in _out_of_reach(series, found.part(~is_dim))]
    kept = trusted.copy()
    rivals = []
    for stretch, dim in left_out:
        kept[stretch.beats] = False
        if len(stretch.ms) >= _TELLING_INTERVALS:
            rivals.append(Rival(float(stretch.start_s[0]), float(stretch.end_s[-1]), stretch.bpm, dim))
    return kept, sorted(rivals)


def _are_dim(series: Series, found: _Intervals) -> Mask:
    light = series.guesses.light
    if not len(light):
        return np.zeros(len(found.ms), bool)
    levels = np.interp(found.end_s, np.arange(len(light)) + 0.5, light)
    fingers = np.sort(levels)[-NEIGHBOURS]
    is_light = fingers > _LEAST_LIGHT * series.guesses.evidence.height and levels.min() > -_DIM_SHARE * fingers
    return np.asarray(is_light & (levels < _DIM_SHARE * fingers))


def _out_of_reach(series: Series, found: _Intervals) -> list[_Intervals]:
    """From the surest stretch outwards, each must be within a heart's reach of the last one that was."""
    stretches = [found.part(slice(*edge)) for edge in pairwise([0, *_jumps(series, found), len(found.ms)])]
    surest = max(range(len(stretches)), key=lambda index: _sureness(stretches[index]))
    left_out = []
    for outwards in (stretches[surest:], stretches[surest::-1]):
        last = outwards[0]
        for stretch in outwards[1:]:
            earlier, later = sorted((last, stretch), key=lambda each: each.beats[0])
            ratio = np.median(earlier.ms[-NEIGHBOURS:]) / np.median(later.ms[:NEIGHBOURS])
            is_unlike = abs(np.log(np.median(earlier.ms) / np.median(later.ms))) > MOST_JUMP
            if is_unlike and _is_too_much(series, ratio, earlier.end_s[-1], later.start_s[0]):
                left_out.append(stretch)
            else:
                last = stretch
    return left_out


def _jumps(series: Series, found: _Intervals) -> list[int]:
    """The intervals with which the rate changes at once, and stays changed."""
    usual = running_quantile(found.ms, NEIGHBOURS)
    places = np.flatnonzero(abs(np.diff(np.log(found.ms))) > np.log1p(TOLERANCE)) + 1
    before = usual[np.maximum(places - 1 - NEIGHBOURS // 2, 0)]
    after = usual[np.minimum(places + NEIGHBOURS // 2, len(usual) - 1)]
    lasting = _is_too_much(series, before / after, found.end_s[places - 1], found.start_s[places])
    return list(places[lasting])


def _is_too_much(series: Series, ratio: Floats | float, from_s: Floats | float, until_s: Floats | float) -> Mask:
    excuses_s = np.sort([*(mark.time_s for mark in series.marks), *series.untimed_gaps_s])
    first = np.searchsorted(excuses_s, from_s - MARK_REACH_S)
    is_excused = np.searchsorted(excuses_s, until_s + MARK_REACH_S) > first
    most = MOST_JUMP + MOST_CHANGE_A_SECOND * (until_s - from_s)
    return np.asarray((abs(np.log(ratio)) > most) & ~is_excused)


def _sureness(stretch: _Intervals) -> tuple[bool, float]:
    """A heart's usual range counts most, and then the time in which no interval was dropped."""
    runs = np.split(stretch.ms, np.flatnonzero(np.diff(stretch.beats) > 1) + 1)
    steady_ms = sum(float(run.sum()) for run in runs if len(run) >= STEADY_INTERVALS)
    return LIKELY_BPM[0] <= stretch.bpm <= LIKELY_BPM[1] and steady_ms > 0, steady_ms
