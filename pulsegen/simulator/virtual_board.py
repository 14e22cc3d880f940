"""A simulated board behind a pseudo-terminal, with Arduino's real bootloader. POSIX only."""

import time
from pathlib import Path

from pulsegen.boards.avr.board import AvrBoard
from pulsegen.errors import PulsegenError
from pulsegen.simulator import serial_line
from pulsegen.simulator.chip import BOOTLOADER_START, FLASH_BYTES, Chip, read_hex
from pulsegen.simulator.pseudo_terminal import PseudoTerminal
from pulsegen.simulator.sensor import Twin, power_up
from pulsegen.toolchain import registry, system

_SLICE_S = 0.004
_BLINK_S = 0.4  # the bootloader blinks before it listens, and avrdude won't wait that long
_MOST_BEHIND_S = 0.25
_STORED_BYTES = 128  # what an Uno's USB chip keeps for a port that is closed
_DELIVERY_S = 0.05  # by then the program that opened the port has emptied its own buffer
_HALT = bytes([0xFF, 0xCF])  # rjmp to itself


def find_bootloader(board: AvrBoard) -> Path:
    """Every simulated board holds ATmegaBOOT: Debian's build of Optiboot doesn't fit the chip."""
    variant = "_pro_8MHz" if board.clock_hz == 8_000_000 else ""
    name = f"bootloaders/atmega/ATmegaBOOT_168_atmega328{variant}.hex"
    for folder in (system.arduino_folder(), registry.package_folder("framework-arduino-avr")):
        if (folder / name).exists():
            return folder / name
    raise PulsegenError(f"Arduino's bootloader was not found. On Debian or Ubuntu, run: {system.INSTALL_COMMAND}")


class VirtualBoard:
    def __init__(
        self, board: AvrBoard, sensor: Twin, firmware: Path | None, *, auto_reset: bool = True, old_lines: bool = False
    ) -> None:
        self._board = board
        self._sensor = sensor
        self._auto_reset = auto_reset
        self._old_lines = old_lines
        blank = bytearray(_HALT.ljust(FLASH_BYTES, b"\xff"))
        self._flash = read_hex(find_bootloader(board), read_hex(firmware) if firmware else blank)
        self._line = PseudoTerminal()
        self.port = self._line.port

    def _power_up(self, start: int) -> Chip:
        """A new chip with the same flash: a crashed simulation can't be revived, and a reset must always work."""
        chip = power_up(self._flash, self._board.clock_hz, self._sensor)
        chip.probe.write_pc(start)
        return chip

    def serve(self) -> None:
        """Runs until interrupted. A pseudo-terminal has no DTR line, so opening it is what resets the chip."""
        if not self._auto_reset:
            self._run(self._power_up(0))
        while True:
            stored = self._power_up(0).run(2)[-_STORED_BYTES:] if self._old_lines else b""
            chip = self._power_up(BOOTLOADER_START)
            chip.run(_BLINK_S)
            while (first_bytes := self._line.read()) is None:
                time.sleep(_SLICE_S)
            self._line.watch.was_released()
            if stored:
                time.sleep(_DELIVERY_S)
                self._line.write(stored)
            self._receive(chip, first_bytes)
            self._run(chip)
            self._flash = chip.flash()

    def _run(self, chip: Chip) -> None:
        """In real time, until the next reset is due."""
        origin = time.monotonic() - chip.seconds
        while True:
            ahead = origin + chip.seconds - time.monotonic()
            if ahead < -_MOST_BEHIND_S:  # a busy computer slows the board, and doesn't make it race later
                origin -= ahead + _MOST_BEHIND_S
            time.sleep(_SLICE_S if chip.halted else max(0, ahead))
            if self._auto_reset and self._line.watch.was_released():
                return
            received = self._line.read()
            if self._auto_reset and received is None:
                return
            self._receive(chip, received or b"")
            if (sent := chip.run(_SLICE_S)) and received is not None:
                self._line.write(serial_line.carry(sent, self._chip_baud(chip), self._line.baud))

    def _receive(self, chip: Chip, data: bytes) -> None:
        if data:
            chip_baud = self._chip_baud(chip)
            chip.receive(serial_line.carry(data, self._line.baud or chip_baud, chip_baud))

    def _chip_baud(self, chip: Chip) -> float:
        """The bootloader stands in for the board's own, so it talks at that one's rate."""
        return self._board.upload_baud if chip.in_bootloader else chip.baud
