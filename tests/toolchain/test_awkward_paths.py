"""Users, folders and temporary folders whose names PlatformIO or the compiler can't take."""

import os
import platform
import shutil
import signal
import stat
import subprocess
import sys
import time
from pathlib import Path, PureWindowsPath

import pytest

from pulsegen import PulsegenError
from pulsegen.boards.avr.board import TOOLS
from pulsegen.toolchain import cache, paths, pio, process, registry, trial


@pytest.fixture(autouse=True)
def shared_place(monkeypatch, tmp_path_factory):
    """In place of the system's own, where the tests would leave folders behind."""
    place = tmp_path_factory.mktemp("shared")
    monkeypatch.setattr(paths, "shared_places", lambda: [place / "missing", place])
    return place


@pytest.mark.platformio
@pytest.mark.parametrize("name", ["O'Brien", "R&D (a$b)"])
def test_a_user_of_any_name_can_build_and_upload(pulsegen, virtual_board, monkeypatch, tmp_path, name):
    _, port = virtual_board("--blank")
    home = tmp_path / name
    shutil.copytree("/usr/share/arduino/hardware/arduino/avr", home / "arduino")
    for variable in ("PULSEGEN_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(variable, raising=False)
    for variable, folder in {"HOME": home, "TMPDIR": home, "PULSEGEN_ARDUINO_CORE": home / "arduino"}.items():
        monkeypatch.setenv(variable, str(folder))
    monkeypatch.chdir(home)
    assert "verified" in pulsegen("upload", "--port", port, "--no-beats").stdout
    assert "instead" in pulsegen("doctor").stdout


@pytest.mark.slow
@pytest.mark.platformio
def test_a_named_cache_that_cannot_be_used_is_answered(pulsegen, monkeypatch, tmp_path):
    monkeypatch.setenv("PULSEGEN_CACHE_DIR", str(tmp_path / "O'Brien"))
    assert "since its path holds '. It works in" in pulsegen("build").stderr


def test_the_stand_in_is_private_and_lasts(monkeypatch, tmp_path, shared_place):
    monkeypatch.setenv("PULSEGEN_CACHE_DIR", str(tmp_path / "O'Brien"))
    folder = cache.writable_cache_folder()
    assert folder.parent == shared_place
    assert cache.cache_folder() == cache.writable_cache_folder() == folder
    if sys.platform != "win32":  # whose rights are no mode
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700


def test_a_folder_that_someone_else_made_in_its_place_is_not_used(monkeypatch, tmp_path):
    monkeypatch.setenv("PULSEGEN_CACHE_DIR", str(tmp_path / "O'Brien"))
    folder = cache.writable_cache_folder()
    shutil.rmtree(folder)
    folder.mkdir()
    (folder / "secret").write_text("a guess")
    assert cache.writable_cache_folder() != folder


def test_with_no_such_place_the_cure_is_named(pulsegen, monkeypatch, tmp_path, shared_place):
    monkeypatch.setenv("PULSEGEN_CACHE_DIR", str(tmp_path / "O'Brien"))
    shared_place.rmdir()
    assert "Set PULSEGEN_CACHE_DIR" in pulsegen("build", status=1).stderr
    assert "Set PULSEGEN_CACHE_DIR" in pulsegen("doctor", status=1).stdout


def test_the_registrys_packages_are_copied_to_where_they_can_run(monkeypatch, tmp_path, shared_place):
    monkeypatch.setenv("PLATFORMIO_CORE_DIR", str(tmp_path / "O'Brien/.platformio"))
    monkeypatch.setenv("PULSEGEN_CACHE_DIR", str(tmp_path / "O'Brien/cache"))
    for part in registry.parts(TOOLS, lambda kind: tmp_path / "O'Brien/.platformio" / kind):
        part.parent.mkdir(parents=True)
        part.touch()
    assert registry.is_installed(TOOLS)
    registry.copy_where_usable(TOOLS)
    variables = pio.environment("registry")
    for name in ("PLATFORMIO_CORE_DIR", "PLATFORMIO_PACKAGES_DIR", "PLATFORMIO_PLATFORMS_DIR", "TEMP", "TMP", "TMPDIR"):
        assert Path(variables[name]).is_relative_to(shared_place)
    assert all(part.is_relative_to(shared_place) and part.exists() for part in registry.parts(TOOLS))


@pytest.mark.parametrize(
    ("folder", "is_usable"),
    [
        (r"C:\Users\Ann Lee\AppData", True),
        (r"H:\lab", True),
        (r"C:\Users\O'Brien", False),
        (r"C:\Users\R&D", False),
        (r"C:\Users\Łukasz 王", False),
        (r"\\server\students\ann", False),
    ],
)
def test_which_folders_serve_on_windows(monkeypatch, folder, is_usable):
    monkeypatch.setattr(sys, "platform", "win32")
    assert (paths.flaw_of(PureWindowsPath(folder)) == "") == is_usable


def test_python_itself_in_a_folder_that_scons_would_expand(monkeypatch):
    monkeypatch.setattr(sys, "prefix", "/home/a$b/env")
    with pytest.raises(PulsegenError, match="Install pulsegen again"):
        pio.environment("system")


@pytest.mark.slow
def test_doctor_fails_whenever_a_build_would(pulsegen):
    pulsegen("generate")
    before = sorted(Path().rglob("*"))
    assert "the sketch compiles" in pulsegen("doctor").stdout
    assert sorted(Path().rglob("*")) == before
    Path("pulse_monitor/user_code.h").write_text("oops")
    assert "user_code.h:1" in pulsegen("doctor", status=1).stdout
    Path("pulse_monitor/settings.h").write_text("// mine")
    assert "holds changes" in pulsegen("doctor", status=1).stdout


def test_windows_on_arm_gets_the_tools_for_intel(monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "ARM64")
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        assert pio._system_type() == {"PLATFORMIO_SYSTEM_TYPE": "windows_amd64"}
    monkeypatch.setenv("PLATFORMIO_SYSTEM_TYPE", "windows_x86")
    assert pio.environment("registry")["PLATFORMIO_SYSTEM_TYPE"] == "windows_x86"


def test_a_computer_without_tools_is_not_blamed_on_the_sketch():
    from platformio.package.exception import IncompatiblePackageError

    said = str(IncompatiblePackageError("platformio/toolchain-atmelavr @ ~1.70300.0", "windows_arm64"))
    assert "PLATFORMIO_SYSTEM_TYPE" in trial.foreign_computer(said)


@pytest.mark.slow
def test_a_program_that_cannot_be_ended_is_not_waited_for(monkeypatch, tmp_path):
    def refuse(*arguments):
        raise PermissionError

    started = []
    monkeypatch.setattr(process, "_ENDING_S", 0.2)
    monkeypatch.setattr(os, "killpg", refuse)
    monkeypatch.setattr(subprocess.Popen, "kill", lambda self: started.append(self.pid))
    began = time.monotonic()
    status, _ = process.run(["sh", "-c", "echo ready; exec sleep 60"], tmp_path, os.environ, lambda line: True)
    os.kill(started[0], signal.SIGKILL)
    assert status != 0
    assert time.monotonic() - began < 30
