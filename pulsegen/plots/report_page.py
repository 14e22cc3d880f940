"""One page about one heart, for a student to hand in."""

import io
import textwrap
from collections.abc import Iterable
from typing import Any

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.marked_parts import Part, marked_parts
from pulsegen.analysis.remarks import breathing_text
from pulsegen.plots import heart_panels, lettering, panels
from pulsegen.plots.figure import BLUE, GREY, as_bytes, new_figure, styled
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
_LONGEST_NAME = 60
_MOST_PARTS = 5
_MOST_NOTE_LINES = 9
_HEADINGS = {
    "rmssd_ms": "RMSSD\n(ms)",
    "sdnn_ms": "SDNN\n(ms)",
    "pnn50_percent": "pNN50\n(%)",
    "sd1_ms": "SD1\n(ms)",
    "sd2_ms": "SD2\n(ms)",
    "lf_ms2": "LF\n(ms²)",
    "hf_ms2": "HF\n(ms²)",
    "lf_hf": "LF/HF",
}
_NAME_WIDTH = 2.6  # in columns


def report_file(pages: Iterable[Figure], suffix: str) -> bytes:
    """Only a PDF holds more than one page."""
    if suffix.lower() != ".pdf":
        return as_bytes(next(iter(pages)), suffix)
    with styled(), PdfPages(content := io.BytesIO()) as document:
        for page in pages:
            document.savefig(page)
    return content.getvalue()


@styled()
def draw_report(analysis: Analysis, summary: str, notes: list[str], title: str | None = None) -> Figure:
    figure = new_figure(*_A4_INCHES)
    heading = textwrap.wrap(printable(title or "Pulse report"), _TITLE_LETTERS, max_lines=2)
    top = _write(figure, 1 - _TOP_MARGIN, heading, _TITLE_POINTS, fontweight="bold")
    top = _write(figure, top, _wrapped([_lead(analysis, summary)], _LEAD_LETTERS), _LEAD_POINTS)
    if analysis.bpm:
        top = _table(figure, top, _table_rows(analysis))
    note_lines = _wrapped(notes, _NOTE_LETTERS)
    if len(note_lines) > _MOST_NOTE_LINES:
        note_lines[_MOST_NOTE_LINES - 1 :] = ["There are more notes. pulsegen analyze --json lists them all."]
    top = _write(figure, top, note_lines, _NOTE_POINTS)

    figure.set_layout_engine("constrained", rect=(_SIDE_MARGIN, _TOP_MARGIN, _WIDTH, top - _TOP_MARGIN), hspace=0.06)
    places = figure.add_gridspec(3, 2)
    if analysis.bpm:
        heart_panels.intervals(figure.add_subplot(places[0, :]), analysis)
        drawers = (heart_panels.poincare, heart_panels.spectrum, heart_panels.breathing, heart_panels.average_pulse)
        for index, draw in enumerate(drawers):
            draw(figure.add_subplot(places[1 + index // 2, index % 2]), analysis)
    else:
        axes = figure.add_subplot(places[0, :])
        panels.pulse(axes, analysis, panels.close_up_span(analysis), BLUE)
        axes.set(xlabel="Time (s)", ylabel="Signal (counts)")
        axes.set_title("What the sensor gave", loc="left")
    lettering.add_fonts(figure.findobj(Text))
    return figure


def _write(figure: Figure, top: float, lines: list[str], points: float, **look: Any) -> float:
    """Gives the top of what comes next."""
    height = _LINE_SPACING * points / _PAGE_POINTS
    for index, line in enumerate(lines):
        figure.text(_SIDE_MARGIN, top - index * height, line, va="top", fontsize=points, **look)
    return top - len(lines) * height - _SPACE


def _wrapped(paragraphs: list[str], letters: int) -> list[str]:
    shown = (printable(text).replace("ms^2", "ms²") for text in paragraphs)
    return [line for text in shown for line in textwrap.wrap(text, letters, subsequent_indent="   ")]


def _lead(analysis: Analysis, summary: str) -> str:
    series = analysis.series
    lead = f"{lettering.file_name(str(series.path), _LONGEST_NAME)}, {series.duration_s:.0f} s: {summary}"
    if analysis.bpm and len(marked_parts(analysis)) > 1:
        lead += " over all parts together"
    return f"{lead}, {breathing_text(analysis)}" if analysis.breathing_rates else lead


def _table_rows(analysis: Analysis) -> list[list[str]]:
    parts = [part for part in marked_parts(analysis) if part.name]
    rows = [_part_row(part, number) for number, part in enumerate(parts[:_MOST_PARTS], 1)]
    whole = f"Whole, with {len(parts) - _MOST_PARTS} more parts" if len(parts) > _MOST_PARTS else "Whole recording"
    return [*rows, [whole, _cell(analysis.bpm), *_hrv_cells(analysis.figures.all_hrv)]]


def _part_row(part: Part, number: int) -> list[str]:
    sign = {"": "", "at least": "≥", "at most": "≤"}[part.bound]
    return [lettering.mark_name(part.name, number), sign + _cell(part.bpm), *_hrv_cells(part.figures.all_hrv)]


def _hrv_cells(figures: dict[str, float | None]) -> list[str]:
    return [_cell(figures.get(key), digits=2 if key == "lf_hf" else 0) for key in _HEADINGS]


def _cell(value: float | None, digits: int = 1) -> str:
    return "-" if value is None else f"{value:,.{digits}f}"


def _table(figure: Figure, top: float, rows: list[list[str]]) -> float:
    """Gives the top of what comes next."""
    headings = ["", "Rate\n(bpm)", *_HEADINGS.values()]
    column_width = _WIDTH / (_NAME_WIDTH + len(headings) - 1)
    look: dict[str, Any] = {"va": "bottom", "fontsize": _NOTE_POINTS}
    bottom = top - _ROW_HEIGHT
    for name, *cells in (headings, *rows):
        bottom -= _ROW_HEIGHT
        figure.text(_SIDE_MARGIN, bottom, name, **look)
        for column, cell in enumerate(cells, 1):
            figure.text(_SIDE_MARGIN + (_NAME_WIDTH + column) * column_width, bottom, cell, ha="right", **look)
        rule = bottom - _SPACE / 3
        figure.add_artist(Line2D([_SIDE_MARGIN, 1 - _SIDE_MARGIN], [rule, rule], color=GREY, linewidth=0.4))
    return bottom - 2 * _SPACE
