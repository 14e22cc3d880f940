"""The habits of real boards and of other systems: caused where they can be, and otherwise imitated."""

import json
import ntpath
import os
import platform
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest
from filelock import FileLock
from platformio.project import options as platformio_options
from platformio.project.config import ProjectConfig

from pulsegen import PulsegenError
from pulsegen.boards.avr.board import TOOLS
from pulsegen.toolchain import cache, process, registry, trial, uploader
from tests.support import columns


def program(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!{sys.executable}\nimport sys, time\n{text}\n")
    path.chmod(0o755)


def test_old_lines_stay_out_of_the_capture_and_its_duration(pulsegen, virtual_board):
    _, port = virtual_board("--old-lines")
    result = pulsegen("monitor", "--port", port, "--duration", 3, "--output", "out.txt", "--json", "--timeout", 30)
    counts = json.loads(result.stdout)
    assert Path("out.txt").read_text("utf-8").startswith("# pulsegen")
    assert (counts["gaps"], counts["restarts"], counts["skipped_lines"] >= 5) == (0, 0, True)
    assert 70 <= counts["samples"] <= 100
    assert "verified" in pulsegen("upload", "--port", port, "--no-beats").stdout


def test_a_board_without_auto_reset_is_recorded_but_takes_no_upload(pulsegen, virtual_board):
    _, port = virtual_board("--no-auto-reset")
    pulsegen("build")
    assert "press its reset button" in pulsegen("upload", "--port", port, status=1).stderr
    text = pulsegen("monitor", "--port", port, "--duration", 2).stdout
    times, _, _ = columns(text)
    assert "# pulsegen" not in text
    assert set(np.diff(times)) == {33332}
    assert 45 <= len(times) <= 70


@pytest.mark.parametrize("flags", [(), ("--verbose",)])
def test_an_upload_that_falls_silent_is_ended(pulsegen, wire, monkeypatch, tmp_path, flags):
    assert uploader._BOARD_SILENCE_S <= 25
    monkeypatch.setattr(uploader, "_BOARD_SILENCE_S", 1)
    program(tmp_path / "bin/avrdude", "time.sleep(3600)")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    assert "not in sync" in pulsegen("upload", "--port", wire.port, *flags, status=1).stderr


@pytest.mark.slow
def test_a_slow_download_is_not_a_silent_upload(monkeypatch, tmp_path):
    monkeypatch.setattr(uploader, "_BOARD_SILENCE_S", 1)
    program(
        tmp_path / "pio",
        "print('Tool Manager: Installing platformio/tool-avrdude', flush=True); time.sleep(2)\n"
        "print('Uploading firmware.hex', flush=True)\n"
        "for _ in range(10): print('#', end='', flush=True); time.sleep(0.2)",
    )
    progress = uploader._Progress(lambda line: None, TOOLS.no_answer)
    status, log = process.run([tmp_path / "pio"], tmp_path, os.environ, progress.follow, progress.patience_s)
    assert (status, log.endswith("##########\n")) == (0, True)


@pytest.mark.slow
def test_neither_a_silent_program_nor_a_lock_is_waited_for_without_end(monkeypatch, tmp_path):
    with pytest.raises(PulsegenError, match="printed nothing"):
        process.run(["sleep", "3600"], tmp_path, os.environ, print, lambda: 0.3)
    monkeypatch.setattr(cache, "_LOCK_PATIENCE_S", 0.2)
    with FileLock(tmp_path / "lock"), pytest.raises(PulsegenError, match="Another pulsegen"), cache.locked(tmp_path):
        pass


@pytest.mark.parametrize("variables", [{}, {"CORE": "~/pio"}, {"HOME": "older"}, {"CORE": "a", "HOME": "b"}])
def test_platformios_folder_is_where_platformio_looks(monkeypatch, tmp_path, variables):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("PLATFORMIO_CORE_DIR")
    for kind, value in variables.items():
        monkeypatch.setenv(f"PLATFORMIO_{kind}_DIR", value)
    assert str(registry.core_folder()) == ProjectConfig().get("platformio", "core_dir")


def test_on_windows_the_root_of_the_drive_comes_first(monkeypatch):
    class WindowsPath(PureWindowsPath):
        home = classmethod(lambda cls: cls("D:/Users/Zoë"))

        def is_dir(self):
            return str(self) == r"D:\.platformio"

    monkeypatch.delenv("PLATFORMIO_CORE_DIR")
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.setattr(registry, "Path", WindowsPath)
        windows.setattr(platformio_options, "IS_WINDOWS", True)
        windows.setattr(platformio_options.fs, "expanduser", lambda _: r"D:\Users\Zoë")
        windows.setattr(ntpath, "isdir", lambda path: WindowsPath(path).is_dir())
        windows.setattr(os, "path", ntpath)
        ours, theirs = str(registry.core_folder()), platformio_options.get_default_core_dir()
    assert ours == theirs == r"D:\.platformio"


@pytest.mark.slow
@pytest.mark.parametrize(("said", "cure"), [("Bad CPU type in executable", "install-rosetta"), ("oops", "Delete")])
def test_doctor_runs_the_compiler(pulsegen, monkeypatch, tmp_path, said, cure):
    monkeypatch.setenv("PLATFORMIO_CORE_DIR", str(tmp_path / "core"))
    monkeypatch.setenv("PULSEGEN_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "cache/registry-uno/.pio/libdeps/uno/TimerOne").mkdir(parents=True)
    for part in registry.parts(TOOLS):
        part.parent.mkdir(parents=True)
        part.touch()
    program(registry.compiler(TOOLS), f"sys.exit({said!r})")
    assert cure in pulsegen("doctor", status=1).stdout


@pytest.mark.slow
def test_rosetta_is_named_before_the_compiler_is_downloaded(monkeypatch, tmp_path):
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    monkeypatch.setattr(platform, "machine", lambda: "arm64")
    monkeypatch.setenv("PATH", str(tmp_path))
    program(tmp_path / "arch", "sys.exit('Bad CPU type in executable')")
    with pytest.raises(PulsegenError, match="Rosetta"):
        trial.require_intel_programs()


@pytest.mark.slow
def test_the_virtual_board_without_poll_or_inotify(pulsegen):
    like_macos = (
        "import ctypes, select; del select.poll, select.epoll\n"
        "from pulsegen.simulator import virtual_board; ctypes.CDLL = lambda name: object()\n"
        "from pulsegen.__main__ import start; start()"
    )
    command = [sys.executable, "-c", like_macos, "virtual-board", "--blank"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as board:
        try:
            port = board.stdout.readline().strip()
            pulsegen("upload", "--port", port, "--no-beats")
            assert "\n99996 " in pulsegen("monitor", "--port", port, "--duration", 0.3, "--timeout", 30).stdout
        finally:
            board.terminate()
