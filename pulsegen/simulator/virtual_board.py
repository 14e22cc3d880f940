"""A simulated board behind a pseudo-terminal, with Arduino's real bootloader. POSIX only."""

import contextlib
import fcntl
import os
import select
import struct
import sys
import termios
import time
import tty
from pathlib import Path

from pulsegen.errors import PulsegenError
from pulsegen.firmware.boards import Board
from pulsegen.simulator import serial_line
from pulsegen.simulator.chip import BOOTLOADER_START, FLASH_BYTES, Chip, read_hex
from pulsegen.simulator.port_watch import PortWatch
from pulsegen.simulator.sensor import Sensor
from pulsegen.toolchain import registry, system

_SLICE_S = 0.004
_BLINK_S = 0.4  # the bootloader blinks before it listens, and avrdude won't wait that long
_MOST_BEHIND_S = 0.25
_TCGETS2 = 0x802C542A
_HALT = bytes([0xFF, 0xCF])  # rjmp to itself


def find_bootloader(board: Board) -> Path:
    """Every simulated board holds ATmegaBOOT: Debian's build of Optiboot doesn't fit the chip."""
    name = f"bootloaders/atmega/ATmegaBOOT_168_atmega328{'_pro_8MHz' * (board.clock_hz == 8_000_000)}.hex"
    for folder in (system.arduino_folder(), registry.arduino_folder()):
        if (folder / name).exists():
            return folder / name
    raise PulsegenError(f"Arduino's bootloader was not found. On Debian or Ubuntu, run: {system.INSTALL_COMMAND}")


class VirtualBoard:
    def __init__(self, board: Board, sensor: Sensor, firmware: Path | None) -> None:
        self._board, self._sensor = board, sensor
        blank = bytearray(_HALT.ljust(FLASH_BYTES, b"\xff"))
        self._flash = read_hex(find_bootloader(board), read_hex(firmware) if firmware else blank)
        self._master, slave = os.openpty()
        self.port = os.ttyname(slave)
        tty.setraw(slave)
        os.close(slave)
        os.set_blocking(self._master, False)
        self._watch = PortWatch(self.port)
        self._events = select.poll()
        self._events.register(self._master, select.POLLIN)

    def _power_up(self) -> Chip:
        """A new chip with the same flash: a crashed simulation can't be revived, and a reset must always work."""
        chip = Chip(self._flash, self._board.clock_hz)
        chip.probe.write_pc(BOOTLOADER_START)
        self._sensor.attach(chip)
        chip.run(_BLINK_S)
        return chip

    def _is_open(self, wait_s: float = 0) -> bool:
        return not any(flags & select.POLLHUP for _, flags in self._events.poll(1000 * wait_s))

    def serve(self) -> None:
        """Runs until interrupted. A pseudo-terminal has no DTR line, so opening it is what resets the chip."""
        while True:
            chip = self._power_up()
            while not self._is_open():
                self._from_host()
                time.sleep(_SLICE_S)
            self._watch.was_released()
            self._run_while_open(chip)
            self._flash = chip.flash()

    def _run_while_open(self, chip: Chip) -> None:
        origin = time.monotonic() - chip.seconds
        while True:
            ahead = origin + chip.seconds - time.monotonic()
            if ahead < -_MOST_BEHIND_S:  # a busy computer slows the board, and doesn't make it race later
                origin -= ahead + _MOST_BEHIND_S
            if not self._is_open(_SLICE_S if chip.halted else max(0, ahead)) or self._watch.was_released():
                return
            chip_baud, host_baud = self._chip_baud(chip), self._host_baud()
            if data := self._from_host():
                chip.receive(serial_line.carry(data, host_baud or chip_baud, chip_baud))
            if sent := chip.run(_SLICE_S):
                with contextlib.suppress(OSError):  # like a real board, it doesn't wait for its listener
                    os.write(self._master, serial_line.carry(sent, self._chip_baud(chip), host_baud))

    def _from_host(self) -> bytes:
        try:
            return os.read(self._master, 4096)
        except OSError:
            return b""

    def _chip_baud(self, chip: Chip) -> float:
        """The bootloader stands in for the board's own, so it talks at that one's rate."""
        return self._board.upload_baud if chip.in_bootloader else chip.baud

    def _host_baud(self) -> int | None:
        if sys.platform != "linux":
            return int(termios.tcgetattr(self._master)[5])
        with contextlib.suppress(OSError):
            return int(struct.unpack("40xI", fcntl.ioctl(self._master, _TCGETS2, bytes(44)))[0])
        return None
