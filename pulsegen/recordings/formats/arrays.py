"""Opens MATLAB's and NumPy's files, and gives their arrays as tables. Nothing is ever unpickled."""

import io
import struct
import warnings
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegen.errors import PulsegenError
from pulsegen.messages import Unused
from pulsegen.recordings.cells import LARGEST
from pulsegen.recordings.column_names import find_named, names_a_signal, words
from pulsegen.recordings.series import MOST_COLUMNS, ReadOptions
from pulsegen.recordings.table import MOST_SHEETS, Column, StatedRate, Table, refuse_too_large
from pulsegen.recordings.text.source import lines_wanted
from pulsegen.recordings.text.stated_rates import stated_rates
from pulsegen.signals.resampling import Floats
from pulsegen.textfile import MAX_DATA_BYTES, whole_bytes

Columns = list[tuple[str, NDArray[Any]]]

_NUMPY = b"\x93NUMPY"
_MATLABS_HEADER = 128  # bytes
_COMPRESSED = 15  # the type of a MATLAB variable
_PACKED_AT_ONCE = 1 << 14  # bytes, which unpack to 17 MB at most
_LEAST_SIGNAL = 200  # values. A shorter array lists something, and has no rate
_UNOWNED = frozenset(["?"])  # owns a rate that could be any of several arrays'


def holds_arrays(path: Path, start: bytes) -> bool:
    is_old_matlab = ".mat" in path.name.lower() and b"\0\0" in start[:4]  # version 4 has no mark of its own
    is_npz = start.startswith(b"PK") and b".npy" in start and ".npz" in path.name.lower()
    return start.startswith((b"MATLAB", _NUMPY)) or is_old_matlab or is_npz


def open_arrays(path: Path, options: ReadOptions) -> Iterator[tuple[str, Table]]:
    """The table that is named or else each in turn, from the largest down."""
    try:
        with warnings.catch_warnings(action="ignore"):
            arrays = dict(_flattened("", _variables(path)))
    except PulsegenError:
        raise
    except Exception as error:  # the libraries raise a dozen kinds for a damaged file
        cure = "Save plain arrays of numbers, or save it as CSV."
        raise PulsegenError(f"{path} is damaged, or holds pickled objects, which could run code. {cure}") from error
    tables = _tables(arrays)
    if not tables:
        raise PulsegenError(f"{path} holds no array of numbers. Save the samples as a plain array, or as CSV.")
    names = sorted(tables, key=lambda name: -len(tables[name][0][1]))
    wanted = lines_wanted(options)
    unused = [Unused("Its numbers are not text", ("decimal", "strip"))]
    for name in [names[find_named(options.sheet, names, "sheet")]] if options.sheet else names[:MOST_SHEETS]:
        if len(tables[name]) > MOST_COLUMNS:
            raise PulsegenError(f"{path} has more than the limit of {MOST_COLUMNS:,} columns. Save only the pulse.")
        refuse_too_large(path, len(tables[name][0][1]), 0)
        rows = slice(wanted.start - 1, wanted.stop - 1)
        columns = [numeric_column(index, label, array[rows]) for index, (label, array) in enumerate(tables[name])]
        yield name, Table(path, columns, rates=_stated_beside(name, tables, arrays), unused=unused)


def numeric_column(index: int, name: str, array: NDArray[Any]) -> Column:
    """Of numbers, dates or lengths of time."""
    if array.dtype.kind not in "mM":
        return Column(index, name, len(array), lambda rows: _finite(array[rows]))
    first = array[np.isnat(array).argmin()] if len(array) else array
    return Column(index, name, len(array), lambda rows: (array[rows] - first) / np.timedelta64(1, "s"), is_stamped=True)


def _finite(array: NDArray[Any]) -> Floats:
    """A copy, with NaN for whatever is too large to be a sample."""
    values = array.astype(np.float64)
    values[abs(values) >= LARGEST] = np.nan
    return values


def _refuse_beyond(path: Path, size: int) -> None:
    if size > MAX_DATA_BYTES:
        raise PulsegenError(f"{path} unpacks to more than the limit of {MAX_DATA_BYTES:,} bytes. Save less in it.")


