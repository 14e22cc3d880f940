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
from pulsegen.recordings.column_names import find_named
from pulsegen.recordings.sources import MOST_SHEETS, Source
from pulsegen.recordings.text.header import stated_rate
from pulsegen.signals.resampling import pieces
from pulsegen.textfile import MAX_DATA_BYTES, whole_bytes

Columns = list[tuple[str, NDArray[Any]]]

_NUMPY = b"\x93NUMPY"
_MATLABS_HEADER = 128  # bytes
_COMPRESSED = 15  # the type of a MATLAB variable
_PACKED_AT_ONCE = 1 << 14  # bytes, which unpack to 17 MB at most
_FLOAT_BYTES = 8


def holds_arrays(path: Path, start: bytes) -> bool:
    is_old_matlab = ".mat" in path.name.lower() and b"\0\0" in start[:4]  # version 4 has no mark of its own
    is_npz = start.startswith(b"PK") and b".npy" in start and ".npz" in path.name.lower()
    return start.startswith((b"MATLAB", _NUMPY)) or is_old_matlab or is_npz


def open_arrays(path: Path, wanted: str | None) -> Iterator[tuple[str, Source]]:
    """The table that is named or else each in turn, from the largest down."""
    try:
        with warnings.catch_warnings(action="ignore"):
            arrays = dict(_flattened("", _variables(path)))
    except PulsegenError:
        raise
    except Exception as error:  # the libraries raise a dozen kinds for a damaged file
        cure = "Save plain arrays of numbers, or save it as CSV."
        raise PulsegenError(f"{path} is damaged, or holds pickled objects, which could run code. {cure}") from error
    _refuse_beyond(path, _FLOAT_BYTES * sum(array.size for array in arrays.values()))
    tables = _tables(arrays)
    if not tables:
        raise PulsegenError(f"{path} holds no array of numbers. Save the samples as a plain array, or as CSV.")
    names = sorted(tables, key=lambda name: -len(tables[name][0][1]))
    for name in [names[find_named(wanted, names, "sheet")]] if wanted else names[:MOST_SHEETS]:
        yield name, _as_source(path, tables[name], _stated_beside(name, arrays))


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


def _stated_beside(table: str, arrays: dict[str, NDArray[Any]]) -> str:
    """The nearest single number that is named as a rate, as a comment."""
    singles = {name: f"# {name.rpartition('.')[2]} = {array}" for name, array in arrays.items() if not array.ndim}
    near = [name for name in singles if table.startswith(name[: name.rfind(".") + 1]) and stated_rate([singles[name]])]
    deepest = max((name.count(".") for name in near), default=0)
    return "\n".join(singles[name] for name in near if name.count(".") == deepest)


def _as_source(path: Path, columns: Columns, comments: str) -> Source:
    def blocks() -> Iterator[str]:
        yield "\n".join(filter(None, [comments, "\t".join(" ".join(name.split()) for name, _ in columns)]))
        for piece in pieces(len(columns[0][1])):
            cells = (column[piece].astype(str).tolist() for _, column in columns)
            yield "\n".join(map("\t".join, zip(*cells, strict=True)))
        yield ""

    return Source(path, blocks)
