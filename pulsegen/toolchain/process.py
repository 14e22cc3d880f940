"""Runs a program so that nothing it started outlives it."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

# Gets each line of output. Returning True ends the program early.
LineWatcher = Callable[[str], bool | None]


def run(command: Sequence[str], folder: Path, environment: Mapping[str, str], watch: LineWatcher) -> tuple[int, str]:
    """The exit status and all the output."""
    lines = []
    with subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    ) as process:
        assert process.stdout
        try:
            for line in process.stdout:
                lines.append(line)
                if watch(line.rstrip("\n")):
                    break
            else:
                process.wait()
        finally:
            if process.poll() is None:
                _end_group(process.pid)
    return process.returncode, "".join(lines)


def _end_group(leader: int) -> None:
    """Ending PlatformIO alone would leave SCons and avrdude running."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True, check=False)
    else:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(leader, signal.SIGKILL)
