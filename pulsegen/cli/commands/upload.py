from dataclasses import replace

import click

from pulsegen.capture.ports import board_on, find_port
from pulsegen.cli.choices import describe, warn_of_dropped
from pulsegen.cli.flags import command
from pulsegen.cli.output import progress, say, show_json
from pulsegen.cli.steps import build_and_remember, checked_plan, require_buildable, watcher
from pulsegen.settings.call import Call
from pulsegen.toolchain import uploader
from pulsegen.toolchain.last_build import carry_on, recall


@command
def upload(call: Call) -> None:
    """Flash the last build, building first if anything has changed."""
    layers, folder, last_toolchain = carry_on(call.options.config, call.used)
    options = replace(call.options, toolchain=call.options.toolchain or last_toolchain)
    plan = checked_plan(layers)
    require_buildable(plan.board)
    if not (layers.file.path.exists() or recall()):
        others = " for what no flag gives" if layers.flags else ""
        say(f"There is no {layers.file.path} and no build here, so this uses the defaults{others}: {describe(plan)}.")
    warn_of_dropped(layers, folder)
    device = find_port(options.port)
    require_buildable(board_on(device) or plan.board, f" on {device}")

    firmware = build_and_remember(layers, plan, folder, options)
    with progress(f"Uploading to {device}", animated=not options.verbose):
        verified = uploader.upload(firmware, device, watcher(options), verbose=options.verbose)
    if options.json:
        show_json({"port": device, "hex": str(firmware.hex), "verified_bytes": verified})
    else:
        click.echo(f"Uploaded the firmware for {describe(plan)} to {device}: {verified:,} bytes verified.")
