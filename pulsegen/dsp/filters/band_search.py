"""Finds the integer coefficients whose -3 dB edges lie nearest a wanted band."""

import bisect
import math
from dataclasses import dataclass, replace
from itertools import product

from pulsegen.dsp.filters.bounds import INT32_MAX, prove
from pulsegen.dsp.filters.response import bandpass_edges, butterworth
from pulsegen.dsp.filters.spec import ADC_BITS, DEFAULT_FS, HIGHEST_EDGE, MAX_MULTIPLIER, Filter, Form, Rounding
from pulsegen.dsp.filters.stability import inside_triangle, nearest_stable
from pulsegen.errors import PulsegenError

TOLERANCE = 0.05
DEFAULT_BAND_HZ = bandpass_edges(*Filter().denominator, DEFAULT_FS)
_MULTIPLIERS = [1 << shift for shift in range(1, MAX_MULTIPLIER.bit_length())]
_KEPT = 5


@dataclass(frozen=True)
class Candidate:
    filter: Filter
    low_hz: float
    high_hz: float
    error: float  # the worse edge's distance from its target, as a share of the target


@dataclass(frozen=True)
class Design(Candidate):
    runners_up: tuple[Candidate, ...]


@dataclass(frozen=True)
class Band:
    """A wanted band, and the search of the coefficient lattice around it."""

    fs: float
    low_hz: float
    high_hz: float
    form: Form = "direct"
    rounding: Rounding = "carry"
    input_bits: int = ADC_BITS

    def rate(self, m: int, a1: int, a2: int) -> Candidate:
        spec = Filter(m, a1, a2, self.form, self.rounding, input_bits=self.input_bits)
        return Candidate(spec, *bandpass_edges(m, a1, a2, self.fs), self._error(m, a1, a2))

    def _error(self, m: int, a1: int, a2: int) -> float:
        low, high = bandpass_edges(m, a1, a2, self.fs)
        return max(abs(low / self.low_hz - 1), abs(high / self.high_hz - 1))

    def ranked(self, m: int) -> list[Candidate]:
        """The best few stable pairs at this multiplier, best first, whether or not they fit 32 bits."""
        ideal_a1, ideal_a2 = butterworth(self.fs, self.low_hz, self.high_hz)
        rounded = nearest_stable(Filter(m, round(m * ideal_a1), round(m * ideal_a2)))
        # The lattice is walked in a2 and rest = M + a1 + a2, which set the band's width and its centre.
        rest = sum(rounded.denominator)
        a2 = rounded.a2
        nearby = self._best(m, range(rest - 2, rest + 3), range(a2 - 2, a2 + 3))
        # Any pair that beats these has both edges within their error. Rest and a2 are monotonic in each
        # edge, so that pair lies in the box around the four extreme bands.
        reach = nearby[-1][0]
        lows, highs = (
            [min(max(hz * scale, 0), self.fs / 2) for scale in (1 - reach, 1 + reach)]
            for hz in (self.low_hz, self.high_hz)
        )
        corners = [butterworth(self.fs, low, max(low, high)) for low, high in product(lows, highs)]
        rests = _span([m * (1 + c1 + c2) for c1, c2 in corners], 1, 4 * m)
        a2s = _span([m * c2 for _, c2 in corners], 1 - m, m - 1)
        return [self.rate(m, a1, a2) for _, a1, a2 in sorted({*nearby, *self._best(m, rests, a2s)})[:_KEPT]]

    def _best(self, m: int, rests: range, a2s: range) -> list[tuple[float, int, int]]:
        pairs = ((rest - m - a2, a2) for rest, a2 in product(rests, a2s))
        return sorted((self._error(m, *pair), *pair) for pair in pairs if inside_triangle(m, *pair))[:_KEPT]

    def best_possible(self) -> Candidate:
        """The smallest design within tolerance, or else the nearest that 32 bits can hold, however far off."""
        within = self.smallest_within_tolerance()
        if within and _fits(within[0].filter):
            return within[0]
        best = self.ranked(_MULTIPLIERS[0])[0]
        for m in _MULTIPLIERS[1:]:
            candidate = self.ranked(m)[0]
            if not _fits(candidate.filter):
                widened = self._widen(candidate.filter)
                return widened if widened and widened.error < best.error else best
            if candidate.error < best.error:
                best = candidate
        return best

    def _widen(self, spec: Filter) -> Candidate | None:
        """A wider band about the same centre has less gain: the narrowest one that fits."""
        m, a1, a2 = spec.denominator
        steps = [step for step in range(1, 2 * (m - a2)) if inside_triangle(m, a1 + step, a2 - step)]
        first = bisect.bisect(steps, False, key=lambda step: _fits(spec.changed(a1=a1 + step, a2=a2 - step)))
        return self.rate(m, a1 + steps[first], a2 - steps[first]) if first < len(steps) else None

    def smallest_within_tolerance(self) -> list[Candidate]:
        for m in _MULTIPLIERS:
            if (ranked := self.ranked(m))[0].error <= TOLERANCE:
                return ranked
        return []


