"""Tries the detector on stretches of a signal, to learn if it holds a pulse, which way that points and how high."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pulsegen.dsp.detector.beats import Polarity
from pulsegen.dsp.detector.scan import scan
from pulsegen.dsp.detector.tuning import tune
from pulsegen.dsp.filters.spec import DEFAULT_FS
from pulsegen.signals.resampling import DEFAULT_PERIOD_US, SLOWEST_USEFUL_US, Floats, averaged, pieces, without_baseline

ENOUGH_S = 10  # to find a pulse in

_STRETCH_S = 60
_MOST_STRETCHES = 30  # so that a long file takes no longer to try than half an hour does
_WINDOW = 2 * DEFAULT_FS  # steps: holds a whole beat at any rate
_MOST_WINDOWS = 200
_SPIKES_SHARE = 0.08  # of the time, in which they are over half their height. The sharpest pulse has more
_NEARLY_ALL = 0.8  # of the windows
_QUIETEST_COUNTS = 30
_MOST_COUNTS = 100_000  # the trial needs no ADC's range, only that of 32 bits
_SOME_PULSE = 0.03  # of the time tried
# A true pulse rises faster than it falls. A module's filter can even that out, but its narrow tips still point up.
_TIPS_WEIGHT = 0.6
# Of `lean`. Most pulses have 0.5 or more.
_SLIGHT = 0.05
_PLAIN = 0.25


@dataclass(frozen=True)
class Evidence:
    up: float = 0  # the share of the time with a rate, taking the pulses to point up
    down: float = 0
    lean: float = 0  # above 0 if its shape says that the pulses point up
    height: float = 0  # of the pulse or, without one, of the signal's usual swing; in its own units
    smoothness: float = 0  # from -1 to 1: a pulse has about 0.7, and an ECG's sharp spikes less than 0
    bpm: float = 0
    level: float = 0  # its median
    squareness: float = 0  # the share of the time that it spends at its lowest or its highest
    has_spikes: bool = False  # its tallest swings are as brief as an ECG's

    @property
    def share(self) -> float:
        return max(self.up, self.down)

    @property
    def repeats(self) -> bool:
        return self.share >= _SOME_PULSE

    @property
    def is_lopsided(self) -> bool:
        """As a pulse is, and a swaying or a hum is not."""
        return abs(self.lean) >= _PLAIN

    @property
    def _vote(self) -> float:
        """An upside-down pulse repeats nearly as well, so it is mostly the shape that decides."""
        return self.lean + (self.up - self.down) / 4 if self.repeats else 0

    def pulse(self, usual: Polarity) -> Polarity:
        return usual if abs(self._vote) < _SLIGHT else "up" if self._vote > 0 else "down"

    def correction(self, pulse: str) -> Polarity | None:
        """The other polarity, if that is plainly the better one."""
        better: Polarity = "up" if self._vote > 0 else "down"
        return better if better != pulse and abs(self._vote) >= _PLAIN else None


def weigh(time_s: Floats, values: Floats) -> Evidence:
    stretches = list(_stretches(time_s, values))
    if not stretches:
        return Evidence()
    windows = np.concatenate(stretches).reshape(-1, _WINDOW)
    slopes = windows[:, 2:] - windows[:, :-2]
    slopes -= slopes.mean(axis=1, keepdims=True)
    levels = np.cumsum(slopes, axis=1) / 2  # each window without its drift
    heights = np.ptp(levels, axis=1)
    moving = heights > 1e-9 * max(values.max(), -values.min())
    if not moving.any():
        return Evidence()

    gain = min(_QUIETEST_COUNTS / np.percentile(heights[moving], 10), finest_gain(time_s, values))
    up, down = (np.concatenate([_rates(gain * part, sign) for part in stretches]) for sign in (1, -1))
    rates = np.maximum(up, down)
    pulsing = rates.reshape(-1, _WINDOW).any(axis=1) & moving
    level = float(np.median(values[:: len(values) // 1000 + 1]))
    own_windows = _own_windows(values, round(_WINDOW / DEFAULT_FS / _step_s(time_s)))
    has_spikes = _has_spikes(own_windows)
    if not pulsing.any():
        return Evidence(height=float(np.median(heights)), level=level, has_spikes=has_spikes)
    steps = np.diff(windows[pulsing], axis=1)
    steps -= steps.mean(axis=1, keepdims=True)
    height = float(np.median(heights[pulsing]))
    return Evidence(
        float(np.mean(up > 0)),
        float(np.mean(down > 0)),
        lean=_upward(slopes[pulsing], 0) + _TIPS_WEIGHT * _upward(levels[pulsing], np.median(levels[pulsing], 1)),
        height=height,
        smoothness=float(np.median(np.sum(steps[:, 1:] * steps[:, :-1], axis=1) / np.sum(steps * steps, axis=1))),
        bpm=float(np.median(rates[rates > 0])),
        level=level,
        squareness=_squareness(own_windows, height),
        has_spikes=has_spikes,
    )


def _own_windows(values: Floats, window: int) -> Floats:
    """Some of them, on its own samples, since averaging would round its edges."""
    windows = values[: len(values) // window * window].reshape(-1, window)
    return windows[:: len(windows) // _MOST_WINDOWS + 1]


def _has_spikes(windows: Floats) -> bool:
    if not len(windows):
        return False
    away = abs(windows - np.median(windows, axis=1, keepdims=True))
    tall_shares = np.mean(away > away.max(axis=1, keepdims=True) / 2, axis=1)
    return bool(np.quantile(tall_shares, _NEARLY_ALL) < _SPIKES_SHARE and np.median(tall_shares) > 0)


def _squareness(windows: Floats, height: float) -> float:
    swings = np.ptp(windows, axis=1, keepdims=True)
    large = swings[:, 0] > height / 2
    if not large.any():
        return 0
    shares = (windows[large] - windows[large].min(axis=1, keepdims=True)) / swings[large]
    return float(np.median(np.mean(abs(shares - 0.5) > 0.4, axis=1)))


def _upward(windows: Floats, middle: Floats | float) -> float:
    """How many times further they reach above their middle than below it, as a power of two."""
    above = windows.max(axis=1) - middle
    below = middle - windows.min(axis=1)
    least = (above + below) / 16
    return float(np.median(np.log2(np.maximum(above, least) / np.maximum(below, least))))


def finest_gain(time_s: Floats, values: Floats) -> float:
    """Beyond this, the flicker of the recorder's last digit would stand out like a signal."""
    steps = (np.abs(np.diff(values[piece])) for piece in pieces(len(values), overlap=1))
    least = min((each[each > 0].min() for each in steps if each.any()), default=None)
    if least is None:
        return 1
    averaged_in = max(1, 1 / (DEFAULT_FS * _step_s(time_s)))
    return float(2 * averaged_in**0.5 / least)


