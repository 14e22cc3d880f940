"""Proven bounds on every value in an integer filter. docs/filters.md gives the argument.

A linear filter's output is at most its largest input times the sum of its absolute impulse response.
Each section's rounding enters as a further bounded input, and so does the rounding of its resting state.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from pulsegen.dsp.filters.impulse_sums import absolute_sum, absolute_sums
from pulsegen.dsp.filters.models import REST_BITS, rest_factor
from pulsegen.dsp.filters.spec import Filter, Section
from pulsegen.dsp.filters.stability import require_stable

__all__ = ["INT32_MAX", "Bounds", "SectionBounds", "absolute_sum", "bits_for", "prove"]

INT32_MAX = 2**31 - 1
MOST_STATE_BITS = 48  # between a cascade's sections. With a multiplier of 2^32, their sums then have 80


@dataclass(frozen=True)
class SectionBounds:
    """Largest magnitudes for any reset value and any samples within the filter's range."""

    state: int  # y, or w in the canonical form
    acc: int  # the sum that is divided by M
    output: int  # what it gives
    terms: tuple[int, ...]  # each term of acc: the input's, a1's, a2's and the carried remainder
    rounding_error: float  # between what it gives and the exact filter's value there

    @property
    def partial_sum(self) -> int:
        """Any sum of terms, in any order."""
        return sum(self.terms)

    @property
    def largest(self) -> int:
        return max(self.acc, self.output)


@dataclass(frozen=True)
class Bounds(SectionBounds):
    """The largest over all sections, with the last one's output and error."""

    at_rest: float  # the most by which the result can stay off under a constant input
    sections: tuple[SectionBounds, ...]
    widest_kept: int  # of the values that must fit 32 bits: the result, and the pulse filter's sum

    @property
    def fits(self) -> bool:
        """Terms may pass their sum's bits: they wrap, which is exact when the total fits."""
        return self.widest_kept <= INT32_MAX and bits_for(self.state) <= MOST_STATE_BITS


def bits_for(bound: int) -> int:
    """The narrowest of 16, 24, 32... bits that holds -bound..bound."""
    return max(16, 8 * (bound.bit_length() // 8 + 1))


@lru_cache(maxsize=64)
def prove(spec: Filter) -> Bounds:
    require_stable(spec)
    stages = spec.stages
    limit = spec.full_scale
    if stages[0].gives_sum:
        each = [(_canonical if stages[0].form == "canonical" else _summing)(stages[0], limit)]
        at_rest = each[0].rounding_error
    else:
        each, at_rest = _chained(stages, limit)
    widest = max(each, key=lambda bounds: bounds.partial_sum)
    state = max(bounds.state for bounds in each)
    acc = max(bounds.acc for bounds in each)
    last = each[-1]
    kept = last.largest if stages[0].gives_sum else last.output
    return Bounds(state, acc, last.output, widest.terms, last.rounding_error, at_rest, tuple(each), kept)


def _dropped(section: Section) -> Fraction:
    """The most that one division leaves out."""
    return Fraction(section.multiplier - 1, section.multiplier)


def _terms(section: Section, input_term: int, state: int) -> tuple[int, ...]:
    m, a1, a2 = section.denominator
    return input_term, abs(a1) * state, abs(a2) * state, m - 1 if section.carries else 0


def _chained(stages: tuple[Section, ...], limit: int) -> tuple[list[SectionBounds], float]:
    """Sections that carry their remainder and hand y on. Also what can remain at rest."""
    chain = [section.halves for section in stages]
    noise = [Fraction(0)] * len(stages)
    start = [Fraction(0)] * len(stages)
    each = []
    largest_input = limit
    level_arrives = True
    for first, (section, signal_gain) in enumerate(zip(stages, absolute_sums(*chain), strict=True)):
        m = section.multiplier
        bottom = section.denominator
        later = chain[first + 1 :]
        # A carried remainder lies in 0..dropped and enters as a difference, so half of it counts.
        for index, gain in enumerate(absolute_sums(((m, -m, 0), bottom), *later), first):
            noise[index] += gain * _dropped(section) / 2
        level_arrives = level_arrives and sum(section.numerator) != 0
        if level_arrives and sum(section.numerator) % sum(bottom):
            # Its resting output is rounded, and so is the factor that gives it: a constant error before the start.
            exact_factor = Fraction(sum(section.numerator), sum(bottom))
            factors_error = abs(Fraction(rest_factor(section), 1 << REST_BITS) - exact_factor)
            off_by = max(Fraction(1), Fraction(1, 2) + largest_input * factors_error)
            for index, gain in enumerate(absolute_sums(((sum(bottom), 0, 0), bottom), *later), first):
                start[index] += gain * off_by

        error = noise[first] + start[first]
        state = math.floor(limit * signal_gain + error)
        terms = _terms(section, sum(map(abs, section.numerator)) * largest_input, state)
        each.append(SectionBounds(state, m * (state + 1) - 1, state, terms, float(error)))
        largest_input = state
    return each, float(noise[-1])


def _summing(section: Section, limit: int) -> SectionBounds:
    """acc is taken before the division, so only earlier roundings reach it."""
    top, (m, a1, a2) = section.halves
    noise_path = (0, m + a1, a2) if section.rounding == "carry" else (0, a1, a2)
    error = m * _dropped(section) * absolute_sum(noise_path, section.denominator)
    if section.rounding == "carry":  # the remainder is never negative, and this path's response sums to 1
        error = (error + m * _dropped(section)) / 2
    weights = (*top, -a1, -a2)
    if min(weights) >= 0 and sum(weights) == m:  # a weighted mean never leaves the range of its inputs
        acc = m * limit + (m - 1 if section.carries else 0)
    else:
        acc = math.floor(m * limit * absolute_sum(*section.halves) + error)
    state = -(-acc // m)
    return SectionBounds(state, acc, acc, _terms(section, sum(map(abs, top)) * limit, state), float(error))


def _canonical(section: Section, limit: int) -> SectionBounds:
    m = section.multiplier
    bottom = section.denominator
    dropped = _dropped(section)
    # The resting state is rounded too, as if by a constant error before the first sample.
    start = Fraction(sum(bottom) - 1, m)
    bare_poles = absolute_sum((m, 0, 0), bottom)
    whole = absolute_sum(*section.halves)
    noise = dropped * (absolute_sum((m, -m, 0), bottom) / 2 if section.rounding == "carry" else bare_poles)
    state = math.floor((limit + start) * bare_poles + noise)
    error = m * whole * (dropped + start)
    output = math.floor(m * limit * whole + error)
    return SectionBounds(state, m * state + m - 1, output, _terms(section, m * limit, state), float(error))
