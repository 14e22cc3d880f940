import time
from dataclasses import replace

import click

from pulsegen.boards.board import BuiltBoard
from pulsegen.capture.ports import RETRY_S, RETURN_S, Port, PortMissing, find_port, name_now, port_at, why_unsuited
from pulsegen.cli.choices import describe, warn_of_dropped
from pulsegen.cli.flags import command
from pulsegen.cli.output import progress, say, show_json
from pulsegen.cli.steps import build_and_remember, checked_plan, require_buildable, watcher
from pulsegen.errors import PulsegenError
from pulsegen.settings.call import Call
from pulsegen.settings.earlier import carry_on, recall
from pulsegen.toolchain import uploader


@command
def upload(call: Call) -> None:
    """Flash the last build, building first if anything has changed."""
    layers, folder, last_toolchain = carry_on(call.options.config, call.given)
    options = replace(call.options, toolchain=call.options.toolchain or last_toolchain)
    plan = checked_plan(layers)
    require_buildable(plan.board)
    if not (layers.file.path.exists() or recall()):
        others = " for what no flag gives" if layers.flags else ""
        say(f"There is no {layers.file.path} and no build here, so this uses the defaults{others}: {describe(plan)}.")
    warn_of_dropped(layers, folder)
    device = _device_for(plan.board.built_as, options.port)
    before = port_at(device)

    firmware = build_and_remember(layers, plan, folder, options)
    where = device or "the board"
    with progress(f"Uploading to {where}", animated=not options.verbose):
        try:
            verified = uploader.upload(firmware, device, watcher(options), verbose=options.verbose)
        except PulsegenError as error:
            if firmware.hex.suffix != ".uf2":  # which a user can copy onto the board by hand
                raise
            raise PulsegenError(f"{error} The firmware is {firmware.hex}.") from error
    if before and (renamed := _await_port(before)) and renamed != before.device:
        say(f"The board is now on {renamed}.")
        device = renamed
    if options.json:
        show_json({"port": device or None, "hex": str(firmware.hex), "verified_bytes": verified})
    else:
        outcome = f"{verified:,} bytes verified" if verified else f"{firmware.flash_bytes:,} bytes written"
        click.echo(f"Uploaded the firmware for {describe(plan)} to {where}: {outcome}.")


def _device_for(board: BuiltBoard, named: str | None) -> str:
    """Empty for a board that has no port, and may be waiting in its bootloader."""
    try:
        device = find_port(named)
    except PortMissing:
        if board.tools.needs_port:
            raise
        say(f"No board has a port, so this looks for the {board.name} in its bootloader.")
        return ""
    if unsuited := why_unsuited(device, board):
        raise PulsegenError(unsuited)
    return device


def _await_port(before: Port) -> str | None:
    deadline = time.monotonic() + RETURN_S
    while not (device := name_now(before)) and time.monotonic() < deadline:
        time.sleep(RETRY_S)
    return device
