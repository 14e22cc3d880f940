"""How `analyze` shows its result."""

from typing import Any

import numpy as np

from pulsegen.analysis.analysis import Analysis
from pulsegen.cli.output import show_table

_LISTED = 8


def _difference_rms(analysis: Analysis) -> float | None:
    if analysis.refiltered is None:
        return None
    return float(np.sqrt(np.mean(np.square(analysis.refiltered - analysis.filtered, dtype=np.float64))))


def _spans_json(spans: list[tuple[float, float]]) -> list[dict[str, float]]:
    return [{"start_s": round(start, 6), "end_s": round(end, 6)} for start, end in spans]


def analysis_json(analysis: Analysis) -> dict[str, Any]:
    series = analysis.series
    return {
        "beats_s": analysis.beats_s.round(6).tolist(),
        "bpm": analysis.bpm and round(analysis.bpm, 2),
        "samples": len(series.counts),
        "duration_s": round(series.duration_s, 6),
        "intervals_ms": analysis.intervals_ms.tolist(),
        "pulse_share": round(analysis.pulse_share, 4),
        "stretches": [stretch._asdict() for stretch in analysis.stretches],
        "noisy": _spans_json(analysis.noisy),
        "gaps": _spans_json(analysis.gaps),
        "restarts": series.restarts,
        "clipped_samples": analysis.clipped_samples,
        "skipped_lines": series.skipped.count,
        "refiltered_difference_rms": _difference_rms(analysis),
    }


def _spans(spans: list[tuple[float, float]]) -> str:
    more = f" and {len(spans) - _LISTED} more" * (len(spans) > _LISTED)
    return ", ".join(f"{start:.1f}-{end:.1f} s" for start, end in spans[:_LISTED]) + more


def show_analysis(analysis: Analysis) -> None:
    series, intervals = analysis.series, analysis.intervals_ms
    rows = [
        ("Capture" if series.segments else "Recording", str(series.path)),
        ("Samples", f"{len(series.counts):,} in {series.duration_s:.1f} s"),
        ("Heart rate", f"{analysis.bpm:.1f} bpm" if analysis.bpm else "no pulse"),
        ("Beats", f"{len(analysis.beats):,}"),
    ]
    if len(intervals):
        rows.append(
            ("Intervals", f"median {np.median(intervals):.0f} ms, from {intervals.min()} to {intervals.max()} ms")
        )
    rows.append(("Usable pulse", f"{analysis.pulse_share:.0%} of the time"))
    rows += [("", f"{cause}: {_spans(spans)}") for cause, spans in analysis.doubtful.items()]
    restarts = f" ({series.restarts} where the board restarted)" * bool(series.restarts)
    rows.append(("Gaps", f"{len(analysis.gaps)}{restarts}: {_spans(analysis.gaps)}" if analysis.gaps else "none"))
    rows.append(("Clipping", f"{analysis.clipped_samples:,} samples" if analysis.clipped_samples else "none"))
    if analysis.filter and (difference := _difference_rms(analysis)) is not None:
        spec = analysis.filter
        rows.append(
            ("Other filter", f"{spec}, {spec.form}, {spec.rounding}: differs by {difference:.1f} RMS as printed")
        )
    show_table(rows)
