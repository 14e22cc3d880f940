"""Gathers the files of the libraries that the user's code needs.

They are compiled from copies, so no library's name or path ever reaches PlatformIO's project file.
"""

import contextlib
import hashlib
import json
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from pulsegen.errors import PulsegenError
from pulsegen.firmware.sketch_folder import SOURCE_SUFFIXES, require_plain_name
from pulsegen.toolchain import pio, registry
from pulsegen.toolchain.cache import locked, writable_cache_folder

# PlatformIO's "name", "owner/name" and either with "@version".
_NAME = re.compile(r"(?:\w[\w.-]*/)?(?P<name>\w[\w .+-]*?)(?P<version> ?@ ?[\w.^~<>=!*+, -]+)?", re.ASCII)
_BUNDLED = {"eeprom", "hid", "softwareserial", "spi", "timerone", "wire"}
_MANIFESTS = ("library.json", "library.properties")
_UNUSED_FOLDERS = {"docs", "examples", "extras", "test", "tests"}


def library_files(entries: Sequence[str], home: Path) -> dict[str, Path]:
    """By their path below PlatformIO's lib folder. An entry that is a folder may be relative to `home`."""
    files: dict[str, Path] = {}
    folders = _with_dependencies([folder.resolve() for entry in entries for folder in _folders(entry, home)])
    for index, folder in enumerate(folders):
        sources = {path.relative_to(folder).as_posix(): path for path in _sources(folder)}
        if not sources:
            raise PulsegenError(
                f"The library {folder} holds no source file. Name the folder that has its headers, or its src folder.",
                keys=["libraries"],
            )
        # The folder's own name is kept where it can be, since libraries find each other by name.
        place = re.sub(r"[^A-Za-z0-9_-]", "_", folder.name)
        place += f"-{index}" if any(name.lower().startswith(f"{place.lower()}/") for name in files) else ""
        for name, path in sources.items():
            require_plain_name(name, path)
            files[f"{place}/{name}"] = path
    return files


def _manifest(folder: Path) -> tuple[str, list[str]]:
    """The library's name, and the names of those that it needs."""
    from platformio.package.exception import ManifestException
    from platformio.package.manifest.parser import ManifestParserFactory

    for name in _MANIFESTS:
        with contextlib.suppress(OSError, ManifestException, ValueError, LookupError, TypeError, AttributeError):
            facts = ManifestParserFactory.new((folder / name).read_text("utf-8-sig", "replace"), name).as_dict()
            return str(facts["name"]), [str(each["name"]) for each in facts.get("dependencies", [])]
    return "", []


def content_of(path: Path) -> bytes:
    """A manifest keeps only the names of what it needs. Given an owner too, PlatformIO would go to download it."""
    if path.name == "library.json":
        with contextlib.suppress(ValueError, TypeError):
            needed = [{"name": name} for name in _manifest(path.parent)[1]]
            return json.dumps(json.loads(path.read_bytes()) | {"dependencies": needed}).encode()
    return path.read_bytes()


def _plain(name: str) -> str:
    """Installers spell a library's folder with spaces, dashes or underscores."""
    return re.sub(r"[\W_]", "", name.lower())


def _find(name: str, shelves: Iterable[Path]) -> Path | None:
    folders = (folder for shelf in shelves for folder in sorted(shelf.glob("*")) if folder.is_dir())
    return next((each for each in folders if _plain(name) in (_plain(each.name), _plain(_manifest(each)[0]))), None)


def _with_dependencies(folders: list[Path]) -> list[Path]:
    """Those are looked for beside the library, and among the global ones. The compiler names any that is missing."""
    found = list(dict.fromkeys(folders))
    for folder in found:
        for name in _manifest(folder)[1]:
            present = {"", *_BUNDLED, *(_plain(_manifest(each)[0]) for each in found)}
            needed = None if _plain(name) in present else _find(name, [folder.parent, registry.global_libraries()])
            if needed and needed.resolve() not in found:
                found.append(needed.resolve())
    return found


def _sources(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        is_wanted = path.suffix.lower() in SOURCE_SUFFIXES - {".ino"} or path.name in _MANIFESTS
        is_unused = parts[0].lower() in _UNUSED_FOLDERS or any(part.startswith(".") for part in parts)
        if is_wanted and not is_unused and path.is_file():
            yield path


def _folders(entry: str, home: Path) -> list[Path]:
    """The library's own and, if it is downloaded, those of the libraries that came with it."""
    local = Path.home() / entry[2:] if entry.startswith("~/") else home / entry
    if entry.strip() and entry.isprintable() and local.is_dir():
        return [local]
    if not (named := _NAME.fullmatch(entry)):
        raise PulsegenError(
            f"libraries: {entry[:80]!r} is not a folder, and not a PlatformIO library name such as "
            f'"owner/name" or "name@^1.2". Folders are looked for from {home.absolute()}.',
            keys=["libraries"],
        )
    if named["name"].lower() in _BUNDLED:
        return []
    if not named["version"] and (installed := _find(named["name"], [registry.global_libraries()])):
        return [installed]
    return sorted(path for path in _downloaded(entry).iterdir() if path.is_dir())


def _downloaded(entry: str) -> Path:
    folder = writable_cache_folder() / "libraries" / hashlib.sha256(entry.encode()).hexdigest()[:16]
    if not folder.exists():
        if cure := registry.unreachable():
            raise PulsegenError(
                f"The library {entry!r} is not installed, and PlatformIO's registry can't be reached to download it. "
                f"{cure}\nOr put the library in a folder, and name that.",
                keys=["libraries"],
            )
        download(entry, folder)
    return folder


def download(entry: str, folder: Path) -> None:
    """The folder appears only once it is whole."""
    with locked(folder.parent):
        scratch = folder.with_suffix(".part")
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        status, log = pio.install_library(entry, scratch)
        if status or not any(scratch.iterdir()):
            reason = log.strip().rpartition("\n")[2][:200]
            raise PulsegenError(
                f"PlatformIO could not install the library {entry!r} ({reason}). "
                "Check its name with `pio pkg search`, or name a folder.",
                keys=["libraries"],
            )
        if not folder.exists():  # else another pulsegen has just fetched it
            scratch.rename(folder)
