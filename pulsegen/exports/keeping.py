"""Keeps a copy of a file that a result replaces, unless pulsegen wrote it and nobody has changed it since."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pulsegen.project import own_cache_folder
from pulsegen.saving import keep_copy


@contextmanager
def keeping_work(paths: list[Path], force: bool) -> Iterator[dict[Path, Path]]:
    """Gives each file with its copy. Afterwards, only those that were really replaced are left."""
    before = {path: _receipt(path) for path in paths if path.is_file() and path.stat().st_size}
    copies = {path: keep_copy(path) for path, receipt in before.items() if not (force or receipt.exists())}
    try:
        yield copies
    finally:
        for path in filter(Path.is_file, paths):
            receipt = _receipt(path)
            if receipt != before.get(path):
                with suppress(OSError):  # then the next run only makes a copy too many
                    receipt.parent.mkdir(parents=True, exist_ok=True)
                    receipt.touch()
            elif path in copies:
                copies.pop(path).unlink()


def _receipt(path: Path) -> Path:
    """An empty file in the cache, which is named for the content."""
    with path.open("rb") as file:
        return own_cache_folder() / "written" / hashlib.file_digest(file, "sha256").hexdigest()
