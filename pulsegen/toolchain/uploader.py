"""Flashes firmware through PlatformIO, and says in plain words why that failed."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pulsegen.boards.board import BuiltBoard
from pulsegen.errors import PulsegenError
from pulsegen.monitor.ports import busy_advice, ch340_advice, close_port, open_port
from pulsegen.saving import write_if_changed
from pulsegen.toolchain import pio, registry, system, trial
from pulsegen.toolchain.cache import writable_cache_folder
from pulsegen.toolchain.compiler import Firmware, lay_out, locked_project
from pulsegen.toolchain.pico_drive import copy_to_drive
from pulsegen.toolchain.process import LONGEST_SILENCE_S, FellSilent, LineWatcher

# avrdude tries ten times, five seconds each, and prints up to two such lines a try.
_NO_SYNC_PATIENCE = 6
# What PlatformIO prints once any download is over and the board's turn has come, with --verbose and without.
_TALKING_TO_BOARD = re.compile(r"Configuring upload protocol|Uploading |upload\(")
# avrdude waits for a board to stop talking, and says nothing meanwhile. One that wasn't reset never does.
_BOARD_SILENCE_S = 20.0


class _Progress:
    """Follows PlatformIO's output, to know when waiting has no point."""

    def __init__(self, watch: LineWatcher, no_answer: str) -> None:
        self._no_answer = no_answer
        self._watch = watch
        self._failures = 0
        self.at_board = False

    def follow(self, line: str) -> bool:
        self._watch(line)
        self.at_board |= bool(_TALKING_TO_BOARD.match(line))
        self._failures += self.at_board and bool(re.search(self._no_answer, line))
        return self._failures >= _NO_SYNC_PATIENCE

    def patience_s(self) -> float:
        return _BOARD_SILENCE_S if self.at_board else LONGEST_SILENCE_S


def upload(firmware: Firmware, port: str, watch: LineWatcher, *, verbose: bool = False) -> int | None:
    """The number of bytes that were read back and found right, where the uploader does that.

    The port may be empty for a board whose uploader finds it by itself.
    """
    board = firmware.board
    if not board.tools.uploader:
        copy_to_drive(firmware.hex, board, port)
        return None
    _require_uploader(firmware)
    arguments = ["-t", "upload", "--disable-auto-clean"]
    arguments += ["--upload-port", _device_of(port, board)] if port else []
    arguments += pio.verbosity(board, verbose)
    progress = _Progress(watch, board.tools.no_answer)
    with _project_with(firmware) as (project, first_targets):
        try:
            status, log = pio.run(
                project, firmware.toolchain, first_targets + arguments, progress.follow, progress.patience_s
            )
        except FellSilent as silence:
            if not progress.at_board:
                raise
            raise PulsegenError(board.no_answer_advice(port)) from silence
    if status:
        raise PulsegenError(diagnose(log, board, port or "the board"))
    if not board.tools.verifies:
        return None
    # It has verified, or it would have failed, so another wording is no reason for doubt.
    verified = re.search(r"(\d+) bytes of flash verified", log)
    return int(verified[1]) if verified else firmware.flash_bytes


def _require_uploader(firmware: Firmware) -> None:
    tools = firmware.board.tools
    if firmware.toolchain == "system" and not shutil.which(tools.uploader):
        raise PulsegenError(f"{tools.uploader} is not installed. On Debian or Ubuntu, run: {system.INSTALL_COMMAND}")
    if firmware.toolchain == "registry" and not registry.has_uploader(tools) and (cure := registry.unreachable()):
        other_way = "\nOr use --toolchain system." if tools.has_system_twin else ""
        raise PulsegenError(f"PlatformIO has yet to download {tools.uploader} or its helpers. {cure}{other_way}")


def _device_of(port: str, board: BuiltBoard) -> str:
    close_port(open_port(port, board.upload_baud))
    device = os.path.realpath(port) if Path(port).is_symlink() else port
    # PlatformIO expands patterns and variables in a port's name, and may hand it to a shell.
    if not re.fullmatch(r"[\w/\\.:-]+", device):
        raise PulsegenError(f"PlatformIO can't take the port name {device!r}. Give the device's own name.")
    return device


@contextmanager
def _project_with(firmware: Firmware) -> Iterator[tuple[Path, list[str]]]:
    """With the targets that come before the upload. Some platforms learn what to upload only as they build."""
    board = firmware.board
    if board.tools.upload_options is None:
        with locked_project(board, firmware.toolchain) as project:
            pio.write_project(project, board, firmware.toolchain)
            lay_out(project, firmware.files)
            yield project, []
        return
    # A project of its own, so that a slow upload holds up no build.
    with tempfile.TemporaryDirectory(prefix="upload-", dir=writable_cache_folder()) as name:
        project = Path(name)
        pio.write_project(project, board, firmware.toolchain, upload_only=True)
        for product in board.tools.products:
            write_if_changed(pio.output_folder(project, board) / product, (firmware.folder / product).read_bytes())
        yield project, ["-t", "nobuild"]


def diagnose(log: str, board: BuiltBoard, port: str) -> str:
    if advice := trial.foreign_computer(log):
        return advice
    if re.search(r"(?i)set com-state|device attached to the system is not functioning", log):
        return ch340_advice(port)
    if re.search(r"(?i)access is denied|resource busy", log):
        return busy_advice(port)
    if advice := board.upload_advice(log, port):
        return advice
    if re.search(r"(?i)input/output error|no such (file|device)|can(no|')t open|couldn't find a board", log):
        return f"{port} went away during the upload. Check the cable, press the board's reset button and upload again."
    if re.search(board.tools.no_answer, log):
        return board.no_answer_advice(port)
    last = [line for line in log.splitlines() if re.search(r"(?i)error", line)][:1] or ["no reason was given"]
    return f"The upload to {port} failed ({last[0].strip()}). Run it again with --verbose to see all the output."
