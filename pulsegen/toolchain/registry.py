"""The registry toolchain: PlatformIO's own packages, in the user's own core folder."""

import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from pulsegen.boards.board import BuiltBoard, Tools
from pulsegen.boards.catalogue import BOARDS
from pulsegen.toolchain.cache import cache_folder, copy_once, writable_cache_folder
from pulsegen.toolchain.paths import flaw_of

_KINDS = ("packages", "platforms")  # of folder that PlatformIO keeps a toolchain in
_PATIENCE_S = 4


def core_folder() -> Path:
    """By PlatformIO's own rules. Asking it would take longer than a whole build with nothing to do."""
    if named := _named_folder("core") or _named_folder("home"):
        return named
    usual = Path.home() / ".platformio"
    # Its installer uses the root of the drive on Windows when the user's name is not plain ASCII.
    at_root = Path(f"{usual.drive}\\.platformio")
    return at_root if sys.platform == "win32" and at_root.is_dir() else usual


def _named_folder(kind: str) -> Path | None:
    named = os.environ.get(f"PLATFORMIO_{kind.upper()}_DIR")
    return Path(named).expanduser().absolute() if named else None


def _own_folder(kind: str) -> Path:
    return _named_folder(kind) or core_folder() / kind


def _must_move() -> bool:
    return any(flaw_of(folder) for folder in (core_folder(), *map(_own_folder, _KINDS)))


def _working_core() -> Path:
    """The user's own, unless the compiler can't run from there."""
    return cache_folder() / "platformio" if _must_move() else core_folder()


def _folder(kind: str) -> Path:
    return _working_core() / kind if _must_move() else _own_folder(kind)


def _downloads(tools: Tools) -> list[tuple[str, str]]:
    packages = [*tools.packages, f"tool-{tools.uploader}"]
    return [("platforms", tools.platform), *(("packages", name) for name in packages)]


def prepare_folders() -> dict[str, str]:
    """PlatformIO's variables for them. What the user has installed is copied, to spare a download."""
    if _must_move():
        writable_cache_folder()
        for kind, name in {each for board in BOARDS.values() for each in _downloads(board.built_as.tools)}:
            if (_own_folder(kind) / name).is_dir():
                copy_once(_own_folder(kind) / name, _folder(kind) / name)
    folders = {"core": _working_core()} | {kind: _folder(kind) for kind in _KINDS}
    return {f"PLATFORMIO_{kind.upper()}_DIR": str(folder) for kind, folder in folders.items()}


def global_libraries() -> Path:
    return _named_folder("globallib") or core_folder() / "lib"


def compiler(tools: Tools) -> Path:
    name = f"{tools.compiler}.exe" if sys.platform == "win32" else tools.compiler
    return package_folder(tools.packages[0]) / "bin" / name


def package_folder(name: str) -> Path:
    return _folder("packages") / name


def parts(tools: Tools, folder_of: Callable[[str], Path] = _folder) -> list[Path]:
    """Files whose change means that the toolchain has changed."""
    packages = [folder_of("packages") / name / "package.json" for name in tools.packages]
    return [folder_of("platforms") / tools.platform / "platform.json", *packages]


def is_installed(tools: Tools) -> bool:
    return any(all(os.access(part, os.R_OK) for part in parts(tools, place)) for place in (_folder, _own_folder))


def has_timer_library(board: BuiltBoard) -> bool:
    """PlatformIO fetches libraries for each project, and each board has a project of its own."""
    name = board.tools.timer_library.rpartition("/")[2]
    return (cache_folder() / f"registry-{board.id}/.pio/libdeps" / board.id / name).is_dir()


def has_uploader(tools: Tools) -> bool:
    return any(os.access(place("packages") / f"tool-{tools.uploader}", os.R_OK) for place in (_folder, _own_folder))


def is_reachable() -> bool:
    """Answers within seconds, where PlatformIO itself would retry for minutes."""
    import platformio
    import requests

    answered = threading.Event()

    def ask(host: str) -> None:
        try:
            requests.head(f"https://api.{host}", timeout=_PATIENCE_S)
        except requests.RequestException:
            return
        answered.set()

    # Threads, because a timeout doesn't cover the look-up of a name.
    for host in platformio.__registry_mirror_hosts__:
        thread = threading.Thread(target=ask, args=[host], daemon=True)
        thread.start()
        thread.join(_PATIENCE_S / len(platformio.__registry_mirror_hosts__))
    return answered.is_set()
