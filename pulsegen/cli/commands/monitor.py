import contextlib
import sys
from pathlib import Path

import click

from pulsegen.boards.catalogue import BOARDS
from pulsegen.capture.capture import Capture
from pulsegen.capture.header import Header, naming_its_sensor
from pulsegen.cli import flags, live_views
from pulsegen.cli.output import for_command, say, say_copies, show_json, warn
from pulsegen.cli.steps import chosen
from pulsegen.cli.stream_report import stream_json, stream_text
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.firmware.own_code import rival_baud
from pulsegen.firmware.plan import make_plan
from pulsegen.firmware.sketch_folder import SketchFolder
from pulsegen.monitor.listener import PATIENCE_S, Listener
from pulsegen.monitor.ports import why_unsuited
from pulsegen.monitor.recent import Recent
from pulsegen.monitor.recorder import Recorder
from pulsegen.monitor.relay import Relay
from pulsegen.monitor.watch import Watch
from pulsegen.settings.earlier import Asked, has_been_built
from pulsegen.settings.kinds import SECONDS
from pulsegen.settings.layers import Layers

_FIRST_SAMPLE_PERIODS = 4  # the sampler drops its first two


@flags.command
@flags.port_option
@click.option("--output", type=flags.FILE, help="Record the stream in this file.")
@click.option("--duration", type=flags.Checked(SECONDS), help="Stop this long after the first sample.")
@click.option("--plot", is_flag=True, help="Show a live waveform with the heart rate.")
@click.option("--web", is_flag=True, help="Show the pulse and the heart rate on a page in the browser.")
@click.option("--no-browser", is_flag=True, help="With --web, only print the page's address.")
@click.option("--quiet", "-q", is_flag=True, help="Don't print the stream.")
@click.option("--reconnect/--no-reconnect", default=True, help="Wait for a lost port to come back.")
@click.option("--timeout", type=flags.Checked(SECONDS), help="Wait this long for the first sample.")
@flags.force_option
@flags.json_option
@flags.firmware_options(["baud"])
def monitor(
    asked: Asked,
    port: str | None,
    output: Path | None,
    duration: float | None,
    plot: bool,
    web: bool,
    no_browser: bool,
    quiet: bool,
    reconnect: bool,
    timeout: float | None,
    force: bool,
    as_json: bool,
) -> None:
    """Show the board's stream, and record it."""
    if no_browser and not web:
        raise WrongCall("--no-browser goes with --web.")
    choices = chosen(asked)
    settings = choices.layers.settings
    expected = _expected_header(choices.layers)
    listener = Listener(
        port,
        settings.baud,
        patience_s=timeout or PATIENCE_S + _FIRST_SAMPLE_PERIODS / settings.fs,
        duration_s=duration,
        reconnect=reconnect,
        capture=Capture(round(1e6 / settings.fs)),
        waits_for_sensor=not (timeout or duration),
        expected_board=expected.get("board", ""),
        why_other_baud=lambda: rival_baud(SketchFolder(choices.sketch, {}).own_code(), settings.baud),
    )
    has_terminal = sys.stdout.isatty() and not as_json
    if plot and not has_terminal:
        warn("--plot needs a terminal to itself, so it is left out.")
    hides_stream = quiet or as_json or (web and has_terminal)  # it would push the page's address out of sight
    with contextlib.ExitStack() as stack:
        recording = output or (live_views.unnamed_capture() if web else None)
        recorder = Recorder(recording, force) if recording else None
        if recorder:
            stack.callback(_say_where, recorder, is_named=output is not None)  # once it is closed
            stack.enter_context(recorder)
        listener.connect()
        stack.callback(listener.close)
        if unsuited := why_unsuited(listener.device, BOARDS.get(listener.expected_board, listener.board)):
            warn(unsuited)
        watch = Watch(listener, expected)
        stack.callback(_sum_up, listener, as_json)
        address = stack.enter_context(live_views.page(watch, settings, recorder)) if web and recorder else ""
        recent = Recent(watch, settings) if plot and has_terminal else None
        relay = Relay(watch, recorder, [recent.update] if recent else [])
        # From here on, printing can wait for as long as it likes.
        with contextlib.suppress(KeyboardInterrupt, BrokenPipeError), relay.running():
            say(f"Listening to {listener.device} at {listener.baud} baud. Ctrl-C stops.")
            if address:
                live_views.announce(address, opens=not no_browser)
            if recent:
                with live_views.terminal(listener, recent, recorder, address) as view:
                    relay.show(view)
            else:
                relay.show(live_views.plain(hides_stream))


def _say_where(recorder: Recorder, is_named: bool) -> None:
    say_copies(recorder.copies)
    if recorder.news:
        warn(recorder.news)
    elif not is_named and recorder.path.exists():
        say(f"The recording is kept in {recorder.path.absolute()}. To give the next one a name, add --output FILE.")


def _expected_header(layers: Layers) -> Header:
    """Outside a project, only the flags are known."""
    if not (layers.file.path.exists() or has_been_built()):
        return {name: str(value) for name, value in layers.flags.items()}
    try:
        with layers.locating_errors():
            lines = make_plan(layers.settings).header
    except PulsegenError as error:
        warn(f"The firmware can't be compared with the settings: {for_command(error.message)}")
        return {}
    return naming_its_sensor({name: value for line in lines for name, value in line.items()})


def _sum_up(listener: Listener, as_json: bool) -> None:
    if as_json:
        show_json(stream_json(listener.decoder, listener.rate_hz))
    elif listener.capture.timeline.samples:
        say(stream_text(listener.decoder, listener.rate_hz))
