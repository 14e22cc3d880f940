import json
from pathlib import Path

import pytest

from tests.support import ROOT

SKETCH = Path("pulse_monitor")


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


def test_output_is_deterministic_and_unchanged_files_keep_their_dates(pulsegen):
    assert json.loads(pulsegen("generate", "--json").stdout) == {"sketch": str(SKETCH.absolute())}
    dates = [path.stat().st_mtime_ns for path in SKETCH.rglob("*.*")]
    pulsegen("generate")
    pulsegen("generate", "--out", "other/pulse_monitor")
    assert contents(SKETCH) == contents("other" / SKETCH)
    assert [path.stat().st_mtime_ns for path in SKETCH.rglob("*.*")] == dates


@pytest.mark.parametrize(("a2", "pole"), [(16, "1.000, on"), (15, "1.056, outside")])
@pytest.mark.parametrize("command", ["check", "generate", "build", "upload", "simulate", "init"])
def test_an_unstable_filter_is_refused_and_nothing_is_written(pulsegen, command, a2, pole):
    message = pulsegen(command, "--multiplier", 32, "--a1", -48, "--a2", a2, status=1).stderr
    assert f"a pole lies at {pole} the unit circle.\nThe nearest stable choice is a2 = 17." in message
    assert not list(Path().iterdir())


def test_an_edited_file_is_kept_until_forced_and_the_users_file_always(pulsegen):
    pulsegen("generate")
    (SKETCH / "user_code.h").write_text("// mine")
    with (SKETCH / "settings.h").open("a") as file:
        file.write("// a change\n")
    before = contents(SKETCH)
    assert "settings.h" in pulsegen("generate", "--fs", 25, status=1).stderr
    assert contents(SKETCH) == before
    pulsegen("generate", "--fs", 25, "--force")
    assert b"a change" not in contents(SKETCH)["settings.h"]
    assert contents(SKETCH)["user_code.h"] == b"// mine"


def test_line_ends_and_a_renamed_folder_are_no_edits(pulsegen):
    pulsegen("generate")
    for path in SKETCH.rglob("*.*"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    pulsegen("generate", "--check")
    SKETCH.rename("mine")
    pulsegen("generate", "--out", "mine", "--no-beats")
    pulsegen("generate", "--out", "fresh", "--no-beats")
    assert set(contents(Path("mine"))) ^ set(contents(Path("fresh"))) == {"mine.ino", "fresh.ino"}


def test_check_fails_on_a_stale_sketch_and_writes_nothing(pulsegen):
    pulsegen("generate")
    before = contents(SKETCH)
    assert "stale" in pulsegen("generate", "--check", "--fs", 25, status=1).stderr
    assert contents(SKETCH) == before


def test_the_checked_in_sketch_is_fresh(pulsegen):
    settings = ROOT / "sketches/pulse_60hz/pulsegen.toml"
    assert "pulse_60hz" in pulsegen("generate", "--check", "--config", settings).stdout
