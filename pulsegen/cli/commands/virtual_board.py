import contextlib
import os

import click

from pulsegen.cli.flags import command
from pulsegen.cli.output import say, warn
from pulsegen.cli.simulated_setup import set_up
from pulsegen.errors import PulsegenError
from pulsegen.messages import Unused
from pulsegen.settings.call import Call


@command
def virtual_board(call: Call) -> None:
    """Offer a simulated Uno on a serial port, in real time."""
    if os.name != "posix":
        raise PulsegenError("The virtual board needs a pseudo-terminal: Linux, macOS or WSL. Use `pulsegen simulate`.")
    from pulsegen.simulator.virtual_board import VirtualBoard

    options = call.simulation
    link = options.link
    if link and link.exists():
        raise PulsegenError(f"{link} exists already. Give --link a new name.")
    if not options.auto_reset:
        warn(*call.answers(Unused("With --no-auto-reset there is no reset", ("old_lines",))))
    bench = set_up(call)
    board = VirtualBoard(
        bench.board, bench.twin, bench.firmware, auto_reset=options.auto_reset, old_lines=options.old_lines
    )
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        if link:
            link.unlink(missing_ok=True)  # left dangling by a board that was killed
            link.symlink_to(board.port)
            stack.callback(link.unlink, missing_ok=True)
        click.echo(board.port)
        say(f"A virtual {bench.plan.board.name} is ready. Try: pulsegen monitor --plot --port {board.port}")
        board.serve()
