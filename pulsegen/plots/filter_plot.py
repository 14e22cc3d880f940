"""The figure of a filter: gain, poles and zeros, and step response."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from numpy.typing import NDArray
from scipy import signal

from pulsegen.dsp.filters import response
from pulsegen.dsp.filters.cascade.ideals import FloatRows
from pulsegen.dsp.filters.models import run_exact, run_filter
from pulsegen.dsp.filters.naming import KIND_NAMES, kind_of
from pulsegen.dsp.filters.report import suits_a_pulse
from pulsegen.dsp.filters.spec import Filter
from pulsegen.dsp.filters.stability import is_stable, poles, roots_of
from pulsegen.plots.figure import BLUE, GREY, ORANGE, RED, new_figure, styled

_STEP_COUNTS = 20  # small enough for rounding to show
_HALF_POWER_DB = 10 * np.log10(2)


@styled()
def draw_filter(spec: Filter, fs: float, ideal: FloatRows | None = None, *, for_pulse: bool = True) -> Figure:
    """With `for_pulse`, a band that suits a pulse is shown beside heart rates."""
    figure = new_figure(10, 7.5)
    axes = figure.subplot_mosaic([["gain", "gain"], ["poles", "step"]], width_ratios=[2, 3])
    stable = is_stable(spec)
    shape = response.shape_of(spec.sections, fs) if stable else None
    for_pulse = for_pulse and (not shape or suits_a_pulse(shape))
    title = f"{spec.transfer_function} at fs = {fs:g} Hz"
    has_edges = True
    if shape and not spec.gives_sum:
        kind = kind_of(spec.sections, fs, 2.0**spec.shift)
        has_edges = kind != "other"
        title = f"A {KIND_NAMES[kind]} for {spec.input_bits} bits at fs = {fs:g} Hz, with a gain of {shape.gain:.5g}"
    figure.suptitle(title if stable else f"UNSTABLE: {title}", color="black" if stable else RED, weight="bold")
    _gain(axes["gain"], spec, fs, shape, ideal, has_edges, for_pulse)
    if for_pulse:
        _heart_rates(axes["gain"])
    if axes["gain"].get_legend_handles_labels()[0]:
        axes["gain"].legend(loc="lower left" if ideal else "lower center")
    _poles(axes["poles"], spec)
    _step(axes["step"], spec, fs, stable)
    return figure


def _decibels(rows: response.Rows, hz: NDArray[np.float64], fs: float, unit: float) -> NDArray[np.float64]:
    with np.errstate(all="ignore"):
        gains = np.prod([signal.freqz(row[:3], row[3:], hz, fs=fs)[1] for row in np.array(rows, float)], axis=0)
        return np.array(20 * np.log10(np.maximum(np.abs(gains) / unit, 1e-12)))


def _gain(
    axes: Axes,
    spec: Filter,
    fs: float,
    shape: response.Shape | None,
    ideal: FloatRows | None,
    has_edges: bool,
    for_pulse: bool,
) -> None:
    """A cascade is drawn against its pass band, since its own gain is only there to keep small signals."""
    edges = [hz for hz in (shape.low_hz, shape.high_hz) if 0 < hz < fs / 2] if shape else []
    is_plain = spec.gives_sum or not shape
    lowest = min(0.05, fs / 100, *(edge / 5 for edge in edges)) if is_plain else min(edges, default=fs / 50) / 10
    hz = np.union1d(np.geomspace(lowest, fs / 2 * 0.999, 1500), response.telling_frequencies(spec.sections, fs)[1:-1])
    unit = shape.gain if shape and not is_plain else 1
    decibels = _decibels(spec.sections, hz, fs, unit)
    top = decibels[np.isfinite(decibels)].max()
    if ideal:
        wished = _decibels(ideal, hz, fs, response.shape_of(ideal, fs).gain)
        axes.semilogx(hz, wished, color=GREY, linewidth=5, alpha=0.4, label="ideal")
    axes.semilogx(
        hz, decibels, "-" if shape else "--", color=BLUE if shape else RED, label="integer" if ideal else None
    )
    if shape and has_edges:
        _edges(axes, edges, 20 * np.log10(shape.gain / unit) - _HALF_POWER_DB, for_pulse)
    elif not shape:
        warning = "UNSTABLE: this curve may look fine, but the output never settles"
        axes.text(0.5, 0.2, warning, transform=axes.transAxes, ha="center", color=RED, weight="bold")
    depth = 35 if is_plain else 80
    axes.set(xlabel="Frequency (Hz)", ylabel="Gain (dB)", xlim=(lowest, fs / 2), ylim=(top - depth, top + depth / 7))
    _plain_numbers(axes.xaxis)


def _edges(axes: Axes, edges: list[float], level: float, with_bpm: bool) -> None:
    for edge in edges:
        axes.axvline(edge, color=ORANGE, linestyle=":")
        axes.plot(edge, level, "o", color=ORANGE)
        label = f"-3 dB\n{edge:.3g} Hz, {60 * edge:.0f} bpm" if with_bpm else f"-3 dB\n{edge:.4g} Hz"
        left = edge == edges[0] and len(edges) > 1
        axes.annotate(
            label, (edge, level), (-8 if left else 8, 10), textcoords="offset points", ha="right" if left else "left"
        )


def _heart_rates(axes: Axes) -> None:
    axes.axvspan(0.5, 4, color=GREY, alpha=0.1, label="30 to 240 bpm")
    bpm = axes.secondary_xaxis("top", functions=(lambda f: 60 * np.asarray(f), lambda b: np.asarray(b) / 60))
    bpm.set_xticks([3, 10, 30, 60, 120, 240, 600, 3000, 10_000])
    bpm.set_xlabel("Beats a minute")
    _plain_numbers(bpm.xaxis)


def _plain_numbers(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def _poles(axes: Axes, spec: Filter) -> None:
    turn = np.linspace(0, 2 * np.pi, 361)
    axes.plot(np.cos(turn), np.sin(turn), color=GREY, linewidth=1)
    zeros = np.array([zero for section in spec.stages for zero in roots_of(section.numerator)[: section.order]])
    axes.plot(zeros.real, zeros.imag, "o", color=BLUE, fillstyle="none", markersize=9, label="zeros")
    found = np.array(poles(spec))
    axes.plot(found.real, found.imag, "x", color=ORANGE if is_stable(spec) else RED, markersize=9, mew=2, label="poles")
    axes.set(title=f"Largest pole radius {abs(found[0]):.5g}", xlabel="Real", ylabel="Imaginary")
    axes.set_aspect("equal", "datalim")
    axes.legend(loc="upper left")


def _step(axes: Axes, spec: Filter, fs: float, stable: bool) -> None:
    if stable:
        length = min(max(20, round(1.5 * response.settling_samples(spec))), 20_000)
    else:  # long enough to show the growth, and no longer
        length = int(np.clip(np.log(100) / np.log(max(abs(poles(spec)[0]), 1.02)), 3, 200))
    samples = [0, 0] + [_STEP_COUNTS] * length
    seconds = (np.arange(len(samples)) - 2) / fs
    integer = np.array(run_filter(spec, samples), float)
    axes.plot(seconds, run_exact(spec, samples), color=GREY, linewidth=3, alpha=0.5, label="exact")
    axes.step(seconds, integer, where="mid", color=BLUE if stable else RED, label=f"integer, {spec.stages[0].rounding}")
    axes.set(title=f"Response to a step of {_STEP_COUNTS} counts", xlabel="Time (s)", ylabel="Filtered, as printed")
    axes.legend()
