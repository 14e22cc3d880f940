import contextlib
import os
import platform
import shutil
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import click

from pulsegen.boards.board import Board
from pulsegen.boards.catalogue import find_board
from pulsegen.cli import flags
from pulsegen.cli.output import for_command, show_json, show_table
from pulsegen.cli.steps import chosen, compiled, sketch_of, warnings_of
from pulsegen.errors import PulsegenError
from pulsegen.firmware.plan import make_plan
from pulsegen.monitor import ports
from pulsegen.settings.earlier import Asked, choices_for
from pulsegen.settings.options import Settings
from pulsegen.toolchain import registry, system, trial
from pulsegen.toolchain.cache import temporary_folder, why_moved, writable_cache_folder
from pulsegen.toolchain.choice import choose_toolchain
from pulsegen.version import __version__


@flags.command
@flags.port_option
@flags.json_option
@flags.firmware_options([])
def doctor(asked: Asked, port: str | None, as_json: bool) -> None:
    """Check the toolchain, the settings, the ports and their permissions."""
    board = _board_in(asked)
    rows: list[tuple[str, str, str]] = []
    # What each check looks at, and whether its lack stops a build. A board may simply not be there yet.
    checks: list[tuple[str, Callable[[], str], bool]] = [
        ("Versions", _versions, True),
        ("Settings", lambda: _settings(asked), True),
        ("Folders", _folders, True),
        ("Toolchain", lambda: _toolchain(board), True),
        ("Build", lambda: _build(asked, rows), True),
        ("Port", lambda: _port(port, board), port is not None),
        ("Simulator", _simulator, False),
    ]
    for name, look, needed in checks:
        try:
            rows.append((name, "ok", look()))
        except OSError as error:
            rows.append((name, "PROBLEM" if needed else "missing", str(error)))
        except PulsegenError as lack:
            rows.append((name, "PROBLEM" if needed else "missing", for_command(lack.message).replace("\n", " ")))
    if as_json:
        show_json({name.lower(): {"status": status.lower(), "detail": detail} for name, status, detail in rows})
    else:
        show_table(rows)
    if any(status == "PROBLEM" for _, status, _ in rows):
        raise click.exceptions.Exit(1)


def _board_in(asked: Asked) -> Board:
    """Settings that can't be read have a row of their own."""
    with contextlib.suppress(PulsegenError, OSError):
        return find_board(choices_for(asked).layers.settings.board)
    return find_board(Settings.board)


def _versions() -> str:
    return f"pulsegen {__version__}, PlatformIO {version('platformio')}, Python {platform.python_version()}"


def _settings(asked: Asked) -> str:
    layers = chosen(asked).layers
    with layers.locating_errors():
        plan = make_plan(layers.settings)
    source = layers.file.path if layers.file.path.exists() else "no file"
    return " ".join(
        [
            f"{source}: the {plan.board.name} at fs = {plan.settings.fs:g} Hz.",
            *map(for_command, warnings_of(plan, layers)),
        ]
    )


def _folders() -> str:
    try:  # Windows doesn't say whether a folder can be written to
        trial_folder = Path(f".pulsegen-trial-{os.getpid()}")
        trial_folder.mkdir()
        trial_folder.rmdir()
    except OSError as error:
        cause = f"Can't write to {Path.cwd()}, where the sketch goes."
        raise PulsegenError(f"{cause} Work in a folder of your own.") from error
    return f"this folder and the cache, {writable_cache_folder()}, can be written to. {why_moved()}".removesuffix(". ")


def _toolchain(board: Board) -> str:
    tools = board.built_as.tools
    toolchain = choose_toolchain("auto", board.id)
    if toolchain == "registry" and not registry.is_installed(tools):
        trial.require_intel_programs()
        return "registry: the first build will download it"
    if toolchain == "registry":
        registry.copy_where_usable(tools)
        compiler = registry.compiler(tools)
        cure = f"Delete {compiler.parents[1]}, and the next build will download it again."
        trial.try_compiler(compiler, cure)
        return "registry: installed"
    system.require_usable_compiler()
    trial.try_compiler(Path(shutil.which("avr-g++") or "avr-g++"), "Reinstall the packages gcc-avr and avr-libc.")
    if not (avrdude := shutil.which("avrdude")):
        raise PulsegenError(f"system: uploads need avrdude. On Debian or Ubuntu, run: {system.INSTALL_COMMAND}")
    return f"system: {shutil.which('avr-g++')}, {avrdude}, {system.arduino_folder()}"


def _build(asked: Asked, earlier: list[tuple[str, str, str]]) -> str:
    """Nothing short of a real build shows that one would work. It writes nothing in the project."""
    if any(status == "PROBLEM" for _, status, _ in earlier):
        raise PulsegenError("not tried, until the problems above are mended")
    choices = choices_for(asked)
    plan = make_plan(choices.layers.settings)
    if not plan.board.is_buildable:
        return f"the sketch for a {plan.board.name} is built by the Arduino IDE"
    if choose_toolchain(choices.toolchain, plan.board.id) == "registry" and not registry.is_installed(
        plan.board.built_as.tools
    ):
        return "not tried, since that would download the compiler"
    sketch_of(plan, choices.sketch).require_unedited()
    with tempfile.TemporaryDirectory(dir=temporary_folder()) as scratch:
        firmware = compiled(plan, choices, kept_in=Path(scratch))
    return f"the sketch compiles, to {firmware.flash_bytes:,} bytes"


def _port(named: str | None, board: Board) -> str:
    device = ports.find_port(named)
    if unsuited := ports.why_unsuited(device, board):
        raise PulsegenError(unsuited)
    ports.open_port(device, 115200).close()
    return f"{device} can be opened"


def _simulator() -> str:
    from pulsegen.simulator import chip

    return f"yasimavr, with the {chip.MCU} of an Uno"
