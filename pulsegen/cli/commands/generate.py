import click

from pulsegen.cli import flags
from pulsegen.cli.output import say, show_json, warn
from pulsegen.cli.steps import checked_plan, chosen, describe, sketch_of, write_and_remember
from pulsegen.errors import PulsegenError
from pulsegen.firmware.own_code import find_slips
from pulsegen.firmware.sketch_folder import SketchFolder
from pulsegen.messages import Unused
from pulsegen.settings.earlier import Asked
from pulsegen.settings.options import FIRMWARE_KEYS


@flags.command
@flags.sketch_option
@click.option("--check", "only_check", is_flag=True, help="Write nothing, and fail if the sketch is stale.")
@flags.force_option
@flags.json_option
@flags.firmware_options(FIRMWARE_KEYS)
def generate(asked: Asked, only_check: bool, force: bool, as_json: bool) -> None:
    """Render the sketch, and compile nothing."""
    choices = chosen(asked)
    layers = choices.layers
    plan = checked_plan(layers)
    sketch = sketch_of(plan, choices.sketch)
    outcome = f"Wrote {sketch.main_file}." if sketch.stale() else f"{sketch.main_file} is up to date."
    if only_check:
        _require_fresh(sketch)
    else:
        write_and_remember(plan, choices, force)
    warn(*(slip.message for slip in find_slips(plan, sketch.own_code())))
    if plan.settings.libraries and not plan.board.is_buildable:
        warn(*layers.answers([Unused("The Arduino IDE uses the libraries that are installed in it", ("libraries",))]))
    if as_json:
        show_json({"sketch": str(sketch.path.absolute())})
        return
    click.echo(f"{outcome} It is for {describe(plan)}.")
    if not (plan.board.is_buildable or only_check):
        say("Open it in the Arduino IDE, choose your board there, and upload.")


def _require_fresh(sketch: SketchFolder) -> None:
    if stale := sketch.stale():
        raise PulsegenError(
            f"The sketch is stale: {', '.join(map(str, stale))}.\nRun the same command without --check to renew it."
        )
