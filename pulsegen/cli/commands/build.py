import click

from pulsegen.cli.choices import describe, warn_of_dropped
from pulsegen.cli.flags import command
from pulsegen.cli.output import show_json
from pulsegen.cli.steps import build_and_remember, checked_plan, require_buildable
from pulsegen.project import usual_sketch
from pulsegen.settings.call import Call


@command
def build(call: Call) -> None:
    """Check the settings, render the sketch and compile it."""
    options = call.options
    layers = call.layers()
    plan = checked_plan(layers)
    folder = options.out or usual_sketch(layers.file.path)
    require_buildable(plan.board)
    warn_of_dropped(layers, folder, places=[name for name in ("config", "out") if name not in call.given])
    firmware = build_and_remember(layers, plan, folder, options)

    board = firmware.board
    flash = firmware.flash_bytes
    ram = firmware.ram_bytes
    if options.json:
        paths = {"sketch": str(folder.absolute()), "elf": str(firmware.elf), "hex": str(firmware.hex)}
        show_json(paths | {"flash_bytes": flash, "ram_bytes": ram, "toolchain": firmware.toolchain})
        return
    click.echo(f"Built {folder} for {describe(plan)} ({firmware.toolchain} toolchain).")
    click.echo(f"Flash {flash:,} of {board.flash_bytes:,} bytes, RAM {ram:,} of {board.ram_bytes:,} bytes.")
