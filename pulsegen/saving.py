"""Writes files."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.textfile import is_held_open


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


def cannot_write(path: Path, error: OSError) -> PulsegenError:
    if is_held_open(path, error):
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
