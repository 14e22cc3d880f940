"""board = "generic": on the simulated Uno, and on the PC against a stand-in for Arduino's calls."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from pulsegen.simulator.sensor import Room
from tests.support import columns, hooks, real_light, recurrence, shown_rates

SIGNALS = [("switched", -50), ("pulsesensor", 350)]


def assert_right(pulsegen, text):
    times, raw, filtered = columns(text)
    assert text.startswith(b"# pulsegen format=1")
    assert set(np.diff(times)) in ({33332}, {33330})
    assert filtered.tolist() == recurrence(raw.tolist())
    assert shown_rates(text)[-1] == pytest.approx(59, abs=3)
    Path("capture.txt").write_bytes(text)
    on_board = (np.array(re.findall(rb"# beat (\d+)", text), int) - times[0]) / 1e6
    assert json.loads(pulsegen("analyze", "--json", "capture.txt").stdout)["beats_s"] == pytest.approx(on_board)


@pytest.mark.parametrize(("model", "height"), SIGNALS)
def test_on_the_simulated_uno(pulsegen, rig, model, height):
    built = rig(board="generic", model=model)
    assert_right(pulsegen, built.power_up(real_light(500, height), Room(50, 12, 60, 0.5)).run(15))
    assert built.firmware.warnings == []


@pytest.mark.slow
@pytest.mark.parametrize(("model", "height"), SIGNALS)
def test_on_the_pc_with_a_wider_adc(pulsegen, model, height):
    pulsegen("generate", "--board", "generic", "--sensor", model)
    strict = ["-std=gnu++17", "-Wall", "-Wextra", "-Werror", "-fsanitize=undefined", "-fno-sanitize-recover=all"]
    stand_in = Path(__file__).with_name("stand_in")
    subprocess.run(["g++", *strict, f"-I{stand_in}", "-xc++", "pulse_monitor/pulse_monitor.ino"], check=True)
    light = real_light(2000, 4 * height)
    text = subprocess.check_output("./a.out", input=" ".join(f"{light(n / 1000):.0f}" for n in range(20_000)).encode())
    assert_right(pulsegen, text)
    assert 440 < columns(text)[1].min() < 650


@pytest.mark.parametrize("model", ["switched", "analog"])
def test_code_that_blocks_loses_samples_and_says_so(rig, model):
    code = hooks(sample="static uint8_t count; if (++count == 30) delay(515);")
    text = rig(code, board="generic", model=model).power_up(lambda t: 500, Room(100)).run(3)
    times, raw, _ = columns(text)
    assert list(map(int, re.findall(rb"# lost (\d+)", text))) == [np.diff(times).max() // 33330 - 1]
    assert len(set(raw)) == 1


@pytest.mark.parametrize("command", ["build", "upload"])
def test_it_is_built_in_the_arduino_ide(pulsegen, command):
    assert "Arduino IDE" in pulsegen(command, "--board", "generic", status=1).stderr
    assert not list(Path().iterdir())


def test_pins_beyond_an_unos_are_taken_and_stay_pins(pulsegen):
    Path("pulsegen.toml").write_text('board = "generic"\n[sensor]\nled_pin = 25\ninput_pin = "GPIO34"')
    pulsegen("generate")
    assert "SENSOR_PIN = 34;" in Path("pulse_monitor/settings.h").read_text("utf-8")
    assert "Uno" in pulsegen("simulate", status=1).stderr
    Path("pulsegen.toml").write_text('board = "generic"\n[sensor]\nled_pin = "5; evil()"')
    assert "line 3" in pulsegen("generate", status=1).stderr


@pytest.mark.parametrize(("name", "board"), [("nano", "Nano:"), ("Mega", "Mega 2560"), ("Arduino Pro Mini", "16 MHz")])
def test_everyday_names_of_boards(pulsegen, name, board):
    assert board in pulsegen("check", "--board", name).stdout


def test_an_unknown_board_is_pointed_to_generic(pulsegen):
    assert 'use "generic"' in pulsegen("check", "--board", "esp32", status=1).stderr


def test_it_is_not_held_to_an_unos_budgets(pulsegen):
    fast = ("--fs", 2000, "--no-beats", "--baud", 2000000)
    assert "faster than an Uno" in pulsegen("check", "--board", "generic", *fast).stderr
    assert "too fast" in pulsegen("check", "--board", "uno", *fast, status=1).stderr


def test_its_fastest_rate_still_compiles_with_beats(rig):
    assert rig(board="generic", model="analog", fs=6666, baud=3000000).firmware.warnings == []
