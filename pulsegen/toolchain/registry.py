"""The registry toolchain: PlatformIO's own packages, in the user's own core folder."""

import contextlib
import json
import os
import sys
import threading
import warnings
from collections.abc import Callable
from pathlib import Path

from pulsegen.boards.board import BuiltBoard, Tools
from pulsegen.toolchain.cache import cache_folder, copy_once, writable_cache_folder
from pulsegen.toolchain.paths import flaw_of

_KINDS = ("packages", "platforms")  # of folder that PlatformIO keeps a toolchain in
_PATIENCE_S = 4
_STRICT_VARIABLE = "PLATFORMIO_SETTING_ENABLE_PROXY_STRICT_SSL"
_OFFLINE = "Connect to the internet."
_UNTRUSTED = (
    "The network answers with a certificate that this computer doesn't trust, as a school's proxy does. Ask for the "
    "proxy's certificate and name its file in REQUESTS_CA_BUNDLE, or run: pio settings set enable_proxy_strict_ssl no"
)


def core_folder() -> Path:
    """By PlatformIO's own rules. Loading it to ask would double the time of a build with nothing to do."""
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


def _found(shelf: Path, name: str) -> Path:
    """A second version of a package, or one from git, has an @ and more after its name."""
    return next((place for place in [shelf / name, *sorted(shelf.glob(f"{name}@*"))] if place.is_dir()), shelf / name)


def copy_where_usable(tools: Tools) -> None:
    """If the compiler can't run from the user's own folders, what they hold is copied, to spare a download."""
    if _must_move():
        writable_cache_folder()
        wanted = {"platforms": [tools.platform_folder], "packages": [*tools.packages, *tools.upload_packages]}
        for kind, names in wanted.items():
            for own in filter(Path.is_dir, (_found(_own_folder(kind), name) for name in names)):
                copy_once(own, _folder(kind) / own.name)


def variables() -> dict[str, str]:
    """Those that give PlatformIO its folders, and the user's choice about a proxy's certificate."""
    folders = {"core": _working_core()} | {kind: _folder(kind) for kind in _KINDS}
    named = {f"PLATFORMIO_{kind.upper()}_DIR": str(folder) for kind, folder in folders.items()}
    return named | {_STRICT_VARIABLE: "yes" if _checks_certificates() else "no"}


def _checks_certificates() -> bool:
    """PlatformIO's own setting, which users turn off behind a school's proxy."""
    if named := os.environ.get(_STRICT_VARIABLE):
        return named.lower() in ("true", "yes", "y", "1")
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        return bool(json.loads((core_folder() / "appstate.json").read_bytes())["settings"]["enable_proxy_strict_ssl"])
    return True


def global_libraries() -> Path:
    return _named_folder("globallib") or core_folder() / "lib"


def compiler(tools: Tools) -> Path:
    name = f"{tools.compiler}.exe" if sys.platform == "win32" else tools.compiler
    return package_folder(tools.packages[0]) / "bin" / name


def package_folder(name: str) -> Path:
    return _found(_folder("packages"), name)


def parts(tools: Tools, folder_of: Callable[[str], Path] = _folder) -> list[Path]:
    """Files whose change means that the toolchain has changed."""
    packages = [_found(folder_of("packages"), name) / "package.json" for name in tools.packages]
    return [_found(folder_of("platforms"), tools.platform_folder) / "platform.json", *packages]


def is_installed(tools: Tools) -> bool:
    return any(all(os.access(part, os.R_OK) for part in parts(tools, place)) for place in (_folder, _own_folder))


def has_timer_library(board: BuiltBoard) -> bool:
    """PlatformIO fetches libraries for each project, and each board has a project of its own."""
    name = board.tools.timer_library.rpartition("/")[2]
    return (cache_folder() / f"registry-{board.id}/.pio/libdeps" / board.id / name).is_dir()


def has_uploader(tools: Tools) -> bool:
    def is_there(name: str) -> bool:
        return any(os.access(_found(place("packages"), name), os.R_OK) for place in (_folder, _own_folder))

    return all(map(is_there, tools.upload_packages))


def unreachable() -> str:
    """The cure, or nothing if the registry answers. It takes seconds, where PlatformIO would retry for minutes."""
    import platformio
    import requests

    cures = []

    def ask(host: str) -> None:
        try:
            requests.head(f"https://api.{host}", timeout=_PATIENCE_S, verify=_checks_certificates())
            cures.append("")
        except requests.exceptions.SSLError:
            cures.append(_UNTRUSTED)
        except requests.RequestException:
            pass

    # Threads, because a timeout doesn't cover the look-up of a name.
    with warnings.catch_warnings(action="ignore"):  # that a certificate goes unchecked, as the user chose
        for host in platformio.__registry_mirror_hosts__:
            thread = threading.Thread(target=ask, args=[host], daemon=True)
            thread.start()
            thread.join(_PATIENCE_S / len(platformio.__registry_mirror_hosts__))
    return min(cures, key=len, default=_OFFLINE)
