"""Everything that `check` says of a filter."""

import math
from dataclasses import dataclass

from pulsegen.dsp.filters import response
from pulsegen.dsp.filters.bounds import INT32_MAX, MOST_STATE_BITS, Bounds, prove
from pulsegen.dsp.filters.impulse_sums import absolute_sums
from pulsegen.dsp.filters.models import run_exact, run_filter
from pulsegen.dsp.filters.naming import TrueKind, kind_of
from pulsegen.dsp.filters.spec import DEFAULT_FS, Filter
from pulsegen.dsp.filters.stability import poles
from pulsegen.dsp.filters.units import level_gain
from pulsegen.errors import PulsegenError, bad_setting
from pulsegen.messages import Message, Named

ORDINARY_BPM = (50, 150)
WEAK_PULSE_COUNTS = 5
_PULSE_TOP_HZ = (0.5, 15)  # a pulse filter's upper edge lies between these
_FASTEST_PULSE_HZ = 4
_WEAK_PULSE_HZ = 1.1
_TRIAL_S = 10
_LEAST_TRIAL_SAMPLES = 100
_MOST_TRIAL_SAMPLES = 20_000  # so that a high fs takes no longer to check
_FASTEST_TRIAL = 0.23  # of fs: well below half of it, and no simple fraction, so that the samples differ
_TRIAL_LEVEL = 500  # counts: about what a finger lets through
_NO_GAIN = 1e-10  # what floating point leaves of a zero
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
        return float(absolute_sums(*(section.halves for section in self.filter.stages))[-1])

    @property
    def kind(self) -> TrueKind:
        if self.filter.gives_sum:
            return self.filter.kind
        return kind_of(self.filter.sections, self.fs, 2.0**self.shift)

    @property
    def shift(self) -> int:
        """A step gives about 2^shift times what `apply` gives."""
        return self.filter.shift

    def own_gain_at(self, hz: float) -> float:
        """From a sample to what `apply` gives."""
        return response.gain(self.filter, self.fs, hz) * self._to_own_units

    @property
    def own_gain(self) -> float:
        """The same, in the pass band."""
        return response.shape_of(self.filter.sections, self.fs).gain * self._to_own_units

    @property
    def _to_own_units(self) -> float:
        spec = self.filter
        return spec.result_scale / (float(level_gain(spec)) if spec.keeps_level else 2.0**spec.shift)

    @property
    def gain(self) -> float:
        """Of the pass band, from a sample to the result of its step."""
        return response.shape_of(self.filter.sections, self.fs).gain * self.filter.result_scale

    @property
    def suits_a_pulse(self) -> bool:
        """Whether its band is one for a pulse, so that beats a minute mean something."""
        return suits_a_pulse(response.shape_of(self.filter.sections, self.fs))

    @property
    def settling_s(self) -> float:
        return response.settling_samples(self.filter) / self.fs


def gains_in_words(report: Report) -> str:
    """For a filter that has no one band."""

    def decibels(hz: float) -> str:
        gain = report.own_gain_at(hz)
        return f"{round(20 * math.log10(gain), 1) + 0:+.1f} dB" if gain > _NO_GAIN else "none"

    ends = f"a gain of {decibels(0)} at 0 Hz and {decibels(report.fs / 2)} at half of fs"
    return f"{ends}, and at most {decibels(report.peak_hz)}, at {report.peak_hz:.4g} Hz"


def suits_a_pulse(shape: response.Shape) -> bool:
    lowest, highest = _PULSE_TOP_HZ
    has_its_edges = lowest <= shape.high_hz <= highest and shape.low_hz < _FASTEST_PULSE_HZ
    return shape.kind in ("bandpass", "lowpass") and has_its_edges


