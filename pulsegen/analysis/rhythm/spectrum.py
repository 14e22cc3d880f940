"""How much of the intervals' variation is slow, and how much is quick."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pulsegen.recordings.series import Floats


class Band(NamedTuple):
    name: str
    low_hz: float
    high_hz: float
    least_s: int  # that a recording must last: several of the band's slowest swings

    @property
    def least_span_s(self) -> int:
        return self.least_s - _STARTING_S


LF = Band("LF", 0.04, 0.15, 120)
HF = Band("HF", 0.15, 0.4, 60)
LEAST_POWER_MS2 = 100  # the wavering of a pulse's own timing can make half of that
MOST_NOISE = 0.3  # of a variance. With more, too little is known of what is left

_SLOWEST_BREATHS_HZ = 0.06
_TOP_HZ = 0.8  # of the quickest breaths
_PEAK_HZ = 0.025  # to each side of a swing's own frequency
_EVEN_HZ = 4
_SEGMENT = 100 * _EVEN_HZ  # steps
_STARTING_S = 10  # that a recording may lose before its first trusted interval
_LEAST_COVERED = 0.9  # of a segment
_CURVES_REACH = 2  # values to each side


@dataclass(frozen=True)
class Spectrum:
    span_s: float = 0
    hz: Floats = field(default_factory=lambda: np.zeros(0))  # empty if no segment was whole enough
    density: Floats = field(default_factory=lambda: np.zeros(0))  # ms² for each hertz
    noise: Floats = field(default_factory=lambda: np.zeros(0))  # the part of that which the beats' timing adds

    def power(self, band: Band) -> float | None:
        return None if self.why_not(band) else self._sum(self.density - self.noise, band)

    @property
    def ratio(self) -> float | None:
        slow = self.power(LF)
        quick = self.power(HF)
        return slow / quick if slow and quick else None

    def why_not(self, band: Band) -> str:
        if self.span_s < band.least_span_s:
            return f"it needs {band.least_s} s of pulse"
        if not len(self.hz):
            return "the pulse is too broken"
        if self._sum(self.density - self.noise, band) < LEAST_POWER_MS2:
            too_small = f"it is below {LEAST_POWER_MS2} ms^2, which is too small for a pulse to measure"
            return (self._on_breaths() if band is HF else "") or too_small
        if self._sum(self.noise, band) > MOST_NOISE * self._sum(self.density, band):
            return "the pulse is too weak for it"
        return ""

    def _on_breaths(self) -> str:
        """Empty unless the heart swings plainly at a rate that breaths can have, and that lies outside HF."""
        is_breath = (self.hz >= _SLOWEST_BREATHS_HZ) & (self.hz <= _TOP_HZ)
        own = np.where(is_breath, self.density - self.noise, 0)
        peak_hz = self.hz[own.argmax()]
        peak_ms2 = own[abs(self.hz - peak_hz) <= _PEAK_HZ].sum() * self.hz[1]
        if HF.low_hz <= peak_hz < HF.high_hz or peak_ms2 < LEAST_POWER_MS2:
            return ""
        band = f"{60 * HF.low_hz:.0f} to {60 * HF.high_hz:.0f}"
        return f"the heart swings {60 * peak_hz:.0f} times a minute, which is outside that band of {band} breaths"

    def _sum(self, density: Floats, band: Band) -> float:
        return float(density[(self.hz >= band.low_hz) & (self.hz < band.high_hz)].sum() * self.hz[1])


def spectrum_of(times_s: Floats, intervals_ms: Floats, noise_ms2: float = 0) -> Spectrum:
    """By Welch's method, over the segments that trusted intervals cover well."""
    span_s = float(times_s[-1] - times_s[0])
    if span_s < HF.least_span_s:
        return Spectrum(span_s)
    length = min(_SEGMENT, int(span_s * _EVEN_HZ))
    window = np.hanning(length + 1)[:-1]
    powers = [abs(np.fft.rfft(window * each, _SEGMENT)) ** 2 for each in _segments(times_s, intervals_ms, length)]
    if not powers:
        return Spectrum(span_s)
    density = 2 * np.mean(powers, axis=0) / (_EVEN_HZ * np.sum(window**2))
    hz = np.arange(len(density)) * _EVEN_HZ / _SEGMENT
    # An interval is the difference of two times, which leaves little of their noise at low frequencies.
    beat_s = intervals_ms.mean() / 1000
    noise = 8 * beat_s * noise_ms2 * np.sin(np.pi * hz * beat_s) ** 2 * (hz * beat_s < 1 / 2)
    return Spectrum(span_s, hz, density, noise)


def _segments(times_s: Floats, intervals_ms: Floats, length: int) -> Iterator[Floats]:
    """In even steps, and without their trends. Each overlaps the next by half."""
    since_s = np.arange(length) / _EVEN_HZ
    last_start = int((times_s[-1] - times_s[0]) * _EVEN_HZ) - length
    for start in range(0, last_start + 1, length // 2):
        grid_s = times_s[0] + start / _EVEN_HZ + since_s
        first, end = np.searchsorted(times_s, grid_s[[0, -1]])
        if intervals_ms[first:end].sum() / 1000 >= _LEAST_COVERED * since_s[-1]:
            near = slice(max(0, first - _CURVES_REACH), end + _CURVES_REACH)
            yield without_trend(since_s, _curve(times_s[near], intervals_ms[near], grid_s)[None])[0]


def without_trend(times: Floats, rows: Floats) -> Floats:
    """Each row less its own best straight line."""
    centred = times - times.mean()
    slopes = rows @ centred / (centred @ centred)
    return np.asarray(rows - rows.mean(axis=1, keepdims=True) - np.outer(slopes, centred))


def _curve(times: Floats, values: Floats, wanted: Floats) -> Floats:
    """A smooth curve through the values that never overshoots, even across a gap: Fritsch and Butland's (PCHIP).

    SciPy's takes longer to load than most analyses take.
    """
    steps = np.diff(times)
    rises = np.diff(values) / steps
    before = 2 * steps[1:] + steps[:-1]
    after = steps[1:] + 2 * steps[:-1]
    product = rises[:-1] * rises[1:]
    slopes = np.zeros(len(values))
    np.divide((before + after) * product, before * rises[1:] + after * rises[:-1], slopes[1:-1], where=product > 0)

    piece = np.clip(np.searchsorted(times, wanted) - 1, 0, len(steps) - 1)
    share = (wanted - times[piece]) / steps[piece]
    bend = (1 - share) * (slopes[piece] - rises[piece]) - share * (slopes[piece + 1] - rises[piece])
    return np.asarray(values[piece] + steps[piece] * share * (rises[piece] + (1 - share) * bend))
