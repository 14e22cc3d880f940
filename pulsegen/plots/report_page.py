"""One page about one heart, for a student to hand in."""

import io
import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.text import Text

from pulsegen.analysis.findings import HEIGHT, RATE, SWING, Findings
from pulsegen.analysis.marked_parts import Part
from pulsegen.analysis.number_text import SIGNS, number_text
from pulsegen.analysis.remarks import breathing_text
from pulsegen.plots import heart_panels, lettering, panels
from pulsegen.plots.figure import BLUE, COLOURS, GREY, as_bytes, new_figure, styled
from pulsegen.plots.heart_panels import Coloured
from pulsegen.textfile import printable

_A4_INCHES = (8.27, 11.69)
_PAGE_POINTS = 72 * _A4_INCHES[1]
# As shares of the page. A printer needs these margins.
_SIDE_MARGIN = 0.06
_TOP_MARGIN = 0.04
_WIDTH = 1 - 2 * _SIDE_MARGIN
_ROW_HEIGHT = 0.019
_SPACE = 0.01
# The sizes of type, and the letters of each that fit on a line.
_TITLE_POINTS = 16
_TITLE_LETTERS = 48
_LEAD_POINTS = 11
_LEAD_LETTERS = 85
_NOTE_POINTS = 8.5
_NOTE_LETTERS = 112
_LINE_SPACING = 1.3
_TABLE_POINTS = 8
_TILE_POINTS = 26
_LONGEST_NAME = 50
_LONGEST_PART = 15  # letters
_MOST_TILES = 4
_MOST_NOTE_LINES = 7
_HEADINGS = {
    RATE: "Rate\n(bpm)",
    "lowest_bpm": "Lowest\n(bpm)",
    "highest_bpm": "Highest\n(bpm)",
    SWING: "Swing\n(bpm)",
    "breaths_per_minute": "Breaths\n(1/min)",
    HEIGHT: "Pulse\nheight",
    "rmssd_ms": "RMSSD\n(ms)",
    "sdnn_ms": "SDNN\n(ms)",
    "pnn50_percent": "pNN50\n(%)",
    "lf_ms2": "LF\n(ms²)",
    "hf_ms2": "HF\n(ms²)",
    "lf_hf": "LF/HF",
}
_NAME_WIDTH = 2.3  # in columns
# The room around a panel for its labels and its title, as shares of the page.
_LEFT_OF_PANEL = 0.085
_UNDER_PANEL = 0.04
_OVER_PANEL = 0.032


class _Tile(NamedTuple):
    name: str
    number: str
    words: str
    colour: str = "black"


def report_file(pages: Iterable[Figure], suffix: str) -> bytes:
    """Only a PDF holds more than one page."""
    if suffix.lower() != ".pdf":
        return as_bytes(next(iter(pages)), suffix)
    with styled(), PdfPages(content := io.BytesIO()) as document:
        for page in pages:
            with lettering.in_readers_font(_users_texts(page)):
                document.savefig(page)
    return content.getvalue()


@styled()
def draw_report(findings: Findings, summary: str, notes: list[str], title: str | None = None) -> Figure:
    analysis = findings.analysis
    figure = new_figure(*_A4_INCHES, is_laid_out=False)
    heading = textwrap.wrap(printable(title or "Pulse report"), _TITLE_LETTERS, max_lines=2)
    top = _write(figure, 1 - _TOP_MARGIN, heading, _TITLE_POINTS, fontweight="bold")
    top = _write(figure, top, _wrapped([_lead(findings, summary)], _LEAD_LETTERS), _LEAD_POINTS)
    parts = _coloured(findings)
    if analysis.bpm:
        top = _table(figure, _tiles(figure, top, _answer(findings, parts)), parts)
    if more := len(findings.shown) - len(parts):
        notes = [f"It has {more} more parts. pulsegen analyze lists them all.", *notes]
    note_lines = _wrapped(notes, _NOTE_LETTERS)
    if len(note_lines) > _MOST_NOTE_LINES:
        note_lines[_MOST_NOTE_LINES - 1 :] = ["There are more notes. pulsegen analyze --json lists them all."]
    top = _write(figure, top, note_lines, _NOTE_POINTS)

    if analysis.bpm:
        measured = [each for each in parts if each.part.bpm]
        heart_panels.rates(_panel(figure, top, 0), findings, measured)
        heart_panels.poincare(_panel(figure, top, 1, 0), analysis, measured)
        heart_panels.spectrum(_panel(figure, top, 1, 1), analysis, measured)
        if findings.leading:  # the table has each part's breathing
            heart_panels.average_pulse(_panel(figure, top, 2), analysis, measured)
        else:
            heart_panels.breathing(_panel(figure, top, 2, 0), analysis)
            heart_panels.average_pulse(_panel(figure, top, 2, 1), analysis, measured)
    else:
        axes = _panel(figure, top, 0)
        heart_panels.frame(axes, "What the sensor gave", "Time (s)", "Signal (counts)")
        panels.pulse(axes, analysis, panels.close_up_span(analysis), BLUE)
    lettering.add_fonts(_users_texts(figure))
    return figure


def _users_texts(page: Figure) -> list[Text]:
    """Those that may hold a name. Finding every text of a figure takes long."""
    legends = [text for axes in page.axes if (legend := axes.get_legend()) for text in legend.get_texts()]
    return [*page.texts, *page.axes[0].texts, *legends]


