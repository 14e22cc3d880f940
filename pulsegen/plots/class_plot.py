"""The figure of several files: their answer, and a panel for each part, with time counted from each one's mark."""

import math
import textwrap
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import minimum_filter1d

from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.class_answer import ClassAnswer
from pulsegen.analysis.class_marks import UNNAMED, as_people_count
from pulsegen.analysis.findings import SWING, Findings
from pulsegen.analysis.marked_parts import Part
from pulsegen.analysis.rates import STEADY_S, timed_span
from pulsegen.capture.lines import RECOVER, STEPS
from pulsegen.plots import answer_panel, lettering, panels
from pulsegen.plots.figure import BLUE, COLOURS, GREY, new_figure
from pulsegen.plots.panels import Legend
from pulsegen.recordings.series import Floats

_MOST_PANELS = 6
_SLACK_S = 1
_LEAST_FOR_MEDIAN = 3  # files
_NEARLY_ALL = 0.8  # of the most that have a rate at once. With fewer, the median would follow who is missing
_MEDIAN_POINTS = 400
_LEAST_PANEL_SHARE = 0.4  # of the widest one's width
_LETTERS_ACROSS = 100  # of the figure, in a title's size
_MOST_FOOTNOTES = 4
_LONGEST_NAME = 30


class _Curve(NamedTuple):
    file: int  # its index
    time_s: Floats  # since the mark
    bpm: Floats  # NaN where it was not measured
    length_s: float  # of the part


@dataclass
class _Panel:
    name: str
    curves: list[_Curve] = field(default_factory=list)

    def length_s(self, is_crowd: bool) -> float:
        """In a crowd, one student who forgot to stop must not squeeze the others. A minute keeps its tick at 60."""
        lengths = [curve.length_s for curve in self.curves]
        return max(float(np.quantile(lengths, 0.75 if is_crowd else 1)), 1) + _SLACK_S

    def cut_short(self, is_crowd: bool, number: int) -> str:
        """How many lose more than the margin that each line has anyway. Empty if none do."""
        count = sum(curve.length_s > self.length_s(is_crowd) + STEADY_S / 2 for curve in self.curves)
        where = f" in “{lettering.mark_name(self.name, number)}”" if self.name else ""
        return f"{count}{where}" if count else ""


def draw_class(files: list[Findings]) -> tuple[Figure, Legend]:
    files = [files[index] for index in as_people_count([str(each.analysis.series.path) for each in files])]
    analyses = [each.analysis for each in files]
    answer = ClassAnswer(files)
    is_crowd = len(files) > len(COLOURS)
    has_answer = any(answer.spread(column).n for column in answer.headline) and (is_crowd or len(answer.headline) > 1)
    parts, footnotes = _panels_of(files, answer)
    columns = 2 if len(files) in (2, 4) else 3
    heights = [answer_panel.inches_for(answer)] if has_answer else []
    heights += [3] if is_crowd else [3, 1.6 * math.ceil(len(files) / columns)]
    figure = new_figure(11, 1.5 + sum(heights))
    grid = figure.add_gridspec(len(heights), height_ratios=heights)

    legend: Legend = {}
    row = _row_of_axes(figure, grid[int(has_answer)], parts, is_crowd)
    is_swing = answer.point == SWING
    for axes, panel in zip(row, parts, strict=True):
        if not is_crowd:
            legend |= _few(axes, panel, is_swing)
        elif is_swing:
            legend |= _swings(axes, panel)
        else:
            legend |= _crowd(axes, panel)
    if cuts := [cut for number, panel in enumerate(parts, 1) if (cut := panel.cut_short(is_crowd, number))]:
        footnotes.insert(0, f"Some recordings go on beyond their panel, and are cut short: {', '.join(cuts)}.")
    panels.frame_heights(row[0], any(analysis.bpm for analysis in analyses))
    if is_swing and is_crowd:
        row[0].set_ylabel("Rate less its mean (bpm)")
    if not is_crowd:
        legend |= _close_ups(figure, grid[-1], analyses, columns)
    if has_answer:
        paths = [str(analysis.series.path) for analysis in analyses]
        legend = answer_panel.draw_answer(figure.add_subplot(grid[0]), answer, paths) | legend
    if footnotes:
        _add_footnotes(row[0], footnotes)
    return figure, legend


