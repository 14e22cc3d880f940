"""The figure of a filter: gain, poles and zeros, and step response."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter
from scipy import signal

from pulsegen.dsp import response
from pulsegen.dsp.models import run_exact, run_filter
from pulsegen.dsp.spec import Filter
from pulsegen.dsp.stability import is_stable, poles
from pulsegen.plots.figure import BLUE, GREY, ORANGE, RED, new_figure, save

_STEP_COUNTS = 20  # small enough for rounding to show
_HALF_POWER_DB = 10 * np.log10(2)


def plot_filter(spec: Filter, fs: float, path: Path) -> None:
    figure = new_figure(10, 7.5)
    axes = figure.subplot_mosaic([["gain", "gain"], ["poles", "step"]], width_ratios=[2, 3])
    stable = is_stable(spec)
    title = f"{spec.transfer_function} at fs = {fs:g} Hz"
    figure.suptitle(title if stable else f"UNSTABLE: {title}", color="black" if stable else RED, weight="bold")
    _gain(axes["gain"], spec, fs, stable)
    _poles(axes["poles"], spec)
    _step(axes["step"], spec, fs, stable)
    save(figure, path)


def _gain(axes: Axes, spec: Filter, fs: float, stable: bool) -> None:
    edges = [hz for hz in response.edges_hz(spec, fs) if hz] if stable else []
    hz = np.geomspace(min(0.05, fs / 100, *(edge / 5 for edge in edges)), fs / 2 * 0.999, 1500)
    with np.errstate(all="ignore"):
        decibels = 20 * np.log10(np.abs(signal.freqz(spec.numerator, spec.denominator, hz, fs=fs)[1]))
    top = decibels[np.isfinite(decibels)].max()
    axes.semilogx(hz, decibels, color=BLUE if stable else RED, linestyle="-" if stable else "--")
    axes.axvspan(0.5, 4, color=GREY, alpha=0.1, label="30 to 240 bpm")
    for edge in edges:
        level = 20 * np.log10(response.gain(spec, fs, response.peak_hz(spec, fs))) - _HALF_POWER_DB
        axes.axvline(edge, color=ORANGE, linestyle=":")
        axes.plot(edge, level, "o", color=ORANGE)
        label = f"-3 dB\n{edge:.3g} Hz, {60 * edge:.0f} bpm"
        left = edge == edges[0] and len(edges) > 1
        axes.annotate(
            label, (edge, level), (-8 if left else 8, 4), textcoords="offset points", ha="right" if left else "left"
        )
    if not stable:
        warning = "UNSTABLE: this curve may look fine, but the output never settles"
        axes.text(0.5, 0.2, warning, transform=axes.transAxes, ha="center", color=RED, weight="bold")
    axes.set(xlabel="Frequency (Hz)", ylabel="Gain (dB)", xlim=(hz[0], fs / 2), ylim=(top - 35, top + 5))
    axes.legend(loc="lower center")
    bpm = axes.secondary_xaxis("top", functions=(lambda f: 60 * np.asarray(f), lambda b: np.asarray(b) / 60))
    bpm.set_xticks([3, 10, 30, 60, 120, 240, 600, 3000, 10_000])
    bpm.set_xlabel("Beats a minute")
    for axis in (axes.xaxis, bpm.xaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def _poles(axes: Axes, spec: Filter) -> None:
    turn = np.linspace(0, 2 * np.pi, 361)
    axes.plot(np.cos(turn), np.sin(turn), color=GREY, linewidth=1)
    zeros = [0] if spec.kind == "lowpass" else [-1, 1]
    axes.plot(zeros, np.zeros(len(zeros)), "o", color=BLUE, fillstyle="none", markersize=9, label="zeros")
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
    axes.step(seconds, integer, where="mid", color=BLUE if stable else RED, label=f"integer, {spec.rounding}")
    axes.set(title=f"Response to a step of {_STEP_COUNTS} counts", xlabel="Time (s)", ylabel="Filtered, as printed")
    axes.legend()
