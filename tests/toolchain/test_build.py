import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pulsegen.boards.avr.board import TOOLS
from pulsegen.boards.avr.models import BOARDS
from pulsegen.toolchain import pio, registry, system
from pulsegen.toolchain.choice import choose_toolchain
from pulsegen.toolchain.uploader import diagnose
from tests import direct_build
from tests.support import ROOT, hooks

pytestmark = pytest.mark.platformio

USER_CODE = Path("pulse_monitor/user_code.h")


@pytest.mark.slow
def test_build_reports_what_it_made(pulsegen):
    built = json.loads(pulsegen("build", "--json", "--strict").stdout)
    text, data, bss = map(int, subprocess.check_output(["avr-size", built["elf"]]).split()[6:9])
    assert (built["flash_bytes"], built["ram_bytes"], built["toolchain"]) == (text + data, data + bss, "system")
    assert Path(built["sketch"], "pulse_monitor.ino").exists()
    assert not re.search("divmodsi|divsf", subprocess.check_output(["avr-nm", built["elf"]], text=True))
    assert "Linking" in pulsegen("build", "--verbose").stderr


@pytest.mark.slow
@pytest.mark.parametrize("flags", ["--sensor switched", "--sensor max30102 --board leonardo"])
def test_the_direct_build_of_the_other_tests_is_like_platformios(pulsegen, monkeypatch, shared, flags):
    real = json.loads(pulsegen("build", "--json", *flags.split()).stdout)
    shutil.rmtree(".pulsegen")
    monkeypatch.setattr(pio, "run", lambda project, *_: (0, direct_build.compile_plainly(project, shared)))
    direct = json.loads(pulsegen("build", "--json", *flags.split()).stdout)
    assert direct["flash_bytes"] == pytest.approx(real["flash_bytes"], rel=0.01)  # they link in another order
    assert direct["ram_bytes"] == real["ram_bytes"]


@pytest.mark.slow
def test_platformio_runs_only_when_something_that_matters_has_changed(pulsegen, monkeypatch, tmp_path):
    def compiles(*flags):
        return "Compiling" in pulsegen("build", *flags).stderr

    assert [compiles(), compiles()] == [True, False]
    USER_CODE.touch()
    USER_CODE.with_name("notes.txt").write_text("no source")
    assert not compiles()
    USER_CODE.write_text("#include <Wire.h>\nvoid extra();\n" + hooks(setup="Wire.begin(); extra();"))
    USER_CODE.with_name("extra.cpp").write_text("void extra() {}")
    assert [compiles(), compiles(), compiles("--board", "nanoatmega328")] == [True, False, True]
    Path(json.loads(pulsegen("build", "--json").stdout)["hex"]).unlink()
    assert compiles()
    (tmp_path / "core").symlink_to(system.arduino_folder())
    monkeypatch.setenv("PULSEGEN_ARDUINO_CORE", str(tmp_path / "core"))
    monkeypatch.setenv("PULSEGEN_CACHE_DIR", str(tmp_path / "cache"))
    assert compiles()


@pytest.mark.slow
def test_the_compilers_errors_and_warnings_are_shown(pulsegen):
    pulsegen("generate")
    USER_CODE.write_text(hooks(setup="oops();"))
    assert re.search(r"user_code.h:1:\d+: error: .oops. was not declared", pulsegen("build", status=1).stderr)
    USER_CODE.write_text(hooks(setup="int idle;"))
    assert "Warning: pulse_monitor/user_code.h:1" in pulsegen("build").stderr
    USER_CODE.write_text(hooks())
    USER_CODE.with_name("second.ino").write_text("void second() { int idle; }")
    assert "unused variable" in pulsegen("build", "--strict", status=1).stderr