def _panels_of(files: list[Findings], answer: ClassAnswer) -> tuple[list[_Panel], list[str]]:
    """With a sentence on whatever is drawn elsewhere than its name says, or not at all."""
    marks = answer.marks
    curve_of = _beats_curve if answer.point == SWING else _curve
    if not marks.uses:
        return [_Panel("", [_whole_curve(index, each) for index, each in enumerate(files)])], []

    moved: dict[tuple[int, str], str] = {}
    for index, own in enumerate(marks.files):
        for key in filter(marks.is_odd, own):
            if (likely := marks.likely_for(key, own)) and not marks.is_odd(likely):
                moved[index, key] = likely
    moved_keys = {key for _, key in moved}
    if RECOVER in marks.uses:  # in the lab, what only one student typed is a remark, and no step
        moved_keys |= {key for key in marks.uses if marks.is_odd(key) and key not in STEPS}
    kept = [key for key, _ in marks.uses.most_common() if key not in moved_keys][:_MOST_PANELS]
    by_key = {key: _Panel(key) for key in marks.in_order() if key in kept}

    footnotes: list[str] = []
    for index, (findings, own) in enumerate(zip(files, marks.files, strict=True)):
        analysis = findings.analysis
        name = lettering.file_name(str(analysis.series.path), _LONGEST_NAME)
        if analysis.lab.doubts:
            footnotes.insert(0, f"In {name}: {analysis.lab.doubts[0]}")
        if not own:
            footnotes.append(f"{name} has no marks, so it is in no panel.")
        for number, (key, part) in enumerate(((key, own[key]) for key in own if key != UNNAMED), 1):
            panel = by_key.get(moved.get((index, key), key))
            said = f"In {name}, “{lettering.mark_name(part.name, number)}”"
            if not panel:
                footnotes.append(f"{said} is in no panel.")
                continue
            if panel.name != key:
                footnotes.append(f"{said} is drawn as “{lettering.mark_name(panel.name, number)}”.")
            panel.curves.append(curve_of(index, findings, part))
    return list(by_key.values()), footnotes


def _curve(index: int, findings: Findings, part: Part) -> _Curve:
    """Of the part's own beats. After a gap of unknown length, the time since the mark is unknown too."""
    times, rates = findings.steady
    end_s = min(max(part.end_s, part.counts_until_s), timed_span(findings.analysis, part.start_s)[1])
    is_inside = (times >= part.start_s + STEADY_S / 2) & (times <= end_s - STEADY_S / 2)
    return _Curve(index, times - part.mark_s, np.where(is_inside, rates, np.nan), end_s - part.mark_s)


def _beats_curve(index: int, findings: Findings, part: Part) -> _Curve:
    """From beat to beat, since a steady rate has the breaths taken out."""
    analysis = findings.analysis
    lengths_ms = np.where(analysis.trusted & bool(part.bpm), analysis.before_each_ms, np.nan)[part.beats]
    return _Curve(index, analysis.beats_s[part.beats] - part.mark_s, 60_000 / lengths_ms, part.end_s - part.mark_s)


def _whole_curve(index: int, findings: Findings) -> _Curve:
    return _Curve(index, *findings.steady, findings.analysis.span[1])


def _row_of_axes(figure: Figure, place: SubplotSpec, parts: list[_Panel], is_crowd: bool) -> list[Axes]:
    lengths = np.array([panel.length_s(is_crowd) for panel in parts])
    widths = np.maximum(lengths, _LEAST_PANEL_SHARE * lengths.max())
    grid = place.subgridspec(1, len(parts), width_ratios=widths)
    row: list[Axes] = []
    for index, panel in enumerate(parts):
        axes = figure.add_subplot(grid[index], sharey=row[0] if row else None)
        letters = int(_LETTERS_ACROSS * widths[index] / widths.sum())
        axes.set_title(lettering.mark_name(panel.name, index + 1, letters), loc="left", fontweight="bold")
        axes.set(xlim=(0, lengths[index]), xlabel="Seconds since the mark" if panel.name else "Time (s)")
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 3, 6, 10]))  # as a clock counts
        axes.tick_params(labelleft=not row)
        row.append(axes)
    return row


def _few(axes: Axes, panel: _Panel, is_swing: bool) -> Legend:
    for curve in panel.curves:
        axes.plot(curve.time_s, curve.bpm, color=COLOURS[curve.file], linewidth=1 if is_swing else 2)
        _number_line(axes, curve)
    # The colours stand for the files, so the legend has none.
    return {"rate from beat to beat" if is_swing else "steady rate, where it was measured": Line2D([], [], color=GREY)}


