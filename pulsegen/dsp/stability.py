"""Stability, decided exactly in integers."""

import cmath
from dataclasses import replace

from pulsegen.dsp.spec import Filter
from pulsegen.errors import PulsegenError


def inside_triangle(multiplier: int, a1: int, a2: int) -> bool:
    return abs(a2) < multiplier and abs(a1) < multiplier + a2


def is_stable(spec: Filter) -> bool:
    return inside_triangle(*spec.denominator)


def poles(spec: Filter) -> tuple[complex, ...]:
    """The poles, the one farthest from the origin first."""
    m, a1, a2 = spec.denominator
    if spec.kind == "lowpass":
        return (complex(-a1 / m),)
    root = cmath.sqrt(a1 * a1 - 4 * m * a2)
    return tuple(sorted(((-a1 + root) / (2 * m), (-a1 - root) / (2 * m)), key=abs, reverse=True))


def nearest_stable(spec: Filter) -> Filter:
    """Keeps a1 where some a2 suits it."""
    m = spec.multiplier
    a1 = max(2 - 2 * m, min(2 * m - 2, spec.a1))
    return replace(spec, a1=a1, a2=max(abs(a1) - m + 1, min(m - 1, spec.a2)))


def require_stable(spec: Filter) -> None:
    if is_stable(spec):
        return
    m, a1, a2 = spec.denominator
    on_circle = abs(a2) <= m and abs(a1) <= m + a2
    pole = poles(spec)[0]
    # Enough digits to tell a pole just outside the circle from one on it.
    digits = 3 if on_circle or abs(pole) >= 1.001 else 6
    place = f"{pole.real:.{digits}f}"
    if pole.imag:
        place += f" +/- {abs(pole.imag):.{digits}f}j (radius {abs(pole):.{digits}f})"
    cure = nearest_stable(spec)
    choice = f"a2 = {cure.a2}" if cure.a1 == a1 else f"a1 = {cure.a1}, a2 = {cure.a2}"
    raise PulsegenError(
        f"{spec} is unstable: a pole lies at {place}, {'on' if on_circle else 'outside'} the unit circle.\n"
        f"The nearest stable choice is {choice}.",
        keys=["a2", "a1", "multiplier"],
    )
