"""The panels of the report, for an analysis that found a pulse. Each part has a colour of its own."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pulsegen.analysis import remarks
from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.figures import TOO_FEW, in_a_row
from pulsegen.analysis.findings import Findings
from pulsegen.analysis.marked_parts import Part
from pulsegen.analysis.rhythm.spectrum import HF, LEAST_POWER_MS2, LF
from pulsegen.dsp.detector.beats import sign_of
from pulsegen.plots import panels
from pulsegen.plots.figure import BLUE, GREY, RED
from pulsegen.recordings.series import Floats

_MANY = 2000  # dots, beyond which they are drawn small, and as an image
_LEAST_SPAN_MS = 200  # so that a calm heart looks calm
_MOST_STEPS = 4  # on an axis. Each takes a while to draw
_UNDER_INCHES = 0.28  # from an axis to its label
_BESIDE_INCHES = 0.5
_DROPPED_AT = 0.03  # of the panel's height
_TOP_HZ = 0.5
_USUAL_BREATHS = 30  # a minute, at most
_HEADROOM = 1.2
_MOST_PULSES = 1000
_PULSE_POINTS = 100
_BEFORE_BEAT = 0.25  # of an interval, so that the pulse's foot shows
_SPREAD_PERCENT = (10, 50, 90)
_LETTERS_ACROSS = 30


class Coloured(NamedTuple):
    part: Part
    name: str
    colour: str


def _dots(count: int) -> dict[str, Any]:
    return {"markersize": 1 if count > _MANY else 4, "rasterized": count > _MANY}


def frame(axes: Axes, title: str, across: str, up: str) -> None:
    """Each text is given its place, since Matplotlib takes long to find one."""
    axes.set_title(title, loc="left", y=1)
    axes.set(xlabel=across, ylabel=up)
    width, height = (dots / axes.figure.dpi for dots in axes.bbox.size)
    axes.xaxis.set_label_coords(0.5, -_UNDER_INCHES / height)
    axes.yaxis.set_label_coords(-_BESIDE_INCHES / width, 0.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(_MOST_STEPS, steps=[1, 2, 3, 5, 10]))
    axes.tick_params(bottom=False, left=False, pad=2)


def _say_why_empty(axes: Axes, text: str) -> None:
    axes.set(xticks=[], yticks=[])
    axes.text(0.5, 0.5, textwrap.fill(text, _LETTERS_ACROSS), ha="center", va="center", color=GREY)


def _add_legend(axes: Axes, place: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc=place, frameon=False, handlelength=1, borderaxespad=0, labelspacing=0.2)


def _around(values: Floats) -> tuple[float, float]:
    middle = (values.min() + values.max()) / 2
    half = 0.55 * max(np.ptp(values), _LEAST_SPAN_MS)
    return middle - half, middle + half


def rates(axes: Axes, findings: Findings, parts: list[Coloured]) -> None:
    frame(axes, "The rate from beat to beat", "Time (s)", "")
    analysis = findings.analysis
    times = analysis.beats_s
    kept = analysis.trusted
    each_bpm = 60_000 / np.where(kept, analysis.before_each_ms, np.nan)
    in_no_part = np.ones(len(times), bool)
    for part, _, colour in parts:
        axes.plot(times[part.beats], each_bpm[part.beats], color=colour, linewidth=1.2)
        in_no_part[part.beats] = False
    axes.plot(times, np.where(in_no_part, each_bpm, np.nan), color=GREY, linewidth=1.2)
    axes.set_xlim(analysis.span)
    panels.frame_heights(axes, has_rates=True, has_marks=bool(findings.parts))
    dropped_s = times[~kept & (analysis.before_each_ms > 0)]
    heights = np.full(len(dropped_s), _DROPPED_AT)
    axes.plot(dropped_s, heights, "x", color=RED, transform=axes.get_xaxis_transform(), **_dots(len(dropped_s)))
    panels.marks(axes, findings)
    counts = f"{kept.sum():,} kept, {len(dropped_s):,} dropped{' (x)' * bool(len(dropped_s))}"
    axes.set_title(counts, loc="right", y=1, fontsize="small", color=GREY)


def poincare(axes: Axes, analysis: Analysis, parts: list[Coloured]) -> None:
    frame(axes, "Poincaré plot", "An interval (ms)", "The next one (ms)")
    clouds = [in_a_row(analysis.before_each_ms[each.part.beats], analysis.trusted[each.part.beats]) for each in parts]
    every = np.concatenate([np.zeros(0), *(np.append(*cloud) for cloud in clouds)])
    if not len(every):
        _say_why_empty(axes, f"There is none, since {TOO_FEW}.")
        return
    limits = _around(every)
    axes.plot(limits, limits, color=GREY, linewidth=0.6)
    for (_, name, colour), (earlier, later) in zip(parts, clouds, strict=True):
        axes.plot(earlier, later, ".", color=colour, alpha=0.5, label=name, **_dots(len(earlier)))
    axes.set(xlim=limits, ylim=limits)
    scatter = parts[0].part.hrv
    if len(parts) == 1 and scatter and scatter.sd1_ms is not None and scatter.sd2_ms is not None:
        for name, size, way, colour in (("SD1", scatter.sd1_ms, -1, RED), ("SD2", scatter.sd2_ms, 1, "black")):
            reach = np.array([0, size / 2**0.5])
            across, up = every.mean() + way * reach, every.mean() + reach
            axes.plot(across, up, color=colour, linewidth=2, label=f"{name} {size:.0f} ms")
    _add_legend(axes, "lower right")


def spectrum(axes: Axes, analysis: Analysis, parts: list[Coloured]) -> None:
    frame(axes, "Spectrum of the intervals", "Frequency (Hz)", "Power (s² per Hz)")
    top = 4 * LEAST_POWER_MS2 / (LF.high_hz - LF.low_hz) / 1e6  # so that what is too small to measure looks small
    for part, name, colour in parts:
        found = part.figures.spectrum
        shown = (found.hz >= (HF if found.span_s < LF.least_span_s else LF).low_hz) & (found.hz <= _TOP_HZ)
        if shown.any():
            density = found.density[shown] / 1e6
            axes.plot(found.hz[shown], density, color=colour, linewidth=1.5, label=name)
            top = max(top, density.max())
    if not axes.lines:
        figures = parts[0].part.figures if parts else analysis.figures
        why = figures.spectrum.why_not(HF) if figures.hrv else figures.why_no_hrv
        _say_why_empty(axes, f"There is none, since {why or TOO_FEW}.")
        return
    for band, shade in ((LF, 0.2), (HF, 0.08)):
        axes.axvspan(band.low_hz, band.high_hz, color=GREY, alpha=shade, linewidth=0)
        axes.text(band.low_hz, 0.98, f" {band.name}", transform=axes.get_xaxis_transform(), va="top", size="small")
    axes.set(xlim=(0, _TOP_HZ), ylim=(0, _HEADROOM * top))
    _add_legend(axes, "upper right")


def breathing(axes: Axes, analysis: Analysis) -> None:
    frame(axes, "Breathing, where it shows", "Time (s)", "Breaths a minute")
    known = [minute for minute in analysis.breathing if minute.per_minute]
    if not known:
        _say_why_empty(axes, remarks.on_breathing(analysis)[0])
        return
    starts, ends, per_minute = np.array(known).T
    axes.hlines(per_minute, starts, ends, color=BLUE, linewidth=3)
    axes.set(xlim=analysis.span, ylim=(0, max(_USUAL_BREATHS, _HEADROOM * per_minute.max())))


def average_pulse(axes: Axes, analysis: Analysis, parts: list[Coloured]) -> None:
    """Each pulse is measured from its own foot. The shade holds eight pulses in ten."""
    frame(axes, "The average pulse", "Time from the beat (s)", "Height")
    for part, name, colour in parts:
        kept = analysis.trusted[part.beats]
        lengths_s = analysis.before_each_ms[part.beats][kept] / 1000
        starts_s = (analysis.beats_s[part.beats][kept] - lengths_s)[:: len(lengths_s) // _MOST_PULSES + 1]
        since_s = (np.linspace(0, 1, _PULSE_POINTS) - _BEFORE_BEAT) * np.median(lengths_s)
        pulses = sign_of(analysis.pulse) * np.interp(starts_s[:, None] + since_s, analysis.time_s, analysis.raw)
        pulses -= pulses[:, since_s <= 0].min(axis=1, keepdims=True)
        low, middle, high = np.percentile(pulses / analysis.series.scale, _SPREAD_PERCENT, axis=0)
        axes.plot(since_s, middle, color=colour, linewidth=2, label=name)
        axes.fill_between(since_s, low, high, color=colour, alpha=0.15, linewidth=0)
    _add_legend(axes, "upper right")
