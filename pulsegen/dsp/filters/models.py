"""Bit-exact models of the firmware's filters, and the exact filter that they approximate."""

from collections.abc import Iterable, Iterator
from itertools import chain

from pulsegen.dsp.arguments import counts, finite
from pulsegen.dsp.filters.spec import Filter, Section

REST_BITS = 31


def run_filter(spec: Filter, samples: Iterable[int], *, reset: int | None = None) -> list[int]:
    """Filters `samples`, in ADC counts, by `spec`, a Filter or a Cascade, just as the chip does.

    The first sample resets the filter, unless `reset` gives other counts to rest at. Returns the firmware's "filtered"
    column: for each sample, a whole number in counts times the filter's gain.
    """
    if reset is not None:
        reset = int(*finite([reset]))
    return list(stream_filter(spec, counts(samples), reset=reset))


def stream_filter(spec: Filter, samples: Iterable[int], *, reset: int | None = None) -> Iterator[int]:
    values: Iterator[int] = map(int, samples)
    first = next(values, None)
    if first is None:
        return iter(())
    values = chain([first], values)
    level = first if reset is None else reset
    for section in spec.stages:
        values = (_canonical if section.form == "canonical" else _direct)(section, level, values)
        level = resting_output(section, level)
    return values


def rest_factor(section: Section) -> int:
    """The gain for a constant input, with REST_BITS bits of fraction, so that the chip need not divide."""
    # A pole at 1 has no resting state; only a plot of an unstable filter comes here with one.
    divisor = sum(section.denominator) or 1
    return ((sum(section.numerator) << REST_BITS) + divisor // 2) // divisor


def resting_output(section: Section, sample: int) -> int:
    return (sample * rest_factor(section) + (1 << REST_BITS - 1)) >> REST_BITS


def resting_state(spec: Filter | Section, sample: int) -> int:
    """The canonical form's w for a constant input: M x / (M + a1 + a2), toward zero."""
    divisor = sum(spec.denominator)
    if divisor == 0:
        return 0
    size = spec.multiplier * abs(sample) // abs(divisor)
    return size if (sample < 0) == (divisor < 0) else -size


def _divide(section: Section, acc: int) -> tuple[int, int]:
    """acc / M, and the remainder that goes into the next sum."""
    m = section.denominator[0]
    if section.rounding == "carry":
        return divmod(acc, m)
    return (acc // m if acc >= 0 else -(-acc // m)), 0


def _direct(section: Section, level: int, samples: Iterator[int]) -> Iterator[int]:
    (b0, b1, b2), (_, a1, a2) = section.halves
    x1 = x2 = level
    y1 = y2 = resting_output(section, level)
    remainder = 0
    for x in samples:
        acc = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2 + remainder
        x1, x2, y2 = x, x1, y1
        y1, remainder = _divide(section, acc)
        yield acc if section.gives_sum else y1


def _canonical(section: Section, level: int, samples: Iterator[int]) -> Iterator[int]:
    (b0, b1, b2), (m, a1, a2) = section.halves
    w1 = w2 = resting_state(section, level)
    remainder = 0
    for x in samples:
        w, remainder = _divide(section, m * x - a1 * w1 - a2 * w2 + remainder)
        yield b0 * w + b1 * w1 + b2 * w2
        w1, w2 = w, w1


def run_exact(spec: Filter, samples: Iterable[float]) -> list[float]:
    """Filters `samples`, in ADC counts, by `spec` without rounding. Returns floats on the scale of `run_filter`."""
    # Not scipy.signal.sosfilt: every build comes here, and importing SciPy takes longer than the build.
    values = finite(samples)
    for section in spec.stages if values else ():
        (b0, b1, b2), (m, a1, a2) = section.halves
        x1 = x2 = values[0]
        y1 = y2 = x1 * (b0 + b1 + b2) / (m + a1 + a2 or 1)
        for index, x in enumerate(values):
            acc = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2
            x1, x2, y1, y2 = x, x1, acc / m, y1
            values[index] = acc if section.gives_sum else y1
    return values