def _step_s(time_s: Floats) -> float:
    return float(np.median(np.diff(time_s[:10_000]))) if len(time_s) > 1 else 0


def _stretches(time_s: Floats, values: Floats) -> Iterator[Floats]:
    """Spread over the whole signal, at the detector's rate and in whole windows."""
    step_s = _step_s(time_s)
    if not 0 < step_s <= SLOWEST_USEFUL_US / 1e6:
        return
    count = max(1, int(len(values) * step_s / _STRETCH_S))
    length = len(values) // count
    for start in np.linspace(0, len(values) - length, min(count, _MOST_STRETCHES)).astype(int):
        # Gaps are shortened, since all that counts here is what lies between them.
        times = np.cumsum(np.minimum(np.diff(time_s[start : start + length], prepend=time_s[start]), 0.25))
        part = values[start : start + length]
        time_us, levels = averaged(times, part - part[0], DEFAULT_PERIOD_US)
        if len(levels) >= _WINDOW:
            yield without_baseline(time_us / 1e6, levels)[len(levels) % _WINDOW :]


def _rates(levels: Floats, sign: int) -> NDArray[np.int16]:
    """For each step, the rate that the beat at the end of its interval came with, or 0."""
    counts = np.rint(np.clip(levels, -_MOST_COUNTS, _MOST_COUNTS)).astype(np.int32)
    rates = np.zeros(len(counts), np.int16)
    for step, _, interval_ms, bpm in scan(counts, tune(DEFAULT_PERIOD_US), sign).beats:
        if bpm:
            rates[max(0, step - round(interval_ms * DEFAULT_FS / 1000)) : step] = bpm
    return rates
