import click

from pulsegen.boards.catalogue import BUILDABLE_NAMES
from pulsegen.cli import flags
from pulsegen.cli.output import show_json
from pulsegen.cli.steps import checked_plan, chosen, compiled, describe, require_buildable, write_and_remember
from pulsegen.settings.earlier import Asked
from pulsegen.settings.options import FIRMWARE_KEYS


@flags.command
@flags.sketch_option
@flags.toolchain_option
@click.option("--strict", is_flag=True, help="Fail if the compiler warns about the sketch.")
@flags.verbose_option
@flags.force_option
@flags.json_option
@flags.firmware_options(FIRMWARE_KEYS, BUILDABLE_NAMES)
def build(asked: Asked, strict: bool, verbose: bool, force: bool, as_json: bool) -> None:
    """Check the settings, render the sketch and compile it."""
    choices = chosen(asked)
    plan = checked_plan(choices.layers)
    require_buildable(plan.board)
    write_and_remember(plan, choices, force)
    firmware = compiled(plan, choices, verbose=verbose, strict=strict)
    board = firmware.board
    flash = firmware.flash_bytes
    ram = firmware.ram_bytes
    if as_json:
        paths = {"sketch": str(choices.sketch.absolute()), "elf": str(firmware.elf), "hex": str(firmware.hex)}
        show_json(paths | {"flash_bytes": flash, "ram_bytes": ram, "toolchain": firmware.toolchain})
        return
    click.echo(f"Built {choices.sketch} for {describe(plan)} ({firmware.toolchain} toolchain).")
    click.echo(f"Flash {flash:,} of {board.flash_bytes:,} bytes, RAM {ram:,} of {board.ram_bytes:,} bytes.")
