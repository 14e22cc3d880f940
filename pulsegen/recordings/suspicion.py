"""Repeating is not enough: tells a pulse from a walk or a marker, by what the file says and what the signal shows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pulsegen.recordings.column_names import (
    has_axis,
    is_marker,
    is_motion,
    is_sure_pulse,
    might_be_motion,
    names_a_pulse,
    names_an_ecg,
    other_rhythm,
    promise,
    words,
)
from pulsegen.signals.evidence import Evidence

_SQUARE_FROM = 0.93  # of the time at one of two levels. A pulse that is clipped at its top stays well below
# What accelerometers give for gravity: in g, m/s^2 and mg, and in the counts of common chips.
_GRAVITIES = (1, 9.81, 1000, 64, 256, 2048, 4096, 8192, 16384)
_GRAVITY_WITHIN = 0.06  # a cheap accelerometer's scale is a few percent off
_IN_STEP_WITHIN = 0.07
_WEAKEST_AXIS = 0.1  # of the strongest: a walk moves all three
_LEAST_SWAY = 0.05  # of the level. A pulse is mostly a far smaller ripple on the light
_MOST_SWAY = 4  # times gravity, in a run


class Suspicion(NamedTuple):
    cause: str  # "motion", "marker", "another signal" or "unknown"
    reason: str
    is_certain: bool


AN_ECG = Suspicion("another signal", "It has the narrow spikes of an ECG, and an ECG is no pulse wave.", True)


def is_ecg(name: str, evidence: Evidence) -> bool:
    """Stray samples are spikes too, but they lie on a pulse that is smooth."""
    return evidence.has_spikes and (names_an_ecg(name) or (evidence.repeats and evidence.smoothness < 0))


def of_one(name: str, evidence: Evidence) -> Suspicion | None:
    if is_ecg(name, evidence):
        return AN_ECG
    by_name = _of_motion(name, evidence) or _of_other_rhythm(name, evidence)
    if by_name and by_name.is_certain:
        return by_name
    if is_marker(name) and not is_sure_pulse(name):
        return Suspicion("marker", f"Its column {name[:30]!r} is a marker.", True)
    if evidence.squareness >= _SQUARE_FROM:
        return Suspicion("marker", "It only jumps between two levels, as a marker or a trigger does.", True)
    if by_name or is_sure_pulse(name):
        return by_name
    if promise(name) < 0:
        return Suspicion("unknown", f"By its name, {name[:30]!r} is another signal than a pulse.", False)
    level = abs(evidence.level)
    if _is_gravity(level, _GRAVITIES[:2]) and 2 * _LEAST_SWAY * level < evidence.height < _MOST_SWAY * level:
        return Suspicion("motion", "It sways around the level of gravity, as an accelerometer does.", False)
    if not evidence.is_lopsided:
        return Suspicion("unknown", "It rises and falls alike, as a walk or a tremble can too.", False)
    return None


def _of_motion(name: str, evidence: Evidence) -> Suspicion | None:
    """A name is evidence, to be weighed against the rest of it and against the signal's shape."""
    certain = Suspicion("motion", f"Its column {name[:30]!r} is an acceleration or a rotation.", True)
    possible = Suspicion("motion", f"By its name, {name[:30]!r} could be an acceleration or a rotation.", False)
    if is_motion(name):
        if not names_a_pulse(name):
            return certain
        return None if evidence.is_lopsided and not has_axis(name) else possible
    if not might_be_motion(name) or names_a_pulse(name):
        return None
    if len(words(name)) == 1:
        return possible if evidence.is_lopsided else certain
    return None if evidence.is_lopsided else possible


def _of_other_rhythm(name: str, evidence: Evidence) -> Suspicion | None:
    """A pulse can get into such a signal, so one that has a pulse's shape is only warned of."""
    if not (called := other_rhythm(name)):
        return None
    is_certain = not (evidence.is_lopsided or names_a_pulse(name))
    return Suspicion("another signal", f"Its column {name[:30]!r} is named as {called}.", is_certain)


def of_axes(names: Sequence[str], evidences: Sequence[Evidence]) -> Suspicion | None:
    """For three columns side by side."""
    if any(map(is_sure_pulse, names)):
        return None
    if all(axis in words(name) for axis, name in zip("xyz", names, strict=True)):
        return Suspicion("motion", "Its columns X, Y and Z are the three axes of a movement.", True)
    if all(is_motion(name) or (might_be_motion(name) and len(words(name)) == 1) for name in names):
        return Suspicion("motion", "Three of its columns are named as the axes of a movement.", True)
    rates = [each.bpm for each in evidences if each.repeats]
    heights = [each.height for each in evidences]
    level = math.hypot(*(each.level for each in evidences))
    # A walk sways sideways once for every two steps.
    in_step = len(rates) > 1 and all(
        min(abs(max(rates) / rate - times) for times in (1, 2)) < _IN_STEP_WITHIN for rate in rates
    )
    if in_step and min(heights) > _WEAKEST_AXIS * max(heights) and max(heights) > _LEAST_SWAY * level:
        reason = "Three of its columns move together, as the axes of an accelerometer do."
        is_certain = _is_gravity(level, _GRAVITIES)
        # An ECG's leads keep time with a pulse too, but they are spikes.
        return (
            Suspicion("motion", reason, is_certain)
            if is_certain or all(each.smoothness >= 0 for each in evidences)
            else None
        )
    return None


def _is_gravity(level: float, gravities: Sequence[float]) -> bool:
    return any(abs(level / gravity - 1) < _GRAVITY_WITHIN for gravity in gravities)
