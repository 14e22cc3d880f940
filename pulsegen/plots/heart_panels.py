"""The panels of the report, for an analysis that found a pulse."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pulsegen.analysis import remarks
from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.figures import TOO_FEW, in_a_row
from pulsegen.analysis.rhythm.spectrum import HF, LEAST_POWER_MS2, LF
from pulsegen.dsp.detector.beats import sign_of
from pulsegen.plots import panels
from pulsegen.plots.figure import BLUE, GREY, ORANGE, RED
from pulsegen.recordings.series import Floats

_MANY = 2000  # dots, beyond which they are drawn small, and as an image
_LEAST_SPAN_MS = 200  # so that a calm heart looks calm
_ROOM = 0.25  # of a panel's height, for its labels
_TOP_HZ = 0.5
_USUAL_BREATHS = 30  # a minute, at most
_MOST_PULSES = 1000
_PULSE_POINTS = 100
_BEFORE_BEAT = 0.25  # of an interval, so that the pulse's foot shows
_SPREAD_PERCENT = (10, 50, 90)
_LETTERS_ACROSS = 30


def _dots(count: int) -> dict[str, Any]:
    return {"markersize": 1 if count > _MANY else 4, "rasterized": count > _MANY}


def _frame(axes: Axes, title: str, across: str, up: str) -> None:
    axes.set_title(title, loc="left")
    axes.set(xlabel=across, ylabel=up)


def _say_why_empty(axes: Axes, text: str) -> None:
    axes.set(xticks=[], yticks=[])
    axes.text(0.5, 0.5, textwrap.fill(text, _LETTERS_ACROSS), ha="center", va="center", color=GREY)


def _around(values: Floats) -> tuple[float, float]:
    middle = (values.min() + values.max()) / 2
    half = 0.55 * max(np.ptp(values), _LEAST_SPAN_MS)
    return middle - half, middle + half


def intervals(axes: Axes, analysis: Analysis) -> None:
    _frame(axes, "The time from each beat to the next", "Time (s)", "Interval (ms)")
    times = analysis.beats_s
    lengths = analysis.before_each_ms
    kept = analysis.trusted
    dropped = ~kept & (lengths > 0)
    look = _dots(len(times))
    axes.plot(
        times, np.where(kept, lengths, np.nan), ".-", color=BLUE, linewidth=0.6, label=f"{kept.sum():,} kept", **look
    )
    axes.plot(times[dropped], lengths[dropped], "x", color=RED, label=f"{dropped.sum():,} dropped", **look)
    bottom, top = _around(lengths[lengths > 0])
    headroom = _ROOM * (top - bottom) * bool(analysis.series.marks)
    axes.set(xlim=analysis.series.time_s[[0, -1]], ylim=(bottom, top + headroom))
    panels.marks(axes, analysis)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=2, frameon=False)


def poincare(axes: Axes, analysis: Analysis) -> None:
    _frame(axes, "Poincaré plot", "An interval (ms)", "The next one (ms)")
    earlier, later = in_a_row(analysis.before_each_ms, analysis.trusted)
    if not len(earlier):
        _say_why_empty(axes, f"There is none, since {TOO_FEW}.")
        return
    limits = _around(np.append(earlier, later))
    axes.plot(limits, limits, color=GREY, linewidth=0.6)
    axes.plot(earlier, later, ".", color=BLUE, alpha=0.4, **_dots(len(earlier)))
    axes.set(xlim=limits, ylim=limits)
    if (scatter := analysis.figures.hrv) and scatter.sd1_ms is not None and scatter.sd2_ms is not None:
        middle = earlier.mean()
        for name, size, way, colour in (("SD1", scatter.sd1_ms, -1, RED), ("SD2", scatter.sd2_ms, 1, "black")):
            reach = np.array([0, size / 2**0.5])
            axes.plot(middle + way * reach, middle + reach, color=colour, linewidth=2, label=name)
        axes.legend(loc="lower right", frameon=False)
    axes.set_box_aspect(1)


def spectrum(axes: Axes, analysis: Analysis) -> None:
    _frame(axes, "Spectrum of the intervals", "Frequency (Hz)", "Power (ms² per Hz)")
    found = analysis.figures.spectrum
    if not len(found.hz):
        _say_why_empty(
            axes, f"There is none, since {found.why_not(HF) if found.span_s else analysis.figures.why_no_hrv}."
        )
        return
    shown = (found.hz >= (HF if found.span_s < LF.least_span_s else LF).low_hz) & (found.hz <= _TOP_HZ)
    axes.plot(found.hz[shown], found.density[shown], color="black", linewidth=1)
    for band, colour in ((LF, ORANGE), (HF, BLUE)):
        axes.axvspan(band.low_hz, band.high_hz, color=colour, alpha=0.2, linewidth=0, label=band.name)
    least_top = 4 * LEAST_POWER_MS2 / (LF.high_hz - LF.low_hz)  # so that what is too small to measure looks small
    axes.set(xlim=(0, _TOP_HZ), ylim=(0, max(1.1 * found.density[shown].max(), least_top)))
    axes.legend(loc="upper right", frameon=False)


def breathing(axes: Axes, analysis: Analysis) -> None:
    _frame(axes, "Breathing, where it shows", "Time (s)", "Breaths a minute")
    known = [minute for minute in analysis.breathing if minute.per_minute]
    if not known:
        _say_why_empty(axes, remarks.on_breathing(analysis)[0])
        return
    starts, ends, rates = np.array(known).T
    axes.hlines(rates, starts, ends, color=BLUE, linewidth=3)
    axes.set(xlim=analysis.series.time_s[[0, -1]], ylim=(0, max(_USUAL_BREATHS, (1 + _ROOM) * rates.max())))


def average_pulse(axes: Axes, analysis: Analysis) -> None:
    """Each pulse is measured from its own foot."""
    _frame(axes, "The average pulse", "Time from the beat (s)", "Height (counts)")
    starts_s = analysis.beats_s[:-1][analysis.trusted[1:]]
    starts_s = starts_s[:: len(starts_s) // _MOST_PULSES + 1]
    usual_s = np.median(analysis.before_each_ms[analysis.trusted]) / 1000
    since_s = (np.linspace(0, 1, _PULSE_POINTS) - _BEFORE_BEAT) * usual_s
    pulses = sign_of(analysis.pulse) * np.interp(starts_s[:, None] + since_s, analysis.time_s, analysis.raw)
    pulses -= pulses[:, since_s <= 0].min(axis=1, keepdims=True)
    low, middle, high = np.percentile(pulses, _SPREAD_PERCENT, axis=0)
    axes.plot(since_s, middle, color=BLUE, linewidth=2, label="median")
    axes.fill_between(since_s, low, high, color=BLUE, alpha=0.2, linewidth=0, label="8 pulses in 10")
    axes.legend(loc="upper right", frameon=False)
