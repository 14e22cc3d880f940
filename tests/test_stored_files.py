"""What users stored with a release opens and builds. The files in tests/data never change."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from pulsegen import analyze
from pulsegen.firmware.sketch_folder import sealed
from tests.support import ROOT

DATA = ROOT / "tests/data"


def each_stored(pattern):
    return pytest.mark.parametrize("path", sorted(DATA.glob(pattern)), ids=lambda path: path.name)


@pytest.mark.slow
@each_stored("settings-*.toml")
def test_settings_build(pulsegen, path):
    shutil.copy(path, "pulsegen.toml")
    built = pulsegen("build", "--strict")
    assert "the Uno with an LED and a phototransistor (switched) at fs = 30 Hz" in built.stdout
    assert "Warning" not in built.stderr


@each_stored("settings-*.toml")
def test_settings_can_be_changed(pulsegen, path):
    shutil.copy(path, "pulsegen.toml")
    pulsegen("init", "--sensor", "ky039")
    assert json.loads(pulsegen("check", "--json").stdout)["sensor"] == "ky039"


def test_stored_coefficients_are_read(pulsegen):
    assert json.loads(pulsegen("check", "--json", "--config", DATA / "settings-1.toml").stdout)["a1"] == -44


@each_stored("capture-*.txt")
def test_a_capture_opens_whole(path):
    result = analyze(path)
    assert result.samples == len(np.loadtxt(path))
    assert result.skipped_lines == 0
    assert round(result.bpm) == 72


def test_a_max30102s_capture_keeps_both_channels():
    assert analyze(DATA / "capture-format-2.txt").red_ir_ratio_uncalibrated == pytest.approx(0.5, abs=0.03)


@each_stored("user_code-*.h")
def test_user_code_builds_and_runs(rig, path):
    built = rig(path.read_text("utf-8"))
    assert built.firmware.warnings == []
    assert b"# beat" in built.power_up().run(6)


def test_a_generated_file_that_is_no_longer_made_is_removed(pulsegen):
    pulsegen("generate")
    old = Path("pulse_monitor/beat_picker.h")
    old.write_bytes(sealed("#pragma once\n"))
    pulsegen("generate")
    assert not old.exists()


def test_one_that_was_edited_is_kept_as_a_copy(pulsegen):
    pulsegen("generate")
    old = Path("pulse_monitor/sampler_inner.cpp")
    old.write_bytes(edited := sealed('#include "sampler.h"\n') + b"// mine\n")
    assert "is kept as" in pulsegen("generate").stderr
    assert not old.exists()
    assert Path(f"{old}.1.bak").read_bytes() == edited


def test_an_edited_copy_that_the_users_code_includes_is_theirs(pulsegen):
    pulsegen("generate")
    mine = Path("pulse_monitor/second_filter.h")
    mine.write_bytes(sealed("#pragma once\n") + b"// mine\n")
    Path("pulse_monitor/user_code.h").write_text('#include "second_filter.h"\n')
    pulsegen("generate")
    assert mine.exists()
