"""Keeps what a board printed before its reset out of the stream.

The USB chip of an Uno or a Mega stores up to 128 bytes, and delivers them the moment that the port is opened.
Then the board resets, and is silent while its bootloader runs. A board that doesn't reset just goes on talking.
So the first bytes are held back until it is clear which of the two has happened. A board that just
goes on is asked for its header, and given a moment to answer.
"""

from collections.abc import Callable

from pulsegen.capture.header import START
from pulsegen.capture.lines import parse_sample

_BURST_S = 0.3  # stored bytes all arrive within this time, and no bootloader is over so soon
_LONGEST_BOOT_S = 3.0
ANSWER_S = 0.7
MOST_STORED = 128


class Opening:
    def __init__(self, ask_for_header: Callable[[], object] = lambda: None) -> None:
        self._ask_for_header = ask_for_header
        self._asked_at: float | None = None
        self.over = False
        self.dropped_lines = 0
        self.kept_since: float | None = None  # when the first byte that was kept arrived
        self._held = ""  # one character a byte
        self._burst_length = 0

    def screen(self, data: bytes, now: float) -> bytes:
        """The bytes that are now known to be new."""
        if self.over or not (data or self._held):
            return data
        if self.kept_since is None:
            self.kept_since = now
        self._held += data.decode("latin-1")
        waited_s = now - self.kept_since
        if waited_s < _BURST_S:
            self._burst_length = len(self._held)

        for header in START.finditer(self._held):
            # The stored bytes can hold the start of a header too, but never a whole one.
            after = self._held[header.end() :]
            is_whole = len(after) > MOST_STORED and not START.search(after, 0, MOST_STORED + len(header[0]))
            if is_whole or header.start() >= self._burst_length:
                self.dropped_lines = len(self._held[: header.start()].strip().splitlines())
                self._held = self._held[header.start() :]
                self.kept_since = now
                return self.release()
        later_lines = self._held[self._burst_length :].split("\n")[1:-1]
        if self._asked_at is None and any(parse_sample(line.strip()) for line in later_lines):
            self._asked_at = now
            self._ask_for_header()
        if waited_s > _LONGEST_BOOT_S or (self._asked_at is not None and now - self._asked_at > ANSWER_S):
            return self.release()
        return b""

    def release(self) -> bytes:
        """Stops waiting, and keeps all that is held."""
        held = self._held
        self._held = ""
        self.over = True
        return held.encode("latin-1")
