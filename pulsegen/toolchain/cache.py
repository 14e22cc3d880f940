"""The user's cache folder, where PlatformIO works.

Building there keeps the working folder's name away from SCons and its shell, and lets every project
share one compiled Arduino core.
"""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pulsegen.errors import PulsegenError
from pulsegen.project import is_writable, own_cache_folder
from pulsegen.toolchain.paths import flaw_of, new_private_folder, recorded_private_folder

_LOCK_PATIENCE_S = 900
_RECORD = "moved-to.txt"


def cache_folder() -> Path:
    """The user's own, unless the tools can't work there and a private one stands in for it."""
    own = own_cache_folder()
    return (flaw_of(own) and recorded_private_folder(own / _RECORD)) or own


def writable_cache_folder() -> Path:
    own = own_cache_folder()
    example = "C:\\pulsegen-cache" if sys.platform == "win32" else "/opt/pulsegen-cache"
    cure = f"Set PULSEGEN_CACHE_DIR to a folder of yours with a plain name, such as {example}."
    if not is_writable(own):
        raise PulsegenError(f"Can't write to {own}. {cure}")
    own.mkdir(parents=True, exist_ok=True)
    if not (flaw := flaw_of(own)):
        return own
    with locked(own):
        stand_in = recorded_private_folder(own / _RECORD) or new_private_folder(own / _RECORD)
    if not stand_in:
        raise PulsegenError(f"PlatformIO can't work in {own}, since {flaw}, and no other folder could be made. {cure}")
    return stand_in


def why_moved() -> str:
    """Empty unless the cache is somewhere other than the user would expect."""
    own = own_cache_folder()
    flaw = flaw_of(own)
    return flaw and f"PlatformIO can't work in {own}, since {flaw}. It works in {writable_cache_folder()} instead."


def temporary_folder() -> Path:
    """For the tools, since the user's own may have any name."""
    folder = writable_cache_folder() / "tmp"
    folder.mkdir(exist_ok=True)
    return folder


def copy_once(source: Path, target: Path) -> None:
    """The copy appears only once it is whole."""
    with locked(target.parent):
        if not target.exists():
            scratch = target.with_name(f".{target.name}.part")
            shutil.rmtree(scratch, ignore_errors=True)
            shutil.copytree(source, scratch, copy_function=shutil.copy)
            scratch.rename(target)


@contextmanager
def locked(folder: Path) -> Iterator[Path]:
    """Makes the folder, and waits until no other pulsegen is working in it."""
    from filelock import FileLock, Timeout

    folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder / "lock", timeout=_LOCK_PATIENCE_S):
            yield folder
    except Timeout as error:
        raise PulsegenError(
            f"Another pulsegen has been working in {folder} for over {_LOCK_PATIENCE_S:g} s. "
            "Let it finish or stop it, then try again."
        ) from error
