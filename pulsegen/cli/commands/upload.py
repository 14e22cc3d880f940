import time

import click

from pulsegen.boards.board import BuiltBoard
from pulsegen.boards.catalogue import BUILDABLE_NAMES
from pulsegen.cli import flags
from pulsegen.cli.output import progress, say, show_json
from pulsegen.cli.steps import checked_plan, chosen, compiled, describe, require_buildable, watcher, write_and_remember
from pulsegen.errors import PulsegenError
from pulsegen.monitor.ports import RETRY_S, RETURN_S, Port, PortMissing, find_port, name_now, port_at, why_unsuited
from pulsegen.settings.earlier import Asked, has_been_built
from pulsegen.settings.options import FIRMWARE_KEYS
from pulsegen.toolchain import uploader


@flags.command
@flags.port_option
@flags.toolchain_option
@flags.verbose_option
@flags.force_option
@flags.json_option
@flags.firmware_options(FIRMWARE_KEYS, BUILDABLE_NAMES)
def upload(asked: Asked, port: str | None, verbose: bool, force: bool, as_json: bool) -> None:
    """Put the firmware on the board, building it first if need be."""
    choices = chosen(asked)
    layers = choices.layers
    plan = checked_plan(layers)
    require_buildable(plan.board)
    if not (layers.file.path.exists() or has_been_built()):
        others = " for what no flag gives" if layers.flags else ""
        say(f"There is no {layers.file.path} and no build here, so this uses the defaults{others}: {describe(plan)}.")
    device = _device_for(plan.board.built_as, port)
    before = port_at(device)

    write_and_remember(plan, choices, force)
    firmware = compiled(plan, choices, verbose=verbose)
    where = device or "the board"
    with progress(f"Uploading to {where}", animated=not verbose):
        verified = uploader.upload(firmware, device, watcher(verbose), verbose=verbose)
    if before and (renamed := _await_port(before)) and renamed != before.device:
        say(f"The board is now on {renamed}.")
        device = renamed
    if as_json:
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
