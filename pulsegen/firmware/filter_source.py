"""The types and constants that pulse_filter.h is made of."""

from typing import Any

from pulsegen.dsp.bounds import bits_for
from pulsegen.dsp.report import Report
from pulsegen.dsp.spec import FULL_SCALE, Filter
from pulsegen.firmware.avr_step import compile_step

REST_SHIFT = 22  # 1023 << 22 still fits 32 bits


def cpp_type(bits: int) -> str:
    return "Int24" if bits == 24 else f"int{bits}_t"


def rest_ratio(spec: Filter) -> tuple[int, int]:
    """M / (M + a1 + a2) as a whole part and a binary fraction that is exact for every sample.

    Fractions with denominators up to 1023 lie more than 2^-20 apart, so 22 bits can always stand between
    the true ratio's nearest neighbours. The least fraction that is never too small does.
    """
    divisor = sum(spec.denominator)
    whole, rest = divmod(spec.multiplier, divisor)
    return whole, max(-(-(x * rest // divisor << REST_SHIFT) // x) for x in range(1, FULL_SCALE + 1))


def filter_context(report: Report) -> dict[str, Any]:
    spec, bounds = report.filter, report.bounds
    sum_bits = bits_for(max(bounds.partial_sum, bounds.output))
    avr = compile_step(spec, bounds)
    return {
        "report": report,
        "filter": spec,
        "bounds": bounds,
        "full_scale": FULL_SCALE,
        "carry": spec.rounding == "carry" and spec.multiplier > 1,
        "state_type": cpp_type(bits_for(bounds.state)),
        "acc_type": cpp_type(min(sum_bits, 32)),
        "wraps": sum_bits > 32,
        "remainder_type": "uint8_t" if spec.shift <= 8 else "uint16_t",
        "rest": rest_ratio(spec) if spec.structure == "canonical" else None,
        "rest_shift": REST_SHIFT,
        "avr": avr,
        "avr_whole_type": cpp_type(avr.whole_bits),
        "uses_int24": 24 in (sum_bits, bits_for(bounds.state), avr.whole_bits),
    }
