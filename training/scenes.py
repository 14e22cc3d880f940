"""What happens in a clip: a pulse or none, and what a sensor and its owner do to it."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pulsegen.recordings.series import Floats
from training import movements, noises, pulses
from training.pulses import CLIP_S, NO_SPANS, TIMES_S, Pulse, between, one_of

FULL_SCALE = 1000  # counts


class Scene(NamedTuple):
    pulse: Pulse  # in counts
    height: float
    has_pulse: NDArray[np.bool_]
    is_exact: bool = False  # its answers are certain, and can be found
    is_moving: bool = False
    misleads: bool = False  # its peaks could be one heart, or twice that


# Shares of the clips with a pulse.
_MADE_UP = 0.36  # they reach the rates and shapes that the recordings lack
_WEAK = 0.2
_THROUGH_A_MODULE = 0.5  # of those that are not weak, since a module amplifies
_CLIPPED = 0.12
_NOISY = 0.15
_PRESSED = 0.12
_KNOCKED = 0.1
_COMING_OR_GOING = 0.24
# Shares of all clips.
_WANDERING = 0.6
_AVERAGED = 0.25
_WITH_STRAYS = 0.15

_WEAK_COUNTS = (2.7, 7)  # the ADC's own steps show in such a pulse
_CLEAR_COUNTS = (7, FULL_SCALE)
_EVENTS_S = (3, 18)  # after a pulse has had time to be found, and before a quick one's peaks run out
# In heights of the pulse.
_NOISE_SIZES = (0.01, 0.12)  # short of hiding a beat
_KNOCK_SIZE = 8
_WANDER_SIZES = (0, 1.6)
_FADED_SIZES = (0.1, 0.6)  # of the noise that is left where a pulse was

_LEAST_UNCLIPPED = 0.7  # of the samples
_PRESSING = 0.6  # the usual change of the height, as a natural logarithm
_KNOCK_LENGTHS_S = (0.07, 1.5)
_KNOCK_LASTS_S = 0.9  # beyond its end, in the slopes that a peak is judged by
_QUIET_COUNTS = (0.2, 6)  # of a sensor that is left alone
_JUMP_COUNTS = 300  # of the light, as a finger comes or goes
_STRAYS_A_SECOND = (0.3, 1.5)


def any_scene(chance: Generator, people: list[Pulse]) -> Scene:
    shares = {_empty: 0.26, _still: 0.445, _moving: 0.27, _ringing: 0.015, _swamped: 0.01}
    return one_of(chance, shares)(chance, people)


def scene_for_a_rate(chance: Generator, people: list[Pulse]) -> Scene:
    """More of those in which the judge's picks can give a rate that is wrong."""
    shares = {
        _empty: 0.12,
        _still: 0.27,
        _moving: 0.17,
        _ringing: 0.01,
        _striding: 0.28,
        _misleading: 0.13,
        _sharp: 0.02,
    }
    return one_of(chance, shares)(chance, people)


def _striding(chance: Generator, people: list[Pulse]) -> Scene:
    pulse = movements.striding(chance, pulses.at_exercise(chance, people))
    return _disturbed(chance, pulse, between(chance, *_CLEAR_COUNTS))._replace(is_moving=True)


def _misleading(chance: Generator, _: list[Pulse]) -> Scene:
    make = pulses.with_early_beats if chance.random() < 0.6 else pulses.with_a_tall_second_wave
    return _disturbed(chance, *_sensed(chance, make(chance)))._replace(misleads=True)


def _sharp(chance: Generator, people: list[Pulse]) -> Scene:
    return _disturbed(chance, pulses.sharp_among_noise(chance, people), between(chance, *_CLEAR_COUNTS))


def _empty(chance: Generator, _: list[Pulse]) -> Scene:
    return _with_no_rate(noises.no_pulse(chance))


def _still(chance: Generator, people: list[Pulse]) -> Scene:
    is_made_up = chance.random() < _MADE_UP
    pulse = pulses.made_up(chance) if is_made_up else pulses.from_a_person(chance, people)
    return _disturbed(chance, *_sensed(chance, pulse))._replace(is_exact=is_made_up)


def _moving(chance: Generator, people: list[Pulse]) -> Scene:
    """Its answers are never exact, since a movement can hide a beat altogether."""
    pulse = pulses.lively(chance) if chance.random() < _MADE_UP else pulses.from_a_person(chance, people)
    pulse, height = _sensed(chance, pulse)
    return _disturbed(chance, movements.moved(chance, pulse), height)._replace(is_moving=True)


def _ringing(chance: Generator, _: list[Pulse]) -> Scene:
    """The rebound of a slow, round pulse looks just like a beat, and such pulses would hardly come up by chance."""
    pulse = pulses.slow_and_round(chance)
    pulse = pulse._replace(values=pulses.through_a_ringing_filter(chance, pulse.values))
    return _disturbed(chance, pulse, between(chance, *_CLEAR_COUNTS))._replace(is_exact=True)


