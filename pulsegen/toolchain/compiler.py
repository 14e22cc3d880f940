"""Turns sources into firmware, and runs PlatformIO only for sources that it has not seen."""

import hashlib
import json
import re
import shutil
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pulsegen.boards.board import BuiltBoard
from pulsegen.errors import PulsegenError
from pulsegen.project import state_folder
from pulsegen.saving import write_if_changed
from pulsegen.toolchain import pio, registry, system, trial
from pulsegen.toolchain.cache import locked, writable_cache_folder
from pulsegen.toolchain.choice import Toolchain
from pulsegen.toolchain.process import LineWatcher
from pulsegen.version import __version__

_KEPT_BUILDS = 16


class DidNotCompile(PulsegenError):
    def __init__(self, log: str) -> None:
        super().__init__(f"The sketch did not compile. PlatformIO said:\n\n{log.strip()}")
        self.log = log


def _defined_symbols(elf: Path) -> list[str]:
    from elftools.elf.elffile import ELFFile

    with elf.open("rb") as file:
        symbols = ELFFile(file).get_section_by_name(".symtab").iter_symbols()
        return sorted(symbol.name for symbol in symbols if symbol["st_size"])


class Firmware(NamedTuple):
    folder: Path
    board: BuiltBoard
    toolchain: Toolchain
    log: str  # PlatformIO's output
    files: dict[str, bytes]  # that it was made from, by their place in PlatformIO's project

    @property
    def elf(self) -> Path:
        return self.folder / "firmware.elf"

    @property
    def hex(self) -> Path:
        return self.folder / self.board.tools.products[-1]

    @property
    def flash_bytes(self) -> int:
        return self._used("Flash")

    @property
    def ram_bytes(self) -> int:
        return self._used("RAM")

    @property
    def symbols(self) -> list[str]:
        """The functions and variables that were linked in."""
        return (self.folder / "symbols.txt").read_text("utf-8").split()

    def _used(self, memory: str) -> int:
        return int(re.findall(rf"^{memory}:.*used (\d+) bytes", self.log, re.MULTILINE)[-1])

    @property
    def warnings(self) -> list[str]:
        """The compiler's, about the sketch and not the Arduino core."""
        return re.findall(r"^src[\\/](.*: warning: .*)", self.log, re.MULTILINE)


@dataclass(frozen=True)
class Job:
    sources: dict[str, bytes]
    board: BuiltBoard
    toolchain: Toolchain
    state_folder: Path = field(default_factory=state_folder)
    libraries: dict[str, bytes] = field(default_factory=dict)

    @property
    def _files(self) -> dict[str, bytes]:
        """By their place in PlatformIO's project."""
        parts = {"src": self.sources, "lib": self.libraries}
        return {f"{folder}/{name}": content for folder, files in parts.items() for name, content in files.items()}

    def _folder(self) -> Path:
        """Named for all that decides the firmware."""
        parts = registry.parts(self.board.tools) if self.toolchain == "registry" else system.parts()
        stamps = [(str(part), part.stat().st_size, part.stat().st_mtime_ns) for part in parts if part.exists()]
        sources = {name: hashlib.sha256(content).hexdigest() for name, content in self._files.items()}
        facts = json.dumps([__version__, self.board.id, self.toolchain, stamps, sources], sort_keys=True)
        return self.state_folder.resolve() / "builds" / hashlib.sha256(facts.encode()).hexdigest()[:16]

    def earlier_result(self) -> Firmware | None:
        folder = self._folder()
        if not all((folder / name).exists() for name in (*self.board.tools.products, "symbols.txt", "build.log")):
            return None
        return Firmware(folder, self.board, self.toolchain, (folder / "build.log").read_text("utf-8"), self._files)

    def compile(self, watch: LineWatcher = lambda line: None, *, verbose: bool = False) -> Firmware:
        write_if_changed(self.state_folder / ".gitignore", b"*\n")
        with locked_project(self.board, self.toolchain) as project:
            if earlier := self.earlier_result():  # made by the build that this one waited for
                return earlier
            pio.write_project(project, self.board, self.toolchain)
            lay_out(project, self._files)
            built = pio.output_folder(project, self.board)
            # The sketch is always compiled anew, so that its warnings are in this log too.
            shutil.rmtree(built / "src", ignore_errors=True)
            arguments = ["--disable-auto-clean"]  # or a sketch with other files would cost the compiled core
            arguments += pio.verbosity(self.board, verbose)
            status, log = pio.run(project, self.toolchain, arguments, watch)
            log = log.replace(f"{project.resolve().as_posix()}/", "")
            if status and (advice := trial.foreign_computer(log)):
                raise PulsegenError(advice)
            if status:
                raise DidNotCompile(log)
            folder = self._folder()
            for name in self.board.tools.products:
                write_if_changed(folder / name, (built / name).read_bytes())
            write_if_changed(folder / "symbols.txt", "\n".join(_defined_symbols(folder / "firmware.elf")).encode())
            write_if_changed(folder / "build.log", log.encode())
            for old in sorted(folder.parent.iterdir(), key=lambda path: path.stat().st_mtime)[:-_KEPT_BUILDS]:
                shutil.rmtree(old, ignore_errors=True)
        return Firmware(folder, self.board, self.toolchain, log, self._files)


def locked_project(board: BuiltBoard, toolchain: Toolchain) -> AbstractContextManager[Path]:
    return locked(writable_cache_folder() / f"{toolchain}-{board.id}")


def lay_out(project: Path, files: dict[str, bytes]) -> None:
    for folder in ("src", "lib"):
        shutil.rmtree(project / folder, ignore_errors=True)
    for name, content in files.items():
        write_if_changed(project / name, content)