def _number_line(axes: Axes, curve: _Curve) -> None:
    """So that a print in black and white can be read too. Each file has a place of its own across the panel."""
    known = np.flatnonzero(~np.isnan(curve.bpm))
    if not len(known):
        return
    wanted_s = axes.get_xlim()[1] * (len(COLOURS) - curve.file) / (len(COLOURS) + 1)
    place = known[abs(curve.time_s[known] - wanted_s).argmin()]
    look: dict[str, Any] = {"ha": "center", "va": "center", "weight": "bold", "color": COLOURS[curve.file]}
    box = {"facecolor": "white", "linewidth": 0, "pad": 1}
    axes.text(curve.time_s[place], curve.bpm[place], str(curve.file + 1), bbox=box, clip_on=True, **look)


def _crowd(axes: Axes, panel: _Panel) -> Legend:
    for curve in panel.curves:
        axes.plot(curve.time_s, curve.bpm, color=GREY, linewidth=0.6, alpha=0.55)
    legend: Legend = {"one file's steady rate": Line2D([], [], color=GREY, linewidth=0.6)}
    times = np.linspace(*axes.get_xlim(), _MEDIAN_POINTS)
    rates = np.array([_measured_at(times, curve) for curve in panel.curves])
    is_measured = ~np.isnan(rates)
    if (measured := is_measured.any(axis=1).sum()) < len(rates):
        said = f"measured in {measured} of {len(rates)}"
        axes.text(0.5, 0.02, said, transform=axes.transAxes, ha="center", va="bottom", color=GREY)
    # Each line ends at a beat of its own, so the last second before they end is ragged.
    counts = minimum_filter1d(is_measured.sum(axis=0), 2 * math.ceil(_SLACK_S / times[1]) + 1)
    is_enough = counts >= max(_LEAST_FOR_MEDIAN, _NEARLY_ALL * counts.max())
    if not is_enough.any():
        return legend
    quartiles = np.full((3, len(times)), np.nan)
    quartiles[:, is_enough] = np.nanquantile(rates[:, is_enough], (0.25, 0.5, 0.75), axis=0)
    low, median, high = quartiles
    legend["the median"] = axes.plot(times, median, color=BLUE, linewidth=3)[0]
    legend["the middle half"] = axes.fill_between(times, low, high, color=BLUE, alpha=0.22, linewidth=0, zorder=2)
    return legend


def _swings(axes: Axes, panel: _Panel) -> Legend:
    """Nobody breathes in step with the others, so a median would be flat. The file in the middle stands for it."""
    curves = [curve for curve in panel.curves if np.isfinite(curve.bpm).any()]
    curves.sort(key=lambda curve: np.nanstd(curve.bpm))
    lines = [
        axes.plot(curve.time_s, curve.bpm - np.nanmean(curve.bpm), color=GREY, linewidth=0.5, alpha=0.35)[0]
        for curve in curves
    ]
    if not lines:
        return {}
    middle = lines[len(lines) // 2]
    middle.set(color=BLUE, linewidth=2.2, alpha=1, zorder=3)
    return {"one file's rate from beat to beat": Line2D([], [], color=GREY, linewidth=0.6), "a usual swing": middle}


def _measured_at(times: Floats, curve: _Curve) -> Floats:
    """NaN wherever the curve's own line is broken."""
    known = np.flatnonzero(~np.isnan(curve.bpm))
    if len(known) < 2:
        return np.full(len(times), np.nan)
    rates = np.interp(times, curve.time_s[known], curve.bpm[known], left=np.nan, right=np.nan)
    following = np.searchsorted(curve.time_s[known], times).clip(1, len(known) - 1)
    return np.where(known[following] - known[following - 1] == 1, rates, np.nan)


def _close_ups(figure: Figure, place: SubplotSpec, analyses: list[Analysis], columns: int) -> Legend:
    grid = place.subgridspec(math.ceil(len(analyses) / columns), columns)
    legend: Legend = {}
    for index, analysis in enumerate(analyses):
        axes = figure.add_subplot(grid[index])
        span = panels.close_up_span(analysis, 5 if columns > 2 else 10)
        draw = panels.pulse if analysis.refiltered is None else panels.filtered
        legend |= draw(axes, analysis, span, COLOURS[index])
        legend |= panels.shade(axes, analysis)
        caption = panels.caption(analysis, _LETTERS_ACROSS // columns)
        axes.set_title(f"{index + 1}. {caption}", loc="left", color=COLOURS[index], fontsize="medium")
        axes.set(yticks=[], xlabel="Time in the recording (s)" if index >= len(analyses) - columns else "")
        axes.tick_params(labelsize="small")
    return legend


def _add_footnotes(axes: Axes, footnotes: list[str]) -> None:
    said = footnotes[:_MOST_FOOTNOTES]
    if more := len(footnotes) - len(said):
        said.append(f"The table's notes have {more} more.")
    text = textwrap.fill(" ".join(said), 3 * _LETTERS_ACROSS // 2)
    panels.footnote(axes, text)
