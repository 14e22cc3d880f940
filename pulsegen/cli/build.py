from pathlib import Path
from typing import Any

import click

from pulsegen.cli import options
from pulsegen.cli.output import show_json
from pulsegen.cli.steps import build_and_remember, checked_plan
from pulsegen.errors import PulsegenError
from pulsegen.firmware.sketch_folder import DEFAULT_FOLDER, usual_folder
from pulsegen.settings.layers import read_layers


@click.command()
@options.settings_options(*options.FIRMWARE, "pulse")
@click.option("--out", type=options.FILE, metavar="DIR", help=f"The sketch's folder.  [default: {DEFAULT_FOLDER}]")
@options.toolchain_options
@click.option("--strict", is_flag=True, help="Fail if the compiler warns about the sketch.")
@options.force_option
@options.json_option
def build(
    config: Path | None,
    out: Path | None,
    toolchain: str | None,
    verbose: bool,
    strict: bool,
    force: bool,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Check the settings, render the sketch and compile it."""
    layers = read_layers(config, options.take_settings(arguments))
    plan, folder = checked_plan(layers), out or usual_folder(layers.file.path)
    firmware = build_and_remember(layers, plan, folder, toolchain, verbose=verbose, force=force)
    if strict and firmware.warnings:
        raise PulsegenError("\n".join(["--strict allows no warning, and the compiler gave:", *firmware.warnings]))
    flash, ram, board = firmware.flash_bytes, firmware.ram_bytes, plan.board
    if as_json:
        paths = {"sketch": str(folder.absolute()), "elf": str(firmware.elf), "hex": str(firmware.hex)}
        show_json(paths | {"flash_bytes": flash, "ram_bytes": ram, "toolchain": firmware.toolchain})
        return
    click.echo(
        f"Built {folder} for the {board.name} at fs = {plan.settings.fs:g} Hz ({firmware.toolchain} toolchain).\n"
        f"Flash {flash:,} of {board.flash_bytes:,} bytes, RAM {ram:,} of {board.ram_bytes:,} bytes."
    )
