from pathlib import Path
from typing import Any

import click

from pulsegen.cli import options
from pulsegen.cli.steps import checked_plan
from pulsegen.dsp.spec import Filter
from pulsegen.errors import PulsegenError
from pulsegen.firmware.render import render_template
from pulsegen.settings.file import DEFAULT_NAME, SettingsFile
from pulsegen.settings.layers import Layers, convert_flags
from pulsegen.settings.schema import Settings
from pulsegen.textfile import write_if_changed


@click.command()
@options.settings_options(*options.FIRMWARE, "pulse")
@options.force_option
def init(config: Path | None, force: bool, **arguments: Any) -> None:
    """Write a commented pulsegen.toml."""
    from pulsegen.settings.edit import with_values

    path = config or Path(DEFAULT_NAME)
    if path.exists() and not force:
        raise PulsegenError(f"{path} exists already. Edit it, or add --force to replace it.")
    layers = Layers(SettingsFile(path), convert_flags(options.take_settings(arguments)))
    plan = checked_plan(layers)
    values = layers.flags | {"board": plan.board.id, "enabled": plan.beats is not None}
    text = with_values(render_template(DEFAULT_NAME, defaults=Settings(), filter=Filter()), values)
    write_if_changed(path, text.encode())
    click.echo(f"Wrote {path}")
