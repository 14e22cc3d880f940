"""Listens to a board: reads its port, outlasts a pulled cable, and explains a stream that is wrong."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import serial

from pulsegen.boards.board import Board
from pulsegen.boards.catalogue import BOARDS
from pulsegen.capture.header import HEADER_REQUEST
from pulsegen.errors import PulsegenError
from pulsegen.monitor.boot_log import boot_trouble
from pulsegen.monitor.decoder import Stream
from pulsegen.monitor.opening import Opening
from pulsegen.monitor.ports import (
    RETRY_S,
    RETURN_S,
    Port,
    PortMissing,
    boards_on,
    close_port,
    find_port,
    name_now,
    open_port,
    port_at,
    why_unsuited,
)
from pulsegen.monitor.timekeeper import Timekeeper
from pulsegen.monitor.true_clock import monotonic
from pulsegen.settings.options import Settings

PATIENCE_S = 6  # for the first sample. A bootloader takes up to two
STALLED_S = 2
_FIRST_LINE_HELD_S = 0.25
LEAST_HEARD = 4  # bytes. A reset alone can make a few
LEAST_READABLE = 0.9  # of them. At a wrong baud rate, about a third are
TEXT = bytes(range(ord(" "), ord("~") + 1)) + b"\r\n\t"


@dataclass
class Listener:
    named_port: str | None
    baud: int
    patience_s: float  # for the first sample
    duration_s: float | None = None  # from the first sample
    reconnect: bool = True
    stream: Stream = field(default_factory=Stream)
    device: str = ""
    first_sample_at: float | None = None
    last_sample_at: float = 0
    waits_for_sensor: bool = False  # however long that takes, if the board says that it has none
    expected_board: str = ""  # until a header says otherwise
    why_other_baud: Callable[[], str] = str  # empty unless the sketch shows why
    opener: Callable[[str, int], serial.Serial] = open_port
    clock: Callable[[], float] = monotonic
    empty_reads: int = 0  # data had come, and was gone before we could read it
    keeper: Timekeeper = field(init=False)
    _port: serial.Serial | None = None
    _usb_port: Port | None = None
    _opening: Opening = field(default_factory=Opening)

    def __post_init__(self) -> None:
        self.keeper = Timekeeper(self.stream.tally, self.clock)

    @property
    def connected(self) -> bool:
        return self._port is not None

    @property
    def stalled(self) -> bool:
        """Samples came, and then stopped coming."""
        limit_s = min(self.patience_s / 3, STALLED_S + 2 * (self.stream.tally.period_us or 0) / 1e6)
        is_late = self.first_sample_at is not None and self.clock() - self.last_sample_at > limit_s
        return is_late and not self.stream.tally.is_paused

    @property
    def rate_hz(self) -> float | None:
        """By the board's clock or, where the format has none, by the computer's."""
        tally = self.stream.tally
        seconds = self.last_sample_at - (self.first_sample_at or self.last_sample_at)
        return tally.rate_hz or ((tally.samples - 1) / seconds if seconds > 1 else None)

    @property
    def board(self) -> Board:
        """By its header, or else by what its port or the settings tell."""
        if named := BOARDS.get(self.stream.tally.header.get("board", "")):
            return named
        expected = BOARDS.get(self.expected_board, BOARDS[Settings.board])
        return next(iter(boards_on(self.device).values())) if why_unsuited(self.device, expected) else expected

    def connect(self) -> None:
        """Waits a moment for a port that is missing. One that has just come back may not be ready at once either."""
        deadline = self.clock() + RETURN_S
        was_missing = False
        while True:
            try:
                return self._open()
            except PulsegenError as error:
                was_missing |= isinstance(error, PortMissing)
                if not was_missing or self.clock() > deadline:
                    raise
            time.sleep(RETRY_S)

    def _open(self) -> None:
        device = (self._usb_port and name_now(self._usb_port)) or find_port(self.named_port)
        self._port = self.opener(device, self.baud)
        self.device = device
        self._usb_port = port_at(device)
        self._opening = Opening(self._ask)

    def _ask(self) -> None:
        assert self._port
        with contextlib.suppress(OSError):  # the next read will find out what is wrong
            self._port.write(HEADER_REQUEST)

    def flush(self) -> list[str]:
        """The lines that were held back in doubt, when there will be no more to settle it."""
        now = self.clock()
        return self.keeper.timed(self._held_lines(), self._opening.kept_since or now, now) + self.keeper.flush()

    def _held_lines(self) -> list[str]:
        return self.stream.feed(self._opening.release()) + self.stream.flush()

    def close(self) -> None:
        if self._port:
            close_port(self._port)
            self._port = None

    def batches(self) -> Iterator[list[str]]:
        """New lines, several times a second: an empty list when there are none."""
        began = heard_at = self.clock()
        tally = self.stream.tally
        while True:
            samples_before = tally.samples
            was_holding = not (self._opening.over and self.connected)
            lines, heard = self._read()
            now = self.clock()
            if heard:
                heard_at = now
            elif now - heard_at > _FIRST_LINE_HELD_S:
                lines += self.stream.flush()
            if self.waits_for_sensor and (tally.sensor_fault or tally.is_paused):
                began = now
            is_overdue = self.first_sample_at is None and now - began > self.patience_s
            if is_overdue:
                lines += self._held_lines()
            arrived_at = (self._opening.kept_since or now) if was_holding else now
            if tally.samples > samples_before:
                self.first_sample_at = self.first_sample_at or arrived_at
                self.last_sample_at = now
            yield self.keeper.timed(lines, arrived_at, now)
            if not self.connected and not self.reconnect:
                raise PulsegenError(f"{self.device} went away. Check the cable. All that was read is kept.")
            if self.first_sample_at is None:
                if is_overdue:
                    raise PulsegenError(self._diagnosis())
            elif self.duration_s is not None and now - self.first_sample_at >= self.duration_s:
                return

    def _read(self) -> tuple[list[str], bool]:
        if self._port is None:
            time.sleep(RETRY_S)
            try:
                self._open()
            except PulsegenError:
                return [], False
        try:
            data = self._read_port()
        except OSError:
            self.close()
            lines = self._held_lines()
            return lines + (self.stream.mark_gap("the port was lost") if self.stream.heard else []), False
        if self._opening.over:
            return self.stream.feed(data), bool(data)
        new = self._opening.screen(data, self.clock())
        self.stream.tally.skipped += self._opening.dropped_lines
        return self.stream.feed(new), bool(data or new)

    def _read_port(self) -> bytes:
        assert self._port
        try:
            return self._port.read(self._port.in_waiting or 1)
        except serial.SerialException as error:
            # pyserial can't tell a pulled cable from a second reader. Only after the first does this fail too.
            if "multiple access" not in str(error) or self._port.in_waiting < 0:
                raise
        self.empty_reads += 1
        return b""

    def _diagnosis(self) -> str:
        heard = self.stream.heard
        if trouble := boot_trouble(heard.decode("ascii", "replace")):
            return f"The board on {self.device} {trouble}"
        if not self.connected:
            return f"{self.device} went away before any sample came. Check the cable, and try again."
        if len(heard) < LEAST_HEARD:
            return (
                f"The board on {self.device} printed nothing in {self.patience_s:.0f} s. {self.board.renewal} to put "
                "the firmware on it, check that this is its port, or press its reset button."
            )
        readable = sum(byte in TEXT for byte in heard) / len(heard)
        is_noise = readable < LEAST_READABLE
        if (is_noise or self.stream.tally.header) and not self.board.native_usb and (why := self.why_other_baud()):
            return f"No sample came from {self.device}. {why} {self.board.renewal} after that."
        if is_noise:
            return (
                f"The board on {self.device} sends only noise at {self.baud} baud, so it is using another baud rate. "
                f"Give that rate with --baud. {self.board.renewal} to put these settings on the board instead."
            )
        if fault := self.stream.tally.sensor_fault:
            return fault
        if self.stream.tally.header:
            return (
                f"The board on {self.device} printed its header but no samples. Check that your own code returns "
                "from userSetup() and userLoop(), and leaves the sampler's timer alone."
            )
        said = next((line for line in heard.decode("ascii", "replace").splitlines() if line.strip()), "")
        return (
            f"The board on {self.device} runs another sketch: it prints {said[:40]!r}, and no samples. "
            f"{self.board.renewal} to replace it."
        )
