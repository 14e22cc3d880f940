"""Takes a signal from a list, an array, or a pandas Series or DataFrame."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings import suspicion
from pulsegen.recordings.account import GIVEN, Account
from pulsegen.recordings.cells import LARGEST
from pulsegen.recordings.column_names import is_time, might_be_time, time_unit
from pulsegen.recordings.reader import prepared, read_lines
from pulsegen.recordings.series import OF_TEXT, Floats, ReadOptions, Series, recording, require_possible_rate
from pulsegen.recordings.sources import from_text
from pulsegen.recordings.tables.clock import ticks_plainly
from pulsegen.recordings.tables.times import rate_against_times, to_seconds, without_spoiled

NAME = "values"


def read_values(values: Any, options: ReadOptions) -> Series:
    """NaN and None are missing samples."""
    if hasattr(values, "to_csv") and len(getattr(values, "columns", ())) > 1:
        return _read_frame(values, options)
    try:
        listed = values if hasattr(values, "__len__") else list(values)
        if np.asarray(listed).dtype.kind in "cmM":
            raise TypeError
        numbers = np.ma.asarray(listed, dtype=np.float64).filled(np.nan).squeeze()
    except (TypeError, ValueError, OverflowError) as error:
        raise PulsegenError("Give a file's path, or the samples as a list, an array or a Series of numbers.") from error
    if numbers.ndim > 1:
        raise PulsegenError(f"The values have the shape {numbers.shape}. Give one column of them.")
    present = np.abs(numbers) < LARGEST
    if present.sum() < 2:
        raise PulsegenError("The values hold fewer than two samples. Give at least 10 s of a signal.")
    timing = _timing(values, len(numbers), options)
    present &= ~np.isnan(timing.seconds)
    series = recording(Path(NAME), timing.seconds[present], numbers[present])
    series = replace(series, notes=timing.notes, warnings=timing.warnings)
    series = prepared(series.guessing(account=Account({"Times": timing.source}, is_sure=not timing.notes)), options)
    series = series.ignoring("The values come from no file", "time_column", "sheet", *OF_TEXT)
    if options.rate or _index_of(values).are_seconds:
        series = series.ignoring("The values have no times that need a unit", "time_unit")
    name = getattr(values, "name", "")
    doubt = suspicion.of_one(name if isinstance(name, str) else "", series.guesses.evidence)
    if not doubt:
        return series.ignoring("The values are one column", "column")
    return series if options.column else series.guessing(suspicion=doubt)  # naming the column vouches for it


class _Timing(NamedTuple):
    seconds: Floats
    source: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class _Index(NamedTuple):
    """Of pandas."""

    numbers: Floats
    name: str = ""
    are_seconds: bool = False
    are_integers: bool = False

    def is_clock(self, options: ReadOptions) -> bool:
        """Integers are most likely those of the rows, even if only every tenth is left."""
        is_named = self.are_seconds or is_time(self.name) or options.time_unit or time_unit(self.name)
        is_plain = might_be_time(self.name) and not self.are_integers and ticks_plainly(self.numbers)
        return bool(len(self.numbers) and (is_named or is_plain))

    @property
    def rows_kept(self) -> Floats | None:
        """Where it counts the rows, and some were dropped."""
        steps = np.diff(self.numbers)
        counts_rows = len(steps) and steps.min() > 0 and not np.any(steps % np.median(steps))
        return (self.numbers - self.numbers[0]) / np.median(steps) if counts_rows and np.ptp(steps) else None


def _index_of(values: Any) -> _Index:
    index: Any = getattr(values, "index", None)
    kind = getattr(getattr(index, "dtype", None), "kind", "")
    if kind in ("m", "M"):
        return _Index(np.asarray((index - index.min()).total_seconds(), np.float64), "s", are_seconds=True)
    if kind not in ("i", "u", "f"):
        return _Index(np.zeros(0))
    return _Index(np.asarray(index, np.float64), str(index.name or ""), are_integers=kind != "f")


def _by_index(index: _Index, options: ReadOptions) -> _Timing:
    if not index.is_clock(options):
        raise PulsegenError("The values have no times. Give their samples a second, as in analyze(values, rate=100).")
    seconds = without_spoiled(index.numbers.copy())
    is_timed = ~np.isnan(seconds)
    if np.any(np.diff(seconds[is_timed]) < 0):
        raise PulsegenError("The times in the index don't always rise. Give values.sort_index(), or add rate=HZ.")
    notes = [] if is_timed.all() else [f"Skipped {np.sum(~is_timed):,} of its samples, whose times are spoiled."]
    unit = "s" if index.are_seconds else options.time_unit or time_unit(index.name)
    seconds[is_timed], unit = to_seconds(Path(NAME), seconds[is_timed], np.flatnonzero(is_timed), unit, notes)
    return _Timing(seconds, f"its index, in {unit}", tuple(notes))


def _timing(values: Any, count: int, options: ReadOptions) -> _Timing:
    index = _index_of(values)
    if not options.rate:
        return _by_index(index, options)
    require_possible_rate(options.rate, Named("rate", options.rate))
    evenly = _Timing(np.arange(count) / options.rate, f"{options.rate:g} a second, {GIVEN}")
    if not index.is_clock(options) and (rows := index.rows_kept) is not None:
        return evenly._replace(seconds=rows / options.rate, warnings=(_rows_dropped(rows),))
    try:
        by_index = _by_index(index, options).seconds
    except PulsegenError:  # which is why the rate was given
        return evenly
    span_s = float(np.nanmax(by_index) - np.nanmin(by_index))
    return evenly._replace(warnings=rate_against_times(options.rate, evenly.seconds[-1], span_s))


def _rows_dropped(numbers: Floats) -> str:
    missing = int(numbers[-1] - numbers[0]) + 1 - len(numbers)
    return Message(
        f"The index skips {missing:,} rows, so those count as missing samples, and keep their time at that ",
        Named("rate"),
        ". If they were no samples, give values.to_numpy().",
    )


def _read_frame(frame: Any, options: ReadOptions) -> Series:
    """As the same table would be read from a file."""
    index = _index_of(frame)
    # A name that is a number would be taken for a sample.
    names = {str(label): label if isinstance(label, str) else f"column {label}" for label in frame.columns}
    table = frame.set_axis([" ".join(names[str(label)].split()) for label in frame.columns], axis=1)
    for name in table.select_dtypes(["datetime", "datetimetz", "timedelta"]):
        seconds = (table[name] - table[name].min()).dt.total_seconds()
        table = table.assign(**{name: seconds.map("{:.6f} s".format)})
    warnings: tuple[str, ...] = ()
    if index.is_clock(options):
        table = table.assign(**{f"time {index.name}".strip(): index.numbers})
    elif options.rate and (rows := index.rows_kept) is not None:
        table = table.set_axis(rows.astype(int)).reindex(range(int(rows[-1]) + 1))
        warnings = (_rows_dropped(rows),)
    lines = table.to_csv(index=False, sep="\t", na_rep="NaN").splitlines()
    column, time_column = (names.get(name or "", name) for name in (options.column, options.time_column))
    as_labelled = replace(options, column=column, time_column=time_column, decimal="point", lines=None, strip=None)
    series = prepared(read_lines(from_text(Path(NAME), lines), as_labelled), as_labelled)
    return replace(series, lines=None, warnings=series.warnings + warnings).ignoring(
        "The values come from no file", "sheet", *OF_TEXT
    )
