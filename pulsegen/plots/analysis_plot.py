"""The figure of an analysis: the rate at the top, and the pulse below it."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from pulsegen.analysis.analysis import LONG_FROM_S
from pulsegen.analysis.findings import Findings
from pulsegen.errors import PulsegenError
from pulsegen.plots import lettering, panels
from pulsegen.plots.class_plot import draw_class
from pulsegen.plots.figure import BLUE, COLOURS, new_figure, styled
from pulsegen.plots.panels import Legend
from pulsegen.textfile import printable

_LONGEST_NAME = 100
_TITLE_LETTERS = 65  # on a line
_FOOTNOTE_LETTERS = 150
_RATE_LINE = "pulsegen-rate"


@styled()
def draw_analyses(files: list[Findings], title: str | None = None) -> Figure:
    figure, legend = _one(files[0]) if len(files) == 1 else draw_class(files)
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=4, frameon=False, fontsize="medium")
    if title:
        # Matplotlib's own wrapping would read two $ as a formula.
        figure.suptitle(textwrap.fill(printable(title), _TITLE_LETTERS), fontsize="xx-large", fontweight="bold")
    lettering.add_fonts(figure.findobj(Text))
    return figure


@styled()
def draw_rate(axes: Axes, findings: Findings, title: str | None = None) -> Figure:
    """Into the caller's own axes. Gives the figure that holds them."""
    if not isinstance(axes, Axes):
        raise PulsegenError("ax= takes one of Matplotlib's axes, as in `figure, ax = plt.subplots()`.")
    earlier = [line for line in axes.lines if line.get_gid() == _RATE_LINE]
    if earlier:
        _add_rate(axes, findings, COLOURS[len(earlier) % len(COLOURS)], title)
    else:
        _rate(axes, findings, title)
        panels.shade(axes, findings.analysis)
    lettering.add_fonts(axes.findobj(Text))
    return axes.figure.figure


def _add_rate(axes: Axes, findings: Findings, colour: str, title: str | None) -> None:
    """Beside earlier results. The legend then names each, and the limits hold them all."""
    _named_rate(axes, findings, colour)
    times = findings.analysis.series.time_s
    start, end = axes.get_xlim()
    axes.set_xlim(min(start, times[0]), max(end, times[-1]))
    axes.autoscale(axis="y")
    axes.set_title(printable(title or ""), loc="left")
    lines = [line for line in axes.lines if line.get_gid() == _RATE_LINE]
    axes.legend(lines, [str(line.get_label()) for line in lines])


def _named_rate(axes: Axes, findings: Findings, colour: str) -> Legend:
    legend = panels.rate(axes, findings, colour)
    next(iter(legend.values())).set(gid=_RATE_LINE, label=panels.caption(findings.analysis, _LONGEST_NAME))
    return legend


def _rate(axes: Axes, findings: Findings, title: str | None = None) -> Legend:
    analysis = findings.analysis
    legend = _named_rate(axes, findings, BLUE)
    caption = printable(title) if title else panels.caption(analysis, _LONGEST_NAME)
    axes.set_title(caption, loc="left", parse_math=False)
    times = analysis.series.time_s
    axes.set(xlabel="Time (s)", xlim=(times[0], max(times[-1], times[0] + 1e-3)))
    panels.frame_heights(axes, bool(analysis.bpm), has_marks=bool(analysis.series.marks))
    legend |= panels.marks(axes, findings)
    if analysis.lab.doubts:
        panels.footnote(axes, textwrap.fill(" ".join(analysis.lab.doubts), _FOOTNOTE_LETTERS))
    return legend | panels.untimed_gaps(axes, analysis)


def _one(findings: Findings) -> tuple[Figure, Legend]:
    analysis = findings.analysis
    is_long = analysis.series.duration_s > LONG_FROM_S
    # Of a long file, the filter's output is shown only for a comparison, and then only in the close-up's seconds.
    heights: list[float] = [3, 2]
    if not is_long:
        heights += [1.5, 1.5]
    elif analysis.refiltered is not None:
        heights.append(2)
    figure = new_figure(11, 1.5 + sum(heights))
    grid = figure.add_gridspec(len(heights), height_ratios=heights)
    close_up, rate, *below = (figure.add_subplot(grid[row]) for row in (1, 0, *range(2, len(heights))))
    span = panels.close_up_span(analysis)
    legend = _rate(rate, findings)
    legend |= panels.pulse(close_up, analysis, span, BLUE)
    close_up.set(xlabel="Time (s)", ylabel="Pulse (counts)")
    close_up.set_title(f"Close-up, from {span[0]:.0f} to {span[1]:.0f} s", loc="left")
    if below:
        legend |= panels.filtered(below[-1], analysis, span if is_long else rate.get_xlim(), BLUE)
        below[-1].set(xlabel="Time (s)", ylabel="Filtered")
    if not is_long:
        panels.trace(below[0], analysis, analysis.raw, rate.get_xlim(), BLUE)
        below[0].set_ylabel("Raw (counts)")
    for axes in (rate, close_up, *below):
        legend |= panels.shade(axes, analysis)
    return figure, legend
