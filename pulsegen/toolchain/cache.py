"""The user's cache folder, where PlatformIO works.

Building there keeps the working folder's name away from SCons and its shell, and lets every project
share one compiled Arduino core.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pulsegen.errors import PulsegenError


def cache_folder() -> Path:
    import platformdirs

    return Path(os.environ.get("PULSEGEN_CACHE_DIR") or platformdirs.user_cache_dir("pulsegen")).absolute()


def writable_cache_folder() -> Path:
    folder = cache_folder()
    cure = "Set PULSEGEN_CACHE_DIR to a folder of yours"
    if odd := set(str(folder)) & set('$`";'):
        raise PulsegenError(
            f"PlatformIO can't work in {folder}. {cure} without {' or '.join(sorted(odd))} in its path."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PulsegenError(f"Can't make the cache folder {folder}: {error.strerror}. {cure}.") from error
    if not os.access(folder, os.W_OK):
        raise PulsegenError(f"Can't write to the cache folder {folder}. {cure}.")
    return folder


@contextmanager
def locked(folder: Path) -> Iterator[Path]:
    """Makes the folder, and waits until no other pulsegen is working in it."""
    from filelock import FileLock

    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "lock"):
        yield folder
