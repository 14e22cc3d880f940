"""Writes a capture so that it is whole and readable at every moment."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from types import TracebackType
from typing import Self

from pulsegen.errors import PulsegenError
from pulsegen.saving import Copies, cannot_write, keep_copy, require_storable


def refuse_overwrite(path: Path | None, force: bool) -> None:
    if path:
        require_storable(path)
    if path and path.is_file() and path.stat().st_size and not force:
        raise PulsegenError(f"{path} exists already. Choose another name, or add --force to replace it.")


class Recorder:
    """Unbuffered, so that a kill loses nothing. An old file gives way only when there is a line to write."""

    def __init__(self, path: Path, force: bool = False) -> None:
        refuse_overwrite(path, force)
        self.path = path
        self._is_new = not path.exists()
        self._size = 0
        self.copies: Copies = {}
        self.news = ""  # about where the recording went
        try:
            self._file = path.open("ab", buffering=0)
            # An editor may write over the file, so the lines are also kept where nobody else can reach them.
            self._spare = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        except OSError as error:
            raise cannot_write(path, error) from error
        # A device can't be replaced, and on some network drives a file never seems to be itself.
        self._is_watched = path.is_file() and self._is_untouched()

    def write(self, lines: list[str]) -> None:
        data = "".join(f"{line}\n" for line in lines).encode()
        written = 0
        try:
            self._restore_if_touched()
            if data and not self._size and self.path.is_file():
                self.copies = keep_copy(self.path)  # always, since no recording can be made again
                self._file.truncate(0)
            while written < len(data):
                written += self._file.write(data[written:])
        except OSError as error:
            self._size += data.rfind(b"\n", 0, written) + 1
            with contextlib.suppress(OSError):
                self._file.truncate(self._size)
            raise PulsegenError(
                f"Recording to {self.path} stopped: {error.strerror}. The file is readable, and ends with its last "
                "whole line. Free some space, or record to another disk."
            ) from error
        with contextlib.suppress(OSError):  # a full temporary folder must not end the recording
            self._spare.seek(0, os.SEEK_END)
            self._spare.write(data if self._is_watched else b"")
        self._size += written

    def _is_untouched(self) -> bool:
        try:
            status = self.path.stat()
        except FileNotFoundError:
            return False
        return os.path.samestat(status, os.fstat(self._file.fileno())) and self._size in (0, status.st_size)

    def _restore_if_touched(self) -> None:
        """Whatever took the file's place stays as it is."""
        if not (self._size and self._is_watched) or os.fstat(self._spare.fileno()).st_size != self._size:
            return
        if self._is_untouched():
            return
        others = (self.path.with_stem(f"{self.path.stem}-whole-{number}") for number in count(1))
        free = next(path for path in others if not path.exists()) if self.path.exists() else self.path
        free.parent.mkdir(parents=True, exist_ok=True)
        self._file.close()
        self._file = free.open("ab", buffering=0)
        self._spare.seek(0)
        shutil.copyfileobj(self._spare, self._file)
        self.news = f"{self.path} was changed or deleted while it was recorded. The whole capture is in {free}."
        self.path = free

    def so_far(self) -> Iterator[bytes]:
        """Whole lines only, though the recording goes on."""
        left = self._size
        with self.path.open("rb") as file:
            while chunk := file.read(min(left, 1 << 16)):
                left -= len(chunk)
                yield chunk

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        with contextlib.suppress(OSError):
            self._restore_if_touched()
        self._file.close()
        self._spare.close()
        if self._is_new and self.path.is_file() and not self.path.stat().st_size:
            self.path.unlink()
