"""No command loses a user's settings or code, not even with --force."""

import os
import re
import subprocess
import tomllib
from pathlib import Path

import pytest

from pulsegen.settings.layers import read_layers
from tests.support import PULSEGEN, hooks, lab_capture

FILE = Path("pulsegen.toml")
CODE = Path("pulse_monitor/user_code.h")
MINE = hooks(setup="pinMode(2, INPUT);")


def settings():
    return read_layers(None, {}).settings


def copies_named_in(result):
    return [Path(name) for name in re.findall(r"is kept as (\S+)\.$", result.stderr, re.MULTILINE)]


@pytest.mark.parametrize("force", [(), ("--force",)])
def test_flags_change_only_their_own_lines(pulsegen, force):
    pulsegen("init", "--board", "nano", "--fs", 25)
    FILE.write_text(before := FILE.read_text("utf-8") + "# desk 4\n")
    said = pulsegen("init", "--sensor", "ky039", *force).stdout
    assert FILE.read_text("utf-8") == before.replace('# model = "switched"', 'model = "ky039"')
    assert "the Nano with a KY-039 (ky039) at fs = 25 Hz" in said


def test_a_hand_written_file_gains_a_table_and_keeps_its_line_ends(pulsegen):
    FILE.write_bytes(b"FS = 25 # mine\r\n[filter]\r\nA1 = -44\r\n")
    pulsegen("init", "--sensor", "ky039", "--board", "nano", "--a2", 14)
    assert b"FS = 25 # mine\r\n" in FILE.read_bytes()
    assert tomllib.loads(FILE.read_text("utf-8")) == {
        "FS": 25,
        "board": "nano",
        "filter": {"A1": -44, "a2": 14},
        "sensor": {"model": "ky039"},
    }


def test_an_fs_that_the_new_sensor_lacks_is_changed_aloud(pulsegen):
    pulsegen("init", "--sensor", "pulsesensor", "--fs", 30)
    assert "fs = 30 no longer holds" in pulsegen("init", "--sensor", "max30102").stderr
    assert settings().fs == 25
    assert "Warning" not in pulsegen("check").stderr


@pytest.mark.parametrize(("sensor", "pulse"), [("analog", "down"), ("max30102", "down"), ("ky039", "up")])
def test_a_direction_stays_only_with_a_sensor_that_it_suits(pulsegen, sensor, pulse):
    pulsegen("init", "--sensor", "analog", "--pulse", "down")
    said = pulsegen("init", "--sensor", sensor).stderr
    assert settings().pulse == pulse
    assert ("is taken out" in said) == (pulse == "up")


@pytest.mark.parametrize(("flags", "keys"), [("--fs 25", {"fs": 25}), ("--mains 50", {"mains": 50})])
def test_fs_and_the_mains_never_disagree(pulsegen, flags, keys):
    FILE.write_text("mains = 60\n")
    pulsegen("init", *flags.split())
    assert tomllib.loads(FILE.read_text("utf-8")) == keys


def test_a_change_that_the_file_cant_take_is_refused_until_forced(pulsegen):
    FILE.write_text(before := "[serial]\nbaud = 9600\n")
    assert "--fs 250" in pulsegen("init", "--fs", 250, status=1).stderr
    assert FILE.read_text("utf-8") == before
    assert "will refuse" in pulsegen("init", "--fs", 250, "--force").stderr
    pulsegen("init", "--fs", 9999, "--force", status=1)
    assert settings().fs == 250


@pytest.mark.parametrize(
    ("text", "call"),
    [
        ("fs = 25 # mine\n", "init --force"),
        ("fs = = 25\n", "init --force --board nano"),
        ("[filter]\nsections = [\n  [1, 1, 0, 2, 0, 0],\n]\n", "init --order 2"),
        ("[filter]\nsections = [[1, 1, 0, 2, 0, 0]]\n", "design --order 2 --write"),
        ("filter = {a1 = -44, a2 = 14}\n", "init --low 0.5"),
    ],
)
def test_settings_that_are_replaced_are_kept_in_a_copy(pulsegen, text, call):
    FILE.write_text(text)
    [copy] = copies_named_in(pulsegen(*call.split()))
    assert copy.read_text("utf-8") == text
    pulsegen("check")


def test_an_example_over_own_code_names_the_code_and_changes_nothing(pulsegen):
    pulsegen("init", "--example", "buzzer")
    CODE.write_text(MINE)
    before = FILE.read_text("utf-8")
    assert "user_code.h holds your own" in pulsegen("init", "--sensor", "ky039", "--example", "oled", status=1).stderr
    assert FILE.read_text("utf-8") == before
    assert CODE.read_text("utf-8") == MINE


