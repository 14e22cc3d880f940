from pathlib import Path

import click

from pulsegen.cli.choices import describe, warn_of_dropped
from pulsegen.cli.flags import command
from pulsegen.cli.output import say, say_copies, show_json, warn
from pulsegen.cli.steps import checked_plan
from pulsegen.firmware.library import render_library, write_library
from pulsegen.messages import Unused
from pulsegen.project import LIBRARY_NAME, usual_sketch
from pulsegen.settings.call import Call


@command
def library(call: Call) -> None:
    """Write the firmware as an Arduino library, for a sketch of your own."""
    options = call.options
    layers = call.layers()
    plan = checked_plan(layers)
    warn_of_dropped(layers, usual_sketch(layers.file.path))
    if plan.settings.libraries:
        warn(*layers.answers([Unused("Your own sketch includes what it needs", ("libraries",))]))
    path = options.archive or Path(f"{LIBRARY_NAME}.zip")
    say_copies(write_library(path, render_library(plan), options.force))
    if options.json:
        show_json({"library": str(path.absolute())})
        return
    click.echo(f"Wrote {path} for {describe(plan)}.")
    say("Add it to the Arduino IDE with Sketch > Include Library > Add .ZIP Library, and see File > Examples.")
