"""How `analyze` shows its results."""

import sys

import click
import numpy as np

from pulsegen.analysis import remarks
from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.course import Extremes
from pulsegen.analysis.figures import TOO_FEW, Variability
from pulsegen.analysis.marked_parts import Part
from pulsegen.analysis.rhythm.spectrum import HF, LF
from pulsegen.cli.output import say, show_json, show_table, warn
from pulsegen.exports.class_table import Outcome, for_screen
from pulsegen.recordings.series import Lines
from pulsegen.result import Result

_LISTED = 8
_MIXED = ", over all parts together"


def _spans(spans: list[tuple[float, float]]) -> str:
    more = f" and {len(spans) - _LISTED} more" if len(spans) > _LISTED else ""
    return ", ".join(f"{start:.1f}-{end:.1f} s" for start, end in spans[:_LISTED]) + more


def _part_text(part: Part) -> str:
    rate = f"{part.bound} {part.bpm:.1f} bpm".strip() if part.bpm else "no rate"
    text = f"{part.name or 'before the first mark'}: {rate}, {part.start_s:.1f}-{part.end_s:.1f} s"
    return text + (f", {_hrv_text(part.hrv)}" if part.hrv else "")


def _hrv_text(hrv: Variability) -> str:
    return ", ".join(
        f"{name} {ms:.0f} ms" for name, ms in (("RMSSD", hrv.rmssd_ms), ("SDNN", hrv.sdnn_ms)) if ms is not None
    )


def _part_rows(parts: list[Part]) -> list[tuple[str, str]]:
    lines = []
    for part in parts:
        lines.append(_part_text(part))
        if after := [f"{bpm:.0f} bpm after {seconds} s" for seconds, bpm in part.bpm_after.items() if bpm]:
            lines.append(f"  {', '.join(after)}")
    return [("" if index else "Marked parts", line) for index, line in enumerate(lines)]


def _extreme_rows(extremes: Extremes) -> list[tuple[str, str]]:
    rows = []
    at_least = "at least " if extremes.shortfall else ""
    at_most = "at most " if extremes.why_at_most else ""
    if (low := extremes.lowest) and (high := extremes.highest):
        lowest = f"lowest {at_most}{low.bpm:.0f} bpm at {low.time_s:.0f} s"
        rows.append(("Steady rate", f"{lowest}, highest {at_least}{high.bpm:.0f} bpm at {high.time_s:.0f} s"))
    if (fall := extremes.recovery_bpm) is not None:
        rows.append(("Recovery", f"down by {at_least}{round(fall)} bpm in the minute after the highest"))
    return rows


def _rate_rows(result: Result) -> list[tuple[str, str]]:
    """With marks, the parts lead."""
    parts, extremes = result.course
    reasons = result.remarks if parts else remarks.on_bounds(extremes)
    reason_rows = [("" if index else "Note", text) for index, text in enumerate(reasons)]
    if not parts:
        return [("Heart rate", result.summary), *_extreme_rows(extremes), *reason_rows]
    mixed = _MIXED if result.bpm and len(parts) > 1 else ""
    return [*_part_rows(parts), *_extreme_rows(extremes), *reason_rows, ("Heart rate", result.summary + mixed)]


def _rhythm_rows(result: Result, analysis: Analysis) -> list[tuple[str, str]]:
    """The other figures, and why any is missing, are left to --report and --json."""
    rows = []
    mixed = _MIXED if len(result.parts) > 1 else ""
    if hrv := analysis.figures.hrv:
        rows.append(("Variability", f"{_hrv_text(hrv)}{mixed}"))
    if analysis.figures.why_no_hrv not in ("", TOO_FEW):
        said = remarks.on_variability(analysis.figures)
        rows += [("" if hrv or index else "Variability", text) for index, text in enumerate(said)]
    spectrum = analysis.figures.spectrum
    if powers := [f"{band.name} {power:,.0f} ms^2" for band in (LF, HF) if (power := spectrum.power(band))]:
        rows.append(("", ", ".join(powers)))
    if analysis.breathing_rates:
        seen = f"seen in {len(analysis.breathing_rates)} of {len(analysis.breathing)} minutes"
        rows.append(("Breathing", f"{remarks.breathing_text(analysis)}, {seen}"))
        rows += [("", doubt) for doubt in remarks.on_breathing(analysis)]
    return rows