def check(spec: Filter, fs: float = DEFAULT_FS) -> Report:
    """Proves `spec`, a Filter or a Cascade, at `fs` samples a second. Raises PulsegenError if it is unsafe.

    Returns a Report, with the band's edges in Hz, the gain, and the proven bounds in the filter's own counts.
    """
    if not 0 < fs < math.inf:
        raise bad_setting("fs", fs, "must be a number of Hz above 0.")
    bounds = prove(spec)
    if not bounds.fits:
        raise _overflow(spec, bounds)
    shape = response.shape_of(spec.sections, fs)
    error_db = weak_pulse_error_db(spec, fs)
    warnings = [_misses_hearts(shape, fs)] if not _passes_hearts(shape) else []
    if spec.gives_sum or _passes_hearts(shape):
        warnings += swamping(spec, fs, error_db)
    peak = shape.peak_hz, shape.peak_gain
    edges = shape.low_hz, shape.high_hz
    return Report(spec, fs, poles(spec), *peak, *edges, bounds, error_db, tuple(warnings))


def _overflow(spec: Filter, bounds: Bounds) -> PulsegenError:
    cure = "Let design_filter(fs, sections=...) scale it."
    if bounds.widest_kept <= INT32_MAX:
        return PulsegenError(f"{spec} could overflow {MOST_STATE_BITS} bits between its sections.\n{cure}")
    if spec.gives_sum:
        first = 'Use form = "direct", or' if spec.form == "canonical" else "Lower fs, or"
        cure = f"{first} choose a smaller multiplier or a wider band with `pulsegen design`."
    return PulsegenError(
        f"{spec} could overflow 32 bits: the bound on its sum is {bounds.widest_kept:,}, and the "
        f"limit is {INT32_MAX:,}.\n{cure}",
        keys=["multiplier", "a1", "a2"],
    )


def _passes_hearts(shape: response.Shape) -> bool:
    slowest, fastest = (bpm / 60 for bpm in ORDINARY_BPM)
    if shape.kind == "notch":
        return shape.high_hz < slowest or shape.low_hz > fastest
    return shape.low_hz <= slowest and shape.high_hz >= fastest


def _misses_hearts(shape: response.Shape, fs: float) -> str:
    def span(low_hz: float, high_hz: float) -> str:
        return (
            f"{60 * low_hz:.0f} to {60 * high_hz:.0f} bpm"
            if suits_a_pulse(shape)
            else f"{low_hz:.4g} to {high_hz:.4g} Hz"
        )

    return (
        f"The filter {'stops' if shape.kind == 'notch' else 'passes'} {span(shape.low_hz, shape.high_hz)} at "
        f"fs = {fs:g}, and so misses ordinary heart rates ({span(ORDINARY_BPM[0] / 60, ORDINARY_BPM[1] / 60)}). "
        "`pulsegen design` finds coefficients for a band."
    )


def weak_pulse_error_db(spec: Filter, fs: float) -> float:
    """The integer filter's error on a sine of 5 counts' height, against the exact filter's swing."""
    length = min(max(round(_TRIAL_S * fs), _LEAST_TRIAL_SAMPLES), _MOST_TRIAL_SAMPLES)
    turn = math.tau * min(_WEAK_PULSE_HZ / fs, _FASTEST_TRIAL)
    level = min(_TRIAL_LEVEL, spec.full_scale // 2)
    samples = [round(level + WEAK_PULSE_COUNTS / 2 * math.sin(turn * n)) for n in range(length)]
    exact = run_exact(spec, samples)
    # A constant offset hides no pulse, so both are taken about their means.
    error = _variance([integer - real for integer, real in zip(run_filter(spec, samples), exact, strict=True)])
    return 10 * math.log10(max(error / max(_variance(exact), 1e-12), 1e-12))


def _variance(values: list[float]) -> float:
    mean = sum(values) / len(values)
    return sum((value - mean) ** 2 for value in values) / len(values)


def swamping(spec: Filter, fs: float, error_db: float) -> list[str]:
    """A warning, if rounding would hide a weak pulse."""
    if error_db <= _SWAMPED_DB:
        return []
    cure = "Lower fs, or move the band onto the pulse."
    if spec.rounding == "truncate":
        carried_db = weak_pulse_error_db(spec.changed(rounding="carry"), fs)
        if carried_db < error_db:
            gain = f"which brings it to {10 ** (carried_db / 20):.0%}."
            cure = Message('Set rounding = "carry" (', Named("rounding", "carry"), f"), {gain}")
    error = f"on one of {WEAK_PULSE_COUNTS} counts, the error is {10 ** (error_db / 20):.0%} of the signal"
    return [Message(f"Rounding would swamp a weak pulse: {error}. ", cure)]
