"""Saves each file that an analysis is asked for, and knows such a file again."""

import codecs
from collections.abc import Iterator, Sequence
from pathlib import Path

from pulsegen.analysis.options import AnalysisOptions
from pulsegen.capture.header import BANNER
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.exports.class_rows import Outcome
from pulsegen.exports.class_table import class_summary, class_table
from pulsegen.exports.csv_files import beats_csv, samples_csv
from pulsegen.messages import Message, Named
from pulsegen.result import Result
from pulsegen.saving import refuse_writing_over, save

_WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".ods")
_FIRST_COLUMNS = (
    b"file,bpm",
    b"file,swing_",
    b"file,pulse_",
    b"figure,n,mean,",
    b"time_s,interval_ms,bpm",
    b"time_s,raw,filtered,ppg,",
)
_START_BYTES = 1024


def _start_of(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(_START_BYTES).removeprefix(codecs.BOM_UTF8)


def is_export(path: Path) -> bool:
    """By its first columns, which outlast an edit."""
    return _start_of(path).replace(b";", b",").replace(b'"', b"").startswith(_FIRST_COLUMNS)


def require_free_names(options: AnalysisOptions, sources: list[Path]) -> None:
    """Before any work is done."""
    if len(sources) > 1 and (options.beats_csv or options.samples_csv):
        raise WrongCall("Export one file at a time.")
    for name, path in (("table", options.table), ("summary", options.summary)):
        if path and path.suffix.lower() in _WORKBOOK_SUFFIXES:
            raise WrongCall(f"The {name} is CSV, which Excel opens too. Name it {path.with_suffix('.csv')}.")
    if len(sources) > 1 and options.report and options.report.suffix.lower() != ".pdf":
        raise WrongCall(f"Only a PDF has a page for each file. Name the report {options.report.with_suffix('.pdf')}.")
    refuse_writing_over(sources, list(options.targets.values()))
    for name, path in options.targets.items():
        if BANNER.encode() in _start_of(path) and not options.force:  # most likely the result's own name was forgotten
            cure = Message("Give the result a name of its own, as in ", Named(name, "results.csv"), ".")
            raise PulsegenError(Message(Named(name, path), " would replace a capture. ", cure))


def save_exports(options: AnalysisOptions, outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Gives its warnings as it goes."""
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    for path, content in _exports(options, outcomes, results):
        for copy in save(path, content).values():
            yield f"Your old {path} is kept as {copy}, since it is not as pulsegen wrote it."
    if options.plot or options.report:
        from pulsegen.plots.lettering import warnings_on

        every = [result.findings.analysis.series for result in results]
        marks = [mark.text for series in every for mark in series.marks]
        yield from warnings_on([options.title or "", *(str(series.path) for series in every), *marks])


def _exports(
    options: AnalysisOptions, outcomes: Sequence[Outcome], results: list[Result]
) -> Iterator[tuple[Path, bytes]]:
    if options.beats_csv:
        yield options.beats_csv, beats_csv(results[0].findings.analysis)
    if options.samples_csv:
        yield options.samples_csv, samples_csv(results[0].findings.analysis)
    if options.table:
        yield options.table, class_table(outcomes)
    if options.summary:
        yield options.summary, class_summary(outcomes)
    if options.report and results:
        from pulsegen.plots.report_page import report_file

        yield options.report, report_file((result.report(options.title) for result in results), options.report.suffix)
    if options.plot and results:
        from pulsegen.plots.analysis_plot import draw_analyses
        from pulsegen.plots.figure import as_bytes

        figure = draw_analyses([result.findings for result in results], options.title)
        yield options.plot, as_bytes(figure, options.plot.suffix)
