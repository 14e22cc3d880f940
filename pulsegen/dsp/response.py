"""Gain, peak, edges and settling time of the exact filter.

Every stable bandpass of this shape is the bilinear transform of a first-order Butterworth bandpass,
so its peak and edges have closed forms in t = tan(pi f / fs).
"""

import cmath
import math

from pulsegen.dsp.models import run_exact
from pulsegen.dsp.spec import Filter
from pulsegen.dsp.stability import poles

SETTLED = 0.01


def gain(spec: Filter, fs: float, hz: float) -> float:
    delay = cmath.exp(-2j * math.pi * hz / fs)
    top, bottom = (c0 + c1 * delay + c2 * delay**2 for c0, c1, c2 in (spec.numerator, spec.denominator))
    return abs(top / bottom)


def peak_hz(spec: Filter, fs: float) -> float:
    if spec.kind == "lowpass":
        return 0.0
    return fs * math.acos(-spec.a1 / (spec.multiplier + spec.a2)) / (2 * math.pi)


def bandpass_edges(m: int, a1: int, a2: int, fs: float) -> tuple[float, float]:
    product = (m + a1 + a2) / (m - a1 + a2)
    half_width = (m - a2) / (m - a1 + a2)
    upper = half_width + math.sqrt(half_width**2 + product)
    return fs * math.atan(product / upper) / math.pi, fs * math.atan(upper) / math.pi


def edges_hz(spec: Filter, fs: float) -> tuple[float, float]:
    """The half-power points. A low-pass begins at 0 Hz."""
    if spec.kind == "bandpass":
        return bandpass_edges(*spec.denominator, fs)
    m = spec.multiplier
    return 0.0, fs / 2 if m == 1 else fs * math.asin(0.5 / math.sqrt(m * (m - 1))) / math.pi


def butterworth(fs: float, low_hz: float, high_hz: float) -> tuple[float, float]:
    """The real a1 / M and a2 / M that put the edges exactly there."""
    lower, upper = (math.tan(math.pi * hz / fs) for hz in (low_hz, high_hz))
    width, product = upper - lower, upper * lower
    scale = 1 + width + product
    return 2 * (product - 1) / scale, (1 - width + product) / scale


def settling_samples(spec: Filter) -> int:
    """Samples until the step response stays within 1% of its largest distance from rest."""
    radius = max(abs(poles(spec)[0]), 0.5)
    length = math.ceil(3 * math.log(SETTLED) / math.log(radius))
    rest = spec.multiplier if spec.kind == "lowpass" else 0
    distance = [abs(value - rest) for value in run_exact(spec, [0] + [1] * length)]
    limit = SETTLED * max(distance)
    return max(n for n, value in enumerate(distance) if value > limit)
