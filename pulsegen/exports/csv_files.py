"""Writes an analysis as CSV, for HeartPy, NeuroKit2 or a spreadsheet."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from pulsegen.analysis.analysis import Analysis
from pulsegen.errors import WrongCall
from pulsegen.exports.class_table import Outcome, write_table
from pulsegen.exports.keeping import keeping_work
from pulsegen.recordings.series import plain_rows
from pulsegen.result import Result
from pulsegen.saving import in_the_way, refuse_writing_over, replacing
from pulsegen.settings.call import Call

_BEAT_COLUMNS = ["time_s", "interval_ms", "bpm", "trusted"]
_TELLING_COLUMNS = 3  # by which an earlier export is known, from any release
_WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".ods")
_SAMPLE_COLUMNS = ["time_s", "raw", "filtered", "ppg", "beat", "signal"]


def write_beats(analysis: Analysis, path: Path, force: bool) -> None:
    judged = zip(analysis.beats, analysis.counted, strict=True)
    rows = (
        (f"{beat.time_us / 1e6:.4f}", beat.interval_ms or "", beat.bpm or "", int(trusted)) for beat, trusted in judged
    )
    _write(path, _BEAT_COLUMNS, rows, force)


def write_samples(analysis: Analysis, path: Path, force: bool) -> None:
    """`ppg` is the raw signal with its pulses pointing up, as other tools expect."""
    times = analysis.time_s
    raw = analysis.raw
    beat = np.zeros(len(times), np.int64)
    beat[np.rint(np.interp(analysis.beats_s, times, np.arange(len(times)))).astype(np.int64)] = 1
    stretch = np.searchsorted([stretch.start_s for stretch in analysis.stretches], times, "right") - 1
    signal = np.array([stretch.signal.value for stretch in analysis.stretches], object)[stretch]
    ppg = raw if analysis.pulse == "up" else raw.max() + raw.min() - raw
    columns = [times, raw, analysis.filtered, ppg, beat, signal]
    names = _SAMPLE_COLUMNS
    if analysis.refiltered is not None:
        columns.append(analysis.refiltered)
        names = [*names, "refiltered"]
    _write(path, names, ((f"{time:.6f}", *rest) for time, *rest in plain_rows(*columns)), force)


def _write(path: Path, names: list[str], rows: Iterable[Sequence[object]], force: bool) -> None:
    if path.is_file() and not force:
        start = ",".join(names[:_TELLING_COLUMNS]).encode()
        with path.open("rb") as old:
            if old.read(len(start)) not in (b"", start):
                raise in_the_way(path, "export")
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(names)
        writer.writerows(rows)


def require_free_names(call: Call, sources: list[Path]) -> None:
    """Before any work is done."""
    options = call.analysis
    if len(sources) > 1 and (options.beats_csv or options.samples_csv):
        raise WrongCall("Export one file at a time.")
    if options.table and options.table.suffix.lower() in _WORKBOOK_SUFFIXES:
        raise WrongCall(f"The table is CSV, which Excel opens too. Name it {options.table.with_suffix('.csv')}.")
    if len(sources) > 1 and options.report and options.report.suffix.lower() != ".pdf":
        raise WrongCall(f"Only a PDF has a page for each file. Name the report {options.report.with_suffix('.pdf')}.")
    refuse_writing_over(sources, targets_of(call))


def targets_of(call: Call) -> list[Path]:
    options = call.analysis
    targets = (call.options.plot, options.report, options.table, options.beats_csv, options.samples_csv)
    return [target for target in targets if target]


def write_exports(call: Call, analyses: list[Analysis], outcomes: Sequence[Outcome]) -> list[str]:
    """Returns warnings."""
    with keeping_work(targets_of(call), call.options.force) as copies:
        _write_each(call, analyses, outcomes)
    warnings = [
        f"Your old {path} is kept as {copy}, since it is not as pulsegen wrote it." for path, copy in copies.items()
    ]
    if call.options.plot or call.analysis.report:
        from pulsegen.plots.lettering import warnings_on

        marks = [mark.text for each in analyses for mark in each.series.marks]
        warnings += warnings_on([call.analysis.title or "", *(str(each.series.path) for each in analyses), *marks])
    return warnings


def _write_each(call: Call, analyses: list[Analysis], outcomes: Sequence[Outcome]) -> None:
    options = call.analysis
    force = call.options.force
    if options.beats_csv:
        write_beats(analyses[0], options.beats_csv, force)
    if options.samples_csv:
        write_samples(analyses[0], options.samples_csv, force)
    if options.table:
        write_table(outcomes, options.table, force)
    if options.report and analyses:
        from pulsegen.plots.report_page import save_report

        save_report((each.report(options.title) for each in outcomes if isinstance(each, Result)), options.report)
    if call.options.plot and analyses:
        from pulsegen.plots.analysis_plot import plot_analyses

        plot_analyses(analyses, call.options.plot, options.title)
