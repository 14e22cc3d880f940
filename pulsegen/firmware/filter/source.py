"""The types, constants and sums that a filter's header is made of."""

from typing import Any

from pulsegen.dsp.filters.bounds import prove
from pulsegen.dsp.filters.models import REST_BITS
from pulsegen.dsp.filters.naming import KIND_NAMES
from pulsegen.dsp.filters.report import Report, gains_in_words
from pulsegen.dsp.filters.spec import FULL_SCALE, Filter, Section
from pulsegen.dsp.filters.units import Scale, fine_part, has_apply, level_error, scale_of
from pulsegen.firmware.filter.avr_scale import compile_scale
from pulsegen.firmware.filter.avr_step import compile_step, sample_bits
from pulsegen.firmware.filter.reset import reset_of
from pulsegen.firmware.filter.section import c_type, section_sources
from pulsegen.project import DEFAULT_CLASS

REST_SHIFT = 22  # 1023 << 22 still fits 32 bits


def rest_ratio(spec: Filter | Section) -> tuple[int, int]:
    """M / (M + a1 + a2) as a whole part and a binary fraction that is exact for every sample.

    Fractions with denominators up to 1023 lie more than 2^-20 apart, so 22 bits can always stand between
    the true ratio's nearest neighbours. The least fraction that is never too small does.
    """
    divisor = sum(spec.denominator)
    whole, rest = divmod(spec.multiplier, divisor)
    return whole, max(-(-(x * rest // divisor << REST_SHIFT) // x) for x in range(1, FULL_SCALE + 1))


def _response(report: Report) -> str:
    """In words that follow "it"."""
    if report.kind == "other":
        return f"has {gains_in_words(report)}"
    low = f"{report.low_hz:.4g}"
    high = f"{report.high_hz:.4g}"
    spans = {"lowpass": f"passes up to {high}", "highpass": f"passes from {low}", "notch": f"stops {low} to {high}"}
    return f"{spans.get(report.kind, f'passes {low} to {high}')} Hz (-3 dB)"


def _scaled(scale: Scale) -> str:
    """The portable code's expression for it."""
    if scale.factor != 1 or scale.bits >= 32:
        return f"(int32_t)(((int64_t)y * {scale.factor} + {scale.half}) >> {scale.bits})"
    if scale.bits and scale.rounds:
        return f"(y >> {scale.bits}) + ((y >> {scale.bits - 1}) & 1)"
    return f"y >> {scale.bits}"


def filter_context(report: Report, name: str = DEFAULT_CLASS, command: str = "") -> dict[str, Any]:
    spec = report.filter
    fine = fine_part(spec)
    fine_bounds = prove(fine)
    scale = scale_of(fine)
    avr = compile_step(fine, fine_bounds)
    sample_type = c_type(sample_bits(spec), name)
    parts = section_sources(fine, fine_bounds, name, sample_type)
    stages = list(zip(parts, avr.fields, strict=True)) if avr else []
    return {
        "name": name,
        "guard": "PULSE_FILTER_H" if name == DEFAULT_CLASS else f"PULSEGEN_FILTER_{name}",
        "command": command,
        # Only the monitor's own pulse filter is short enough to copy, and is called in just one place.
        "is_inline": spec.gives_sum and not command,
        "report": report,
        "title": "filter" if report.kind == "other" else f"{KIND_NAMES[report.kind]} filter",
        "response": _response(report),
        "filter": spec,
        "bounds": report.bounds,
        "parts": parts,
        "dropped_bits": fine.shift - spec.shift,
        "sample_type": sample_type,
        "has_apply": has_apply(spec),
        "level_error": level_error(spec) if spec.keeps_level else None,
        "scaled": _scaled(scale),
        "rest_ratio": rest_ratio,
        "rest_shift": REST_SHIFT,
        "rest_bits": REST_BITS,
        "avr": avr,
        "avr_scale": compile_scale(scale, fine_bounds.output) if avr and has_apply(spec) else None,
        "stages": stages,
        "reset": reset_of(stages, spec.full_scale) if avr else None,
    }
