"""Reads any file that holds a pulse signal: a capture, a table, or one of those in formats/."""

from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from pulsegen.dsp.detector.tuning import LOWEST_FS
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message
from pulsegen.recordings import suspicion
from pulsegen.recordings.account import SHOWN, Account, Refusal, Taken
from pulsegen.recordings.capture_reader import is_capture, read_capture
from pulsegen.recordings.column_choice import best_sheet
from pulsegen.recordings.formats.arrays import holds_arrays, open_arrays
from pulsegen.recordings.formats.edf_reader import is_edf, read_edf
from pulsegen.recordings.formats.workbook import open_workbook
from pulsegen.recordings.lost_lines import warnings_on
from pulsegen.recordings.scaling import in_counts
from pulsegen.recordings.series import GIVE_RATE, Floats, ReadOptions, Series, Skipped
from pulsegen.recordings.sources import Source, open_text_source
from pulsegen.recordings.tables.guessing import guess_and_read, holds_packets
from pulsegen.recordings.text.foreign import refuse_foreign_text
from pulsegen.recordings.text.makers import read_preamble
from pulsegen.recordings.text.wrappers import ALWAYS, NOTHING, find_wrappers, unwrapper
from pulsegen.signals.evidence import weigh
from pulsegen.signals.faults import at_adc_limits, bridge_failed_reads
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
    if holds_arrays(path, start):
        plain = replace(options, decimal="point")
        series = best_sheet(open_arrays(path, options.sheet), lambda source: prepared(read_lines(source, plain), plain))
        return series.ignoring("Its numbers are not text", "decimal")
    if start.startswith(WORKBOOK_STARTS):
        sheets = open_workbook(path, options.sheet)
        return best_sheet(sheets, lambda source: prepared(read_lines(source, options), options))
    if is_edf(start):
        series = read_edf(path, start, options)
    else:
        refuse_foreign_text(path)
        series = read_lines(open_text_source(path), options)
    return prepared(series.ignoring("It is no workbook", "sheet"), options)


def read_lines(source: Source, options: ReadOptions) -> Series:
    """Whether it ends in a series or in a refusal, that has an account of what was read."""
    first, _, last = (options.lines or "1-").partition("-")
    if options.lines:
        source = source.within(range(int(first), int(last or MAX_DATA_BYTES) + 1))
    typed = _head(source, above=int(first) - 1)
    wrappers = find_wrappers(typed, options.strip)
    unwrapped = unwrapper([*wrappers, *(ALWAYS if options.strip != NOTHING else ())])
    head = list(map(unwrapped, typed))
    if source.turned and not options.lines and not holds_packets(head, options):
        return replace(read_lines(source.turned.source, options), lines=source.turned.lines)

    def completed(account: Account) -> Account:
        stripped = {"Stripped": ", ".join(wrapper.name for wrapper in wrappers)} if wrappers else {}
        return replace(account, choices=stripped | account.choices, head=typed)

    try:
        if is_capture(head, options):
            series = read_capture(source.path, source.mapped(unwrapped).blocks, options)
        else:
            series = guess_and_read(source.mapped(unwrapped), head, read_preamble(head), options)
    except Refusal as refusal:
        raise Refusal(refusal.cause, completed(refusal.account)) from None
    except PulsegenError as error:
        raise Refusal(error, completed(Account())) from None
    if options.strip and head == list(map(unwrapper(find_wrappers(typed, None)), typed)):
        series = series.ignoring("Its first lines are read just the same without it", "strip")
    return replace(series, notes=(*source.notes, *series.notes)).guessing(account=completed(series.guesses.account))


def _head(source: Source, above: int) -> list[str]:
    """The lines by which the file is judged, below so many that don't count. Of a wide one, fewer will do."""
    lines = list(islice(source.lines(), above + _HEAD_LINES))
    fitting = int(np.searchsorted(np.cumsum([len(line) for line in lines]), _HEAD_CHARACTERS))
    return lines[: max(fitting, above + _LEAST_HEAD_LINES)]


def prepared(series: Series, options: ReadOptions) -> Series:
    """Mended, weighed, and in counts."""
    if not series.guesses.account.taken:
        taken = map(Taken, [0] * SHOWN, series.counts[:SHOWN].tolist(), series.time_s[:SHOWN].tolist())
        series = series.guessing(account=replace(series.guesses.account, taken=list(taken)))
    try:
        _refuse_too_long(series)
        counted = in_counts(_weighed(series if series.capture else _mended(series), options), options)
    except PulsegenError as error:
        raise Refusal(error, series.guesses.account) from None
    lost = warnings_on(series.guesses.doubt, len(series.counts), counted.guesses.evidence.bpm)
    return replace(counted, warnings=counted.warnings + lost).noting(
        *_notes_on_rate(series), *_notes_on_skipped(series.skipped)
    )


def _refuse_too_long(series: Series) -> None:
    days = series.duration_s / _DAY_S
    if series.duration_s > MAX_DURATION_S:
        cause = f"{series.path} spans {days:.3g} days, and the limit is {MAX_DURATION_S // _DAY_S}. "
        raise PulsegenError(Message(cause, "Split it or, if its times are misread, give ", GIVE_RATE, "."))


def _mended(series: Series) -> Series:
    """On the file's own scale. A capture is left as the board saw it."""
    failed = bridge_failed_reads(series.time_s, series.counts)
    series = series.guessing(failed_reads=failed, clipped_s=series.time_s[at_adc_limits(series.counts)])
    note = f"Bridged {failed:,} of its samples, which lie far from their neighbours, as failed reads do."
    return series.noting(note) if failed else series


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
