"""Proven bounds on every value in the integer filter. docs/filter.md gives the argument.

A linear filter's output is at most its largest input times the sum of its absolute impulse response.
Rounding enters as a second bounded input. The sums are taken in integers and rounded up, with a bound
on the part left out, so no floating point stands between the coefficients and the proof.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from pulsegen.dsp.spec import FULL_SCALE, Filter
from pulsegen.dsp.stability import require_stable

INT32_MAX = 2**31 - 1
_ONE = 1 << 100
_BLOCK = 64
_MOST_TERMS = 200_000


@dataclass(frozen=True)
class Bounds:
    """Largest magnitudes for any reset value and any samples in -1023..1023."""

    state: int  # y, or w in the canonical form
    acc: int  # the sum that is divided by M
    output: int  # the printed value
    terms: tuple[int, ...]  # each term of acc: the input's, a1's, a2's and the carried remainder
    rounding_error: float  # between the printed value and the exact filter's

    @property
    def partial_sum(self) -> int:
        """Any sum of terms, in any order."""
        return sum(self.terms)

    @property
    def largest(self) -> int:
        """What 32 bits must hold."""
        return max(self.acc, self.output)

    @property
    def fits(self) -> bool:
        """Terms may pass 32 bits: they are added modulo 2^32, which is exact when the total fits."""
        return self.largest <= INT32_MAX


def bits_for(bound: int) -> int:
    """The narrowest of 16, 24, 32... bits that holds -bound..bound."""
    return max(16, 8 * (bound.bit_length() // 8 + 1))


@lru_cache(maxsize=256)
def absolute_sum(numerator: tuple[int, int, int], denominator: tuple[int, int, int]) -> Fraction:
    """An upper bound, tight to about one part in a million, on the sum of |impulse response|."""
    m, a1, a2 = denominator
    # The sum for the bare poles p, q is at most 1 / ((1 - |p|) (1 - |q|)), and 1 - |p| >= (1 - |p|^2) / 2.
    complex_poles = a1 * a1 < 4 * m * a2
    poles_sum = 4 * m * m // ((m - a2) ** 2 if complex_poles else (m + a1 + a2) * (m - a1 + a2)) + 1

    total = s1 = s2 = 0
    for b in numerator:
        s1, s2 = (b * _ONE - a1 * s1 - a2 * s2) // m, s1
        total += abs(s1)
    for _ in range(_MOST_TERMS // _BLOCK):
        for _ in range(_BLOCK):
            s1, s2 = (-a1 * s1 - a2 * s2) // m, s1
            total += abs(s1)
        # All that follows is the bare poles' answer to two impulses, made of s1 and s2.
        tail = poles_sum * (3 * abs(s1) + abs(s2))
        if tail << 20 <= total:
            break
    floor_divisions = poles_sum * (_MOST_TERMS + len(numerator))
    return Fraction(total + tail + floor_divisions, _ONE)


def prove(spec: Filter) -> Bounds:
    require_stable(spec)
    m, a1, a2 = spec.denominator
    carry = spec.rounding == "carry"
    dropped = Fraction(m - 1, m)  # the most that one division leaves out

    def through(numerator: tuple[int, int, int]) -> Fraction:
        return absolute_sum(numerator, spec.denominator)

    if spec.structure == "canonical":
        # The resting state is rounded too, as if by a constant error before the first sample.
        start = Fraction(m + a1 + a2 - 1, m)
        bare_poles, whole = through((m, 0, 0)), through(spec.numerator)
        # A carried remainder lies in 0..dropped and enters as a difference, so half of it counts.
        noise = dropped * (through((m, -m, 0)) / 2 if carry else bare_poles)
        state = math.floor((FULL_SCALE + start) * bare_poles + noise)
        error = m * whole * (dropped + start)
        acc = m * state + m - 1
        output = math.floor(m * FULL_SCALE * whole + error)
        input_term = m * FULL_SCALE
    else:
        # acc is taken before the division, so only earlier roundings reach it.
        noise_path = (0, m + a1, a2) if carry else (0, a1, a2)
        error = m * dropped * through(noise_path)
        if carry:  # the remainder is never negative, and this path's response sums to 1
            error = (error + m * dropped) / 2
        if spec.kind == "lowpass":  # a weighted mean never leaves the range of its inputs
            acc, input_term = m * FULL_SCALE + (m - 1) * carry, FULL_SCALE
        else:
            acc, input_term = math.floor(m * FULL_SCALE * through(spec.numerator) + error), 2 * m * FULL_SCALE
        state, output = -(-acc // m), acc
    terms = (input_term, abs(a1) * state, abs(a2) * state, (m - 1) * carry)
    return Bounds(state, acc, output, terms, float(error))
