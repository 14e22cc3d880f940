"""How `apply` brings a filter's result back to the sample's own units, and whether a constant then comes back."""

from fractions import Fraction
from math import prod
from typing import NamedTuple

from pulsegen.dsp.filters.bounds import INT32_MAX, prove
from pulsegen.dsp.filters.spec import Cascade, Filter, dropping_row

_SCALE_ERROR = Fraction(1, 32)  # counts, that a rounded factor may move the largest constant by
_BEYOND_ANY_RESULT = 32  # bits: a longer shift gives 0 just as this does


class Scale(NamedTuple):
    """Times the factor, and over 2^bits."""

    factor: int
    bits: int
    rounds: bool = True  # to the nearest, and not down

    @property
    def ratio(self) -> Fraction:
        return Fraction(self.factor, 1 << self.bits)

    @property
    def half(self) -> int:
        return (1 << self.bits) // 2 if self.rounds else 0

    def of(self, result: int) -> int:
        return (result * self.factor + self.half) >> self.bits


def fine_part(spec: Filter) -> Filter:
    """What `apply` runs. It leaves out a last section that only drops bits, if 32 bits can hold that one's sum."""
    if len(spec.sections) == 1:
        return spec
    dropped = spec.stages[-1].shift
    if not dropped or spec.sections[-1] != dropping_row(dropped) or prove(spec).sections[-1].partial_sum > INT32_MAX:
        return spec
    return Cascade(spec.sections[:-1], spec.input_bits, spec.shift + dropped, spec.keeps_level)


def level_gain(spec: Filter) -> Fraction:
    """From a constant sample to the result of a step."""
    gains = (Fraction(sum(section.numerator), sum(section.denominator)) for section in spec.stages)
    return prod(gains, start=Fraction(spec.result_scale))


def scale_of(spec: Filter) -> Scale:
    """For the result of its own step. A shift is near enough, except for a level that must come back exactly."""
    if spec.gives_sum:
        # A sum that carries its remainder is half a count high already.
        return Scale(1, spec.shift, rounds=spec.rounding != "carry")
    if spec.keeps_level:
        return _undoing(level_gain(spec), spec.full_scale)
    return Scale(1, min(spec.shift, _BEYOND_ANY_RESULT)) if spec.shift >= 0 else Scale(1 << -spec.shift, 0)


def _undoing(gain: Fraction, largest_level: int) -> Scale:
    """With as few bits as will do."""
    bits = 0
    while True:
        scale = Scale(round((1 << bits) / gain), bits)
        if largest_level * abs(scale.ratio * gain - 1) <= _SCALE_ERROR:
            return scale
        bits += 1


def largest_applied(spec: Filter) -> int:
    """The size of the design's own output, for any samples."""
    fine = fine_part(spec)
    return scale_of(fine).of(prove(fine).output)


def has_apply(spec: Filter) -> bool:
    return largest_applied(spec) < INT32_MAX


def level_error(spec: Filter) -> int:
    """For a design that keeps the level: the most by which `apply` can miss a constant, once it has settled."""
    if spec.gives_sum:
        return 0 if spec.rounding == "carry" else spec.multiplier - 1
    fine = fine_part(spec)
    scale = scale_of(fine)
    at_rest = Fraction(prove(fine).at_rest)
    if level_gain(fine) == 1:  # both the result and the constant are whole numbers
        return int(at_rest)
    error = at_rest * scale.ratio + spec.full_scale * abs(scale.ratio * level_gain(fine) - 1)
    return int(error + Fraction(1, 2))