def _panel(figure: Figure, top: float, row: int, column: int | None = None) -> Axes:
    """One of three rows below `top`, or half of one."""
    height = (top - _TOP_MARGIN) / 3
    width = _WIDTH if column is None else _WIDTH / 2
    left = _SIDE_MARGIN + (column or 0) * width + _LEFT_OF_PANEL
    bottom = top - (row + 1) * height + _UNDER_PANEL
    return figure.add_axes((left, bottom, width - _LEFT_OF_PANEL - _SPACE, height - _UNDER_PANEL - _OVER_PANEL))


def _write(figure: Figure, top: float, lines: list[str], points: float, **look: Any) -> float:
    """Gives the top of what comes next."""
    height = _LINE_SPACING * points / _PAGE_POINTS
    for index, line in enumerate(lines):
        figure.text(_SIDE_MARGIN, top - index * height, line, va="top", fontsize=points, **look)
    return top - len(lines) * height - _SPACE


def _wrapped(paragraphs: list[str], letters: int) -> list[str]:
    shown = (printable(text).replace("ms^2", "ms²") for text in paragraphs)
    return [line for text in shown for line in textwrap.wrap(text, letters, subsequent_indent="   ")]


def _lead(findings: Findings, summary: str) -> str:
    analysis = findings.analysis
    lead = f"{lettering.file_name(str(analysis.series.path), _LONGEST_NAME)}, {analysis.series.duration_s:.0f} s"
    if analysis.bpm and findings.leading:
        return lead
    return f"{lead}: {summary}, {breathing_text(analysis)}" if analysis.breathing_rates else f"{lead}: {summary}"


def _coloured(findings: Findings) -> list[Coloured]:
    """As many as there are colours."""
    if not findings.leading:
        return [Coloured(findings.shown[0], "", BLUE)]
    return [
        Coloured(part, lettering.mark_name(part.name or "start", number, _LONGEST_PART), colour)
        for number, (part, colour) in enumerate(zip(findings.leading, COLOURS, strict=False), 1)
    ]


def _answer(findings: Findings, parts: list[Coloured]) -> list[_Tile]:
    """The lab's four rates, or else its own figure in each part."""
    if rates := findings.lab_rates:
        return [
            _Tile(when.capitalize(), *((f"{bpm:.0f}", "bpm") if bpm else ("-", "no rate")))
            for when, bpm in rates.items()
        ]
    if not findings.leading:
        return []
    point = findings.point
    return [
        _Tile(name, _cell(part, point), _words_on(part, point, parts[0].part), colour) for part, name, colour in parts
    ]


def _words_on(part: Part, figure: str, first: Part) -> str:
    if part.numbers[figure] is None:
        return "not measured"
    if figure == SWING and part.swing:
        return f"bpm of swing: {part.swing.slowest_bpm:.0f} to {part.swing.fastest_bpm:.0f}"
    if figure == HEIGHT and part.figures.height and first.figures.height:
        return f"pulse height, {part.figures.height / first.figures.height:.0%}"
    return "pulse height" if figure == HEIGHT else "bpm"


def _tiles(figure: Figure, top: float, tiles: list[_Tile]) -> float:
    """Gives the top of what comes next."""
    if not tiles:
        return top
    heights = [_LINE_SPACING * points / _PAGE_POINTS for points in (_LEAD_POINTS, _TILE_POINTS, _NOTE_POINTS)]
    for index, tile in enumerate(tiles[:_MOST_TILES]):
        left = _SIDE_MARGIN + index * _WIDTH / _MOST_TILES
        look: dict[str, Any] = {"va": "top", "color": tile.colour}
        figure.text(left, top, tile.name, fontsize=_LEAD_POINTS, fontweight="bold", **look)
        figure.text(left, top - heights[0], tile.number, fontsize=_TILE_POINTS, fontweight="bold", **look)
        figure.text(left, top - sum(heights[:2]), tile.words, fontsize=_NOTE_POINTS, **look)
    return top - sum(heights) - _SPACE


def _cell(part: Part, figure: str) -> str:
    text = number_text(figure, part.numbers.get(figure), decimals=0)
    return SIGNS[part.bound_of(figure)] + text if text else "-"


def _table(figure: Figure, top: float, parts: list[Coloured]) -> float:
    """Gives the top of what comes next."""
    rows = [("", "black", list(_HEADINGS.values()))]
    rows += [
        (name or "Whole recording", colour, [_cell(part, key) for key in _HEADINGS]) for part, name, colour in parts
    ]
    column_width = _WIDTH / (_NAME_WIDTH + len(_HEADINGS))
    look: dict[str, Any] = {"va": "bottom", "fontsize": _TABLE_POINTS}
    bottom = top - _SPACE
    rules = []
    for name, colour, cells in rows:
        bottom -= _ROW_HEIGHT
        figure.text(_SIDE_MARGIN, bottom, name, color=colour, **look)
        for column, cell in enumerate(cells, 1):
            figure.text(_SIDE_MARGIN + (_NAME_WIDTH + column) * column_width, bottom, cell, ha="right", **look)
        rules.append([(edge, bottom - _SPACE / 3) for edge in (_SIDE_MARGIN, 1 - _SIDE_MARGIN)])
    figure.add_artist(LineCollection(rules, colors=GREY, linewidths=0.4, transform=figure.transFigure))
    return bottom - _SPACE
