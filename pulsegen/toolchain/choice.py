"""Chooses between the two toolchains."""

from typing import Literal

from pulsegen.boards.catalogue import find_board
from pulsegen.errors import PulsegenError
from pulsegen.toolchain import registry, system

Toolchain = Literal["registry", "system"]


def choose_toolchain(wanted: str, board_id: str) -> Toolchain:
    """`auto` takes the registry's packages if installed, else the system's if present, else downloads."""
    board = find_board(board_id).built_as
    installed = wanted != "system" and registry.is_installed(board.tools)
    if installed and (registry.has_timer_library(board) or registry.is_reachable()):
        return "registry"
    missing = system.missing_packages()
    if wanted != "registry" and not missing:
        return "system"
    if wanted != "system" and not installed and registry.is_reachable():
        return "registry"

    install = f"On Debian or Ubuntu, run: {system.INSTALL_COMMAND}"
    if wanted == "system":
        raise PulsegenError(f"The system toolchain lacks {', '.join(missing)}.\n{install}")
    offline = "PlatformIO's registry can't be reached to download " + ("TimerOne" if installed else "a compiler")
    if not missing:
        raise PulsegenError(f"{offline}.\nConnect to the internet, or use --toolchain system, which is installed.")
    raise PulsegenError(
        f"{offline}, and the system toolchain lacks {', '.join(missing)}.\n"
        f"Connect to the internet, or install the system's packages. {install}"
    )
