import contextlib
import sys
from pathlib import Path

from pulsegen.boards.catalogue import BOARDS
from pulsegen.capture.listener import PATIENCE_S, Listener
from pulsegen.capture.ports import why_unsuited
from pulsegen.capture.recorder import Recorder
from pulsegen.capture.relay import Relay, View
from pulsegen.capture.watch import Watch
from pulsegen.cli import live_views
from pulsegen.cli.flags import command
from pulsegen.cli.output import for_command, say, show_json, warn
from pulsegen.cli.stream_report import NOTHING_RECORDED, tally_json, tally_text
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.firmware.own_code import rival_baud
from pulsegen.firmware.plan import make_plan
from pulsegen.firmware.sketch_folder import SketchFolder, made_for
from pulsegen.settings.call import Call
from pulsegen.settings.earlier import carry_on, recall
from pulsegen.settings.layers import Layers
from pulsegen.settings.options import Settings
from pulsegen.stream.header import Header, naming_its_sensor

_FIRST_SAMPLE_PERIODS = 4  # the sampler drops its first two


@command
def monitor(call: Call) -> None:
    """Show the board's stream, and record it."""
    options = call.monitoring
    output = call.options.output
    if options.no_browser and not options.web:
        raise WrongCall("--no-browser goes with --web.")
    if not output:
        warn(*call.answers(NOTHING_RECORDED))
    layers, sketch, _ = carry_on(call.options.config, call.given)
    expected = _expected_header(layers, sketch)
    listener = _listener(call, layers.settings, sketch, expected)

    with contextlib.ExitStack() as stack:
        if options.web and not output:
            output = stack.enter_context(live_views.passing_capture(listener))
        recorder = Recorder(output, call.options.force) if output else None
        if recorder:
            stack.callback(lambda: warn(*filter(None, [recorder.news])))  # once it is closed
            stack.enter_context(recorder)
        listener.connect()
        stack.callback(listener.close)
        if unsuited := why_unsuited(listener.device, BOARDS.get(listener.expected_board, listener.board)):
            warn(unsuited)
        watch = Watch(listener, expected)
        stack.callback(_sum_up, listener, call.options.json)
        page = (
            stack.enter_context(live_views.page(watch, layers.settings, recorder)) if options.web and recorder else None
        )
        relay = Relay(watch, recorder, [page.view] if page else [])
        # From here on, printing can wait for as long as it likes.
        with contextlib.suppress(KeyboardInterrupt, BrokenPipeError), relay.running():
            say(f"Listening to {listener.device} at {listener.baud} baud. Ctrl-C stops.")
            if page:
                live_views.announce(page.address, opens=not options.no_browser)
            with _terminal_view(call, watch, layers.settings, page.address if page else "") as view:
                relay.show(view)


def _listener(call: Call, settings: Settings, sketch: Path, expected: Header) -> Listener:
    options = call.monitoring
    return Listener(
        call.options.port,
        settings.baud,
        patience_s=options.timeout or PATIENCE_S + _FIRST_SAMPLE_PERIODS / settings.fs,
        duration_s=options.duration,
        reconnect=options.reconnect,
        waits_for_sensor=not (options.timeout or options.duration),
        expected_board=expected.get("board", ""),
        why_other_baud=lambda: rival_baud(SketchFolder(sketch, {}).own_code(), settings.baud),
    )


def _terminal_view(
    call: Call, watch: Watch, settings: Settings, address: str
) -> contextlib.AbstractContextManager[View]:
    options = call.monitoring
    has_terminal = sys.stdout.isatty() and not call.options.json
    if options.live_plot and has_terminal:
        return live_views.terminal(watch, settings, call.options.output, address)
    if options.live_plot:
        warn("--plot needs a terminal to itself, so it is left out.")
    hides_address = options.web and has_terminal  # the stream would push it out of sight
    return contextlib.nullcontext(live_views.plain(quiet=options.quiet or call.options.json or hides_address))


def _expected_header(layers: Layers, sketch: Path) -> Header:
    """By the settings or, where there are none, by the sketch that `generate` wrote."""
    if not (layers.file.path.exists() or recall()):
        return naming_its_sensor(made_for(sketch)) | {name: str(value) for name, value in layers.flags.items()}
    try:
        with layers.locating_errors():
            lines = make_plan(layers.settings).header
    except PulsegenError as error:
        warn(f"The firmware can't be compared with the settings: {for_command(error.message)}")
        return {}
    return naming_its_sensor({name: value for line in lines for name, value in line.items()})


def _sum_up(listener: Listener, as_json: bool) -> None:
    tally = listener.stream.tally
    if as_json:
        show_json(tally_json(tally, listener.rate_hz))
    elif tally.samples:
        say(tally_text(tally, listener.rate_hz))
