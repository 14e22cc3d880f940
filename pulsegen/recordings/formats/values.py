"""Takes a table from a list, an array, or a pandas Series or DataFrame."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Unused
from pulsegen.recordings.column_reader import Cell, ColumnReader, Decimals
from pulsegen.recordings.formats.arrays import numeric_column
from pulsegen.recordings.series import OF_TEXT
from pulsegen.recordings.table import HEAD_ROWS, IN_PYTHON, Column, Labels, Table

_NO_FILE = Unused("The values come from no file", ("sheet", *OF_TEXT))


def is_frame(values: Any) -> bool:
    return hasattr(values, "to_csv") and len(getattr(values, "columns", ())) > 1


def table_of_values(values: Any) -> Table:
    """NaN and None are missing samples."""
    try:
        listed = values if hasattr(values, "__len__") else list(values)
        array = np.ma.asarray(listed)
        if array.dtype.kind in "cmM":
            raise TypeError
        numbers = np.atleast_1d(np.ma.filled(array.astype(np.float64, copy=False), np.nan).squeeze())
    except (TypeError, ValueError, OverflowError) as error:
        raise PulsegenError("Give a file's path, or the samples as a list, an array or a Series of numbers.") from error
    if numbers.ndim > 1:
        raise PulsegenError(f"The values have the shape {numbers.shape}. Give one column of them.")
    if np.isfinite(numbers).sum() < 2:
        raise PulsegenError("The values hold fewer than two samples. Give at least 10 s of a signal.")
    name = getattr(values, "name", "")
    column = numeric_column(0, name if isinstance(name, str) else "", numbers)
    return Table(IN_PYTHON, [column, *_index_of(values, 1)], unused=[_NO_FILE])


def table_of_frame(frame: Any) -> Table:
    columns = []
    labels: list[Labels] = []
    for index, (label, values) in enumerate(frame.items()):
        if (array := _as_array(values)) is not None:
            columns.append(numeric_column(index, str(label), array))
            continue
        cells: list[Cell] = [str(cell) for cell in values.astype(object).where(values.notna(), "").tolist()]
        reader = ColumnReader(IN_PYTHON, index, str(label), list(map(str, cells[:HEAD_ROWS])), Decimals("point"))
        reader.keep(reader.converted(cells, np.arange(len(cells)) + 1), cells)
        columns.append(reader.column(None))
        labels += reader.labels()
    return Table(IN_PYTHON, [*columns, *_index_of(frame, len(columns))], labels, unused=[_NO_FILE])


def _as_array(values: Any) -> Any:
    """None unless pandas holds them as numbers, dates or lengths of time."""
    kind = getattr(getattr(values, "dtype", None), "kind", "O")
    if kind in "mM":
        return values.to_numpy("datetime64[ns]" if kind == "M" else "timedelta64[ns]")
    return values.to_numpy(np.float64, na_value=np.nan) if kind in "biuf" else None


def _index_of(values: Any, place: int) -> Iterator[Column]:
    """Whole numbers with no name are most likely those of the rows, even if only every tenth is left."""
    index = getattr(values, "index", None)
    if hasattr(index, "to_numpy") and (array := _as_array(index)) is not None and index is not None:
        yield numeric_column(place, str(index.name or ("index" if index.dtype.kind in "iu" else "")), array)
