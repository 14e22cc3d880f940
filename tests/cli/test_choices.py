"""A choice is kept, or its loss is told."""

import json
import shutil
from pathlib import Path

import pytest

from pulsegen.firmware.sketch_folder import made_for
from tests.support import ROOT, hooks

CHOSEN = ("--sensor", "pulsesensor", "--fs", 25)
KEPT = "the Uno with a PulseSensor (pulsesensor) at fs = 25 Hz"
SKETCH = Path("pulse_monitor")


@pytest.fixture
def built(pulsegen):
    assert KEPT in pulsegen("build", *CHOSEN).stdout


@pytest.fixture
def upload(pulsegen, flashed):
    return lambda: pulsegen("upload", "--port", "any")


@pytest.mark.slow
@pytest.mark.parametrize("call", ["build --board nano-old", "build", "generate"])
def test_dropped_flags_are_named_with_a_cure_that_works(pulsegen, built, call):
    said = pulsegen(*call.split()).stderr
    assert "drops the earlier --fs 25 --sensor pulsesensor." in said
    pulsegen(*said.split("`")[1].split()[1:])
    again = pulsegen("build")
    assert "PulseSensor (pulsesensor) at fs = 25 Hz" in again.stdout
    assert ("old bootloader" in again.stdout) == ("nano" in call)
    assert "Warning" not in again.stderr


@pytest.mark.slow
def test_a_flag_that_overruled_the_file_is_named_with_its_place_there(pulsegen):
    pulsegen("init")
    pulsegen("build", "--sensor", "ky039", "--fs", 30, "--out", "mine")
    said = pulsegen("build").stderr
    assert 'the earlier --sensor ky039. To keep your choices, set model = "ky039" under [sensor]' in said
    assert "--out mine" in said


@pytest.mark.slow
def test_a_new_choice_drops_nothing(pulsegen, built):
    Path("pulsegen.toml").write_text("fs = 50")
    assert "drops" not in pulsegen("build", "--sensor", "ky039").stderr


def test_a_slip_in_the_code_loses_no_flag(pulsegen, upload):
    pulsegen("generate")
    (SKETCH / "user_code.h").write_text("oops")
    pulsegen("build", *CHOSEN, status=1)
    (SKETCH / "user_code.h").write_text(hooks())
    assert KEPT in upload().stdout


def test_init_keeps_the_builds_flags(pulsegen, built, upload):
    assert "Kept from the last build: --fs 25 --sensor pulsesensor." in pulsegen("init").stderr
    assert KEPT in upload().stdout
    assert KEPT in pulsegen("build").stdout


@pytest.mark.slow
def test_init_keeps_a_direction_that_only_the_old_sensor_makes_unusual(pulsegen):
    pulsegen("build", "--sensor", "analog", "--pulse", "down")
    assert "--sensor analog --pulse down" in pulsegen("init").stderr


def test_init_keeps_what_a_generic_sketch_was_made_for(pulsegen):
    pulsegen("generate", "--board", "generic", *CHOSEN)
    assert "generic board with a PulseSensor" in pulsegen("init").stdout


@pytest.mark.parametrize(("out", "inside"), [(SKETCH, SKETCH), (SKETCH, SKETCH / "src"), ("deep/mine", "deep/mine")])
def test_a_command_inside_the_sketch_finds_its_project(pulsegen, upload, monkeypatch, tmp_path, out, inside):
    pulsegen("build", *CHOSEN, "--out", out)
    Path(inside).mkdir(exist_ok=True)
    before = sorted(Path(out).rglob("*"))
    monkeypatch.chdir(inside)
    assert KEPT in upload().stdout
    monkeypatch.chdir(tmp_path)
    assert sorted(Path(out).rglob("*")) == before
    assert made_for(Path(out))["sensor"] == "pulsesensor"
    assert KEPT in upload().stdout


@pytest.mark.slow
def test_inside_the_sketch_the_projects_file_is_read_and_own_paths_stay_put(pulsegen, monkeypatch):
    pulsegen("init", *CHOSEN)
    pulsegen("generate")
    monkeypatch.chdir(SKETCH)
    assert KEPT in pulsegen("build").stdout
    pulsegen("simulate", "--duration", 0.5, "--output", "here.txt")
    assert "sensor=pulsesensor" in Path("here.txt").read_text("utf-8")
    assert "exists already" in pulsegen("init", status=1).stderr


def test_a_sketch_without_its_project_is_not_changed_in_silence(pulsegen, built, upload, monkeypatch):
    shutil.copytree(SKETCH, "elsewhere/pulse_monitor")
    monkeypatch.chdir("elsewhere/pulse_monitor")
    assert "drops the earlier --fs 25 --sensor pulsesensor" in upload().stderr


def test_an_upload_from_nothing_says_so(upload):
    assert "uses the defaults: the Uno with an LED and a phototransistor (switched) at fs = 30 Hz" in upload().stderr


def test_darkness_on_the_default_circuit_mentions_the_sensor(pulsegen, hurried_board):
    pulsegen("build")
    firmware = json.loads(pulsegen("build", "--json").stdout)["hex"]
    port = hurried_board("--sensor", "pulsesensor", "--firmware", firmware)
    assert "--sensor" in pulsegen("monitor", "--port", port, "--duration", 2, "--timeout", 30).stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", ["display", "oled", "buzzer"])
def test_an_example_joins_a_project_and_builds(pulsegen, name):
    pulsegen("init", *CHOSEN)
    pulsegen("generate")
    pulsegen("init", "--example", name)
    assert (SKETCH / "user_code.h").read_bytes() == (ROOT / f"sketches/pulse_{name}/user_code.h").read_bytes()
    assert KEPT in pulsegen("build", "--strict").stdout


def test_an_example_never_replaces_the_users_code_unasked(pulsegen):
    pulsegen("init", "--example", "buzzer", *CHOSEN)
    (SKETCH / "user_code.h").write_text(hooks(setup="pinMode(2, INPUT);"))
    assert "your own code" in pulsegen("init", "--example", "oled", status=1).stderr
    pulsegen("init", "--example", "oled", "--force")
    assert KEPT in pulsegen("generate").stdout


def test_the_manuals_commands_for_a_checked_in_example(pulsegen, upload, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "sketches/pulse_display", "pulse_display"))
    assert b"Pulse  -- bpm" in Path(json.loads(pulsegen("build", "--json").stdout)["elf"]).read_bytes()
    assert "PulseSensor" in upload().stdout


@pytest.mark.parametrize(
    ("flags", "start"),
    [
        ("--board teensy", "--board teensy is not supported. Choose from: uno, nano, nano-old, pro-mini"),
        ("--sensor polar", "--sensor polar can't be used"),
        ("--fs 5000", "--fs 5000 is too fast"),
        ("--fs 10 --beats", "--beats: "),
    ],
)
def test_an_error_about_a_flag_names_it(pulsegen, flags, start):
    assert pulsegen("build", *flags.split(), status=1).stderr.startswith(f"Error: {start}")


@pytest.mark.parametrize(("command", "refused"), [("build", "generic"), ("upload", "generic"), ("simulate", "mega")])
def test_help_offers_only_boards_that_are_accepted(pulsegen, command, refused):
    text = pulsegen(command, "--help").stdout
    assert "nano-old" in text
    assert refused not in text


def test_upload_takes_a_toolchain(pulsegen):
    assert (
        "registry can't be reached" in pulsegen("upload", "--port", "none", "--toolchain", "registry", status=1).stderr
    )
