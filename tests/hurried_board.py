"""The virtual board's chip, with a port and a clock of its own, so that `monitor` need not wait for real time."""

from pulsegen.monitor.ports import READ_TIMEOUT_S
from pulsegen.simulator import serial_line
from pulsegen.simulator.chip import read_hex
from pulsegen.simulator.sensor import power_up

SLICE_S = 0.005
UNHEARD_S = 1  # that a board which doesn't reset runs for, before each listener


class HurriedBoard:
    """It takes VirtualBoard's arguments, and has the calls of pyserial's port that the listener makes."""

    port = "hurried"

    def __init__(self, board, twin, firmware, *, auto_reset, old_lines):
        self._power_up = lambda: power_up(read_hex(firmware), board.clock_hz, twin)
        self._auto_reset = auto_reset
        self._chip = None
        self._waiting = b""
        self._seconds = 1.0

    def serve(self):
        """It runs only while it is read."""

    def clock(self):
        return self._seconds

    def open(self, device, baud):
        self._baud = baud
        self._waiting = b""
        if self._auto_reset or not self._chip:
            self._chip = self._power_up()
        if not self._auto_reset:
            self._chip.run(UNHEARD_S)
        return self

    @property
    def in_waiting(self):
        return len(self._waiting)

    def read(self, size):
        deadline = self._seconds + READ_TIMEOUT_S
        while not self._waiting and self._seconds < deadline:
            self._seconds += SLICE_S
            self._waiting = serial_line.carry(self._chip.run(SLICE_S), self._chip.baud, self._baud)
        data, self._waiting = self._waiting[:size], self._waiting[size:]
        return data

    def write(self, data):
        self._chip.receive(data)

    def close(self):
        pass
