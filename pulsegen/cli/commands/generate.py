import click

from pulsegen.cli.choices import describe, warn_of_dropped
from pulsegen.cli.flags import command
from pulsegen.cli.output import say, say_copies, show_json, warn
from pulsegen.cli.steps import checked_plan, sketch_of
from pulsegen.errors import PulsegenError
from pulsegen.firmware.own_code import find_slips
from pulsegen.firmware.sketch_folder import SketchFolder
from pulsegen.messages import Unused
from pulsegen.project import usual_sketch
from pulsegen.settings.call import Call


@command
def generate(call: Call) -> None:
    """Render the sketch, and compile nothing."""
    options = call.options
    layers = call.layers()
    plan = checked_plan(layers)
    sketch = sketch_of(plan, options.out or usual_sketch(layers.file.path))
    outcome = f"Wrote {sketch.main_file}." if sketch.stale() else f"{sketch.main_file} is up to date."
    if options.only_check:
        warn(*call.answers(Unused("--check writes nothing", ("force",))))
        _require_fresh(sketch)
    else:
        warn_of_dropped(layers, sketch.path)
        say_copies(sketch.write(options.force))
    warn(*(slip.message for slip in find_slips(plan, sketch.own_code())))
    if plan.settings.libraries and not plan.board.is_buildable:
        warn(*layers.answers([Unused("The Arduino IDE uses the libraries that are installed in it", ("libraries",))]))
    if options.json:
        show_json({"sketch": str(sketch.path.absolute())})
        return
    click.echo(f"{outcome} It is for {describe(plan)}.")
    if not (plan.board.is_buildable or options.only_check):
        say("Open it in the Arduino IDE, choose your board there, and upload.")


def _require_fresh(sketch: SketchFolder) -> None:
    if stale := sketch.stale():
        raise PulsegenError(
            f"The sketch is stale: {', '.join(map(str, stale))}.\nRun the same command without --check to renew it."
        )
