"""What happens in a clip: a pulse or none, and what a sensor and its owner do to it."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from training import noises, pulses
from training.pulses import CLIP_S, NO_SPANS, TIMES_S, Pulse, between

_WITHOUT_PULSE = 0.3  # of the clips
_MADE_UP = 0.36  # of the others
_FULL_SCALE = 1000  # counts
_KNOCK_LASTS_S = 0.9  # beyond its end, in the slopes that a peak is judged by


class Scene(NamedTuple):
    pulse: Pulse  # in counts
    height: float
    has_pulse: NDArray[np.bool_]
    is_made_up: bool = False


def any_scene(chance: Generator, people: list[Pulse]) -> Scene:
    return _empty(chance) if chance.random() < _WITHOUT_PULSE else _with_pulse(chance, people)


def _empty(chance: Generator) -> Scene:
    values = noises.no_pulse(chance)
    return Scene(Pulse(values, np.zeros(0), NO_SPANS), max(float(values.std()), 1), np.full(len(values), False))


def _with_pulse(chance: Generator, people: list[Pulse]) -> Scene:
    is_made_up = chance.random() < _MADE_UP
    pulse = pulses.made_up(chance) if is_made_up else pulses.from_a_person(chance, people[chance.integers(len(people))])
    values = pulse.values
    is_weak = chance.random() < 0.2
    height = between(chance, 2.7, 7) if is_weak else between(chance, 7, _FULL_SCALE)
    if not is_weak and chance.random() < 0.5:
        values = pulses.through_a_module(chance, values)
    if chance.random() < 0.12:  # the ADC's range cuts its top off
        values = np.minimum(values, np.quantile(values, chance.uniform(0.7, 1)))
    if chance.random() < 0.15:
        values = values + between(chance, 0.01, 0.12) * noises.coloured(chance)
    if chance.random() < 0.12:  # the finger presses harder, or less
        values = values * np.where(chance.uniform(3, 20) < TIMES_S, np.exp(chance.normal(0, 0.6)), 1)
    scene = Scene(pulse._replace(values=height * values), height, np.full(len(values), True), is_made_up)
    if chance.random() < 0.1:
        scene = _knocked(chance, scene)
    return _coming_or_going(chance, scene) if chance.random() < 0.24 else scene


def _knocked(chance: Generator, scene: Scene) -> Scene:
    start_s = chance.uniform(3, 18)
    length_s = between(chance, 0.07, 1.5)
    shape = np.sin(np.pi * np.clip((TIMES_S - start_s) / length_s, 0, 1)) ** 2
    values = scene.pulse.values + chance.normal(0, 8) * scene.height * shape
    unknown_s = np.vstack([scene.pulse.unknown_s, [start_s, start_s + length_s + _KNOCK_LASTS_S]])
    return scene._replace(pulse=scene.pulse._replace(values=values, unknown_s=unknown_s))


def _coming_or_going(chance: Generator, scene: Scene) -> Scene:
    """Mostly with a jump of the light, as when a finger moves."""
    is_before = chance.uniform(4, 18) > TIMES_S
    has_pulse = is_before if chance.random() < 0.6 else ~is_before
    empty = (
        noises.no_pulse(chance) if chance.random() < 0.6 else chance.normal(0, between(chance, 0.2, 6), len(TIMES_S))
    )
    if chance.random() < 0.4:
        empty *= between(chance, 0.1, 0.6) * scene.height / (empty.std() or 1)
    jump = chance.normal(0, 300) if chance.random() < 0.7 else 0
    values = np.where(has_pulse, scene.pulse.values, empty + jump)
    return scene._replace(pulse=scene.pulse._replace(values=values), has_pulse=has_pulse)


def sampled(chance: Generator, scene: Scene, period_us: int) -> NDArray[np.int32]:
    values = scene.pulse.values
    if chance.random() < 0.6:
        values = values + chance.uniform(0, 1.6) * scene.height * noises.wander(chance)
    if chance.random() < 0.25:  # as where faster samples are averaged into a step
        values = np.convolve(np.pad(values, 1, "edge"), np.ones(3) / 3, "valid")
    samples = np.interp(np.arange(0, CLIP_S, period_us / 1e6), TIMES_S, values)
    samples += chance.normal(0, chance.choice([0.3, 0.5, 0.5, 0.5, between(chance, 0.05, 1)]), len(samples))
    if chance.random() < 0.15:
        is_stray = chance.random(len(samples)) < between(chance, 0.3, 1.5) * period_us / 1e6
        samples += is_stray * chance.normal(0, scene.height, len(samples))
    centred = samples - np.median(samples) + chance.random()
    return np.asarray(np.clip(np.rint(centred), -_FULL_SCALE, _FULL_SCALE), np.int32)
