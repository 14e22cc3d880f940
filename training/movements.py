"""What a body that moves adds to its pulse. Sizes are from trough to peak, in heights of the pulse."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from pulsegen.recordings.series import Floats
from training.pulses import CLIP_S, HZ, TIMES_S, Pulse, between, one_of

_BREATHS_HZ = (0.25, 1)  # from deep breaths at rest to panting
_BEATS_A_BREATH = 2.3  # at least. With fewer, a breath could as well be a pulse, and the beats its second wave
_BREATH_SIZES = (0.8, 4.5)
_HEIGHT_SWAY = 0.4  # at most: a deep breath makes the pulse this much higher, and then lower
_RATE_SWAY = 0.12  # the same for the heart's rate

_TREMORS_HZ = (3.3, 11)  # from a tired arm's shake to the quiver that every hand has
_TREMOR_SIZES = (0.35, 1.5)  # at the slowest
_BURSTS_S = (1, 6)  # from one change of a tremor's strength to the next

_STEPS_HZ = (1.1, 3.2)  # from a stroll to a run
_WALKS_HZ = (1.45, 2.3)  # where most steps are
_SWAY_SIZES = (0.2, 0.75)  # beside these, the pulse is still the plainer rhythm
_LIMP = 0.5  # at most: the arm's swing, once in two steps, beside the steps' own size

_WALKING_STRIDES_HZ = (0.75, 1.05)  # a stride is two steps
_RUNNING_STRIDES_HZ = (1.15, 1.55)
_STRIDES_PARTS = (1, 1, 0.4, 0.25)  # at most, of its own rate and the next three multiples
_STRIDE_SIZES = (0.3, 3.5)
_STRIDES_UNSTEADINESS = (0.004, 0.04)

_RIVAL_RATIOS = (1.25, 1.75)  # of the two rates: too far apart to be one, and neither is the other's second wave
_RIVAL_STEEPNESS = (1, 1.8)  # beside the pulse's. A sine is the poorer pulse, so it needs to be the steeper
_SLOPE_SAMPLES = 14

_UNSTEADINESS = (0.01, 0.12)  # of a movement's rate, from a metronome's to a tired body's
_OVERTONES = (0.45, 0.2)  # at most, of twice and three times its rate, so that it is no sine
_UNEVENNESS = 0.3  # at most, of its size from one swing to the next
_BEGINS_LATE = 0.15  # of the movements
_SETTING_IN_S = 1.5


def moved(chance: Generator, pulse: Pulse) -> Pulse:
    """With one movement, or with those that go together after exercise."""
    shares: dict[tuple[Callable[[Generator, Pulse], Pulse], ...], float] = {
        (_panting,): 0.26,
        (_trembling,): 0.3,
        (_walking,): 0.32,
        (_panting, _trembling): 0.07,
        (_panting, _walking): 0.05,
    }
    for movement in one_of(chance, shares):
        pulse = movement(chance, pulse)
    return pulse


def rival(chance: Generator, pulse: Pulse) -> Floats:
    """Another rhythm near the heart's, and as steep, so that either could be the pulse."""
    ratio = between(chance, *_RIVAL_RATIOS) ** chance.choice([-1, 1])
    swings = _swings(chance, _turns(chance, ratio * _heart_hz(pulse)))
    return between(chance, *_RIVAL_STEEPNESS) * _steepness(pulse.values) / _steepness(swings) * swings


def _heart_hz(pulse: Pulse) -> float:
    return float(1 / np.median(np.diff(pulse.beats_s)))


def _steepness(values: Floats) -> float:
    """Of its steeper rises, each over about as long as the detector's slope."""
    return float(np.quantile(values[_SLOPE_SAMPLES:] - values[:-_SLOPE_SAMPLES], 0.95))


def _panting(chance: Generator, pulse: Pulse) -> Pulse:
    """Breaths move the baseline, and change each beat's height and time."""
    fastest_hz = min(_BREATHS_HZ[1], _heart_hz(pulse) / _BEATS_A_BREATH)
    turns = _turns(chance, chance.uniform(min(_BREATHS_HZ[0], fastest_hz), fastest_hz))

    def sway(most: float) -> Floats:
        size = max(0, chance.uniform(-most / 2, most))  # a third have none
        return 1 + size * np.sin(2 * np.pi * (turns + chance.random()))

    hearts_time_s = np.cumsum(sway(_RATE_SWAY)) / HZ
    values = np.interp(hearts_time_s, TIMES_S, pulse.values - pulse.values.mean()) * sway(_HEIGHT_SWAY)
    breaths = between(chance, *_BREATH_SIZES) * _presence(chance) * _swings(chance, turns)

    def moved_in_time(times_s: Floats) -> Floats:
        return times_s + np.interp(times_s, hearts_time_s, TIMES_S - hearts_time_s)

    return Pulse(values + breaths, moved_in_time(pulse.beats_s), moved_in_time(pulse.unknown_s))


