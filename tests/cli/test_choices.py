"""One order of settings: the flags, those of earlier builds, the file, the defaults."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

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
@pytest.mark.parametrize("command", ["build", "generate", "library", "upload --port any"])
def test_earlier_flags_hold_and_are_named(pulsegen, flashed, command):
    pulsegen("build", *CHOSEN, "--board", "nano")
    done = pulsegen(*command.split())
    assert KEPT.replace("Uno", "Nano") in done.stdout
    assert "From earlier builds: --fs 25 --board nano --sensor pulsesensor. `pulsegen init` saves them" in done.stderr


@pytest.mark.parametrize("command", ["check", "design", "page"])
def test_commands_that_build_nothing_use_them_too(pulsegen, command):
    pulsegen("generate", "--fs", 25)
    assert "From earlier builds: --fs 25." in pulsegen(command).stderr


def test_fresh_forgets_them(pulsegen):
    pulsegen("generate", *CHOSEN)
    assert "(switched) at fs = 30 Hz" in pulsegen("generate", "--fresh").stdout
    assert "(switched) at fs = 30 Hz" in pulsegen("generate").stdout


def test_a_key_that_is_changed_in_the_file_overrules_its_flag(pulsegen):
    pulsegen("generate", *CHOSEN)
    Path("pulsegen.toml").write_text("fs = 50")
    assert "(pulsesensor) at fs = 50 Hz" in pulsegen("generate").stdout


def test_a_new_file_holds_only_what_was_chosen(pulsegen):
    pulsegen("init", "--board", "nanoatmega328")
    values = tomllib.loads(Path("pulsegen.toml").read_text("utf-8"))
    assert {key: value for key, value in values.items() if value} == {"board": "nano-old"}


def test_a_slip_in_the_code_loses_no_flag(pulsegen, upload):
    pulsegen("generate")
    (SKETCH / "user_code.h").write_text("oops")
    pulsegen("build", *CHOSEN, status=1)
    (SKETCH / "user_code.h").write_text(hooks())
    assert KEPT in upload().stdout


def test_init_keeps_the_builds_flags(pulsegen, built, upload):
    pulsegen("init")
    assert tomllib.loads(Path("pulsegen.toml").read_text("utf-8"))["fs"] == 25
    assert "earlier" not in pulsegen("check").stderr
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
