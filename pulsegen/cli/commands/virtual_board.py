import contextlib
import os
from pathlib import Path
from typing import Any

import click

from pulsegen.cli import flags
from pulsegen.cli.output import say
from pulsegen.cli.simulated_setup import set_up, simulation_options
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.settings import kinds
from pulsegen.settings.earlier import Asked
from pulsegen.simulator.options import SimulationOptions


@flags.command
@click.option("--blank", is_flag=True, help="Start with only the bootloader, like a new chip.")
@click.option("--link", type=flags.Checked(kinds.path("PATH")), help="Also offer the port under this fixed name.")
@click.option("--old-lines", is_flag=True, help="Deliver lines from before each reset, as an Uno's USB chip does.")
@click.option("--auto-reset/--no-auto-reset", default=True, help="Whether opening the port resets the board.")
@simulation_options
def virtual_board(
    asked: Asked, blank: bool, link: Path | None, old_lines: bool, auto_reset: bool, verbose: bool, **scene: Any
) -> None:
    """Offer a simulated Uno on a serial port, in real time."""
    if os.name != "posix":
        raise PulsegenError("The virtual board needs a pseudo-terminal: Linux, macOS or WSL. Use `pulsegen simulate`.")
    from pulsegen.simulator.virtual_board import VirtualBoard

    options = SimulationOptions(**scene)
    if link and link.exists():
        raise PulsegenError(f"{link} exists already. Give --link a new name.")
    if old_lines and not auto_reset:
        raise WrongCall("--old-lines are those from before a reset, and with --no-auto-reset there is none.")
    if blank and options.firmware:
        raise WrongCall("Give --blank or --firmware, not both.")
    bench = set_up(asked, options, verbose, blank)
    board = VirtualBoard(bench.board, bench.twin, bench.firmware, auto_reset=auto_reset, old_lines=old_lines)
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        if link:
            link.unlink(missing_ok=True)  # left dangling by a board that was killed
            link.symlink_to(board.port)
            stack.callback(link.unlink, missing_ok=True)
        click.echo(board.port)
        say(f"A virtual {bench.plan.board.name} is ready. Try: pulsegen monitor --plot --port {board.port}")
        board.serve()
