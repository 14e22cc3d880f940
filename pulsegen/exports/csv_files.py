"""Writes an analysis as CSV, for HeartPy, NeuroKit2 or a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from pulsegen.analysis.analysis import Analysis
from pulsegen.recordings.series import plain_rows

_BEAT_COLUMNS = ["time_s", "interval_ms", "bpm", "trusted", "height"]
_SAMPLE_COLUMNS = ["time_s", "raw", "filtered", "ppg", "beat", "signal"]


def beats_csv(analysis: Analysis) -> bytes:
    rows = (
        (f"{beat.time_us / 1e6:.4f}", beat.interval_ms or "", beat.bpm or "", int(trusted), f"{height:.4g}")
        for beat, trusted, height in zip(analysis.beats, analysis.counted, analysis.heights, strict=True)
    )
    return as_csv(_BEAT_COLUMNS, rows)


def samples_csv(analysis: Analysis) -> bytes:
    """`ppg` is the raw signal with its pulses pointing up, as other tools expect."""
    times = analysis.time_s
    raw = analysis.raw
    beat = np.zeros(len(times), np.int64)
    beat[np.rint(np.interp(analysis.beats_s, times, np.arange(len(times)))).astype(np.int64)] = 1
    stretch = np.searchsorted([stretch.start_s for stretch in analysis.stretches], times, "right") - 1
    signal = np.array([stretch.signal.value for stretch in analysis.stretches], object)[stretch]
    ppg = raw if analysis.pulse == "up" else raw.max() + raw.min() - raw
    columns = [times, raw, analysis.filtered, ppg, beat, signal]
    names = _SAMPLE_COLUMNS
    if analysis.refiltered is not None:
        columns.append(analysis.refiltered)
        names = [*names, "refiltered"]
    return as_csv(names, ((f"{time:.6f}", *rest) for time, *rest in plain_rows(*columns)))


def as_csv(names: list[str], rows: Iterable[Sequence[object]], delimiter: str = ",", line_end: str = "\n") -> bytes:
    content = io.BytesIO()
    with io.TextIOWrapper(content, "utf-8", newline="", write_through=True) as text:
        writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end)
        writer.writerow(names)
        writer.writerows(rows)
        return content.getvalue()
