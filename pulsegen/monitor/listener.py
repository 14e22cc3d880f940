"""Listens to a board: reads its port, outlasts a pulled cable, and explains a stream that is wrong."""

import contextlib
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import serial

from pulsegen.boards.board import Board
from pulsegen.boards.catalogue import BOARDS
from pulsegen.capture.capture import Capture
from pulsegen.capture.header import HEADER_REQUEST, PLOTTER_COMMENT_END
from pulsegen.capture.lines import Undo, comment, gap_line, undo_line
from pulsegen.errors import PulsegenError
from pulsegen.monitor.boot_log import boot_trouble
from pulsegen.monitor.decoder import Decoder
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
    capture: Capture = field(default_factory=Capture)
    device: str = ""
    first_sample_at: float | None = None
    waits_for_sensor: bool = False  # however long that takes, if the board says that it has none
    expected_board: str = ""  # until a header says otherwise
    why_other_baud: Callable[[], str] = str  # empty unless the sketch shows why
    opener: Callable[[str, int], serial.Serial] = open_port
    clock: Callable[[], float] = monotonic
    empty_reads: int = 0  # data had come, and was gone before we could read it
    is_wanted: bool = True  # the page can let go of the port, and take it again
    decoder: Decoder = field(init=False)
    keeper: Timekeeper = field(init=False)
    _wishes: deque[Callable[[], None]] = field(default_factory=deque)  # of other threads
    _port: serial.Serial | None = None
    _usb_port: Port | None = None
    _opening: Opening = field(default_factory=Opening)

    def __post_init__(self) -> None:
        self.decoder = Decoder(self.capture)
        self.keeper = Timekeeper(self.capture, self.clock())

    @property
    def connected(self) -> bool:
        return self._port is not None

    @property
    def stalled(self) -> bool:
        """Samples came, and then stopped coming."""
        limit_s = min(self.patience_s / 3, STALLED_S + 2 * self.capture.timeline.period_us / 1e6)
        is_late = self.keeper.has_heard and self.clock() - self.keeper.heard_s > limit_s
        return is_late and not self.capture.board.is_paused

    @property
    def rate_hz(self) -> float | None:
        """By the board's clock or, where the format has none, by the computer's."""
        timeline = self.capture.timeline
        seconds = self.keeper.heard_s - (self.first_sample_at or self.keeper.heard_s)
        return timeline.rate_hz or ((timeline.samples - 1) / seconds if seconds > 1 else None)

    @property
    def board(self) -> Board:
        """By its header, or else by what its port or the settings tell."""
        if named := BOARDS.get(self.capture.board.header.get("board", "")):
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

    def mark(self, text: str = "") -> None:
        """Any thread may call it."""
        at_s = self.clock()
        self._wishes.append(lambda: self.keeper.mark(text, at_s))

    def undo(self, undo: Undo) -> None:
        """Any thread may call it."""
        self._wishes.append(lambda: self.keeper.write(undo_line(undo)))

    def undo_last(self) -> None:
        """Any thread may call it."""

        def undo() -> None:
            for mark in self.capture.standing_marks[-1:]:
                self.keeper.write(undo_line(Undo(mark.line, is_undone=True)))

        self._wishes.append(undo)

    def flush(self) -> list[str]:
        """The lines that were held back in doubt, when there will be no more to settle it."""
        self._release()
        self.keeper.flush()
        self.capture.finish()
        return self.keeper.take_written()

    def start_anew(self) -> None:
        """The new capture begins with the last one's header, so the board need not restart."""
        old = self.capture
        self.capture = self.decoder.capture = Capture(round(old.timeline.period_us))
        self.keeper = Timekeeper(self.capture, self.clock())
        for text in old.board.header_lines:
            self.keeper.write(text)
        if old.board.signal:
            self.keeper.write(f"# signal {old.board.signal}{PLOTTER_COMMENT_END * (old.timeline.clock_us is None)}")

    def close(self) -> None:
        if self._port:
            close_port(self._port)
            self._port = None

    def batches(self) -> Iterator[list[str]]:
        """New lines, several times a second: an empty list when there are none."""
        began = self.clock()
        while True:
            self._read()
            now = self.clock()
            self.keeper.tick(now)
            while self._wishes:
                self._wishes.popleft()()
            board = self.capture.board
            if not self.is_wanted or (self.waits_for_sensor and (board.sensor_fault or board.is_paused)):
                began = now
            is_overdue = self.first_sample_at is None and now - began > self.patience_s
            if is_overdue:
                self._release()
            yield self.keeper.take_written()
            if self.is_wanted and not self.connected and not self.reconnect:
                raise PulsegenError(f"{self.device} went away. Check the cable. All that was read is kept.")
            if self.first_sample_at is None:
                if is_overdue:
                    raise PulsegenError(self._diagnosis())
            elif self.duration_s is not None and now - self.first_sample_at >= self.duration_s:
                return

    def _read(self) -> None:
        if self.connected and not self.is_wanted:
            self._lose_port("the port was let go")
        if not self.connected:
            time.sleep(RETRY_S)
            with contextlib.suppress(PulsegenError):
                if self.is_wanted:
                    self._open()
            return
        try:
            data = self._read_port()
        except OSError:
            self._lose_port("the port was lost")
            return
        if self._opening.over:
            self._take(data, self.clock())
            return
        new = self._opening.screen(data, self.clock())
        self.decoder.skipped += self._opening.dropped_lines
        self._take_held(new)

    def _lose_port(self, reason: str) -> None:
        self.close()
        self._release()
        self.decoder.drop_partial_line()
        if self.decoder.heard:
            self.keeper.take(comment(gap_line(reason)), self.clock())

    def _release(self) -> None:
        self._take_held(self._opening.release())

    def _take_held(self, data: bytes) -> None:
        """The bytes came one after the other while they were held, so each line gets its share of that time."""
        now = self.clock()
        since = self._opening.kept_since or now
        pieces = data.splitlines(keepends=True)
        for index, piece in enumerate(pieces):
            self._take(piece, since + (now - since) * index / len(pieces))

    def _take(self, data: bytes, at_s: float) -> None:
        for line in self.decoder.lines_in(data):
            self.keeper.take(line, at_s)
            if self.first_sample_at is None and self.keeper.has_heard:
                self.first_sample_at = at_s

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
        heard = self.decoder.heard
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
        if (is_noise or self.capture.board.header) and not self.board.native_usb and (why := self.why_other_baud()):
            return f"No sample came from {self.device}. {why} {self.board.renewal} after that."
        if is_noise:
            return (
                f"The board on {self.device} sends only noise at {self.baud} baud, so it is using another baud rate. "
                f"Give that rate with --baud. {self.board.renewal} to put these settings on the board instead."
            )
        if fault := self.capture.board.sensor_fault:
            return fault
        if self.capture.board.header:
            return (
                f"The board on {self.device} printed its header but no samples. Check that your own code returns "
                "from userSetup() and userLoop(), and leaves the sampler's timer alone."
            )
        said = next((line for line in heard.decode("ascii", "replace").splitlines() if line.strip()), "")
        return (
            f"The board on {self.device} runs another sketch: it prints {said[:40]!r}, and no samples. "
            f"{self.board.renewal} to replace it."
        )