def test_builds_at_once_in_awkward_folders(start, monkeypatch, tmp_path):
    monkeypatch.setenv("PULSEGEN_CACHE_DIR", str(tmp_path / "cäche folder"))
    odd = tmp_path / "Mes données $(touch x) 'a\" [1];"
    odd.mkdir()
    places = [(25, odd), (30, odd), (50, tmp_path)]
    builds = [start("build", "--fs", fs, "--json", cwd=folder) for fs, folder in places]
    for (fs, _), build in zip(places, builds, strict=True):
        printed, said = build.communicate(timeout=300)
        assert build.returncode == 0, said
        assert f"# fs={fs} ".encode() in Path(json.loads(printed)["elf"]).read_bytes()
    assert not list(tmp_path.rglob("x"))


@pytest.mark.parametrize(("wanted", "words"), [("auto", "Connect to the internet."), ("system", "lacks gcc-avr")])
def test_offline_with_no_toolchain_it_says_what_to_install(pulsegen, monkeypatch, wanted, words):
    monkeypatch.setenv("PATH", "")
    message = pulsegen("build", "--toolchain", wanted, status=1).stderr
    assert words in message
    assert system.INSTALL_COMMAND in message


@pytest.mark.slow
def test_auto_prefers_the_registrys_packages_once_they_are_installed(pulsegen, monkeypatch, tmp_path):
    monkeypatch.setenv("PLATFORMIO_CORE_DIR", str(tmp_path / "core"))
    monkeypatch.setenv("PULSEGEN_CACHE_DIR", str(tmp_path / "cache"))
    assert "--toolchain system" in pulsegen("build", "--toolchain", "registry", status=1).stderr
    for part in registry.parts(TOOLS):
        part.parent.mkdir(parents=True)
        part.touch()
    assert choose_toolchain("auto", "uno") == "system"  # offline, and TimerOne is still to be fetched
    (tmp_path / "cache/registry-uno/.pio/libdeps/uno/TimerOne").mkdir(parents=True)
    assert [choose_toolchain(wanted, "uno") for wanted in ("auto", "system")] == ["registry", "system"]


def test_the_registry_project_is_plain():
    pio.write_project(Path(), BOARDS["uno"], "registry")
    lines = Path("platformio.ini").read_text("utf-8").splitlines()
    assert {"platform = atmelavr", "framework = arduino", "board = uno", "lib_deps = paulstoffregen/TimerOne"} < set(
        lines
    )


@pytest.mark.release
def test_the_root_project_builds_each_sketch():
    """With the system platform in the registry's place, which can't be reached from here."""
    for name in ("sketches", "scripts"):
        shutil.copytree(ROOT / name, name)
    project = (ROOT / "platformio.ini").read_text("utf-8").replace(TOOLS.platform, system.PLATFORM)
    Path("platformio.ini").write_text(project.replace(f"lib_deps = {TOOLS.timer_library}", ""))
    subprocess.run([sys.executable, "-m", "platformio", "run"], env=pio.environment("system"), check=True)
    for name in (folder.name for folder in Path("sketches").iterdir()):
        fs = 25 if name == "pulse_50hz" else 30
        assert f"# fs={fs} ".encode() in Path(f".pio/build/{name}/firmware.elf").read_bytes()


def test_a_port_name_stays_text(pulsegen, virtual_board):
    link = "my $(touch x) port;*"
    virtual_board("--blank", "--link", link)
    assert "verified" in pulsegen("upload", "--port", link, "--no-beats").stdout
    assert not list(Path(os.environ["PULSEGEN_CACHE_DIR"]).rglob("x")) + list(Path().rglob("x"))


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ("avrdude error: expected signature for ATmega328P is 1E 95 0F", "--board"),
        ("avrdude: verification error, first mismatch at byte 0x0000", "shorter cable"),
        ("avrdude OS error: unable to write: Input/output error", "went away"),
        ('avrdude: ser_open(): can\'t set com-state for "COM3"\nunable to open programmer', "CH340 driver"),
        ('avrdude: ser_open(): can\'t open device "COM3": Access is denied.', "is busy"),
        ("sh: avrdude: Bad CPU type in executable", "install-rosetta"),
        ("Error: something new", "--verbose"),
    ],
)
def test_faults_that_the_virtual_board_cannot_have(said, words):
    assert words in diagnose(said, BOARDS["uno"], "COM3")
