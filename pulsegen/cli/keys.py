"""Reads the keys that are pressed, without waiting for them or for Enter."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# Arrows and their like arrive as several characters, and one of those may be a letter.
_ESCAPE_SEQUENCE = re.compile(r"\x1b(\[[0-?]*[ -/]*[@-~]|O.)")
_WINDOWS_PREFIXES = "\x00\xe0"


class _WindowsLetters:
    def __init__(self) -> None:
        self._follows_prefix = False

    def of(self, character: str) -> str:
        """Waiting for what follows a prefix could block, since one of them is also the letter à."""
        is_code = self._follows_prefix
        self._follows_prefix = character in _WINDOWS_PREFIXES and not is_code
        return "" if is_code or self._follows_prefix else character


@contextmanager
def pressed_keys() -> Iterator[Callable[[], str]]:
    """Ctrl-C goes on working."""
    if not (sys.stdin and sys.stdin.isatty()):
        yield lambda: ""
    elif sys.platform == "win32":
        import msvcrt

        letters = _WindowsLetters()
        yield lambda: letters.of(msvcrt.getwch()) if msvcrt.kbhit() else ""
    else:
        import select
        import termios
        import tty

        keyboard = sys.stdin.fileno()
        before = termios.tcgetattr(keyboard)

        def read() -> str:
            with suppress(OSError):  # the window was closed
                if select.select([keyboard], [], [], 0)[0]:
                    return _ESCAPE_SEQUENCE.sub("", os.read(keyboard, 1024).decode(errors="replace"))
            return ""

        tty.setcbreak(keyboard)
        try:
            yield read
        finally:
            with suppress(termios.error):
                termios.tcsetattr(keyboard, termios.TCSAFLUSH, before)