def _swamped(chance: Generator, people: list[Pulse]) -> Scene:
    """Where two rhythms are equally good pulses, no rate is the right answer."""
    pulse = pulses.from_a_person(chance, people)
    both = pulse.values + movements.rival(chance, pulse)
    return _with_no_rate(between(chance, *_CLEAR_COUNTS) * both / np.ptp(both))


def _with_no_rate(counts: Floats) -> Scene:
    return Scene(Pulse(counts, np.zeros(0), NO_SPANS), max(float(counts.std()), 1), np.full(len(counts), False))


def _sensed(chance: Generator, pulse: Pulse) -> tuple[Pulse, float]:
    """With the shape that a sensor gives it, and the height in counts."""
    if chance.random() < _WEAK:
        return pulse, between(chance, *_WEAK_COUNTS)
    if chance.random() < _THROUGH_A_MODULE:
        pulse = pulse._replace(values=pulses.through_a_module(chance, pulse.values))
    return pulse, between(chance, *_CLEAR_COUNTS)


def _disturbed(chance: Generator, pulse: Pulse, height: float) -> Scene:
    values = pulse.values
    if chance.random() < _CLIPPED:  # the ADC's range cuts its top off
        values = np.minimum(values, np.quantile(values, chance.uniform(_LEAST_UNCLIPPED, 1)))
    if chance.random() < _NOISY:
        values = values + between(chance, *_NOISE_SIZES) * noises.coloured(chance)
    if chance.random() < _PRESSED:  # the finger presses harder, or less
        values = values * np.where(chance.uniform(*_EVENTS_S) < TIMES_S, chance.lognormal(0, _PRESSING), 1)
    scene = Scene(pulse._replace(values=height * values), height, np.full(len(values), True))
    if chance.random() < _KNOCKED:
        scene = _knocked(chance, scene)
    return _coming_or_going(chance, scene) if chance.random() < _COMING_OR_GOING else scene


def _knocked(chance: Generator, scene: Scene) -> Scene:
    start_s = chance.uniform(*_EVENTS_S)
    length_s = between(chance, *_KNOCK_LENGTHS_S)
    shape = np.sin(np.pi * np.clip((TIMES_S - start_s) / length_s, 0, 1)) ** 2
    values = scene.pulse.values + chance.normal(0, _KNOCK_SIZE) * scene.height * shape
    unknown_s = np.vstack([scene.pulse.unknown_s, [start_s, start_s + length_s + _KNOCK_LASTS_S]])
    return scene._replace(pulse=scene.pulse._replace(values=values, unknown_s=unknown_s))


def _coming_or_going(chance: Generator, scene: Scene) -> Scene:
    """Mostly with a jump of the light, as when a finger moves."""
    is_before = chance.uniform(*_EVENTS_S) > TIMES_S
    has_pulse = is_before if chance.random() < 0.6 else ~is_before
    if chance.random() < 0.6:
        empty = noises.no_pulse(chance)
    else:
        empty = chance.normal(0, between(chance, *_QUIET_COUNTS), len(TIMES_S))
    if chance.random() < 0.4:
        empty *= between(chance, *_FADED_SIZES) * scene.height / (empty.std() or 1)
    jump = chance.normal(0, _JUMP_COUNTS) if chance.random() < 0.7 else 0
    values = np.where(has_pulse, scene.pulse.values, empty + jump)
    return scene._replace(pulse=scene.pulse._replace(values=values), has_pulse=has_pulse)


def sampled(chance: Generator, scene: Scene, period_us: int) -> NDArray[np.int32]:
    values = scene.pulse.values
    if chance.random() < _WANDERING:
        values = values + chance.uniform(*_WANDER_SIZES) * scene.height * noises.wander(chance)
    if chance.random() < _AVERAGED:  # as where faster samples are averaged into a step
        values = np.convolve(np.pad(values, 1, "edge"), np.ones(3) / 3, "valid")
    samples = np.interp(np.arange(0, CLIP_S, period_us / 1e6), TIMES_S, values)
    adcs_noise = chance.choice([0.3, 0.5, 0.5, 0.5, between(chance, 0.05, 1)])  # mostly half a count, as on an Uno
    samples += chance.normal(0, adcs_noise, len(samples))
    if chance.random() < _WITH_STRAYS:
        is_stray = chance.random(len(samples)) < between(chance, *_STRAYS_A_SECOND) * period_us / 1e6
        samples += is_stray * chance.normal(0, scene.height, len(samples))
    centred = samples - np.median(samples) + chance.random()
    return np.asarray(np.clip(np.rint(centred), -FULL_SCALE, FULL_SCALE), np.int32)
