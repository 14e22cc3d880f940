"""Saves each file that an analysis is asked for, and knows such a file again."""

import codecs
from collections.abc import Iterator, Sequence
from pathlib import Path

from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.options import AnalysisOptions
from pulsegen.capture.header import BANNER
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.exports.class_table import Outcome, class_table
from pulsegen.exports.csv_files import beats_csv, samples_csv
from pulsegen.messages import Message, Named
from pulsegen.result import Result
from pulsegen.saving import refuse_writing_over, save

_WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".ods")
_FIRST_COLUMNS = (b"file,bpm,lowest_bpm,", b"time_s,interval_ms,bpm", b"time_s,raw,filtered,ppg,")
_START_BYTES = 1024


def _start_of(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(_START_BYTES).removeprefix(codecs.BOM_UTF8)


def is_export(path: Path) -> bool:
    """By its first columns, which outlast an edit."""
    return _start_of(path).replace(b";", b",").startswith(_FIRST_COLUMNS)


def require_free_names(options: AnalysisOptions, sources: list[Path]) -> None:
    """Before any work is done."""
    if len(sources) > 1 and (options.beats_csv or options.samples_csv):
        raise WrongCall("Export one file at a time.")
    if options.table and options.table.suffix.lower() in _WORKBOOK_SUFFIXES:
        raise WrongCall(f"The table is CSV, which Excel opens too. Name it {options.table.with_suffix('.csv')}.")
    if len(sources) > 1 and options.report and options.report.suffix.lower() != ".pdf":
        raise WrongCall(f"Only a PDF has a page for each file. Name the report {options.report.with_suffix('.pdf')}.")
    refuse_writing_over(sources, list(options.targets.values()))
    for name, path in options.targets.items():
        if BANNER.encode() in _start_of(path) and not options.force:  # most likely the result's own name was forgotten
            cure = Message("Give the result a name of its own, as in ", Named(name, "results.csv"), ".")
            raise PulsegenError(Message(Named(name, path), " would replace a capture. ", cure))


def save_exports(options: AnalysisOptions, analyses: list[Analysis], outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Gives its warnings as it goes."""
    for path, content in _exports(options, analyses, outcomes):
        for copy in save(path, content).values():
            yield f"Your old {path} is kept as {copy}, since it is not as pulsegen wrote it."
    if options.plot or options.report:
        from pulsegen.plots.lettering import warnings_on

        marks = [mark.text for each in analyses for mark in each.series.marks]
        yield from warnings_on([options.title or "", *(str(each.series.path) for each in analyses), *marks])


def _exports(
    options: AnalysisOptions, analyses: list[Analysis], outcomes: Sequence[Outcome]
) -> Iterator[tuple[Path, bytes]]:
    if options.beats_csv:
        yield options.beats_csv, beats_csv(analyses[0])
    if options.samples_csv:
        yield options.samples_csv, samples_csv(analyses[0])
    if options.table:
        yield options.table, class_table(outcomes)
    if options.report and analyses:
        from pulsegen.plots.report_page import report_file

        pages = (each.report(options.title) for each in outcomes if isinstance(each, Result))
        yield options.report, report_file(pages, options.report.suffix)
    if options.plot and analyses:
        from pulsegen.plots.analysis_plot import draw_analyses
        from pulsegen.plots.figure import as_bytes

        yield options.plot, as_bytes(draw_analyses(analyses, options.title), options.plot.suffix)
