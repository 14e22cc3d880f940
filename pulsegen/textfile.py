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
from pathlib import Path, PureWindowsPath

import charset_normalizer

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named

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


@lru_cache(maxsize=1)  # a table is opened several times
def _encoding_of(start: bytes) -> str:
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
    if _is_held_open(path, error):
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


def _open_binary(path: Path) -> gzip.GzipFile | io.BufferedReader:
    return gzip.GzipFile(path) if is_packed(path) else path.open("rb")


def whole_bytes(path: Path) -> bytes:
    """Unpacked, of a file whose size `first_bytes` has checked."""
    with _open_binary(path) as binary:
        return binary.read()


@contextmanager
def open_text(path: Path, max_bytes: int) -> Iterator[io.TextIOWrapper]:
    """Every kind of line end reads as a newline."""
    head = first_bytes(path, max_bytes)
    for magic, kind in _NOT_TEXT.items():
        if head.startswith(magic):
            raise PulsegenError(f"{path} is {kind}. Save or export it as plain text (CSV, for a table).")
    try:
        with io.TextIOWrapper(_open_binary(path), _encoding_of(_whole_characters(head)), "replace") as text:
            yield text
    except OSError as error:
        raise _cannot_read(path, error) from error


def read_blocks(path: Path) -> Iterator[str]:
    """A capture or recording in plain characters, many whole lines at a time, without the last one's newline.

    The last block is the text after the final newline, and so is usually "".
    """
    with open_text(path, MAX_DATA_BYTES) as text:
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


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch path that takes the place of `path` once whole, so a failed write loses nothing."""
    require_storable(path)
    target = path.resolve()
    if path.exists() and not path.is_file():
        yield path  # a device, such as standard output, is written to and never replaced
        return
    scratch = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        yield scratch
        if target.exists():
            scratch.chmod(stat.S_IMODE(target.stat().st_mode))
        scratch.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        if scratch.exists():
            scratch.chmod(stat.S_IWUSR)  # Windows deletes no read-only file
            scratch.unlink()


def write_if_changed(path: Path, content: bytes) -> bool:
    """An unchanged file keeps its date, so that builds stay incremental."""
    if path.is_file() and path.read_bytes() == content:
        return False
    with replacing(path) as scratch:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.write_bytes(content)
    return True


def write_own_file(path: Path, content: bytes, signature: bytes, command: str, force: bool) -> dict[Path, Path]:
    """A file that ends with the signature is that command's own. Returns the copy that it keeps of any other."""
    is_anothers = path.is_file() and not path.read_bytes().endswith(signature)
    if is_anothers and not force:
        raise PulsegenError(
            f"{path} is not from `pulsegen {command}`, so nothing was written. "
            "Give --out another name, or add --force to replace it."
        )
    copies = {path: keep_copy(path)} if is_anothers else {}
    write_if_changed(path, content)
    return copies


def keep_copy(path: Path) -> Path:
    """Beside the file, under a name that nothing has yet, and that no compiler takes for a source."""
    content = path.read_bytes()
    number = 0
    while True:
        number += 1
        copy = path.with_name(f"{path.name}.{number}.bak")
        try:
            with copy.open("xb") as file:
                file.write(content)
        except FileExistsError:
            continue
        except OSError as error:
            raise cannot_write(copy, error) from error
        return copy


def require_storable(path: Path) -> None:
    """Windows takes some names for a device, and what follows a colon for a hidden part of another file."""
    if sys.platform != "win32" or str(path).upper() in ("NUL", "CON"):
        return
    from pathvalidate import ValidationError, validate_filename

    windows_path = PureWindowsPath(path)
    for name in set(windows_path.parts) - {windows_path.anchor, ".."}:
        try:
            validate_filename(name, platform="Windows")
        except ValidationError as error:
            raise PulsegenError(
                f"Windows can't store the name {name!r}, so {path} can't be written. Avoid the name of a device, such "
                'as AUX or COM5, and the characters : * ? " < > |. Use - instead.'
            ) from error


def _is_held_open(path: Path, error: OSError) -> bool:
    """Windows gives the same error for that as for a lack of rights."""
    is_denied = sys.platform == "win32" and isinstance(error, PermissionError)
    return is_denied and path.is_file() and os.access(path, os.W_OK)


def cannot_write(path: Path, error: OSError) -> PulsegenError:
    if _is_held_open(path, error):
        return PulsegenError(
            f"Can't write {path}. Most likely another program, such as Excel, has it open. Close it there, or choose "
            "another name."
        )
    return PulsegenError(
        f"Can't write {path}: {error.strerror}. Check that its folder exists, may be written to, and has room."
    )


def in_the_way(path: Path, kind: str) -> PulsegenError:
    cure = Message("Choose another name, or add ", Named("force"), ".")
    return PulsegenError(Message(f"{path} exists, and is no earlier {kind}. ", cure))


def refuse_writing_over(sources: list[Path], targets: list[Path]) -> None:
    taken = dict.fromkeys((source.resolve() for source in sources), "is being analysed")
    for target in targets:
        require_storable(target)
        if cause := taken.get(target.resolve()):
            raise PulsegenError(f"{target} {cause}, so it can't be written to. Choose another name.")
        taken[target.resolve()] = "is named for another result too"


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)