def test_no_later_run_overwrites_a_copy(pulsegen):
    pulsegen("generate")
    versions = [MINE, MINE + "int more;\n", "// only a note, but mine\n"]
    copies = []
    for version in versions:
        CODE.write_text(version)
        copies += copies_named_in(pulsegen("init", "--example", "oled", "--force"))
    assert [copy.read_text("utf-8") for copy in copies] == versions


def test_our_own_code_needs_no_copy(pulsegen):
    pulsegen("generate")
    for example in ("oled", "buzzer"):
        assert copies_named_in(pulsegen("init", "--example", example)) == []


@pytest.mark.parametrize(
    ("call", "path"),
    [
        ("generate", "pulse_monitor/settings.h"),
        ("filter --input-bits 10", "pulse_filter.h"),
        pytest.param("build", "pulse_monitor/pulse_monitor.ino", marks=pytest.mark.slow),
        pytest.param("upload --port none", "pulse_monitor/src/pulsegen/report.h", marks=pytest.mark.slow),
    ],
)
def test_an_edited_generated_file_is_kept_in_a_copy(pulsegen, call, path):
    pulsegen(*call.split(), status=None)
    Path(path).write_text(edited := Path(path).read_text("utf-8") + "// mine\n")
    assert "--force" in pulsegen(*call.split(), status=1).stderr
    [copy] = copies_named_in(pulsegen(*call.split(), "--force", status=None))
    assert copy.read_text("utf-8") == edited


@pytest.mark.slow
def test_a_setting_that_init_saves_beats_the_last_builds_flag(pulsegen):
    pulsegen("init", "--sensor", "pulsesensor")
    pulsegen("build", "--sensor", "ky039")
    pulsegen("init", "--sensor", "pulsesensor")
    assert "sensor=pulsesensor" in pulsegen("simulate", "--duration", 0.1).stdout


def test_the_defaults_that_init_lists_draw_no_warning(pulsegen):
    pulsegen("init", "--sensor", "max30102", "--order", 2)
    assert pulsegen("check").stderr == ""
    FILE.write_text(FILE.read_text("utf-8").replace("# led_pin = 5", "led_pin = 6"))
    assert "led_pin" in pulsegen("check").stderr


@pytest.mark.parametrize(
    ("call", "path"),
    [
        ("page", "pulse.html"),
        ("library", "PulseMonitor.zip"),
        ("check --plot f.svg", "f.svg"),
        ("analyze a.txt --table class.csv", "class.csv"),
        ("analyze a.txt --beats-csv beats.csv", "beats.csv"),
    ],
)
def test_a_result_is_kept_in_a_copy_only_once_it_is_edited(pulsegen, call, path):
    lab_capture("a.txt", seconds=20)
    pulsegen(*call.split())
    assert copies_named_in(pulsegen(*call.split())) == []
    Path(path).write_bytes(edited := Path(path).read_bytes() + b"mine")
    pulsegen(*call.split())
    assert Path(f"{path}.1.bak").read_bytes() == edited


def test_a_capture_that_is_named_as_the_table_outlasts_even_force(pulsegen):
    before = Path(lab_capture("desk1.txt", seconds=20)).read_bytes()
    lab_capture("desk2.txt", seconds=20, seed=1)
    assert "--force" not in pulsegen("analyze", "--table", "desk1.txt", "desk2.txt", status=1).stderr
    pulsegen("analyze", "--table", "desk1.txt", "desk2.txt", "--force")
    assert Path("desk1.txt.1.bak").read_bytes() == before


def test_a_folders_own_exports_are_passed_over(pulsegen):
    lab_capture("lab/a.txt", seconds=20)
    pulsegen("analyze", "lab/a.txt", "--beats-csv", "lab/b.csv", "--samples-csv", "lab/s.csv", "--table", "lab/t.csv")
    pulsegen("analyze", "lab", "--table", "class.csv")
    assert len(Path("class.csv").read_text("utf-8").splitlines()) == 2


@pytest.mark.skipif(os.name != "posix", reason="Windows has no limit on a file's size to set")
@pytest.mark.parametrize("call", ["analyze a.txt --report mine.pdf --force", "page --out mine.html --force"])
def test_a_full_disk_leaves_the_file_and_no_empty_copy(call):
    import resource

    lab_capture("a.txt", seconds=20)
    path = Path(call.split()[-2])
    path.write_text("mine")
    done = subprocess.run(
        [PULSEGEN, *call.split()],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.stderr.splitlines()[-1].startswith("Error: Can't write")
    assert path.read_text() == "mine"
    assert sorted(map(str, Path().iterdir())) == ["a.txt", path.name]
