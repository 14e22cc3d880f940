"""The panels of an analysis's figure. Each returns what the legend must explain."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.findings import RATE, Findings
from pulsegen.analysis.marked_parts import AFTER_S, UNTIMED_GAP
from pulsegen.dsp.detector.beats import Signal, sign_of
from pulsegen.plots import lettering
from pulsegen.plots.figure import GREY, RED
from pulsegen.recordings.series import Ints

Legend = dict[str, Artist]
Span = tuple[float, float]
# Hatched, so that no shade can be taken for a file's colour, even in black and white.
_SHADES: dict[str, tuple[str, str]] = {
    Signal.NO_PULSE: (GREY, ""),
    Signal.TOO_DARK: ("black", "xx"),
    Signal.NO_FINGER: ("black", ".."),
    Signal.SATURATED: (RED, "\\\\"),
    "noisy": (GREY, "//"),
    "no samples": (GREY, "--"),
}
_USUAL_BPM = (40, 160)
_LEAST_BPM_SPAN = 30  # so that a calm pulse looks calm
_ROOM_FOR_MARKS = 0.18  # of the panel's height
_MOST_LABELS = 40
_LETTERS_IN_AN_INCH = 10  # of a panel's width, for its labels
_LEAST_LABEL_LETTERS = 2  # that a label needs on its side
_RATES_LETTERS = 4
_LEAST_SHADED_GAP_S = 1
_LABEL: dict[str, Any] = {"textcoords": "offset points", "va": "top", "annotation_clip": False, "in_layout": False}


def rate(axes: Axes, findings: Findings, colour: str) -> Legend:
    analysis = findings.analysis
    legend: Legend = {"steady rate": axes.plot(*findings.steady, color=colour, linewidth=2)[0]}
    if analysis.bpm:
        each = 60_000 / analysis.before_each_ms[analysis.trusted]
        at = analysis.beats_s[analysis.trusted]
        many = len(each) > 2000
        dots = axes.plot(at, each, ".", color=colour, markersize=1 if many else 4, alpha=0.35, rasterized=many)
        legend["rate from beat to beat"] = dots[0]
    return legend


def caption(analysis: Analysis, longest: int) -> str:
    """One rate over rest and exercise together means little, so several parts get none."""
    name = lettering.file_name(str(analysis.series.path), longest)
    if not analysis.bpm:
        return f"{name}: no pulse"
    doubt = ", if it is a pulse" if analysis.series.guesses.suspicion else ""
    return f"{name}{doubt}" if len(analysis.lab.marks) > 1 else f"{name}: {analysis.bpm:.1f} bpm{doubt}"


def frame_heights(axes: Axes, has_rates: bool, has_marks: bool = False) -> None:
    bottom, top = axes.get_ylim() if has_rates else _USUAL_BPM
    room = max(_LEAST_BPM_SPAN - (top - bottom), 0) / 2
    headroom = _ROOM_FOR_MARKS * (top - bottom + 2 * room) if has_marks else 0
    axes.set(ylabel="Heart rate (bpm)", ylim=(bottom - room, top + room + headroom))


def marks(axes: Axes, findings: Findings) -> Legend:
    labels = []
    for number, part in enumerate((part for part in findings.parts if part.name), 1):
        figure = f"{part.bounded(RATE, 0)} bpm" if part.bpm else "no rate"
        name = lettering.mark_name(part.name, number)
        labels.append((part.start_s, name if part is findings.recovery else f"{name}\n{figure}"))
    _label(axes, labels)
    recovery = findings.recovery
    if not recovery or not any(recovery.bpm_after.values()):
        return {}
    moments = [(recovery.mark_s + seconds, bpm) for seconds, bpm in recovery.bpm_after.items() if bpm]
    dots = axes.plot(*zip(*moments, strict=True), "o", color="black", markersize=6, zorder=3)
    if _letters_in(axes, AFTER_S[0]) > _RATES_LETTERS:
        for moment in moments:
            axes.annotate(f"{moment[1]:.0f}", moment, (0, 22), ha="center", weight="bold", **_LABEL)
    return {f"{', '.join(map(str, AFTER_S))} s after Recover": dots[0]}


def _letters_in(axes: Axes, seconds: float) -> float:
    inches = axes.bbox.width / axes.figure.dpi
    return float(_LETTERS_IN_AN_INCH * inches * seconds / np.ptp(axes.get_xlim()))


def untimed_gaps(axes: Axes, analysis: Analysis) -> Legend:
    lines = [axes.axvline(time_s, color=RED, linestyle=":") for time_s in analysis.series.untimed_gaps_s]
    return {UNTIMED_GAP: lines[0]} if lines else {}


def footnote(axes: Axes, text: str) -> None:
    """Under the panel's own label. It may run on under the panels beside it, so only its height is given room."""
    place: dict[str, Any] = {"xycoords": ("axes fraction", axes.xaxis.label), "textcoords": "offset points"}
    look: dict[str, Any] = {"va": "top", "fontsize": "small", "color": GREY}
    axes.annotate(text, (0, 0), (0, -6), in_layout=False, **place, **look)
    axes.annotate("\n".join(" " for _ in text.splitlines()), (0, 0), (0, -6), **place, **look)


