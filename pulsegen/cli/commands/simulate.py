import contextlib
from pathlib import Path
from typing import Any

import click

from pulsegen.capture.capture import Capture
from pulsegen.cli import flags
from pulsegen.cli.output import say, say_copies, show_json, warn
from pulsegen.cli.simulated_setup import set_up, simulation_options
from pulsegen.cli.stream_report import stream_json, stream_text
from pulsegen.monitor.decoder import Decoder
from pulsegen.monitor.recorder import Recorder, refuse_overwrite
from pulsegen.settings.earlier import Asked
from pulsegen.settings.kinds import SECONDS
from pulsegen.simulator.options import SimulationOptions

_USUAL_DURATION_S = 10


@flags.command
@click.option(
    "--duration", "duration_s", type=flags.Checked(SECONDS), help="Simulated seconds.  [default: the input's, or 10]"
)
@click.option("--output", type=flags.FILE, help="Record the stream in this file.")
@flags.force_option
@flags.json_option
@simulation_options
def simulate(
    asked: Asked, duration_s: float | None, output: Path | None, force: bool, as_json: bool, verbose: bool, **scene: Any
) -> None:
    """Run the compiled firmware on a simulated Uno, as fast as it can."""
    from pulsegen.simulator.chip import read_hex
    from pulsegen.simulator.sensor import power_up

    refuse_overwrite(output, force)
    bench = set_up(asked, SimulationOptions(**scene), verbose)
    assert bench.firmware
    chip = power_up(read_hex(bench.firmware), bench.board.clock_hz, bench.twin)
    if duration_s and bench.recording_s and duration_s > bench.recording_s + 1:
        say(f"The input lasts {bench.recording_s:.1f} s, so it is played again from its start.")

    capture = Capture()
    decoder = Decoder(capture)
    with Recorder(output, force) if output else contextlib.nullcontext() as recorder:
        for data in chip.run_in_slices(duration_s or bench.recording_s or _USUAL_DURATION_S):
            lines = decoder.feed(data)
            if recorder:
                recorder.write(lines)
            elif lines and not as_json:
                click.echo("\n".join(lines))

    say_copies(recorder.copies if recorder else {})
    capture.finish()
    if capture.board.sensor_fault:
        warn(capture.board.sensor_fault)
    if as_json:
        show_json(stream_json(decoder, capture.timeline.rate_hz))
    else:
        say(stream_text(decoder, capture.timeline.rate_hz))