def _trembling(chance: Generator, pulse: Pulse) -> Pulse:
    hz = between(chance, *_TREMORS_HZ) if chance.random() < 0.5 else between(chance, _TREMORS_HZ[0], 6.5)
    # The detector's smoothing hides more of a quicker tremor, so that one may be larger.
    size = between(chance, *_TREMOR_SIZES) * min(hz / _TREMORS_HZ[0], 2)
    strength = _presence(chance)
    if chance.random() < 0.5:  # it comes and goes
        strength = np.clip(0.6 + _drift(chance, TIMES_S / between(chance, *_BURSTS_S)), 0, 1.2)
    return pulse._replace(values=pulse.values + size * strength * _swings(chance, _turns(chance, hz)))


def _walking(chance: Generator, pulse: Pulse) -> Pulse:
    turns = _turns(chance, between(chance, *(_WALKS_HZ if chance.random() < 0.6 else _STEPS_HZ)))
    arm = max(0, chance.uniform(-_LIMP, _LIMP)) * np.sin(np.pi * turns) / 2
    sway = chance.uniform(*_SWAY_SIZES) * _presence(chance) * (_swings(chance, turns) + arm)
    return pulse._replace(values=pulse.values + sway)


def _drift(chance: Generator, places: Floats) -> Floats:
    """A new random value, of about 1 in size, at each whole place."""
    knots = np.arange(np.ceil(places[-1]) + 1)
    return np.interp(places, knots, chance.normal(size=len(knots)))


def _turns(chance: Generator, hz: float) -> Floats:
    """How many swings have passed at each moment."""
    rates_hz = hz * np.exp(between(chance, *_UNSTEADINESS) * _drift(chance, TIMES_S))
    return np.cumsum(rates_hz) / HZ + chance.random()


def _swings(chance: Generator, turns: Floats) -> Floats:
    """Of a random shape, and 1 from trough to peak."""
    wave = np.sin(2 * np.pi * turns)
    roughness = max(0, chance.uniform(-0.3, 1))
    for multiple, most in enumerate(_OVERTONES, 2):
        wave += roughness * chance.uniform(0, most) * np.sin(2 * np.pi * (multiple * turns + chance.random()))
    sizes = np.exp(roughness * chance.uniform(0, _UNEVENNESS) * _drift(chance, turns))
    return np.asarray(sizes * wave / np.ptp(wave))


def _presence(chance: Generator) -> Floats:
    """Most movements last for the whole clip. The others begin or end in it."""
    if chance.random() > _BEGINS_LATE:
        return np.ones(len(TIMES_S))
    begun = np.clip((TIMES_S - chance.uniform(0, CLIP_S / 2)) / _SETTING_IN_S, 0, 1)
    return begun if chance.random() < 0.5 else 1 - begun


def striding(chance: Generator, pulse: Pulse) -> Pulse:
    """As on a walker's or a runner's wrist: the arm's swing, the steps at twice its rate, and their overtones."""
    stride_hz = chance.uniform(*(_WALKING_STRIDES_HZ if chance.random() < 0.45 else _RUNNING_STRIDES_HZ))
    turns = np.cumsum(stride_hz * np.exp(between(chance, *_STRIDES_UNSTEADINESS) * _drift(chance, TIMES_S / 2))) / HZ
    wave = np.zeros(len(TIMES_S))
    for multiple, most in enumerate(_STRIDES_PARTS, 1):
        sizes = chance.uniform(0, most) * np.exp(chance.uniform(0, _UNEVENNESS) * _drift(chance, turns))
        wave += sizes * np.sin(2 * np.pi * (multiple * turns + chance.random()))
    size = between(chance, *_STRIDE_SIZES)
    return pulse._replace(values=pulse.values + size * _presence(chance) * wave / np.ptp(wave))