def _line_rows(lines: Lines | None) -> list[tuple[str, str]]:
    if not lines or not (lines.skipped or lines.other_channels):
        return []
    kinds = ("with samples", "of header or comment", "of other channels", "skipped")
    counts = ", ".join(f"{count:,} {kind}" for count, kind in zip(lines, kinds, strict=True) if count)
    return [("Lines", f"{sum(lines):,}: {counts}")]


def _show_class(outcomes: list[Outcome]) -> None:
    rows, headings = for_screen(outcomes)
    if headings[-1] != "Note" or not sys.stdout.isatty():
        show_table(rows, headings)
        return
    # In a terminal, a column of sentences would squeeze the figures.
    show_table([row[:-1] for row in rows], headings[:-1])
    click.echo()
    show_table([(row[0], row[-1]) for row in rows if row[-1]])


def show_outcomes(outcomes: list[Outcome], analyses: list[Analysis], as_json: bool) -> None:
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    for result in results:
        for note in result.notes:
            say(f"{result.file}: {note}")
        warn(*(f"{result.file}: {warning}" for warning in result.warnings))
        if result.needs_reading:
            say(f"{result.file}: {result.reading}")
        if as_json and result.needs_summary:  # the figures would stand without a word
            say(f"{result.file}: {result.summary}")
    if as_json:
        show_json([outcome.as_dict() for outcome in outcomes] if len(outcomes) > 1 else outcomes[0].as_dict())
    elif len(outcomes) > 1:
        _show_class(outcomes)
    else:
        show_analysis(results[0], analyses[0])


def show_analysis(result: Result, analysis: Analysis) -> None:
    series = analysis.series
    intervals = analysis.intervals_ms
    rows = [
        ("Capture" if series.capture else "Recording", str(series.path)),
        ("Samples", f"{len(series.counts):,} in {series.duration_s:.1f} s"),
        *_line_rows(series.lines),
        *_rate_rows(result),
        *_rhythm_rows(result, analysis),
        ("Beats", f"{len(analysis.beats):,}"),
    ]
    if len(intervals):
        rows.append(
            ("Intervals", f"median {np.median(intervals):.0f} ms, from {intervals.min()} to {intervals.max()} ms")
        )
    if ratio := analysis.channel_ratio:
        swapped = " Above 1, the module's two LEDs are most likely swapped." if ratio > 1 else ""
        rows.append(("Red to infrared", f"{ratio:.2f}, uncalibrated: it is no oxygen level.{swapped}"))
    rows.append(("Usable pulse", f"{analysis.pulse_share:.0%} of the time"))
    rows += [("", f"{cause}: {_spans(spans)}") for cause, spans in analysis.doubtful.items()]
    restarts = f" ({result.restarts} where the board restarted)" if result.restarts else ""
    rows.append(("Gaps", f"{len(analysis.gaps)}{restarts}: {_spans(analysis.gaps)}" if analysis.gaps else "none"))
    if untimed := len(result.untimed_gaps_s):
        rows.append(
            ("", f"The capture doesn't say how long {untimed} of them lasted, so its later times are too early.")
        )
    rows.append(("Clipping", f"{analysis.clipped_samples:,} samples" if analysis.clipped_samples else "none"))
    if analysis.filter and (difference := result.refiltered_difference_rms) is not None:
        spec = analysis.filter
        section = spec.stages[0]
        rows.append(
            ("Other filter", f"{spec}, {section.form}, {section.rounding}: differs by {difference:.1f} RMS as printed")
        )
    show_table(rows)
