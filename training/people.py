"""Which recordings the judge may learn from, and where their pulses rise."""

from pathlib import Path

import numpy as np

from pulsegen.dsp.detector.beats import beat_time_us
from pulsegen.dsp.detector.scan import peaks_in
from pulsegen.dsp.detector.side_by_side import Field
from pulsegen.dsp.detector.tuning import tune
from training.pulses import HZ, Pulse

GROUPS = ("resting", "awake", "irregular", "restless")
TRAINED = "trained on"
CHOOSING = "kept for choosing"
UNSEEN = "never seen"

_STORED_HEIGHT = 250  # of a usual pulse
_LAGS_S = np.arange(-0.4, 1.5, 0.01)  # from an ECG's beat to its pulse, as recorders store them
_NEAR_S = 0.06
_MARGIN_S = 0.2


def use_of(group: str, name: str, index: int) -> str:
    """`index` counts the group's recordings by their names. Only PhysioNet's open sets may shape the weights."""
    is_open = name.startswith("bidmc") or group in ("irregular", "restless")
    is_set_aside = index % 3 == 1
    if is_set_aside or not is_open:
        return UNSEEN
    return CHOOSING if index % 6 == 5 else TRAINED


def recordings(folder: Path, use: str) -> list[Path]:
    listed = ((group, sorted(folder.glob(f"people/{group}/*.npz"))) for group in GROUPS)
    return [path for group, paths in listed for n, path in enumerate(paths) if use_of(group, path.stem, n) == use]


def read_person(path: Path) -> Pulse:
    record = np.load(path)
    values = record["pleth"].astype(float)
    ecg_s = record["beats_s"].astype(float)
    period_us = 1_000_000 // HZ
    tuning = tune(period_us)
    steps, phases, rows = peaks_in(np.rint(values).astype(np.int32), tuning, 1)
    reported_us = ((steps + 1) * tuning.decimation - 1) * period_us
    rises_s = [beat_time_us(tuning, *each) / 1e6 for each in zip(reported_us, phases, strict=True)]
    heights = rows[:, Field.HEIGHT]
    all_apart_s = np.array(rises_s) - ecg_s[:, None]
    beats, peaks = np.nonzero(abs(all_apart_s) < _LAGS_S.max() + 1)
    apart_s = all_apart_s[beats, peaks]
    weights = np.minimum(heights, np.quantile(heights, 0.8))[peaks]  # a knock counts for no more than a beat

    def fit(lag_s: float) -> float:
        return float(np.sum(weights * np.exp(-0.5 * ((apart_s - lag_s) / _NEAR_S) ** 2)))

    lag_s = max(_LAGS_S, key=fit)
    unlabelled = [[-np.inf, ecg_s[0] - _MARGIN_S], [ecg_s[-1] + _MARGIN_S, np.inf]]
    unknown_s = np.vstack([record["artifacts_s"].reshape(-1, 2), unlabelled])
    return Pulse(values / _STORED_HEIGHT, ecg_s + lag_s, unknown_s + lag_s)
