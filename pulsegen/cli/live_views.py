"""The listeners to `monitor`'s stream: plain lines, the terminal's live view, and the page."""

import secrets
import threading
import time
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import click

from pulsegen.capture.lines import EXERCISE, RECOVER, REST
from pulsegen.cli.keys import pressed_keys
from pulsegen.cli.output import for_command, say, warn
from pulsegen.errors import PulsegenError
from pulsegen.monitor.recent import Recent
from pulsegen.monitor.recorder import Recorder
from pulsegen.monitor.relay import View
from pulsegen.monitor.watch import Watch
from pulsegen.settings.options import Settings

_FRAME_S = 1 / 15
_MARK_KEYS = {"m": "", " ": "", "1": REST, "2": EXERCISE, "3": RECOVER}
_UNDO_KEY = "u"


def plain(quiet: bool) -> View:
    def show(lines: list[str], news: list[str]) -> None:
        if lines and not quiet:
            click.echo("\n".join(lines))
        warn(*news)

    return show


@contextmanager
def terminal(watch: Watch, settings: Settings, output: Path | None, address: str) -> Iterator[View]:
    from rich.live import Live

    from pulsegen.plots.live import LiveView

    recording = output.name if output else None
    view = LiveView(watch.listener, settings, recording)
    view.page = address
    drawn_at = 0.0
    told: dict[str, None] = {}

    def show(lines: list[str], news: list[str]) -> None:
        nonlocal drawn_at
        view.add(lines)
        view.advise(watch.advice, news)
        told.update(dict.fromkeys(news))
        for key in keys().lower():
            if key == _UNDO_KEY:
                watch.listener.keeper.undo()
            elif key in _MARK_KEYS and output:
                watch.listener.keeper.mark(_MARK_KEYS[key])
            elif key in _MARK_KEYS:
                view.warning = "A mark needs a recording. Start again with --output FILE."
        if time.monotonic() - drawn_at >= _FRAME_S:
            drawn_at = time.monotonic()
            live.refresh()

    try:
        with pressed_keys() as keys, Live(view, screen=True, auto_refresh=False) as live:
            yield show
    finally:
        warn(*told)


class Page(NamedTuple):
    view: View  # which never waits
    address: str


@contextmanager
def page(watch: Watch, settings: Settings, recorder: Recorder) -> Iterator[Page]:
    from pulsegen.web.feed import Feed
    from pulsegen.web.lab_results import following
    from pulsegen.web.server import serving

    feed = Feed(watch.listener, Recent(watch.listener, settings))

    def show(lines: list[str], news: list[str]) -> None:
        feed.add(lines)
        feed.recent.advise(watch.advice, news)

    with serving(feed, recorder) as address, following(feed, recorder):
        try:
            yield Page(show, address)
        except (PulsegenError, OSError) as error:
            feed.failure = for_command(error.message) if isinstance(error, PulsegenError) else str(error)
            raise


def announce(address: str, opens: bool) -> None:
    say(f"The live page is at {address}")
    if opens:  # some browsers don't return until they are closed
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()


def unnamed_capture() -> Path:
    """Where a recording is kept that the page shows, when there is no --output."""
    return Path(f"capture-{time.strftime('%Y-%m-%d-%H%M')}-{secrets.token_hex(2)}.txt")  # a class starts in one minute