def _variables(path: Path) -> Any:
    content = whole_bytes(path)
    if content.startswith(_NUMPY):
        return np.load(io.BytesIO(content), allow_pickle=False)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _refuse_beyond(path, sum(member.file_size for member in archive.infolist()))
        return dict(np.load(io.BytesIO(content), allow_pickle=False))
    if content.startswith(b"MATLAB 7.3"):
        raise PulsegenError(f"{path} is of MATLAB's version 7.3. Save it again there with save('name.mat', '-v7').")
    from scipy.io import loadmat

    for size in _unpacked_so_far(content) if content.startswith(b"MATLAB") else ():
        _refuse_beyond(path, size)
    return {name: value for name, value in loadmat(io.BytesIO(content), simplify_cells=True).items() if name[0] != "_"}


def _unpacked_so_far(content: bytes) -> Iterator[int]:
    """Each variable is a tag with its type and its length, and then its bytes."""
    tag = struct.Struct("<II" if content[:_MATLABS_HEADER].endswith(b"IM") else ">II")
    total = 0
    end = _MATLABS_HEADER
    while end + tag.size <= len(content):
        kind, length = tag.unpack_from(content, end)
        packed = io.BytesIO(content[end + tag.size : (end := end + tag.size + length)])
        unpacker = zlib.decompressobj()
        while kind == _COMPRESSED and (piece := packed.read(_PACKED_AT_ONCE)):
            total += len(unpacker.decompress(piece))
            yield total


def _flattened(name: str, value: Any) -> Iterator[tuple[str, NDArray[Any]]]:
    """Each array of numbers or dates, under a name such as data.2.ppg."""
    parts: dict[Any, Any] = value if isinstance(value, dict) else {}
    if isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        parts = dict(enumerate(value, 1))
    elif fields := getattr(getattr(value, "dtype", None), "names", None):
        parts = {field: value[field] for field in fields}
    elif not parts and (array := np.squeeze(value)).dtype.kind in "iufM" and array.ndim <= 2 and array.size:
        yield name, array
    for key, part in parts.items():
        yield from _flattened(f"{name}.{key}".lstrip("."), part)


def _tables(arrays: dict[str, NDArray[Any]]) -> dict[str, Columns]:
    """Arrays that lie side by side, and are equally long, make one. Samples run along the longer side."""
    groups: dict[tuple[str, int], list[str]] = defaultdict(list)
    for name, array in arrays.items():
        if array.ndim:
            groups[name.rpartition(".")[0], max(array.shape)].append(name)
    tables: dict[str, Columns] = defaultdict(list)
    for names in groups.values():
        for name in names:
            array = arrays[name]
            rows = np.atleast_2d(array.T if len(array) == max(array.shape) else array)
            labels = [name] if len(rows) == 1 and name else [f"column {n}" for n in range(1, len(rows) + 1)]
            tables[", ".join(names)] += zip(labels, rows, strict=True)
    return tables


def _stated_beside(table: str, tables: dict[str, Columns], arrays: dict[str, NDArray[Any]]) -> list[StatedRate]:
    """From the nearest single numbers that are named as a rate."""
    stated = {}
    for name, array in arrays.items():
        place, _, label = name.rpartition(".")
        if not array.ndim and table.startswith(place):
            stated[name] = stated_rates([f"{label} = {array}"])
    deepest = max((name.count(".") for name, rates in stated.items() if rates), default=0)
    rates = [rate for name, own in stated.items() if name.count(".") == deepest for rate in own]

    # A rate with no owner may as well be that of an array of another length, unless that has its own.
    owners = {owner for rate in rates for owner in rate.owners}
    place = table.partition(",")[0].rpartition(".")[0]
    others = [name for name, columns in tables.items() if name != table and len(columns[0][1]) >= _LEAST_SIGNAL]
    rivals = [
        name for name in others if name.partition(",")[0].rpartition(".")[0] == place and not words(name) & owners
    ]
    if any(map(names_a_signal, rivals)):
        return [rate if rate.owners else rate._replace(owners=_UNOWNED) for rate in rates]
    return rates
