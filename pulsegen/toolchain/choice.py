"""Chooses between the two toolchains."""

from functools import cache
from typing import Literal

from pulsegen.boards.board import BuiltBoard
from pulsegen.boards.catalogue import find_board
from pulsegen.errors import PulsegenError
from pulsegen.toolchain import registry, system

Toolchain = Literal["registry", "system"]


def choose_toolchain(wanted: str, board_id: str) -> Toolchain:
    """`auto` takes the registry's packages if installed, else the system's if present, else downloads."""
    board = find_board(board_id).built_as
    return _either(wanted, board) if board.tools.has_system_twin else _only_registry(wanted, board)


def _only_registry(wanted: str, board: BuiltBoard) -> Toolchain:
    if wanted == "system":
        raise PulsegenError(f"The system toolchain can't compile for the {board.name}. Use --toolchain auto.")
    if not registry.is_installed(board.tools) and (cure := registry.unreachable()):
        raise PulsegenError(
            f"The compiler for the {board.name} must be downloaded once, and PlatformIO's registry can't be reached. "
            f"{cure}\nOr run `pulsegen generate --board {board.id}`, and upload that sketch from the Arduino IDE."
        )
    return "registry"


def _either(wanted: str, board: BuiltBoard) -> Toolchain:
    unreachable = cache(registry.unreachable)  # asked only if it matters, and then once
    installed = wanted != "system" and registry.is_installed(board.tools)
    if installed and (registry.has_timer_library(board) or not unreachable()):
        return "registry"
    missing = system.missing_packages()
    if wanted != "registry" and not missing:
        return "system"

    install = f"On Debian or Ubuntu, run: {system.INSTALL_COMMAND}"
    if wanted == "system":
        raise PulsegenError(f"The system toolchain lacks {', '.join(missing)}.\n{install}")
    if not unreachable():
        return "registry"
    offline = "PlatformIO's registry can't be reached to download " + ("TimerOne" if installed else "a compiler")
    if not missing:
        raise PulsegenError(f"{offline}. {unreachable()}\nOr use --toolchain system, which is installed.")
    raise PulsegenError(
        f"{offline}, and the system toolchain lacks {', '.join(missing)}. {unreachable()}\n"
        f"Or install the system's packages. {install}"
    )
