from pathlib import Path

import click

from pulsegen import project
from pulsegen.cli.choices import describe
from pulsegen.cli.flags import command
from pulsegen.cli.output import for_command, say, say_copies, warn
from pulsegen.cli.steps import checked_plan
from pulsegen.errors import PulsegenError
from pulsegen.firmware.files import example_code, holds_own_code, is_ours
from pulsegen.firmware.plan import make_plan
from pulsegen.firmware.render import render_settings_file
from pulsegen.saving import keep_copy, write_if_changed
from pulsegen.settings.call import Call
from pulsegen.settings.earlier import carry_on, dropped_choices, forget_flags
from pulsegen.settings.edit import change_for, update_file, with_values
from pulsegen.settings.file import SettingsFile, read_settings_file
from pulsegen.settings.layers import Layers, overlay, settings_among
from pulsegen.settings.wording import as_flags


@command
def init(call: Call) -> None:
    """Write a commented pulsegen.toml, or change some settings in it."""
    options = call.options
    path = options.config or project.home() / project.SETTINGS_NAME
    flags = settings_among(call.given)
    file = _file_to_keep(path, is_wanted=bool(flags or options.example), force=options.force)
    sketch = carry_on(path, {})[1] if file else project.usual_sketch(path)
    code = sketch / project.USER_FILE
    if options.example and holds_own_code(code) and not options.force:
        raise PulsegenError(
            f"{code} holds your own code, so nothing was changed. Add --force to replace it. A copy will be kept."
        )
    if not file:
        _write_anew(Layers(SettingsFile(path), flags, call.given), sketch)
    elif flags:
        _change(Layers(file, flags, call.given), options.force)
    if options.example:
        _write_example(code, options.example)


def _file_to_keep(path: Path, is_wanted: bool, force: bool) -> SettingsFile | None:
    """None where a new one is to be written."""
    if not path.exists() or (force and not is_wanted):
        return None
    if not is_wanted:
        raise PulsegenError(
            f"{path} exists already. To change a setting, give its flag, as in `pulsegen init --board nano`. "
            "To start again from the defaults, add --force. A copy will be kept."
        )
    try:
        return read_settings_file(path)
    except PulsegenError as error:
        if force and path.is_file():
            warn(f"The old file can't be read, so the new one starts from the defaults: {for_command(error.message)}")
            return None
        raise


def _write_anew(layers: Layers, sketch: Path) -> None:
    path = layers.file.path
    kept = {} if path.exists() else dropped_choices(layers, sketch)
    layers = Layers(layers.file, overlay(kept, layers.flags), layers.typed)
    plan = checked_plan(layers)
    values = layers.flags | {"board": plan.board.id}
    text = with_values(render_settings_file(), values).encode()
    if path.is_file() and path.read_bytes() != text:
        say_copies({path: keep_copy(path)})
    write_if_changed(path, text)
    forget_flags(layers)
    if kept:
        say(f"Kept from the last build: {as_flags(kept)}.")
    click.echo(f"Wrote {path} for {describe(plan)}.")


def _change(layers: Layers, force: bool) -> None:
    change = change_for(layers)
    for note in change.notes:
        say(note)
    try:
        outcome = f"It is now for {describe(checked_plan(change.layers))}."
    except PulsegenError as error:
        if not force:
            raise
        alone = Layers(SettingsFile(layers.file.path), change.layers.flags, layers.typed)
        with alone.locating_errors():
            make_plan(alone.settings)  # --force only overrules what the file held before
        warn(f"`pulsegen build` will refuse the file as it stands: {for_command(error.message)}")
        outcome = "Its other settings are as they were."
    say_copies(update_file(layers.file, change.values, change.retired))
    forget_flags(layers)
    click.echo(f"{change.summary} {outcome}")


def _write_example(path: Path, name: str) -> None:
    if path.exists() and not is_ours(path):
        say_copies({path: keep_copy(path)})
    write_if_changed(path, example_code(name))
    click.echo(f"Wrote {path}. Its first lines say what to connect.")
