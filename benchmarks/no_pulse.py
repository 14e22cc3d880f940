"""Signals with no pulse that are harder than white noise, sampled at 30 Hz. The tests use them too."""

import numpy as np
from scipy import signal

from pulsegen.recordings.series import Floats, Ints


def hard_signals(seed: int, minutes: float) -> dict[str, Ints]:
    chance, count = np.random.default_rng(seed), round(minutes * 60 * 30)

    def white() -> Floats:
        return chance.normal(0, 1, count)

    def band(low: float, high: float) -> Floats:
        noise: Floats = signal.sosfilt(signal.butter(2, [low, high], "band", fs=30, output="sos"), white())
        return noise * float(10 / noise.std())

    def events(a_second: float) -> Floats:
        return (chance.random(count) < a_second / 30) * chance.uniform(5, 60, count)

    kinds = {
        "Random walk": signal.lfilter([1], [1, -0.999], 1.3 * white()),
        "Noise of 0.5 to 4 Hz, the pulse's own band": band(0.5, 4),
        "Tremor of 2 to 8 Hz": band(2, 8),
        "Hum that folds to 10 Hz": 20 * np.sin(2 * np.pi * 10.02 * np.arange(count) / 30),
        "Steps at random times": signal.lfilter([1], [1, -0.999], events(0.5) * np.sign(white()) / 2),
        "Taps that are all alike, at random times": -np.convolve(events(0.4), np.hanning(7), "same"),
    }
    return {name: _as_counts(x, chance) for name, x in kinds.items()}


# Each is white noise through a Butterworth filter of this order, with these edges in Hz.
_SLOW_NOISES: dict[str, tuple[int, tuple[float, ...]]] = {
    "Noise below 1 Hz": (2, (1,)),
    "Noise below 1.5 Hz": (2, (1.5,)),
    "Noise of 0.7 to 2.3 Hz, as from an amplified module": (2, (0.7, 2.3)),
    "Very smooth noise below 1.5 Hz": (3, (1.5,)),
    "Very smooth noise below 2.5 Hz": (4, (2.5,)),
    "Noise of only 1 to 2 Hz": (3, (1, 2)),
}
_SLOW_COUNTS = 30  # their standard deviation


def slow_noises(seed: int, minutes: float) -> dict[str, Ints]:
    """They are smooth enough for one rise to look like the next."""
    chance = np.random.default_rng(seed)
    count = round(minutes * 60 * 30)
    noises = {}
    for name, (order, edges) in _SLOW_NOISES.items():
        kind = "band" if len(edges) == 2 else "low"
        sections = signal.butter(order, np.squeeze(edges), kind, fs=30, output="sos")
        noise = signal.sosfilt(sections, chance.normal(0, 1, count))
        noises[name] = _as_counts(_SLOW_COUNTS * noise / noise.std(), chance)
    return noises


def _as_counts(swing: Floats, chance: np.random.Generator) -> Ints:
    """Around the middle of the ADC's range, with half a count of its own noise."""
    return np.clip(np.rint(500 + swing + chance.normal(0, 0.5, len(swing))), 0, 1023).astype(np.int64)
