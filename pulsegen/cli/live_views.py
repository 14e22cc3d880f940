"""The listeners to `monitor`'s stream: plain lines, the terminal's live view, and the page."""

import math
import secrets
import threading
import time
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from pulsegen.capture.lines import EXERCISE, RECOVER, REST
from pulsegen.cli.keys import pressed_keys
from pulsegen.cli.output import for_command, say, warn
from pulsegen.errors import PulsegenError
from pulsegen.monitor.listener import Listener
from pulsegen.monitor.recent import Recent
from pulsegen.monitor.recorder import Recorder
from pulsegen.monitor.relay import View
from pulsegen.monitor.watch import Watch
from pulsegen.settings.options import Settings

_FRAME_S = 1 / 15
_MARK_KEYS = {"m": "", " ": "", "1": REST, "2": EXERCISE, "3": RECOVER}
_UNDO_KEY = "u"
_NO_RECORDING = "A mark needs a recording. Start again with --output FILE."
_READING_S = 8  # for which that is shown


def plain(quiet: bool) -> View:
    def show(lines: list[str], news: list[str]) -> None:
        if lines and not quiet:
            click.echo("\n".join(lines))
        warn(*news)

    return show


@contextmanager
def terminal(listener: Listener, recent: Recent, recorder: Recorder | None, address: str) -> Iterator[View]:
    from rich.live import Live

    from pulsegen.plots.live import LiveView

    view = LiveView(listener, recent, address)
    drawn_at = 0.0
    refused_at = -math.inf
    told: dict[str, None] = {}

    def show(lines: list[str], news: list[str]) -> None:
        nonlocal drawn_at, refused_at
        told.update(dict.fromkeys(news))
        for key in keys().lower():
            if key == _UNDO_KEY:
                listener.undo_last()
            elif key in _MARK_KEYS and recorder:
                listener.mark(_MARK_KEYS[key])
            elif key in _MARK_KEYS:
                refused_at = time.monotonic()
        if time.monotonic() - drawn_at >= _FRAME_S:
            drawn_at = time.monotonic()
            view.recording = recorder.path.name if recorder else ""
            view.refusal = _NO_RECORDING if drawn_at - refused_at < _READING_S else ""
            live.refresh()

    try:
        with pressed_keys() as keys, Live(view, screen=True, auto_refresh=False) as live:
            yield show
    finally:
        warn(*told)


@contextmanager
def page(watch: Watch, settings: Settings, recorder: Recorder) -> Iterator[str]:
    """Gives its address."""
    from pulsegen.web.server import Site, serving

    site = Site(watch, settings, recorder)
    with serving(site) as address:
        try:
            yield address
        except (PulsegenError, OSError) as error:
            site.failure = for_command(error.message) if isinstance(error, PulsegenError) else str(error)
            raise


def announce(address: str, opens: bool) -> None:
    say(f"The live page is at {address}")
    if opens:  # some browsers don't return until they are closed
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()


def unnamed_capture() -> Path:
    """Where a recording is kept that the page shows, when there is no --output."""
    return Path(f"capture-{time.strftime('%Y-%m-%d-%H%M')}-{secrets.token_hex(2)}.txt")  # a class starts in one minute
