"""Reads any file that holds a pulse signal: a capture, a table, a workbook or EDF."""

from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from pulsegen.dsp.detector.tuning import LOWEST_FS
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings import suspicion
from pulsegen.recordings.capture_reader import is_capture, read_capture
from pulsegen.recordings.column_choice import best_sheet
from pulsegen.recordings.formats.edf_reader import is_edf, read_edf
from pulsegen.recordings.formats.foreign import refuse_foreign_text
from pulsegen.recordings.lost_lines import warnings_on
from pulsegen.recordings.scaling import in_counts
from pulsegen.recordings.series import Floats, ReadOptions, Series, Skipped
from pulsegen.recordings.sources import Source, open_text_source
from pulsegen.recordings.tables.reader import holds_packets, read_table
from pulsegen.signals.evidence import weigh
from pulsegen.signals.resampling import starts_of_seconds, usual_step
from pulsegen.textfile import MAX_DATA_BYTES, WORKBOOK_STARTS, first_bytes

_HEAD_LINES = 2000
_LEAST_HEAD_LINES = 100
_HEAD_CHARACTERS = 200_000
_DAY_S = 86400
MAX_DURATION_S = 14 * _DAY_S
_LONGEST_GOOD_STEP_S = 1.25 / LOWEST_FS  # a little below the detector's rate, resampling still serves


def read_series(path: Path, options: ReadOptions) -> Series:
    start = first_bytes(path, MAX_DATA_BYTES)
    if start.startswith(WORKBOOK_STARTS):
        from pulsegen.recordings.formats.workbook import open_workbook

        sheets = open_workbook(path, options.sheet)
        return best_sheet(sheets, lambda source: prepared(read_lines(source, options), options))
    if is_edf(start):
        series = read_edf(path, start, options)
    else:
        refuse_foreign_text(path)
        series = read_lines(open_text_source(path), options)
    return prepared(series.ignoring("It is no workbook", "sheet"), options)


def read_lines(source: Source, options: ReadOptions) -> Series:
    head = _head(source)
    if source.turned and not holds_packets(head, options):
        return replace(read_lines(source.turned.source, options), lines=source.turned.lines)
    if is_capture(head, options):
        series = read_capture(source.path, source.blocks(), options)
    else:
        series = read_table(source, head, options)
    return replace(series, notes=(*source.notes, *series.notes))


def _head(source: Source) -> list[str]:
    """The lines by which the file is judged. Of a wide one, fewer will do."""
    lines = list(islice(source.lines(), _HEAD_LINES))
    fitting = int(np.searchsorted(np.cumsum([len(line) for line in lines]), _HEAD_CHARACTERS))
    return lines[: max(fitting, _LEAST_HEAD_LINES)]


def prepared(series: Series, options: ReadOptions) -> Series:
    """Weighed, and in counts."""
    if series.duration_s > MAX_DURATION_S:
        cause = (
            f"{series.path} spans {series.duration_s / _DAY_S:.3g} days, and the limit is {MAX_DURATION_S // _DAY_S}."
        )
        cure = Message("Split it or, if its times are misread, give ", Named("time_unit"), " or ", Named("rate"), ".")
        raise PulsegenError(Message(cause, " ", cure))
    counted = in_counts(_weighed(series, options), options)
    lost = warnings_on(series.guesses.doubt, len(series.counts), counted.guesses.evidence.bpm)
    return replace(counted, warnings=counted.warnings + lost).noting(
        *_notes_on_rate(series), *_notes_on_skipped(series.skipped)
    )


def _weighed(series: Series, options: ReadOptions) -> Series:
    values = series.counts
    evidence = weigh(series.time_s, values)
    doubt = series.guesses.suspicion  # from its neighbours in the file
    if series.guesses.column and not options.column:
        own = suspicion.of_one(series.guesses.column[1], evidence)
        doubt = own if own and own.is_certain else doubt or own
    pinned = (values == values.min()) | (values == values.max())
    return series.guessing(evidence=evidence, suspicion=doubt, pinned=pinned, light=_light_of(series))


def _light_of(series: Series) -> Floats:
    """A second with no sample takes the next value."""
    starts = starts_of_seconds(series.time_s)
    sizes = np.maximum(1, np.diff(starts, append=len(series.counts)))
    return np.asarray(np.add.reduceat(series.counts, starts) / sizes)


def _notes_on_rate(series: Series) -> list[str]:
    step_s = usual_step(series.time_s)
    if step_s <= _LONGEST_GOOD_STEP_S:
        return []
    return [f"At {1 / step_s:.3g} samples a second, beats are unreliable. Record at {LOWEST_FS} or more."]


def _notes_on_skipped(skipped: Skipped) -> list[str]:
    if skipped.count > 1:
        return [f"Skipped {skipped.count} lines that hold no sample; the first is line {skipped.first_line}."]
    return [f"Skipped 1 line that holds no sample: line {skipped.first_line}."] if skipped.count else []
