"""Reads whatever holds a pulse signal: a capture, or a table in any format."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pulsegen.errors import PulsegenError
from pulsegen.recordings import suspicion
from pulsegen.recordings.account import Account, Refusal
from pulsegen.recordings.capture_reader import is_capture, read_capture
from pulsegen.recordings.column_choice import best_sheet
from pulsegen.recordings.formats.arrays import holds_arrays, open_arrays
from pulsegen.recordings.formats.edf_reader import is_edf, read_edf
from pulsegen.recordings.formats.values import is_frame, table_of_frame, table_of_values
from pulsegen.recordings.formats.workbook import Sheet, open_workbook
from pulsegen.recordings.preparing import prepared
from pulsegen.recordings.series import ReadOptions, Series
from pulsegen.recordings.table import Table
from pulsegen.recordings.tables.reader import read_pulse
from pulsegen.recordings.text.foreign import SNIFFED, refuse_foreign_text
from pulsegen.recordings.text.long_lines import read_long_lines
from pulsegen.recordings.text.reader import read_table
from pulsegen.recordings.text.source import Blocks, open_source
from pulsegen.textfile import MAX_DATA_BYTES, WORKBOOK_STARTS, first_bytes, first_text, read_blocks


def read_series(path: Path, options: ReadOptions) -> Series:
    start = first_bytes(path, MAX_DATA_BYTES)
    if holds_arrays(path, start):
        return best_sheet((name, partial(_of_table, table, options)) for name, table in open_arrays(path, options))
    if start.startswith(WORKBOOK_STARTS):
        sheets = open_workbook(path, options.sheet)
        return best_sheet((name, partial(_of_sheet, path, sheet, options)) for name, sheet in sheets)
    series = read_pulse(read_edf(path, start), options) if is_edf(start) else _of_text(path, start, options)
    return prepared(series.ignoring("It is no workbook", "sheet"), options)


def read_values(values: Any, options: ReadOptions) -> Series:
    if is_frame(values):
        return _of_table(table_of_frame(values), options)
    table = table_of_values(values)
    series = read_pulse(table, replace(options, column="1", time_column=None))
    series = prepared(series.guessing(column=None).ignoring("The values come from no file", "time_column"), options)
    doubt = suspicion.of_one(table.names[0], series.guesses.evidence)
    if not doubt:
        return series.ignoring("The values are one column", "column")
    is_vouched_for = options.column and doubt != suspicion.AN_ECG  # by naming its column
    return series if is_vouched_for else series.guessing(suspicion=doubt)


def _of_table(table: Table, options: ReadOptions) -> Series:
    return prepared(read_pulse(table, options), options)


def _of_sheet(path: Path, sheet: Sheet, options: ReadOptions) -> Series:
    if sheet.holds_text:
        return prepared(_of_lines(path, sheet.blocks, options), options)
    return _of_table(sheet.table(options), options)


def _of_text(path: Path, start: bytes, options: ReadOptions) -> Series:
    sniffed = first_text(path, start)[:SNIFFED]
    refuse_foreign_text(path, start, sniffed)
    if not options.lines and (table := read_long_lines(path, start, sniffed, options.decimal)):
        return read_pulse(table, options)
    return _of_lines(path, partial(read_blocks, path, start), options)


def _of_lines(path: Path, blocks: Blocks, options: ReadOptions) -> Series:
    """Whether it ends in a series or in a refusal, that has an account of what was read."""
    source = open_source(path, blocks, options)

    def completed(account: Account) -> Account:
        stripped = {"Stripped": source.stripped} if source.stripped else {}
        return replace(account, choices=stripped | account.choices, head=source.typed)

    try:
        if is_capture(source.head, options):
            series = read_capture(path, source.blocks, options)
        else:
            series = read_pulse(read_table(source, options), options)
    except Refusal as refusal:
        raise Refusal(refusal.cause, completed(refusal.account)) from None
    except PulsegenError as error:
        raise Refusal(error, completed(Account())) from None
    if source.is_strip_idle:
        series = series.ignoring("Its first lines are read just the same without it", "strip")
    return series.guessing(account=completed(series.guesses.account))