def _span(values: list[float], lowest: int, highest: int) -> range:
    return range(max(lowest, math.floor(min(values))), min(highest, math.ceil(max(values))) + 1)


def _fits(spec: Filter) -> bool:
    peak_gain = 2 * spec.multiplier / (spec.multiplier - spec.a2)
    # A sine at the peak already overflows many, which spares the slow proof.
    return spec.multiplier * spec.full_scale * peak_gain <= INT32_MAX and prove(spec).fits


def design(
    fs: float,
    low_hz: float,
    high_hz: float,
    *,
    multiplier: int | None = None,
    form: Form = "direct",
    rounding: Rounding = "carry",
    input_bits: int = ADC_BITS,
) -> Design:
    """The smallest multiplier that puts both edges within 5%, or the best pair for the given one.

    `fs` and the band's edges, `low_hz` and `high_hz`, are in Hz. `multiplier` is a power of two. `form` is "direct" or
    "canonical", `rounding` is "truncate" or "carry", and `input_bits` is the width of a sample. Returns a Design,
    which holds the Filter and its runners-up.
    """
    return search_band(Band(fs, low_hz, high_hz, form, rounding, input_bits), multiplier)


def search_band(band: Band, multiplier: int | None) -> Design:
    _require_possible(band)
    ranked = band.smallest_within_tolerance() if multiplier is None else band.ranked(multiplier)
    if not ranked:
        raise _impossible(band, f"needs a multiplier above {MAX_MULTIPLIER}. Lower fs, or move the edges", band)
    usable = [candidate for candidate in ranked if _fits(candidate.filter)]
    if not usable or usable[0].error > max(TOLERANCE, ranked[0].error):
        cure = "Use the direct form, lower fs" if band.form == "canonical" else "Lower fs"
        cause = f"needs {ranked[0].filter}, whose sum would overflow 32 bits. {cure}, or widen the band"
        raise _impossible(band, cause, band)
    best = usable[0]
    return Design(best.filter, best.low_hz, best.high_hz, best.error, tuple(usable[1:]))


def _require_possible(band: Band) -> None:
    fs = band.fs
    low = band.low_hz
    high = band.high_hz
    if not (0 < fs < math.inf and math.isfinite(low) and math.isfinite(high)):
        raise PulsegenError("fs must be above 0, and fs, low and high must be finite numbers of Hz.")
    lowest = fs / MAX_MULTIPLIER
    highest = HIGHEST_EDGE * fs
    if low >= high:
        cause = "is empty: low must be below high"
    elif low < lowest:
        cause = "starts too near 0 Hz, which a bandpass always blocks"
    elif high >= fs / 2:
        cause = f"reaches half of fs ({fs / 2:g} Hz), beyond which samples hold nothing. Raise fs, or lower high"
    else:
        return
    near_high = min(max(low, high, 100 * lowest), highest)
    near_low = min(max(min(low, high), 10 * lowest), near_high / 1.25)
    raise _impossible(band, cause, replace(band, low_hz=near_low, high_hz=near_high))


def _impossible(band: Band, cause: str, instead: Band) -> PulsegenError:
    near = instead.best_possible()
    return PulsegenError(
        f"The band {band.low_hz:g} to {band.high_hz:g} Hz at fs = {band.fs:g} {cause}.\n"
        f"The nearest possible band is {near.low_hz:.4g} to {near.high_hz:.4g} Hz ({near.filter}).",
        keys=["low", "high"],
    )


def edges_or_default(low: float | None, high: float | None) -> tuple[float, float]:
    return low or DEFAULT_BAND_HZ[0], high or DEFAULT_BAND_HZ[1]


def default_band(band: Band, multiplier: int | None) -> Candidate:
    """As near to the default filter's band as its fs allows."""
    high = min(band.high_hz, HIGHEST_EDGE * band.fs)
    possible = replace(band, low_hz=min(band.low_hz, high / 2), high_hz=high)
    return possible.best_possible() if multiplier is None else possible.ranked(multiplier)[0]
