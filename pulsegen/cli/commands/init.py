from dataclasses import replace
from pathlib import Path

import click

from pulsegen import project
from pulsegen.cli import flags
from pulsegen.cli.output import for_command, say, say_copies, warn
from pulsegen.cli.steps import checked_plan, describe
from pulsegen.errors import PulsegenError
from pulsegen.firmware.files import example_code, holds_own_code
from pulsegen.firmware.plan import make_plan
from pulsegen.firmware.render import render_settings_file
from pulsegen.saving import keep_copy, save, write_if_changed
from pulsegen.settings.earlier import Asked, choices_for, forget, forget_flags, settings_path
from pulsegen.settings.edit import change_for, update_file, with_values
from pulsegen.settings.file import SettingsFile, read_settings_file
from pulsegen.settings.layers import Layers, settings_among
from pulsegen.settings.options import FIRMWARE_KEYS, KEYS
from pulsegen.settings.wording import as_flags


@flags.command
@click.option(
    "--example", type=click.Choice(project.EXAMPLE_NAMES, case_sensitive=False), help="Also write its user_code.h."
)
@flags.force_option
@flags.firmware_options(FIRMWARE_KEYS)
def init(asked: Asked, example: str | None, force: bool) -> None:
    """Write a commented pulsegen.toml, or change some settings in it."""
    path = settings_path(asked)
    if force and path.is_file() and not ((asked.typed or example) and _is_readable(path)):
        _start_again(Layers(SettingsFile(path), settings_among(asked.typed), asked.typed))
        asked = replace(asked, typed={}, config=path)
        if not example:
            return
    choices = choices_for(asked, may_be_new=True)
    layers = choices.layers
    code = choices.sketch / project.USER_FILE
    if example and holds_own_code(code) and not force:
        raise PulsegenError(
            f"{code} holds your own code, so nothing was changed. Add --force to replace it. A copy will be kept."
        )
    if not path.exists():
        _write_anew(change_for(layers).layers)
    elif layers.flags:
        _change(layers, force)
    elif not (example or asked.fresh):
        raise PulsegenError(
            f"{path} exists already. To change a setting, give its flag, as in `pulsegen init --board nano`. "
            "To start again from the defaults, add --force. A copy will be kept."
        )
    forget_flags(set(KEYS))
    if earlier := {name: value for name, value in choices.earlier.items() if name in KEYS}:
        say(f"The flags of earlier builds have moved into the file: {as_flags(earlier)}.")
    if example:
        say_copies(save(code, example_code(example)))
        click.echo(f"Wrote {code}. Its first lines say what to connect.")


def _is_readable(path: Path) -> bool:
    try:
        read_settings_file(path)
    except PulsegenError as error:
        warn(f"The old file can't be read, so the new one starts from the defaults: {for_command(error.message)}")
        return False
    return True


def _new_file(layers: Layers) -> bytes:
    return with_values(render_settings_file(), layers.flags).encode()


def _write_anew(layers: Layers) -> None:
    plan = checked_plan(layers)
    save(layers.file.path, _new_file(layers))
    click.echo(f"Wrote {layers.file.path} for {describe(plan)}.")


def _start_again(layers: Layers) -> None:
    """The old settings are kept even if pulsegen wrote them, since they were the user's choices."""
    path = layers.file.path
    with layers.locating_errors():
        make_plan(layers.settings)
    if path.read_bytes() != _new_file(layers):
        say_copies(keep_copy(path))
        write_if_changed(path, _new_file(layers))
    forget()
    _write_anew(layers)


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
    click.echo(f"{change.summary} {outcome}")
