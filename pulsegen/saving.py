"""Writes files, by one rule: a file that is replaced is kept as a copy, unless it is just as pulsegen wrote it."""

import hashlib
import os
import shutil
import stat
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path, PureWindowsPath

from pulsegen.errors import PulsegenError
from pulsegen.project import own_cache_folder
from pulsegen.textfile import is_held_open

Copies = dict[Path, Path]  # each file that was replaced, with its copy


def save(path: Path, content: bytes) -> Copies:
    """For any file that a user may have made or edited."""
    copies = {} if _holds(path, content) or is_as_saved(path) else keep_copy(path)
    try:
        write_if_changed(path, content)
    except PulsegenError:
        for copy in copies.values():  # the file itself is as it was
            copy.unlink()
        raise
    receipt = _receipt(hashlib.sha256(content).hexdigest())
    with suppress(OSError):  # then the next run only makes a copy too many
        receipt.parent.mkdir(parents=True, exist_ok=True)
        receipt.touch()
    return copies


def is_as_saved(path: Path) -> bool:
    """Whether it is byte for byte something that `save` wrote."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _receipt(hashlib.file_digest(file, "sha256").hexdigest()).exists()


def _receipt(digest: str) -> Path:
    """An empty file in the cache, which is named for the content."""
    return own_cache_folder() / "written" / digest


def keep_copy(path: Path) -> Copies:
    """Beside the file, under a name that nothing has yet, and that no compiler takes for a source."""
    if not (path.is_file() and path.stat().st_size):
        return {}
    names = (path.with_name(f"{path.name}.{number}.bak") for number in count(1))
    copy = next(name for name in names if not os.path.lexists(name))
    try:
        shutil.copyfile(path, copy)
    except OSError as error:
        with suppress(OSError):
            copy.unlink()
        raise cannot_write(copy, error) from error
    return {path: copy}


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def write_if_changed(path: Path, content: bytes) -> None:
    """Keeps no copy. An unchanged file keeps its date, so that builds stay incremental."""
    require_storable(path)
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # a device, such as standard output, is written to and never replaced
        elif not _holds(path, content):
            _write_whole(path.resolve(), content)
    except OSError as error:
        raise cannot_write(path, error) from error


def _write_whole(path: Path, content: bytes) -> None:
    """The new file takes the old one's place only once it is whole, so a failed write loses nothing."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        scratch.write_bytes(content)
        if path.exists():
            scratch.chmod(stat.S_IMODE(path.stat().st_mode))
        scratch.replace(path)
    finally:
        if scratch.exists():
            scratch.chmod(stat.S_IWUSR)  # Windows deletes no read-only file
            scratch.unlink()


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


def cannot_write(path: Path, error: OSError) -> PulsegenError:
    if is_held_open(path, error):
        return PulsegenError(
            f"Can't write {path}. Most likely another program, such as Excel, has it open. Close it there, or choose "
            "another name."
        )
    return PulsegenError(
        f"Can't write {path}: {error.strerror}. Check that its folder exists, may be written to, and has room."
    )


def refuse_anothers(path: Path, our_sign: str) -> None:
    """A file that was never ours is most likely named by mistake."""
    content = path.read_bytes() if path.is_file() else b""
    if content and our_sign.encode() not in content:
        raise PulsegenError(f"{path} is not from pulsegen. Give --out another name, or add --force to replace it.")


def refuse_writing_over(sources: list[Path], targets: list[Path]) -> None:
    taken = dict.fromkeys((source.resolve() for source in sources), "is being analysed")
    for target in targets:
        require_storable(target)
        if cause := taken.get(target.resolve()):
            raise PulsegenError(f"{target} {cause}, so it can't be written to. Choose another name.")
        taken[target.resolve()] = "is named for another result too"
