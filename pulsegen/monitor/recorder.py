"""Writes a capture so that it is whole and readable at every moment."""

import contextlib
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from types import TracebackType
from typing import Self

from pulsegen.errors import PulsegenError
from pulsegen.saving import Copies, cannot_write, keep_copy, require_storable

_MOST_READ = 1 << 18  # bytes at a time


def refuse_overwrite(path: Path | None, force: bool) -> None:
    if path:
        require_storable(path)
    if path and path.is_file() and path.stat().st_size and not force:
        raise PulsegenError(f"{path} exists already. Choose another name, or add --force to replace it.")


class Recorder:
    """Unbuffered, so that a kill loses nothing. An old file gives way only when there is a line to write."""

    def __init__(self, path: Path, force: bool = False) -> None:
        refuse_overwrite(path, force)
        self.copies: Copies = {}
        self.news = ""  # about where the recording went
        self.number = 1  # of the recording
        self.is_next_wanted = False  # by another thread
        self._first_path = path
        self._spare_lock = threading.Lock()
        self._open(path)

    def _open(self, path: Path) -> None:
        self.path = path
        self._is_new = not path.exists()
        self._size = 0
        try:
            self._file = path.open("ab", buffering=0)
            # An editor may write over the file, so the lines are also kept where nobody else can reach them.
            self._spare = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        except OSError as error:
            raise cannot_write(path, error) from error
        # A device can't be replaced, and on some network drives a file never seems to be itself.
        self._is_watched = path.is_file() and self._is_untouched()

    def start_next(self) -> None:
        """In a file of its own, such as desk1-2.txt."""
        first = self._first_path
        self._close()
        with self._spare_lock:
            self._spare.close()
            others = (first.with_stem(f"{first.stem}-{number}") for number in count(2))
            self._open(first if first.exists() and not first.is_file() else _free_among(others))
            self.number += 1
        self.is_next_wanted = False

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
        # A full temporary folder must not end the recording.
        with contextlib.suppress(OSError), self._spare_lock:
            self._spare.seek(0, os.SEEK_END)
            self._spare.write(data)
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
        free = _free_among(others) if self.path.exists() else self.path
        free.parent.mkdir(parents=True, exist_ok=True)
        self._file.close()
        self._file = free.open("ab", buffering=0)
        with self._spare_lock:
            self._spare.seek(0)
            shutil.copyfileobj(self._spare, self._file)
        self.news = f"{self.path} was changed or deleted while it was recorded. The whole capture is in {free}."
        self.path = free

    def read(self, number: int, start: int) -> tuple[int, bytes]:
        """The recording's number, and some of its whole lines: from `start` if it is still that one."""
        with self._spare_lock:
            self._spare.seek(start if number == self.number else 0)
            data = self._spare.read(_MOST_READ)
            return self.number, data[: data.rfind(b"\n") + 1]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._close()
        self._spare.close()

    def _close(self) -> None:
        with contextlib.suppress(OSError):
            self._restore_if_touched()
        self._file.close()
        if self._is_new and self.path.is_file() and not self.path.stat().st_size:
            self.path.unlink()


def _free_among(paths: Iterator[Path]) -> Path:
    return next(path for path in paths if not path.exists())
