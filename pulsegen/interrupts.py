"""Ctrl-C and its relatives."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class _State:
    depth = 0
    waiting = False


def _on_signal(number: int, frame: FrameType | None) -> None:
    if not _State.depth:
        raise KeyboardInterrupt
    _State.waiting = True


def stop_cleanly_on_signals() -> None:
    """A polite kill or a closed terminal then unwinds like Ctrl-C, so that cleanup runs."""
    for name in _STOP_SIGNALS:
        number = getattr(signal, name, None)
        if number and not (name == "SIGHUP" and signal.getsignal(number) is signal.SIG_IGN):  # under nohup
            signal.signal(number, _on_signal)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Puts off a stop until the block is over."""
    _State.depth += 1
    try:
        yield
    finally:
        _State.depth -= 1
    if _State.waiting and not _State.depth:
        _State.waiting = False
        raise KeyboardInterrupt
