"""Tells the user which board, sensor and fs are in force, and which earlier choices no longer are."""

from collections.abc import Collection
from pathlib import Path

from pulsegen.cli.output import warn
from pulsegen.firmware.plan import Plan
from pulsegen.messages import Message, Named
from pulsegen.settings.earlier import dropped_choices, dropped_places
from pulsegen.settings.layers import Layers
from pulsegen.settings.wording import as_flags, as_placed_lines


def describe(plan: Plan) -> str:
    settings = plan.settings
    return f"the {plan.board.name} with {plan.sensor.name} ({settings.model}) at fs = {settings.fs:g} Hz"


def warn_of_dropped(layers: Layers, sketch: Path, places: Collection[str] = ()) -> None:
    """`places` are the options for places that this command could have been given, and was not."""
    if dropped := dropped_choices(layers, sketch):
        path = layers.file.path
        cure = f"set {as_placed_lines(dropped)} in {path}"
        if not path.exists():
            cure = f"run `pulsegen init {as_flags(dropped | layers.flags)}`, which saves them in {path}"
        warn(f"This drops the earlier {as_flags(dropped)}. To keep your choices, {cure}, and run this again.")
    for name, place in dropped_places(layers, sketch).items():
        if name in places:
            warn(Message("This drops the last build's ", Named(name, place), ". To keep it, give that flag again."))
