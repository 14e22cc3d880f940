import contextlib

import click

from pulsegen.capture.recorder import Recorder, refuse_overwrite
from pulsegen.cli.flags import command
from pulsegen.cli.output import say, show_json, warn
from pulsegen.cli.simulated_setup import set_up
from pulsegen.cli.stream_report import NOTHING_RECORDED, tally_json, tally_text
from pulsegen.settings.call import Call
from pulsegen.stream.decoder import Stream

_USUAL_DURATION_S = 10


@command
def simulate(call: Call) -> None:
    """Run the compiled firmware on a simulated Uno, as fast as it can."""
    from pulsegen.simulator.chip import read_hex
    from pulsegen.simulator.sensor import power_up

    options = call.options
    duration_s = call.simulation.simulated_s
    refuse_overwrite(options.output, options.force)
    if not options.output:
        warn(*call.answers(NOTHING_RECORDED))
    bench = set_up(call)
    assert bench.firmware
    chip = power_up(read_hex(bench.firmware), bench.board.clock_hz, bench.twin)
    if duration_s and bench.recording_s and duration_s > bench.recording_s + 1:
        say(f"The input lasts {bench.recording_s:.1f} s, so it is played again from its start.")

    stream = Stream()
    with Recorder(options.output, options.force) if options.output else contextlib.nullcontext() as recorder:
        for data in chip.run_in_slices(duration_s or bench.recording_s or _USUAL_DURATION_S):
            lines = stream.feed(data)
            if recorder:
                recorder.write(lines)
            elif lines and not options.json:
                click.echo("\n".join(lines))

    tally = stream.tally
    if tally.sensor_fault:
        warn(tally.sensor_fault)
    if options.json:
        show_json(tally_json(tally, tally.rate_hz))
    else:
        say(tally_text(tally, tally.rate_hz))
