"""A class's answer as a panel: a line for each student, with the name at its end, and the mean."""

from pathlib import PurePath

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from pulsegen.analysis.class_answer import ClassAnswer, Column
from pulsegen.analysis.findings import HEIGHT, RATE, SWING
from pulsegen.analysis.number_text import number_text
from pulsegen.plots import lettering
from pulsegen.plots.figure import COLOURS
from pulsegen.plots.panels import Legend
from pulsegen.recordings.series import Floats

_MOST_COLUMNS = 6
_MOST_IN_LARGE_TYPE = 4
_MOST_NAMES = 60
_NAME_POINTS = 8
_NAME_INCHES = 0.135  # of height
_LEAST_INCHES = 4
_LONGEST_NAME = 18
_LONGEST_LABEL = 19
# As shares of the panel's width: where the last figure stands, and the names.
_LAST_AT = 0.76
_NAMES_AT = 0.85
_MARGIN = 0.1
_TITLES = {RATE: "Heart rate (bpm)", SWING: "Swing with each breath (bpm)", HEIGHT: "Height of the pulse"}


def inches_for(answer: ClassAnswer) -> float:
    """The height that it needs, with its labels."""
    return 1 + max(_LEAST_INCHES, _NAME_INCHES * min(len(answer.students), _MOST_NAMES))


def draw_answer(axes: Axes, answer: ClassAnswer, paths: list[str]) -> Legend:
    columns = [column for column in answer.headline if answer.spread(column).n][:_MOST_COLUMNS]
    places = np.linspace(_LAST_AT, _MARGIN, len(columns))[::-1]
    values = np.column_stack([answer.values(column) for column in columns])
    colours = [COLOURS[index % len(COLOURS)] for index in range(len(values))]
    for own, colour in zip(values, colours, strict=True):
        axes.plot(places, own, ".-", color=colour, linewidth=0.9, alpha=0.7)
    means, spreads = np.array([(spread.mean, spread.sd or 0) for spread in map(answer.spread, columns)]).T
    mean = axes.errorbar(
        places, means, spreads, fmt="o-", color="black", linewidth=3, elinewidth=2, capsize=7, zorder=3
    )
    axes.set_xlim(0, 1)
    axes.set_xticks(places, [_label(answer, column, number) for number, column in enumerate(columns, 1)])
    axes.tick_params("x", labelsize="large" if len(columns) <= _MOST_IN_LARGE_TYPE else "small")
    axes.set_title(_TITLES[answer.point], loc="left", fontweight="bold", fontsize="x-large")
    if len(values) <= _MOST_NAMES:
        _name_lines(axes, places, values, _names_of(paths), colours)
    return {"mean and standard deviation": mean.lines[0]}


def _label(answer: ClassAnswer, column: Column, number: int) -> str:
    spread = answer.spread(column)
    mean, sd = (number_text(column.figure, value, decimals=0) for value in (spread.mean, spread.sd))
    lines = [lettering.mark_name(answer.label_of(column), number, _LONGEST_LABEL), f"{mean} ± {sd}" if sd else mean]
    if (change := answer.change(column).mean) is not None:
        lines.append(f"{number_text(column.figure, change, decimals=0, has_sign=True)} from the first")
    return "\n".join([*lines, f"{spread.n} of {len(answer.students)} files"])


def _names_of(paths: list[str]) -> list[str]:
    """Without their folders and endings, unless that makes two the same."""
    stems = [PurePath(path).stem for path in paths]
    return [lettering.file_name(name, _LONGEST_NAME) for name in (stems if len(set(stems)) == len(paths) else paths)]


def _name_lines(axes: Axes, places: Floats, values: Floats, names: list[str], colours: list[str]) -> None:
    """The names stand evenly spaced, in the order of their lines' ends. A dotted line leads to each."""
    known = [(index, np.flatnonzero(np.isfinite(own))) for index, own in enumerate(values)]
    ends = sorted((values[index, each[-1]], places[each[-1]], index) for index, each in known if len(each))
    bottom, top = axes.get_ylim()
    heights = bottom + (top - bottom) * (np.arange(len(ends)) + 0.5) / len(ends)
    leaders = []
    for (value, place, index), height in zip(ends, heights, strict=True):
        axes.text(_NAMES_AT, height, f" {names[index]}", color=colours[index], va="center", size=_NAME_POINTS)
        leaders.append([(place, value), (_LAST_AT, value), (_NAMES_AT, height)])
    in_order = [colours[index] for *_, index in ends]
    axes.add_collection(LineCollection(leaders, colors=in_order, linewidths=0.7, linestyles="dotted"), autolim=False)
    axes.grid(visible=False)
