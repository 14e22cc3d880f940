"""Everything that `check` says of a filter."""

import math
from dataclasses import dataclass, replace

from pulsegen.dsp import response
from pulsegen.dsp.bounds import INT32_MAX, Bounds, absolute_sum, prove
from pulsegen.dsp.models import run_exact, run_filter
from pulsegen.dsp.spec import DEFAULT_FS, Filter
from pulsegen.dsp.stability import poles
from pulsegen.errors import PulsegenError

ORDINARY_BPM = (50, 150)
WEAK_PULSE_COUNTS = 5
_WEAK_PULSE_HZ = 1.1
_SWAMPED_DB = -3.0  # an error with half the power of the pulse


@dataclass(frozen=True)
class Report:
    filter: Filter
    fs: float
    poles: tuple[complex, ...]
    peak_hz: float
    peak_gain: float
    low_hz: float
    high_hz: float
    bounds: Bounds
    weak_pulse_error_db: float
    warnings: tuple[str, ...]

    @property
    def peak_db(self) -> float:
        return 20 * math.log10(self.peak_gain)

    @property
    def impulse_sum(self) -> float:
        """The sum of the absolute impulse response: the largest gain that any input can get."""
        return float(absolute_sum(self.filter.numerator, self.filter.denominator))

    @property
    def settling_s(self) -> float:
        return response.settling_samples(self.filter) / self.fs


def check(spec: Filter, fs: float = DEFAULT_FS) -> Report:
    """Raises PulsegenError for a filter that is unstable or could overflow."""
    if not 0 < fs < math.inf:
        raise PulsegenError(f"fs = {fs} must be a number of Hz above 0.", keys=["fs"])
    bounds = prove(spec)
    if not bounds.fits:
        cure = 'Use form = "direct", or' if spec.form == "canonical" else "Lower fs, or"
        raise PulsegenError(
            f"{spec} could overflow 32 bits: the bound on its sum is {bounds.largest:,}, and the "
            f"limit is {INT32_MAX:,}.\n{cure} choose a smaller multiplier or a wider band with `pulsegen design`.",
            keys=["multiplier", "a1", "a2"],
        )
    peak = response.peak_hz(spec, fs)
    low, high = response.edges_hz(spec, fs)
    error_db = weak_pulse_error_db(spec, fs)
    warnings = []
    if 60 * low > ORDINARY_BPM[0] or 60 * high < ORDINARY_BPM[1]:
        warnings.append(
            f"The filter passes {60 * low:.0f} to {60 * high:.0f} bpm at fs = {fs:g}, which misses ordinary heart "
            f"rates ({ORDINARY_BPM[0]} to {ORDINARY_BPM[1]} bpm). `pulsegen design` finds coefficients for a band."
        )
    if error_db > _SWAMPED_DB:
        warnings.append(_swamped(spec, fs, error_db))
    peak_gain = response.gain(spec, fs, peak)
    return Report(spec, fs, poles(spec), peak, peak_gain, low, high, bounds, error_db, tuple(warnings))


def weak_pulse_error_db(spec: Filter, fs: float) -> float:
    """The integer filter's error on a sine of 5 counts' height, against the exact filter's swing."""
    length = min(max(round(10 * fs), 100), 20_000)
    turn = 2 * math.pi * min(_WEAK_PULSE_HZ / fs, 0.23)
    samples = [round(500 + WEAK_PULSE_COUNTS / 2 * math.sin(turn * n)) for n in range(length)]
    exact = run_exact(spec, samples)
    # A constant offset hides no pulse, so both are taken about their means.
    error = _variance([integer - real for integer, real in zip(run_filter(spec, samples), exact, strict=True)])
    return 10 * math.log10(max(error / max(_variance(exact), 1e-12), 1e-12))


def _variance(values: list[float]) -> float:
    mean = sum(values) / len(values)
    return sum((value - mean) ** 2 for value in values) / len(values)


def _swamped(spec: Filter, fs: float, error_db: float) -> str:
    cure = "Lower fs, or move the band onto the pulse."
    if spec.rounding == "truncate":
        carried_db = weak_pulse_error_db(replace(spec, rounding="carry"), fs)
        if carried_db < error_db:
            cure = f'Set rounding = "carry" (--rounding carry), which brings it to {10 ** (carried_db / 20):.0%}.'
    return (
        f"Rounding would swamp a weak pulse: on one of {WEAK_PULSE_COUNTS} counts, the error is "
        f"{10 ** (error_db / 20):.0%} of the signal. {cure}"
    )
