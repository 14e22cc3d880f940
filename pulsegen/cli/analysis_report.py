"""How `analyze` shows its results."""

import numpy as np

from pulsegen.analysis import remarks
from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.course import Extremes
from pulsegen.analysis.figures import TOO_FEW, Variability
from pulsegen.analysis.findings import HEIGHT, RATE, Findings
from pulsegen.analysis.marked_parts import Part
from pulsegen.analysis.number_text import number_text
from pulsegen.analysis.rhythm.spectrum import HF, LF
from pulsegen.cli.class_report import common_notes, show_class
from pulsegen.cli.output import say, show_json, show_table, warn
from pulsegen.exports.class_rows import ClassRows, Outcome
from pulsegen.recordings.series import Lines
from pulsegen.result import Result

Row = tuple[str, str]

_LISTED = 8


def _spans(spans: list[tuple[float, float]]) -> str:
    more = f" and {len(spans) - _LISTED} more" if len(spans) > _LISTED else ""
    return ", ".join(f"{start:.1f}-{end:.1f} s" for start, end in spans[:_LISTED]) + more


def _part_text(part: Part) -> str:
    rate = f"{part.bounded(RATE, 1)} bpm" if part.bpm else "no rate"
    text = f"{part.name or 'before the first mark'}: {rate}, {part.start_s:.1f}-{part.end_s:.1f} s"
    return text + (f", {_hrv_text(part.hrv)}" if part.hrv else "")


def _hrv_text(hrv: Variability) -> str:
    return ", ".join(
        f"{name} {ms:.0f} ms" for name, ms in (("RMSSD", hrv.rmssd_ms), ("SDNN", hrv.sdnn_ms)) if ms is not None
    )


def _under(heading: str, lines: list[str]) -> list[Row]:
    return [("" if index else heading, line) for index, line in enumerate(lines)]


def _part_lines(part: Part, findings: Findings) -> list[str]:
    later = [f"{bpm:.0f} bpm after {seconds} s" for seconds in part.shown_after_s if (bpm := part.bpm_after[seconds])]
    details = []
    if part.lowest_bpm and part.highest_bpm:
        details.append(f"steady from {part.bounded('lowest_bpm', 0)} to {part.bounded('highest_bpm', 0)} bpm")
    if part.swing:
        details.append(f"swings by {part.swing.bpm:.0f} bpm")
    if breaths := part.numbers["breaths_per_minute"]:
        details.append(f"{breaths:.0f} breaths a minute")
    if part.figures.height:
        details.append(f"pulse {number_text(HEIGHT, part.figures.height)} high")
    indented = [", ".join(each) for each in ([] if part is findings.recovery else later, details) if each]
    return [_part_text(part), *(f"  {line}" for line in indented)]


def _marked_rows(findings: Findings) -> list[Row]:
    """A figure over all parts together means little, so it is left to --json."""
    rates = [f"{bpm:.0f} bpm {when}" if bpm else f"none {when}" for when, bpm in findings.lab_rates.items()]
    parts = findings.leading
    return [
        *([("The lab's rates", ", ".join(rates))] if rates else []),
        *_under("Marked parts", [line for part in parts for line in _part_lines(part, findings)]),
        *_under("Note", remarks.on_parts(parts)),
    ]


def _extreme_rows(extremes: Extremes) -> list[Row]:
    rows = []
    at_least = "at least " if extremes.shortfall else ""
    at_most = "at most " if extremes.why_at_most else ""
    if (low := extremes.lowest) and (high := extremes.highest):
        lowest = f"lowest {at_most}{low.bpm:.0f} bpm at {low.time_s:.0f} s"
        rows.append(("Steady rate", f"{lowest}, highest {at_least}{high.bpm:.0f} bpm at {high.time_s:.0f} s"))
    if (fall := extremes.recovery_bpm) is not None:
        rows.append(("Recovery", f"down by {at_least}{round(fall)} bpm in the minute after the highest"))
    return rows


def _rate_rows(result: Result) -> list[Row]:
    findings = result.findings
    if result.bpm and findings.leading:
        return _marked_rows(findings)
    extremes = findings.extremes
    rows = [("Heart rate", result.summary), *_extreme_rows(extremes), *_under("Note", remarks.on_bounds(extremes))]
    return rows + _rhythm_rows(findings.analysis)


def _rhythm_rows(analysis: Analysis) -> list[Row]:
    """The other figures, and why any is missing, are left to --report and --json."""
    rows = []
    if hrv := analysis.figures.hrv:
        rows.append(("Variability", _hrv_text(hrv)))
    if analysis.figures.why_no_hrv not in ("", TOO_FEW):
        said = remarks.on_variability(analysis.figures)
        rows += _under("" if hrv else "Variability", said)
    spectrum = analysis.figures.spectrum
    if powers := [f"{band.name} {power:,.0f} ms^2" for band in (LF, HF) if (power := spectrum.power(band))]:
        rows.append(("", ", ".join(powers)))
    if analysis.breathing_rates:
        seen = f"seen in {len(analysis.breathing_rates)} of {len(analysis.breathing)} minutes"
        rows.append(("Breathing", f"{remarks.breathing_text(analysis)}, {seen}"))
        rows += [("", doubt) for doubt in remarks.on_breathing(analysis)]
    return rows


def _line_rows(lines: Lines | None) -> list[Row]:
    if not lines or not (lines.skipped or lines.other_channels):
        return []
    kinds = ("with samples", "of header or comment", "of other channels", "skipped")
    counts = ", ".join(f"{count:,} {kind}" for count, kind in zip(lines, kinds, strict=True) if count)
    return [("Lines", f"{sum(lines):,}: {counts}")]


def show_outcomes(outcomes: list[Outcome], as_json: bool, has_table: bool) -> None:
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
        for note in common_notes(ClassRows(outcomes)) if has_table else ():
            say(note)
    elif len(outcomes) > 1:
        show_class(outcomes, has_table)
    else:
        _show_analysis(results[0])


def _show_analysis(result: Result) -> None:
    analysis = result.findings.analysis
    series = analysis.series
    intervals = analysis.intervals_ms
    rows = [
        ("Capture" if series.capture else "Recording", str(series.path)),
        ("Samples", f"{len(series.counts):,} in {series.duration_s:.1f} s"),
        *_line_rows(series.lines),
        *_rate_rows(result),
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
