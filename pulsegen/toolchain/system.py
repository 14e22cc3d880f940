"""The system toolchain: the distribution's compiler and Arduino core, behind a small PlatformIO platform."""

import json
import os
import shutil
from pathlib import Path
from typing import Any

from pulsegen.boards.avr.board import AvrBoard
from pulsegen.boards.avr.models import BOARDS
from pulsegen.errors import PulsegenError
from pulsegen.saving import write_if_changed
from pulsegen.toolchain.cache import copy_once, locked, writable_cache_folder
from pulsegen.toolchain.paths import flaw_of, is_outside_code_page

PLATFORM = "pulsegen-system"
INSTALL_COMMAND = "sudo apt install gcc-avr avr-libc arduino-core-avr avrdude"
_SOURCE = Path(__file__).with_name("system_platform")
_PLACES = {
    "builder/main.py": _SOURCE / "main.py",
    "builder/arduino.py": _SOURCE / "arduino.py",
    "libraries/TimerOne/TimerOne.h": _SOURCE / "TimerOne/TimerOne.h",
    "libraries/TimerOne/TimerOne.cpp": _SOURCE / "TimerOne/TimerOne.cpp",
}


def arduino_folder() -> Path:
    return Path(os.environ.get("PULSEGEN_ARDUINO_CORE") or "/usr/share/arduino/hardware/arduino/avr").absolute()


def _usable_arduino_folder() -> Path:
    """A copy, if the compiler can't be given the real one."""
    own = arduino_folder()
    if not flaw_of(own):
        return own
    copy = writable_cache_folder() / f"arduino-{(own / 'cores/arduino/Arduino.h').stat().st_mtime_ns}"
    copy_once(own, copy)
    return copy


def require_usable_compiler() -> None:
    compiler = Path(shutil.which("avr-g++") or "avr-g++")
    if is_outside_code_page(compiler):
        raise PulsegenError(
            f"The compiler can't run from {compiler.parent}, whose path holds letters that it can't read. "
            "Move its folder to one with a plain name, such as C:\\avr, and put that on your PATH."
        )


def missing_packages() -> list[str]:
    """What a build lacks, by its Debian name."""
    compiler = shutil.which("avr-g++")
    missing = [] if compiler else ["gcc-avr"]
    prefix = Path(compiler or "/usr/bin/avr-g++").resolve().parents[1]
    if not any((prefix / place / "include/avr/io.h").exists() for place in ("avr", "lib/avr")):
        missing.append("avr-libc")
    if not (arduino_folder() / "cores/arduino/Arduino.h").exists():
        missing.append("arduino-core-avr")
    return missing


def parts() -> list[Path]:
    """Files whose change means that the toolchain has changed."""
    compiler = Path(shutil.which("avr-g++") or "avr-g++")
    return [compiler, arduino_folder() / "cores/arduino/Arduino.h", *_PLACES.values()]


def prepare_core() -> Path:
    """A PlatformIO core folder of our own, holding all that PlatformIO would otherwise download."""
    import platformio
    from platformio.dependencies import get_core_dependencies

    require_usable_compiler()
    arduino = _usable_arduino_folder()
    # A core folder that outlives its PlatformIO is upgraded from the network, so each version has its own.
    with locked(writable_cache_folder() / f"core-{platformio.__version__}") as core:
        scons = core / "packages/tool-scons"
        _install(scons, "tool", "platformio", {"version": get_core_dependencies()["tool-scons"].lstrip("~^")})
        write_if_changed(scons / "scons.py", b"import SCons.Script\n\nSCons.Script.main()\n")

        platform = core / "platforms" / PLATFORM
        frameworks = {"arduino": {"script": "builder/arduino.py"}}
        _install(platform, "platform", None, {"version": "1.0.0", "title": "System AVR", "frameworks": frameworks})
        for place, source in _PLACES.items():
            write_if_changed(platform / place, source.read_bytes())
        for board in BOARDS.values():
            _write_json(platform / "boards" / f"{board.id}.json", _board_manifest(board, arduino))
    return core


def _write_json(path: Path, content: dict[str, Any]) -> None:
    write_if_changed(path, json.dumps(content).encode())


def _install(folder: Path, kind: str, owner: str | None, manifest: dict[str, Any]) -> None:
    named = {"name": folder.name, "version": manifest["version"]}
    _write_json(folder / ("platform.json" if kind == "platform" else "package.json"), named | manifest)
    _write_json(folder / ".piopm", named | {"type": kind, "spec": {"owner": owner, "name": folder.name}})


def _board_manifest(board: AvrBoard, arduino: Path) -> dict[str, Any]:
    usb = {"vid": "0x2341", "pid": "0x8036", "product": f"Arduino {board.name}"}
    return {
        "name": f"Arduino {board.name}",
        "url": "",
        "vendor": "Arduino",
        "frameworks": ["arduino"],
        "build": {
            "mcu": board.mcu,
            "f_cpu": f"{board.clock_hz}L",
            "variant": board.variant,
            "extra_flags": f"-DARDUINO_AVR_{board.macro}",
            "arduino_folder": str(arduino),
            "usb": usb if board.native_usb else {},
        },
        "upload": {
            "maximum_size": board.flash_bytes,
            "maximum_ram_size": board.ram_bytes,
            "protocol": board.protocol,
            "speed": board.upload_baud,
            "use_1200bps_touch": board.native_usb,
        },
    }
