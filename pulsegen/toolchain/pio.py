"""The only door to PlatformIO."""

import os
import platform
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from pulsegen.boards.board import BuiltBoard
from pulsegen.errors import PulsegenError
from pulsegen.saving import write_if_changed
from pulsegen.toolchain import process, registry, system
from pulsegen.toolchain.cache import temporary_folder, writable_cache_folder
from pulsegen.toolchain.choice import Toolchain
from pulsegen.toolchain.paths import flaw_of

_PLATFORMIO = (sys.executable, "-m", "platformio")
_LONGEST_CLONE_S = 3 * 3600.0  # git prints nothing into a pipe meanwhile, however slow the line is
_SYSTEM_TYPE = "PLATFORMIO_SYSTEM_TYPE"


def write_project(folder: Path, board: BuiltBoard, toolchain: Toolchain, *, upload_only: bool = False) -> None:
    """Nothing in the project file is the user's text: the board id comes from our own table."""
    tools = board.tools
    options = {
        "platform": tools.platform if toolchain == "registry" else system.PLATFORM,
        "framework": "arduino",
        "board": board.platformio_id or board.id,
    }
    if upload_only:
        options |= tools.upload_options or {}
    else:
        options |= {**tools.options, "build_src_flags": "-Wall -Wextra"}
        options["lib_deps"] = tools.timer_library if toolchain == "registry" else ""
    if toolchain == "registry":
        registry.copy_where_usable(tools)
    lines = [f"[env:{board.id}]", *(f"{name} = {value}" for name, value in options.items() if value)]
    write_if_changed(folder / "platformio.ini", "\n".join([*lines, ""]).encode())


def output_folder(project: Path, board: BuiltBoard) -> Path:
    return project / ".pio/build" / board.id


def tools_environment() -> dict[str, str]:
    """For any tool. PlatformIO's own variables would change the build unseen."""
    variables = {name: value for name, value in os.environ.items() if "PLATFORMIO_" not in name}
    variables |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(temporary_folder()))
    if sys.platform != "win32" and flaw_of(Path(variables.get("HOME", "/"))):
        variables["HOME"] = str(writable_cache_folder())  # PlatformIO asks a shell script where its documents are
    return variables


def _system_type() -> dict[str, str]:
    """PlatformIO has no AVR compiler for Windows on ARM, which runs the one for Intel."""
    if named := os.environ.get(_SYSTEM_TYPE):
        return {_SYSTEM_TYPE: named}
    is_windows_on_arm = sys.platform == "win32" and platform.machine().lower() in ("arm64", "aarch64")
    return {_SYSTEM_TYPE: "windows_amd64"} if is_windows_on_arm else {}


def environment(toolchain: Toolchain) -> dict[str, str]:
    if "$" in sys.prefix:
        raise PulsegenError(
            f"PlatformIO can't run from {sys.prefix}, since its path holds $. "
            "Install pulsegen again, in a folder with a plain name."
        )
    folders = {"PLATFORMIO_CORE_DIR": str(system.prepare_core())} if toolchain == "system" else registry.variables()
    quiet = {
        "PLATFORMIO_SETTING_ENABLE_TELEMETRY": "no",
        "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true",
        "PLATFORMIO_NO_ANSI": "true",
        "PYTHONUTF8": "1",
        "PYTHONUNBUFFERED": "1",
    }
    return tools_environment() | folders | _system_type() | quiet


def run(
    project: Path,
    toolchain: Toolchain,
    arguments: Sequence[str],
    watch: process.LineWatcher,
    patience_s: Callable[[], float] = lambda: process.LONGEST_SILENCE_S,
) -> tuple[int, str]:
    last_line = ""

    def follow(line: str) -> bool | None:
        nonlocal last_line
        last_line = line
        return watch(line)

    def patience_now_s() -> float:
        return _LONGEST_CLONE_S if last_line.startswith("Cloning into") else patience_s()

    return process.run([*_PLATFORMIO, "run", *arguments], project, environment(toolchain), follow, patience_now_s)


def verbosity(board: BuiltBoard, verbose: bool) -> list[str]:
    return ["--verbose"] if verbose and board.tools.bears_verbose else []


def install_library(name: str, folder: Path) -> tuple[int, str]:
    """With the libraries that it needs, each in a folder of its own below `folder`."""
    arguments = ["pkg", "install", "--global", f"--storage-dir={folder}", f"--library={name}"]
    return process.run([*_PLATFORMIO, *arguments], folder.parent, environment("registry"), lambda line: None)
