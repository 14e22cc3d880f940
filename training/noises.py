"""Signals that hold no pulse, in an ADC's counts."""

import numpy as np
from numpy.random import Generator
from scipy import interpolate, signal

from pulsegen.recordings.series import Floats
from training.pulses import CLIP_S, HZ, TIMES_S, between, one_of

_SETTLING = 5 * HZ  # samples
_SWINGS = 500  # enough to fill a clip with the quickest


def no_pulse(chance: Generator) -> Floats:
    kinds = {_slow: 0.56, _taps: 0.09, _steps: 0.05, _hum: 0.02, _handled: 0.08, _moved: 0.16, white: 0.04}
    return one_of(chance, kinds)(chance)


def coloured(chance: Generator) -> Floats:
    """Through a random filter, with a standard deviation of 1. The smoothest are the most like a pulse."""
    order = int(chance.integers(1, 5))
    kind = chance.choice(["low", "narrow", "wide", "any"], p=[0.48, 0.2, 0.19, 0.13])
    if kind == "low":
        sections = signal.butter(order + int(chance.random() < 0.3), between(chance, 0.6, 3.5), fs=HZ, output="sos")
    elif kind == "any":
        sections = signal.butter(1, between(chance, 0.02, 30), fs=HZ, output="sos")
    else:
        low_hz = between(chance, 0.4, 2.5)
        ratio = between(chance, 1.6, 3) if kind == "narrow" else between(chance, 3, 9)
        sections = signal.butter(order, [low_hz, ratio * low_hz], "band", fs=HZ, output="sos")
    noise: Floats = signal.sosfilt(sections, chance.normal(size=_SETTLING + len(TIMES_S)))[_SETTLING:]
    return noise / float(noise.std())


def wander(chance: Generator) -> Floats:
    """Of the baseline, by up to 1."""
    waves = [np.sin(2 * np.pi * (chance.uniform(0.02, 0.2) * TIMES_S + chance.random())) for _ in range(3)]
    return np.asarray(np.mean(waves, axis=0))


def white(chance: Generator) -> Floats:
    return chance.normal(0, between(chance, 0.2, 150), len(TIMES_S))


def _slow(chance: Generator) -> Floats:
    return between(chance, 1, 150) * coloured(chance)


def _events(chance: Generator, a_second: float) -> Floats:
    happens = chance.random(len(TIMES_S)) < a_second / HZ
    return happens * chance.uniform(5, 60, len(TIMES_S)) * between(chance, 0.4, 5)


def _taps(chance: Generator) -> Floats:
    tap = np.hanning(chance.integers(12, 36)) * (1 if chance.random() < 0.75 else -1)
    return np.convolve(_events(chance, between(chance, 0.25, 0.9)), tap, "same")


def _steps(chance: Generator) -> Floats:
    """Of the light. They stay, or fade within a second."""
    jumps = _events(chance, between(chance, 0.25, 2)) * chance.choice([-0.5, 0.5], len(TIMES_S))
    return np.asarray(signal.lfilter([1], [1, -chance.choice([0.9997, 0.99])], jumps))


def _hum(chance: Generator) -> Floats:
    """As the sampling folds it, to just above a heart's rate."""
    return between(chance, 2, 60) * np.sin(2 * np.pi * chance.uniform(4.7, 15) * TIMES_S)


def _bursts(chance: Generator, times_s: Floats) -> Floats:
    """A strength that changes every two seconds."""
    knots_s = np.arange(0, CLIP_S + 2, 2)
    return np.exp(chance.uniform(0.5, 1.5) * np.interp(times_s, knots_s, chance.normal(size=len(knots_s))))


def _handled(chance: Generator) -> Floats:
    """An empty sensor in someone's hand: noise that comes in bursts, up to the end of its range."""
    noise = _slow(chance) * _bursts(chance, TIMES_S) + chance.random() * _taps(chance)
    limit = np.quantile(abs(noise), chance.uniform(0.8, 1))
    return np.asarray(np.clip(noise, -limit, limit))


def _moved(chance: Generator) -> Floats:
    """An empty sensor that is picked up and put down: smooth swings of many sizes and lengths."""
    lengths_s = between(chance, 0.12, 0.7) * chance.lognormal(0, chance.uniform(0.6, 1.1), _SWINGS)
    ends_s = np.cumsum(lengths_s) - lengths_s[0]
    sizes = chance.normal(size=_SWINGS) * _bursts(chance, ends_s)
    levels = signal.lfilter([1], [1, -chance.uniform(0, 0.97)], sizes)  # some swing back, and some stay
    swings = interpolate.PchipInterpolator(ends_s, levels)(TIMES_S)
    return np.asarray(between(chance, 1.5, 80) * (swings + between(chance, 0.01, 0.2) * coloured(chance)))
