"""Stability, decided exactly in integers."""

import cmath
from collections.abc import Sequence

from pulsegen.dsp.filters.spec import Filter
from pulsegen.errors import PulsegenError


def inside_triangle(multiplier: float, a1: float, a2: float) -> bool:
    return abs(a2) < multiplier and abs(a1) < multiplier + a2


def is_stable(spec: Filter) -> bool:
    return all(inside_triangle(*section.denominator) for section in spec.stages)


def roots_of(taps: Sequence[float]) -> list[complex]:
    """A section's zeros or poles, the one farthest from the origin first."""
    c0, c1, c2 = taps
    root = cmath.sqrt(c1 * c1 - 4 * c0 * c2)
    return sorted(((-c1 + root) / (2 * c0), (-c1 - root) / (2 * c0)), key=abs, reverse=True) if c0 else []


def poles(spec: Filter) -> tuple[complex, ...]:
    """The poles, the one farthest from the origin first."""
    found = [pole for section in spec.stages for pole in roots_of(section.denominator)[: section.order]]
    return tuple(sorted(found, key=abs, reverse=True))


def nearest_stable(spec: Filter) -> Filter:
    """Keeps a1 where some a2 suits it."""
    m = spec.multiplier
    a1 = max(2 - 2 * m, min(2 * m - 2, spec.a1))
    return spec.changed(a1=a1, a2=max(abs(a1) - m + 1, min(m - 1, spec.a2)))


def require_stable(spec: Filter) -> None:
    if is_stable(spec):
        return
    if not spec.gives_sum:
        raise unstable_section([section.denominator for section in spec.stages])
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


def unstable_section(denominators: Sequence[Sequence[float]]) -> PulsegenError:
    number, (m, a1, a2) = next((n, row) for n, row in enumerate(denominators, 1) if not inside_triangle(*row))
    radius = abs(roots_of((m, a1, a2))[0])
    inward = 0.99 / radius
    return PulsegenError(
        f"Section {number} is unstable: a pole lies {radius:.6g} from the origin, and must lie within 1. Check that "
        f"each row is b0, b1, b2, a0, a1, a2, with SciPy's signs. A stable choice near it is "
        f"a1 = {a1 * inward:.6g}, a2 = {a2 * inward**2:.6g}.",
        keys=["sections"],
    )
