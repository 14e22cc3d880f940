"""Finds stretches that repeat but don't look like the recording's pulse, such as a ripple or a blinking light."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pulsegen.analysis.rhythm.shapes import Wave
from pulsegen.analysis.rhythm.trust import MOST_MISS, USUAL_INTERVALS, runs_of
from pulsegen.analysis.rhythm.windows import running_quantile
from pulsegen.recordings.series import Floats, Ints, Series
from pulsegen.signals.resampling import Mask

LONGEST_PAUSE_S = 5  # within one stretch
UNLIKE_RATIO = 1.5  # of two rates. A pulse that is merely round has about the rate of the others
OVERTONE_FROM = 0.07  # the size of a pulse's second harmonic beside its first. A ripple has none
TELLING_INTERVALS = 5  # fewer show no shape, and are dropped without a word
MOST_CYCLES = 200  # that are looked at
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


def without_rivals(
    series: Series, wave: Wave, beats_s: Floats, intervals_ms: Floats, trusted: Mask
) -> tuple[Mask, list[Rival]]:
    """What is still trusted, and the stretches that are left out."""
    found = _Intervals(np.flatnonzero(trusted), beats_s[trusted], intervals_ms[trusted])
    if len(found.ms) < USUAL_INTERVALS:
        return trusted, []
    is_dim = _are_dim(series, found)
    left_out = [(found.part(run), True) for run in runs_of(is_dim)]
    left_out += [(stretch, False) for stretch in _ripples(wave, found.part(~is_dim))]
    kept = trusted.copy()
    rivals = []
    for stretch, dim in left_out:
        kept[stretch.beats] = False
        if len(stretch.ms) >= TELLING_INTERVALS:
            rivals.append(Rival(float(stretch.start_s[0]), float(stretch.end_s[-1]), stretch.bpm, dim))
    return kept, sorted(rivals)


def _are_dim(series: Series, found: _Intervals) -> Mask:
    light = series.guesses.light
    if not len(light):
        return np.zeros(len(found.ms), bool)
    levels = np.interp(found.end_s, np.arange(len(light)) + 0.5, light)
    fingers = np.sort(levels)[-2 * TELLING_INTERVALS]
    is_light = fingers > _LEAST_LIGHT * series.guesses.evidence.height and levels.min() > -_DIM_SHARE * fingers
    return np.asarray(is_light & (levels < _DIM_SHARE * fingers))


def _ripples(wave: Wave, found: _Intervals) -> list[_Intervals]:
    """Those that are one smooth wave, at a rate unlike that of the longest stretch with a pulse's shape."""
    does_jump = abs(np.diff(np.log(running_quantile(found.ms, USUAL_INTERVALS)))) > np.log1p(MOST_MISS)
    cuts = np.flatnonzero(does_jump | (np.diff(found.end_s) > LONGEST_PAUSE_S)) + 1
    edges = pairwise([0, *cuts.tolist(), len(found.ms)])
    stretches = [found.part(slice(start, end)) for start, end in edges]
    by_length = sorted(stretches, key=lambda stretch: -stretch.ms.sum())
    pulse = next((stretch for stretch in by_length if _has_pulses_shape(wave, stretch)), None)
    if not pulse:
        return []
    unlike = (each for each in stretches if abs(np.log(each.bpm / pulse.bpm)) > np.log(UNLIKE_RATIO))
    return [stretch for stretch in unlike if not _has_pulses_shape(wave, stretch)]


def _has_pulses_shape(wave: Wave, stretch: _Intervals) -> bool:
    if len(stretch.ms) < TELLING_INTERVALS:
        return False
    cycle = wave.cycles(stretch.end_s[:MOST_CYCLES], stretch.ms[:MOST_CYCLES]).mean(axis=0)
    _, first, second, *_ = abs(np.fft.rfft(cycle))
    return bool(second > OVERTONE_FROM * first)
