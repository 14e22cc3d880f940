from dataclasses import replace
from pathlib import Path

import click

from pulsegen.cli import flags
from pulsegen.cli.output import say, say_copies, show_json, warn
from pulsegen.cli.steps import checked_plan, chosen, describe
from pulsegen.firmware.library import queue_for_a_second, render_library, zipped
from pulsegen.messages import Unused
from pulsegen.project import LIBRARY_NAME
from pulsegen.saving import refuse_anothers, save
from pulsegen.settings import kinds
from pulsegen.settings.earlier import Asked
from pulsegen.settings.options import FIRMWARE_KEYS


@flags.command
@click.option(
    "--out",
    "path",
    type=flags.Checked(kinds.path(suffixes=(".zip",))),
    default=f"{LIBRARY_NAME}.zip",
    show_default=True,
    help="The library.",
)
@flags.force_option
@flags.json_option
@flags.firmware_options(FIRMWARE_KEYS)
def library(asked: Asked, path: Path, force: bool, as_json: bool) -> None:
    """Write the firmware as an Arduino library, for a sketch of your own."""
    layers = chosen(asked).layers
    plan = checked_plan(layers)
    if "queue" not in layers.given:
        plan = plan._replace(settings=replace(plan.settings, queue=queue_for_a_second(plan.settings.fs)))
    if plan.settings.libraries:
        warn(*layers.answers([Unused("Your own sketch includes what it needs", ("libraries",))]))
    if not force:
        refuse_anothers(path, LIBRARY_NAME)
    with layers.locating_errors():
        files = render_library(plan)
    say_copies(save(path, zipped(files)))
    if as_json:
        show_json({"library": str(path.absolute())})
        return
    click.echo(f"Wrote {path} for {describe(plan)}.")
    say("Add it to the Arduino IDE with Sketch > Include Library > Add .ZIP Library, and see File > Examples.")
