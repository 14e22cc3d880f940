"""Bit-exact models of the firmware's filters, and the exact filter that they approximate."""

from collections.abc import Iterable, Iterator
from itertools import chain

from pulsegen.dsp.spec import Filter


def run_filter(spec: Filter, samples: Iterable[int], *, reset: int | None = None) -> list[int]:
    """The firmware's "filtered" column. As on the chip, the first sample resets the filter, unless
    `reset` gives another value to rest at."""
    return list(stream_filter(spec, samples, reset=reset))


def stream_filter(spec: Filter, samples: Iterable[int], *, reset: int | None = None) -> Iterator[int]:
    values = map(int, samples)
    first = next(values, None)
    if first is None:
        return iter(())
    structure = {"direct": _direct, "canonical": _canonical, "lowpass": _lowpass}[spec.structure]
    return structure(spec, first if reset is None else reset, chain([first], values))


def resting_state(spec: Filter, sample: int) -> int:
    """The canonical form's w for a constant input: M x / (M + a1 + a2), toward zero."""
    divisor = sum(spec.denominator)
    if divisor == 0:  # a pole at 1 has no resting state; only a plot of an unstable filter comes here
        return 0
    size = spec.multiplier * abs(sample) // abs(divisor)
    return size if (sample < 0) == (divisor < 0) else -size


def _divide(spec: Filter, acc: int) -> tuple[int, int]:
    """acc / M, and the remainder that goes into the next sum."""
    if spec.rounding == "carry":
        return divmod(acc, spec.multiplier)
    return (acc // spec.multiplier if acc >= 0 else -(-acc // spec.multiplier)), 0


def _direct(spec: Filter, first: int, samples: Iterator[int]) -> Iterator[int]:
    m, a1, a2 = spec.denominator
    x1 = x2 = first
    y1 = y2 = remainder = 0
    for x in samples:
        acc = m * (x - x2) - a1 * y1 - a2 * y2 + remainder
        x1, x2, y2 = x, x1, y1
        y1, remainder = _divide(spec, acc)
        yield acc


def _canonical(spec: Filter, first: int, samples: Iterator[int]) -> Iterator[int]:
    m, a1, a2 = spec.denominator
    w1 = w2 = resting_state(spec, first)
    remainder = 0
    for x in samples:
        w, remainder = _divide(spec, m * x - a1 * w1 - a2 * w2 + remainder)
        yield m * (w - w2)
        w1, w2 = w, w1


def _lowpass(spec: Filter, first: int, samples: Iterator[int]) -> Iterator[int]:
    y1, remainder = first, 0
    for x in samples:
        acc = x - spec.a1 * y1 + remainder
        y1, remainder = _divide(spec, acc)
        yield acc


def run_exact(spec: Filter, samples: Iterable[float]) -> list[float]:
    """The same filter without rounding, on the same scale and from the same start."""
    # Not scipy.signal.lfilter: every build comes here, and importing SciPy takes longer than the build.
    m, a1, a2 = spec.denominator
    b0, _, b2 = spec.numerator
    values = [float(x) for x in samples]
    x1 = x2 = values[0] if values else 0.0
    y1 = y2 = x1 if spec.kind == "lowpass" else 0.0
    result = []
    for x in values:
        acc = b0 * x + b2 * x2 - a1 * y1 - a2 * y2
        x1, x2, y1, y2 = x, x1, acc / m, y1
        result.append(acc)
    return result
