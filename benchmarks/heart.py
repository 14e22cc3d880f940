"""Variability and breathing against their references: python -m benchmarks.heart [FOLDER]

FOLDER holds the scorer and its labelled recordings. NeuroKit2 is scored too, if it is installed.
"""

import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.measuring import find_scorers, print_table
from benchmarks.swings import RATE_HZ, pulse_of, swinging_beats, true_figures
from pulsegen import analyze
from pulsegen.recordings.series import Floats

Row = tuple[object, ...]

_FS = 30
_SWING_S = 180
_HALVES = {"all": slice(None), "the half set aside": slice(1, None, 2)}
_AT_REST = {"Volunteers": "awake/*", "Patients": "resting/bidmc*"}
_HEIGHTS = (3, 5, 10, 40)  # counts
_NEUROKITS_KEYS = {"rmssd_ms": "HRV_RMSSD", "sdnn_ms": "HRV_SDNN", "pnn50_percent": "HRV_pNN50"}


def by_neurokit(counts: Floats) -> dict[str, Any]:
    """With its artifacts corrected. Its breathing rate comes from the heart's, and is each minute's median."""
    import neurokit2

    cleaned = neurokit2.ppg_clean(-counts.astype(float), sampling_rate=_FS)
    found = neurokit2.ppg_findpeaks(cleaned, sampling_rate=_FS)["PPG_Peaks"]
    _, peaks = neurokit2.signal_fixpeaks(found, sampling_rate=_FS, method="Kubios")
    in_time = neurokit2.hrv_time(peaks, sampling_rate=_FS).iloc[0]
    powers = neurokit2.hrv_frequency(peaks, sampling_rate=_FS, normalize=False).iloc[0]
    hrv = {ours: in_time[theirs] for ours, theirs in _NEUROKITS_KEYS.items()}
    chest = neurokit2.ecg_rsp(neurokit2.signal_rate(peaks, _FS, len(counts)), sampling_rate=_FS)
    rates = neurokit2.rsp_rate(chest, sampling_rate=_FS)
    starts_s = range(0, len(counts) // _FS, 60)
    minutes = [{"start_s": s, "per_minute": np.median(rates[s * _FS : (s + 60) * _FS])} for s in starts_s]
    return {"hrv": hrv | {"lf_ms2": powers["HRV_LF"], "hf_ms2": powers["HRV_HF"]}, "breathing": minutes}


def _halves(folder: Path, groups: dict[str, str]) -> Iterator[tuple[str, list[Path]]]:
    for group, pattern in groups.items():
        paths = sorted(folder.glob(f"people/{pattern}.npz"))
        for half, chosen in _HALVES.items():
            yield f"{group}, {half} ({len(paths[chosen])})", paths[chosen]


def _cases(folder: Path, groups: dict[str, str]) -> Iterator[tuple[str, list[Path]]]:
    """For NeuroKit2's case, the scorer calls that in place of pulsegen."""
    import body_bench

    for group, pattern in groups.items():
        yield from _halves(folder, {group: pattern})
        if find_spec("neurokit2"):
            with patch.object(body_bench, "analysed", by_neurokit), warnings.catch_warnings(action="ignore"):
                yield f"{group}, by NeuroKit2", sorted(folder.glob(f"people/{pattern}.npz"))


def variability_rows(folder: Path) -> Iterator[Row]:
    import body_bench

    for name, paths in _cases(folder, _AT_REST):
        errors = body_bench.hrv_errors(paths)
        cells = (f"{median:.1f} ({far:.1f})" for median, far, _ in errors.values())
        yield name, *cells, f"{errors['lf_ms2'][2]:.0f}%, {errors['hf_ms2'][2]:.0f}%"


def breathing_rows(folder: Path) -> Iterator[Row]:
    import body_bench

    for name, paths in _cases(folder, {"Volunteers": "awake/marsh*", "Patients": "resting/*"}):
        error, answered, wrong = body_bench.breathing_score(paths)
        yield name, f"{error:.1f}", f"{answered:.0f}%", f"{wrong:.1f}%"


def weak_rows(folder: Path) -> Iterator[Row]:
    import body_bench

    for name, paths in _halves(folder, _AT_REST):
        yield name, *("{:.0f} / {:.0f}".format(*body_bench.weak_score(paths, height)) for height in _HEIGHTS)


def uneven_rows(folder: Path) -> Iterator[Row]:
    import body_bench

    for name, paths in _halves(folder, {"Uneven rhythms": "irregular/*", "Volunteers": "awake/*"}):
        yield name, *(f"{percent:.1f}%" for percent in body_bench.uneven_score(paths))


def swing_rows() -> Iterator[Row]:
    for swing in (10, 20, 30, 40):
        errors = []
        for seed, (bpm, breaths) in enumerate(product((60, 70, 85, 100), (4, 6, 9, 12, 15))):
            beats_s = swinging_beats(bpm, swing, breaths, _SWING_S, seed)
            found = analyze(pulse_of(beats_s, _SWING_S, breaths, seed), rate=RATE_HZ)
            hrv: dict[str, float] = found.hrv or {}
            ours = np.array([found.bpm, hrv.get("rmssd_ms"), hrv.get("sdnn_ms")], float)
            truth = np.array(true_figures(beats_s))
            errors.append(abs(ours - truth) / [1, *truth[1:] / 100])
        yield swing, *(f"{worst:.1f}" for worst in np.max(errors, axis=0))


if __name__ == "__main__":
    print_table(["Swing (bpm)", "Worst rate (bpm)", "Worst RMSSD (%)", "Worst SDNN (%)"], swing_rows())
    if scorers := find_scorers():
        figures = ["RMSSD (ms)", "SDNN (ms)", "pNN50", "LF (%)", "HF (%)", "LF and HF given for"]
        print_table(["Error: median (90th percentile)", *figures], variability_rows(scorers))
        print_table(["Breathing", "Mean error", "Minutes answered", "Off by over 3"], breathing_rows(scorers))
        print_table(["RMSSD given / misleading (%)", *(f"{height} counts" for height in _HEIGHTS)], weak_rows(scorers))
        print_table(["Rate", "Median error", "Called uneven", "Over 5% off, and not called so"], uneven_rows(scorers))
