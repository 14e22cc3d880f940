"""Finds the files that `analyze` is meant to read, and the copies among them."""

import glob
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from pathlib import Path

from pulsegen.analysis.class_marks import counting_key
from pulsegen.cli.output import warn
from pulsegen.errors import PulsegenError
from pulsegen.exports.files import is_export

_SUFFIXES = (".txt", ".csv", ".tsv", ".log", ".xlsx", ".xls", ".edf", ".bdf", ".mat", ".npy", ".npz", ".gz")
_TELLING_BYTES = 2048  # two recordings differ within so many


def files_of(named: Sequence[Path], targets: Iterable[Path]) -> list[Path]:
    paths = [path for file in named for path in (_in_folder(file) if file.is_dir() else _matching(file))]
    earlier = {target.resolve() for target in targets if is_export(target)}  # `*.csv` finds the last run's table too
    return [path for path in paths if len(paths) == 1 or path.resolve() not in earlier]


def _in_folder(folder: Path) -> list[Path]:
    """Without hidden files, Excel's locks and our own exports."""
    named = [path for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~"]
    if found := [path for path in named if path.is_file() and not is_export(path)]:
        return sorted(found, key=lambda path: counting_key(path.name))
    raise PulsegenError(f"{folder} is a folder with no recording in it. Name the one that holds the captures.")


def _matching(file: Path) -> list[Path]:
    """The shells of Windows leave patterns to the program."""
    if file.exists() or not glob.has_magic(str(file)):
        return [file]
    # Brackets are common in the names of copies, so they count as a pattern only if nothing matches otherwise.
    found = _glob(str(file).replace("[", "[[]")) or _glob(str(file))
    any_case = "".join(f"[{c.lower()}{c.upper()}]" if c.isalpha() else c for c in file.name.replace("[", "[[]"))
    if missed := [str(path) for path in _glob(str(file.with_name(any_case))) if path not in found]:
        warn(f"{file} passes over {', '.join(missed)}, for its capitals. Rename that, or name the whole folder.")
    return found or [file]


def _glob(pattern: str) -> list[Path]:
    return list(map(Path, sorted(glob.glob(pattern, recursive=True), key=counting_key)))  # noqa: PTH207


def copies_among(paths: list[Path]) -> dict[Path, str]:
    """A sentence for each file that is another's copy, or its first part."""
    alike = defaultdict(list)
    for path in dict.fromkeys(paths):
        with path.open("rb") as file:
            alike[file.read(_TELLING_BYTES)].append(path)
    said: dict[Path, str] = {}
    for group in alike.values():
        for whole, part in combinations(sorted(group, key=lambda path: (-path.stat().st_size, len(path.name))), 2):
            if part not in said and whole.read_bytes().startswith(part.read_bytes()):
                is_all = whole.stat().st_size == part.stat().st_size
                kind = "a copy" if is_all else "the first part"
                said[part] = f"It is {kind} of {whole}, so the class's figures leave it out."
    return said
