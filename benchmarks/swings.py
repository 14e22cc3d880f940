"""Synthetic hearts that speed up and slow down with each breath."""

import numpy as np

from pulsegen.recordings.series import Floats

RATE_HZ = 100
_JITTER_S = 0.005
_BREATHS_DEPTH = 0.15  # of the pulse's height, by which a breath moves that height and the level


def swinging_beats(bpm: float, swing_bpm: float, breaths_a_minute: float, seconds: float, seed: int = 0) -> Floats:
    """The swing is from the slowest rate to the fastest."""
    times = np.arange(0, seconds, 1 / RATE_HZ)
    rates = bpm + swing_bpm / 2 * np.sin(2 * np.pi * breaths_a_minute / 60 * times)
    cycles = np.cumsum(rates) / 60 / RATE_HZ
    beats = np.interp(np.arange(1, cycles[-1]), cycles, times)
    return np.asarray(beats + np.random.default_rng(seed).normal(0, _JITTER_S, len(beats)))


def pulse_of(beats_s: Floats, seconds: float, breaths_a_minute: float = 0, seed: int = 0) -> Floats:
    """Pointing up, and about 1 high. Each pulse has a quick rise, a slower fall and a second, smaller wave."""
    times = np.arange(0, seconds, 1 / RATE_HZ)
    wave = np.zeros(len(times))
    for beat_s, length_s in zip(beats_s, np.gradient(beats_s), strict=True):
        near = slice(*np.searchsorted(times, (beat_s - 1, beat_s + 1)))
        since = times[near] - beat_s
        size = min(1, length_s / 0.8) ** 0.7
        wave[near] += np.exp(-0.5 * (since / np.where(since < 0, 0.06, 0.11 * size)) ** 2)
        wave[near] += 0.3 * np.exp(-0.5 * ((since / size - 0.32) / 0.08) ** 2)
    breath = _BREATHS_DEPTH * np.sin(2 * np.pi * breaths_a_minute / 60 * times)
    return np.asarray(wave * (1 + breath) + breath + np.random.default_rng(seed).normal(0, 0.01, len(times)))


def true_figures(beats_s: Floats) -> tuple[float, float, float]:
    """The rate, RMSSD and SDNN."""
    intervals = 1000 * np.diff(beats_s)
    return 60_000 / intervals.mean(), np.sqrt(np.mean(np.diff(intervals) ** 2)), intervals.std(ddof=1)
