"""Opens users' text files, in whatever encoding their editor or logger saved them."""

import gzip
import io
import os
import stat
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from math import inf
from pathlib import Path

import charset_normalizer

from pulsegen.errors import PulsegenError

MAX_DATA_BYTES = 1 << 30
MAX_LINE_LENGTH = 16_384

# Look-alikes that word processors and web pages put in place of ASCII.
PLAIN = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("“”„‟″«»", '"')
    | dict.fromkeys("‘’‚‛′", "'")
    | dict.fromkeys("\u00a0\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b", "")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)
_GZIP = b"\x1f\x8b\x08"
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_TEXT = {
    **dict.fromkeys(WORKBOOK_STARTS, "a spreadsheet or an archive"),
    _GZIP: "a gzip archive within another",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text",
    b"\x89PNG": "a picture",
    b"RIFF": "a binary sound or video file",
}
_SNIFFED = 1 << 20
# The commonest first. Latin-1 reads any bytes, such as the noise of a reset. That noise can look like the mark of
# UTF-16, so the mark alone must not decide, and "utf_16" is left out.
_ENCODINGS = ["utf_8", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1251", "cp932", "latin_1"]
_HEADING_BYTES = 64  # judged at a time. In longer pieces, the digits drown the few words


def _unlikeliness(match: charset_normalizer.CharsetMatch) -> tuple[bool, float, int]:
    """A table has too few words for the library's own ranking, which takes the µ of "µs" for Japanese."""
    rank = min(map(_ENCODINGS.index, match.could_be_from_charset))
    is_surely_utf_8 = match.encoding == "utf_8" and match.multi_byte_usage > 0
    return not is_surely_utf_8, match.chaos, rank


@lru_cache(maxsize=1)  # a file's start is read before its whole
def _encoding_of(start: bytes) -> str:
    if not start:
        return "utf_8"  # some versions of the library divide by the length
    matches = charset_normalizer.from_bytes(start, cp_isolation=_ENCODINGS, chunk_size=_HEADING_BYTES, threshold=inf)
    return min(matches, key=_unlikeliness).encoding


def _whole_characters(start: bytes) -> bytes:
    """A file, or its start, may end anywhere. In every encoding above, a digit or a line's end ends a character."""
    if len(start) < _SNIFFED:
        return start + b"\n" * (len(start) % 2)
    end = len(start)
    while end and start[end - 1] > ord("9"):
        end -= 4  # the bytes of the widest character
    return start[:end]


def _cannot_read(path: Path, error: OSError) -> PulsegenError:
    if is_held_open(path, error):
        return PulsegenError(f"Can't read {path}. Most likely another program has it open. Close it there.")
    return PulsegenError(f"Can't read {path}: {error.strerror}. Check the name and its permissions.")


def first_bytes(path: Path, max_bytes: int) -> bytes:
    """Of a saved file that is not too large."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise PulsegenError(f"{path} is {kind}. Name a saved text file.")
        if status.st_size > max_bytes:
            raise PulsegenError(
                f"{path} has {status.st_size:,} bytes, and the limit is {max_bytes:,}. "
                "Check that it is the right file, or split it."
            )
        with _open_binary(path) as binary:
            start = binary.read(_SNIFFED)
            if isinstance(binary, gzip.GzipFile) and binary.seek(max_bytes + 1) > max_bytes:
                raise PulsegenError(f"{path} unpacks to more than the limit of {max_bytes:,} bytes. Split it.")
            return start
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise PulsegenError(f"{path} is a gzip archive that is damaged or cut short. Copy it again.") from error
    except OSError as error:
        raise _cannot_read(path, error) from error


def is_packed(path: Path) -> bool:
    with path.open("rb") as binary:
        return binary.read(len(_GZIP)) == _GZIP


@contextmanager
def _open_binary(path: Path) -> Iterator[gzip.GzipFile | io.BufferedReader]:
    with path.open("rb") as binary:
        yield gzip.GzipFile(fileobj=binary) if binary.peek().startswith(_GZIP) else binary


def whole_bytes(path: Path) -> bytes:
    """Unpacked, of a file whose size `first_bytes` has checked."""
    with _open_binary(path) as binary:
        return binary.read()


def _encoding_for(path: Path, start: bytes) -> str:
    for magic, kind in _NOT_TEXT.items():
        if start.startswith(magic):
            raise PulsegenError(f"{path} is {kind}. Save or export it as plain text (CSV, for a table).")
    return _encoding_of(_whole_characters(start))


def first_text(path: Path, start: bytes) -> str:
    """From what `first_bytes` gave."""
    return io.TextIOWrapper(io.BytesIO(start), _encoding_for(path, start), "replace").read()


@contextmanager
def open_text(path: Path, start: bytes) -> Iterator[io.TextIOWrapper]:
    """`start` is what `first_bytes` gave. Every kind of line end reads as a newline."""
    encoding = _encoding_for(path, start)
    try:
        with _open_binary(path) as binary, io.TextIOWrapper(binary, encoding, "replace") as text:
            yield text
    except OSError as error:
        raise _cannot_read(path, error) from error


def read_blocks(path: Path, start: bytes) -> Iterator[str]:
    """A capture or recording in plain characters, many whole lines at a time, without the last one's newline.

    The last block is the text after the final newline, and so is usually "".
    """
    with open_text(path, start) as text:
        unfinished = ""
        count = 0
        while chunk := text.read(1 << 20):
            chunk = unfinished + (chunk if chunk.isascii() else chunk.translate(PLAIN))
            chunk = chunk.rstrip("\0")  # a power cut leaves those at the end
            _refuse_long_lines(path, chunk, count)
            block, newline, unfinished = chunk.rpartition("\n")
            count += chunk.count("\n")
            if newline:
                yield block
        yield unfinished


def _refuse_long_lines(path: Path, text: str, lines_before: int) -> None:
    start = 0
    while len(text) - start > MAX_LINE_LENGTH:
        end = text.rfind("\n", start, start + MAX_LINE_LENGTH + 1)
        if end < 0:
            number = lines_before + text.count("\n", 0, start) + 1
            raise PulsegenError(
                f"{path}, line {number}: the line is longer than the limit of {MAX_LINE_LENGTH:,} characters. "
                "Save the data as text, one sample a line, and only the columns that you need."
            )
        start = end + 1


def is_held_open(path: Path, error: OSError) -> bool:
    """Windows gives the same error for that as for a lack of rights."""
    is_denied = sys.platform == "win32" and isinstance(error, PermissionError)
    return is_denied and path.is_file() and os.access(path, os.W_OK)


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)
