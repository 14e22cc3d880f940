"""Compares the red and the infrared of a MAX3010x's capture."""

import numpy as np

from pulsegen.signals.resampling import Floats, Ints

_MOST_BEATS = 2000  # to compare, so that a day takes no longer than half an hour


def red_to_infrared(time_s: Floats, channels: Ints, beat_spans_s: Floats) -> float | None:
    """Each channel's pulse as a share of its level, red over infrared: the median over these beats."""
    every = len(beat_spans_s) // _MOST_BEATS + 1
    ratios = []
    for start, end in np.searchsorted(time_s, beat_spans_s[::every]):
        cycle = channels[:, start : end + 1].astype(float)
        drift = np.linspace(cycle[:, 0], cycle[:, -1], cycle.shape[1], axis=1)
        red, infrared = (cycle - drift).std(axis=1) / np.maximum(cycle.mean(axis=1), 1)
        if infrared:
            ratios.append(red / infrared)
    return float(np.median(ratios)) if ratios else None
