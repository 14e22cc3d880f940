"""Tries a compiler out, since one that is installed may still be unable to run."""

import platform
import re
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from pulsegen.errors import PulsegenError
from pulsegen.toolchain.cache import temporary_folder
from pulsegen.toolchain.pio import tools_environment

ROSETTA_ADVICE = (
    "PlatformIO's compiler is made for Intel Macs, and this Mac needs Rosetta to run it. "
    "Install that with: softwareupdate --install-rosetta"
)
_PROGRAM = "#include <stdio.h>\nint main() { return EOF; }\n"
_PATIENCE_S = 60


def lacks_rosetta(said: str) -> bool:
    return bool(re.search(r"(?i)bad CPU type", said))


def foreign_computer(said: str) -> str:
    """Advice, if PlatformIO's output shows that its tools don't run on this kind of computer."""
    if lacks_rosetta(said):
        return ROSETTA_ADVICE
    if found := re.search(r"requirements compatible with the '(\w+)' system", said):
        return (
            f"PlatformIO has no such tools for this kind of computer ({found[1]}). If it can run another kind's "
            "programs, name that in PLATFORMIO_SYSTEM_TYPE, such as windows_amd64. Or run `pulsegen generate`, and "
            "upload the sketch from the Arduino IDE."
        )
    return ""


def require_intel_programs() -> None:
    """On Apple Silicon, before there is a compiler to try."""
    if (platform.system(), platform.machine()) == ("Darwin", "arm64") and _complaint(["arch", "-x86_64", "true"]):
        raise PulsegenError(ROSETTA_ADVICE)


def try_compiler(compiler: Path, cure: str) -> None:
    with tempfile.TemporaryDirectory(dir=temporary_folder()) as name:
        source = Path(name, "trial.cpp")
        source.write_text(_PROGRAM)
        said = _complaint([str(compiler), "-c", str(source), "-o", str(source.with_suffix(".o"))])
    if lacks_rosetta(said):
        raise PulsegenError(ROSETTA_ADVICE)
    if said:
        raise PulsegenError(f"{compiler} is installed but can't compile ({said}). {cure}")


def _complaint(command: Sequence[str]) -> str:
    """Empty if the command succeeded."""
    try:
        done = subprocess.run(
            command, env=tools_environment(), capture_output=True, errors="replace", timeout=_PATIENCE_S, check=False
        )
    except OSError as error:
        return error.strerror or str(error)
    except subprocess.TimeoutExpired:
        return f"no answer in {_PATIENCE_S} s"
    return (done.stderr.strip().partition("\n")[0] or f"exit status {done.returncode}") if done.returncode else ""