def _label(axes: Axes, labels: list[tuple[float, str]]) -> None:
    start, end = axes.get_xlim()
    letters_up = int(_LETTERS_IN_AN_INCH * axes.bbox.height / axes.figure.dpi)
    times = [max(time, start) for time, _ in labels]
    for index, ((_, text), time, seconds) in enumerate(zip(labels, times, np.diff([*times, end]), strict=True)):
        axes.axvline(time, color="black", linewidth=0.8, linestyle="--")
        room = _letters_in(axes, seconds)
        if index < _MOST_LABELS and room > _LEAST_LABEL_LETTERS:
            fits = room > max(map(len, text.split("\n")))
            words, turn = (text, 0) if fits else (text.partition("\n")[0][:letters_up], 90)
            axes.annotate(words, (time, 1), (4, -3), xycoords=axes.get_xaxis_transform(), rotation=turn, **_LABEL)


def close_up_span(analysis: Analysis, length_s: float = 10) -> Span:
    """Some usual seconds: of a few spans among the beats that came with a rate, the one of middling height."""
    times = analysis.time_s
    rated = [beat.time_us / 1e6 for beat in analysis.beats if beat.bpm] or [(times[0] + times[-1]) / 2]
    middles = np.quantile(rated, np.linspace(0.2, 0.8, 9), method="nearest")
    starts = np.maximum(times[0], np.minimum(middles - length_s / 2, times[-1] - length_s))

    def height(start: float) -> int:
        inside = analysis.raw[slice(*np.searchsorted(times, (start, start + length_s)))]
        return int(np.ptp(inside)) if len(inside) else 0

    start = sorted(starts, key=height)[len(starts) // 2]
    return start, max(min(start + length_s, times[-1]), start + 1e-3)


def pulse(axes: Axes, analysis: Analysis, span: Span, colour: str) -> Legend:
    """The raw signal with its pulses pointing up, and the beats."""
    levels = analysis.raw * sign_of(analysis.pulse)
    inside = levels[slice(*np.searchsorted(analysis.time_s, span))]
    levels -= inside.min() if len(inside) else 0
    trace(axes, analysis, levels, span, colour)
    beats = analysis.beats_s[slice(*np.searchsorted(analysis.beats_s, span))]
    dots = axes.plot(beats, np.interp(beats, analysis.time_s, levels), "o", color=RED, markersize=4)
    return {"beat": dots[0]} if len(beats) else {}


def filtered(axes: Axes, analysis: Analysis, span: Span, colour: str) -> Legend:
    trace(axes, analysis, analysis.filtered, span, colour)
    if analysis.refiltered is None:
        return {}
    return {f"through {analysis.filter}": trace(axes, analysis, analysis.refiltered, span, "black")}


def trace(axes: Axes, analysis: Analysis, values: Ints, span: Span, colour: str) -> Artist:
    """The line is broken at gaps."""
    inside = slice(np.searchsorted(analysis.time_s, span[0]), np.searchsorted(analysis.time_s, span[1], "right"))
    times = analysis.time_s[inside]
    gaps = np.flatnonzero(np.diff(times) > 2 * analysis.runs[0].period_us / 1e6) + 1
    axes.set_xlim(span)
    heights = np.insert(values[inside].astype(float), gaps, np.nan)
    return axes.plot(np.insert(times, gaps, np.nan), heights, color=colour, linewidth=1.1)[0]


def _long_gaps(analysis: Analysis) -> list[Span]:
    return [(start, end) for start, end in analysis.gaps if end - start >= _LEAST_SHADED_GAP_S]


def shade(axes: Axes, analysis: Analysis) -> Legend:
    legend: Legend = {}
    first, last = axes.get_xlim()
    for cause, spans in (analysis.doubtful | {"no samples": _long_gaps(analysis)}).items():
        if bars := [(start, end - start) for start, end in spans if start < last and end > first]:
            colour, hatch = _SHADES[cause]
            look: dict[str, Any] = {"facecolor": (colour, 0.15), "edgecolor": (colour, 0.4), "hatch": hatch}
            axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), linewidth=0, **look)
            legend[cause] = Patch(linewidth=0, **look)
    return legend
