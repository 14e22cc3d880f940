"""Flashes a Pico by copying its firmware to the drive that its bootloader shows. That needs no driver."""

import contextlib
import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from pulsegen.boards.board import BuiltBoard
from pulsegen.boards.pico import MODELS
from pulsegen.errors import PulsegenError
from pulsegen.monitor.ports import RETRY_S, open_port

APPEARS_WITHIN_S = 15.0
GOES_WITHIN_S = 20.0
_TOUCH_BAUD = 1200  # closing the port at this rate restarts the board in its bootloader
_INFO_FILE = "INFO_UF2.TXT"
_CHIPS = {"RPI-RP2": "RP2040", "RP2350": "RP2350"}  # by the Board-ID in that file, which is the drive's label too
_LABELS = Path("/dev/disk/by-label")


def copy_to_drive(firmware: Path, board: BuiltBoard, port: str) -> None:
    """With no port, the board must be in its bootloader already."""
    others = _drives() if port else {}
    if port:
        _touch(port)

    def new_drives() -> dict[Path, str]:
        _mount_on_linux()
        return {drive: chip for drive, chip in _drives().items() if drive not in others}

    if not _comes_true(new_drives, APPEARS_WITHIN_S):
        raise PulsegenError(f"{board.no_answer_advice(port)} You can also copy {firmware} onto it yourself.")
    (drive, chip), *more = new_drives().items()
    if more:
        raise PulsegenError("Several Picos show their drives. Unplug all but one, and upload again.")
    if chip != board.chip:
        commands = " or ".join(f"`pulsegen init --board {name}`" for name, each in MODELS.items() if each.chip == chip)
        raise PulsegenError(f"This board has an {chip}, which can't run a {board.name}'s firmware. Run {commands}.")
    _copy(firmware, drive)


def _touch(port: str) -> None:
    opened = open_port(port, _TOUCH_BAUD)
    with contextlib.suppress(OSError):  # it may be gone already
        opened.dtr = False
    with contextlib.suppress(OSError):
        opened.close()


def _copy(firmware: Path, drive: Path) -> None:
    """The board restarts as it gets the last block, so the end of a good copy may well fail."""
    content = firmware.read_bytes()
    written = 0
    cause = "it kept its drive"
    try:
        with (drive / firmware.name).open("wb", buffering=0) as file:
            written = file.write(content)
            os.fsync(file.fileno())
    except OSError as error:
        cause = error.strerror or cause
    if written < len(content) or not _comes_true(lambda: not _chip_of(drive), GOES_WITHIN_S):
        raise PulsegenError(f"The board did not take the firmware ({cause}). Copy {firmware} onto {drive} yourself.")


def _comes_true(condition: Callable[[], object], within_s: float) -> bool:
    deadline = time.monotonic() + within_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(RETRY_S)
    return True


def _drives() -> dict[Path, str]:
    """Each Pico's, with its chip."""
    import psutil

    mounted = (Path(partition.mountpoint) for partition in psutil.disk_partitions())
    return {drive: chip for drive in mounted if (chip := _chip_of(drive))}


def _chip_of(drive: Path) -> str | None:
    try:
        named = re.search(r"Board-ID: *(\S+)", (drive / _INFO_FILE).read_text("ascii", "replace"))
    except OSError:
        return None
    return _CHIPS.get(named[1]) if named else None


def _mount_on_linux() -> None:
    """Some desktops mount a drive only once it is clicked."""
    for device in (_LABELS / label for label in _CHIPS):
        if device.exists() and shutil.which("udisksctl"):
            command = ["udisksctl", "mount", "--no-user-interaction", "--block-device", str(device)]
            subprocess.run(command, capture_output=True, check=False)
