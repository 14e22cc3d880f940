"""Gain, peak, edges and settling time of the exact filter."""

import cmath
import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from pulsegen.dsp.filters.models import run_exact
from pulsegen.dsp.filters.spec import Filter, Kind
from pulsegen.dsp.filters.stability import poles, roots_of

SETTLED = 0.01
HALF_POWER = math.sqrt(0.5)
_STEPS = 60  # of a search, each of which leaves out at least a third

Rows = Sequence[Sequence[float]]  # SciPy's second-order sections


class Shape(NamedTuple):
    kind: Kind
    peak_hz: float
    peak_gain: float
    gain: float  # of the pass band: at 0 Hz if that passes, and otherwise at the peak
    low_hz: float  # the half-power points. A notch's lie around the band that it stops
    high_hz: float
    edge_count: int = 0  # of all such points


def gain_of(rows: Rows, fs: float, hz: float) -> float:
    delay = cmath.exp(-2j * math.pi * hz / fs)
    ratios = ((b0 + delay * (b1 + delay * b2)) / (a0 + delay * (a1 + delay * a2)) for b0, b1, b2, a0, a1, a2 in rows)
    return abs(math.prod(ratios))


def gain(spec: Filter, fs: float, hz: float) -> float:
    return gain_of(spec.sections, fs, hz)


def telling_frequencies(rows: Rows, fs: float) -> list[float]:
    """From 0 to half of fs, and close together wherever a pole or a zero makes the gain change quickly."""
    turns = {math.pi * n / 32 for n in range(33)}
    for root in (root for row in rows for half in (row[:3], row[3:]) for root in roots_of(half)):
        angle = abs(cmath.phase(root))
        distance = abs(1 - abs(root))
        reach = [distance * 1.4**power for power in range(-4, 45)] if distance > 1e-12 else []
        turns |= {angle + side * step for step in (0, *reach) for side in (1, -1) if step < math.pi}
    return [fs * (turn / math.tau) for turn in sorted(turns) if 0 <= turn <= math.pi]


@lru_cache(maxsize=64)
def shape_of(rows: tuple[tuple[float, ...], ...], fs: float) -> Shape:
    def at(hz: float) -> float:
        return gain_of(rows, fs, hz)

    grid = telling_frequencies(rows, fs)
    gains = list(map(at, grid))
    peak_hz = _peak(at, grid, gains)
    passes_level = gains[0] >= HALF_POWER * at(peak_hz)
    usual = gains[0] if passes_level else at(peak_hz)
    passes = [value >= HALF_POWER * usual * (1 - 1e-12) for value in gains]
    spans = zip(pairwise(grid), pairwise(passes), strict=True)
    edges = [_crossing(at, HALF_POWER * usual, *span) for span, (before, after) in spans if before != after]
    kind: Kind = "highpass" if passes[-1] else "bandpass"
    if passes[0]:
        kind = "notch" if passes[-1] and edges else "lowpass"
    low = 0.0 if kind == "lowpass" else edges[0]
    high = fs / 2 if kind == "highpass" or not edges else edges[-1]
    return Shape(kind, peak_hz, at(peak_hz), usual, low, high, len(edges))


def _peak(at: Callable[[float], float], grid: list[float], gains: list[float]) -> float:
    best = gains.index(max(gains))
    low = grid[max(best - 1, 0)]
    high = grid[min(best + 1, len(grid) - 1)]
    for _ in range(_STEPS):
        left = (2 * low + high) / 3
        right = (low + 2 * high) / 3
        low, high = (left, high) if at(left) < at(right) else (low, right)
    return next((end for end in (grid[0], grid[-1]) if at(end) >= at(low) * (1 - 1e-12)), low)


def _crossing(at: Callable[[float], float], level: float, low: float, high: float) -> float:
    rises = at(low) < at(high)
    for _ in range(_STEPS):
        middle = (low + high) / 2
        low, high = (middle, high) if (at(middle) < level) == rises else (low, middle)
    return low


def bandpass_edges(m: int, a1: int, a2: int, fs: float) -> tuple[float, float]:
    """In closed form, for the search. Every stable bandpass of this shape is a first-order Butterworth."""
    product = (m + a1 + a2) / (m - a1 + a2)
    half_width = (m - a2) / (m - a1 + a2)
    upper = half_width + math.sqrt(half_width**2 + product)
    return fs * math.atan(product / upper) / math.pi, fs * math.atan(upper) / math.pi


def butterworth(fs: float, low_hz: float, high_hz: float) -> tuple[float, float]:
    """The real a1 / M and a2 / M that put the edges exactly there."""
    lower, upper = (math.tan(math.pi * hz / fs) for hz in (low_hz, high_hz))
    width = upper - lower
    product = upper * lower
    scale = 1 + width + product
    return 2 * (product - 1) / scale, (1 - width + product) / scale


def settling_samples(spec: Filter) -> int:
    """Samples until the step response stays within 1% of its largest distance from rest."""
    radius = max(abs(poles(spec)[0]), 0.5)
    length = math.ceil(3 * math.log(SETTLED) / math.log(radius)) + 2 * len(spec.stages)
    [rest] = run_exact(spec, [1])
    distance = [abs(value - rest) for value in run_exact(spec, [0] + [1] * length)]
    limit = SETTLED * max(distance)
    return max(n for n, value in enumerate(distance) if value > limit)
