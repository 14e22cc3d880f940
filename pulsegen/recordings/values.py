"""Takes a signal from a list, an array, or a pandas Series or DataFrame."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings import suspicion
from pulsegen.recordings.cells import LARGEST
from pulsegen.recordings.column_names import time_unit
from pulsegen.recordings.reader import prepared, read_lines
from pulsegen.recordings.series import Floats, ReadOptions, Series, recording, require_possible_rate
from pulsegen.recordings.sources import from_text
from pulsegen.recordings.tables.times import rate_against_times, to_seconds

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
    series = recording(Path(NAME), timing.seconds[present], numbers[present])
    series = prepared(replace(series, notes=timing.notes, warnings=timing.warnings), options)
    series = series.ignoring("The values come from no file", "time_column", "decimal", "sheet")
    if not timing.has_unit:
        series = series.ignoring("The values have no times that need a unit", "time_unit")
    name = getattr(values, "name", "")
    doubt = suspicion.of_one(name if isinstance(name, str) else "", series.guesses.evidence)
    if not doubt:
        return series.ignoring("The values are one column", "column")
    return series if options.column else series.guessing(suspicion=doubt)  # naming the column vouches for it


class _Timing(NamedTuple):
    seconds: Floats
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    has_unit: bool = False  # its index is of plain numbers, which a unit made into seconds


def _index_of(values: Any) -> tuple[Floats | None, bool]:
    """The numbers of a pandas index, and whether they are seconds for certain."""
    index = getattr(values, "index", None)
    kind = getattr(getattr(index, "dtype", None), "kind", "")
    if index is not None and kind in ("m", "M"):
        return np.asarray((index - index[0]).total_seconds(), np.float64), True
    return (np.asarray(index, np.float64) if kind in ("i", "u", "f") else None), False


def _counts_rows(numbers: Floats) -> bool:
    steps = np.diff(numbers)
    return bool((numbers % 1 == 0).all() and (steps > 0).all() and np.median(steps) == 1)


def _by_index(values: Any, options: ReadOptions) -> _Timing:
    numbers, are_seconds = _index_of(values)
    unit = None if numbers is None else options.time_unit or time_unit(str(values.index.name or ""))
    if numbers is None or (_counts_rows(numbers) and not (are_seconds or unit)):
        raise PulsegenError("The values have no times. Give their samples a second, as in analyze(values, rate=100).")
    steps = np.diff(numbers)
    if not (steps > 0 if are_seconds else steps >= 0).all():
        raise PulsegenError("The times in the index don't always rise. Sort them, or give rate= instead.")
    if are_seconds:
        return _Timing(numbers)
    notes: list[str] = []
    seconds = to_seconds(Path(NAME), numbers.copy(), np.arange(1, len(numbers) + 1), unit, notes)
    return _Timing(seconds, tuple(notes), has_unit=True)


def _timing(values: Any, count: int, options: ReadOptions) -> _Timing:
    if not options.rate:
        return _by_index(values, options)
    require_possible_rate(options.rate, Named("rate", options.rate))
    evenly = np.arange(count) / options.rate
    try:
        by_index = _by_index(values, options)
    except PulsegenError:
        numbers, _ = _index_of(values)
        if numbers is None or not _counts_rows(numbers) or numbers[-1] - numbers[0] < count:
            return _Timing(evenly)
        return _Timing(numbers / options.rate, warnings=(_rows_dropped(numbers),))
    return _Timing(evenly, warnings=rate_against_times(options.rate, evenly[-1], float(np.ptp(by_index.seconds))))


def _rows_dropped(numbers: Floats) -> str:
    missing = int(numbers[-1] - numbers[0]) + 1 - len(numbers)
    return Message(
        f"The index skips {missing:,} rows, so those count as missing samples, and keep their time at that ",
        Named("rate"),
        ". If they were no samples, give values.to_numpy().",
    )


def _read_frame(frame: Any, options: ReadOptions) -> Series:
    """As the same table would be read from a file."""
    numbers, are_seconds = _index_of(frame)
    # A name that is a number would be taken for a sample.
    names = {str(label): label if isinstance(label, str) else f"column {label}" for label in frame.columns}
    table = frame.set_axis([" ".join(names[str(label)].split()) for label in frame.columns], axis=1)
    for name in table.select_dtypes(["datetime", "datetimetz", "timedelta"]):
        seconds = (table[name] - table[name].min()).dt.total_seconds()
        table = table.assign(**{name: seconds.map("{:.6f} s".format)})
    warnings: tuple[str, ...] = ()
    if numbers is not None and (are_seconds or not _counts_rows(numbers)):
        table = table.assign(**{"time_s" if are_seconds else f"time {frame.index.name or ''}".strip(): numbers})
    elif numbers is not None and options.rate and numbers[-1] - numbers[0] >= len(numbers):
        table = table.reindex(range(int(numbers[0]), int(numbers[-1]) + 1))
        warnings = (_rows_dropped(numbers),)
    lines = table.to_csv(index=False, sep="\t", na_rep="NaN").splitlines()
    column, time_column = (names.get(name or "", name) for name in (options.column, options.time_column))
    as_labelled = replace(options, column=column, time_column=time_column, decimal="point")
    series = prepared(read_lines(from_text(Path(NAME), lines), as_labelled), as_labelled)
    return replace(series, lines=None, warnings=series.warnings + warnings).ignoring(
        "The values come from no file", "decimal", "sheet"
    )
