"""board = "generic": on the simulated Uno, and on the PC against a stand-in for Arduino's calls."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from pulsegen.simulator.sensor import Room
from tests.firmware.on_pc import compile_for_pc
from tests.support import capture_of, columns, hooks, real_light, recurrence, shown_rates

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
def test_on_the_pc_with_a_wider_adc(pulsegen, tmp_path, model, height):
    text = compile_for_pc(tmp_path, "esp32", hooks(), board="generic", model=model).run(
        real_light(2000, 4 * height), 20
    )
    assert_right(pulsegen, text)
    assert 440 < columns(text)[1].min() < 650


@pytest.mark.parametrize("model", ["switched", "analog"])
def test_code_that_blocks_loses_samples_and_says_so(rig, model):
    code = hooks(sample="static uint8_t count; if (++count == 30) delay(515);")
    text = rig(code, board="generic", model=model).power_up(lambda t: 500, Room(100)).run(3)
    times, raw, _ = columns(text)
    assert list(map(int, re.findall(rb"# lost (\d+)", text))) == [np.diff(times).max() // 33330 - 1]
    assert len(set(raw)) == 1


@pytest.mark.parametrize("model", ["switched", "pulsesensor"])
def test_a_beep_with_each_beat_keeps_the_rate_on_the_chip_and_in_analyze(pulsegen, rig, model):
    text = rig(hooks(beat="delay(50);"), board="generic", model=model).power_up().run(14)
    assert text.count(b"# lost") >= 10
    assert set(shown_rates(text)) == {72}
    capture = capture_of(text[: text.rindex(b"# lost")] + b"# lost 2\n")
    assert capture.bpm == 72
    Path("capture.txt").write_bytes(text)
    result = json.loads(pulsegen("analyze", "--json", "capture.txt").stdout)
    on_board = (np.array(re.findall(rb"# beat (\d+)", text), int) - columns(text)[0][0]) / 1e6
    assert result["beats_s"] == pytest.approx(on_board, abs=1e-6)
    assert result["bpm"] == pytest.approx(72, abs=0.2)


def test_bunched_readings_let_no_hum_in(rig):
    code = hooks(loop="static uint32_t lastMs; if (millis() - lastMs > 250) { lastMs = millis(); delay(25); }")
    text = rig(code, board="generic", model="analog").power_up(lambda t: 450, Room(hum=20)).run(4)
    assert b"# lost" in text
    assert abs(columns(text)[1] - 450).max() <= 2


@pytest.mark.parametrize("command", ["build", "upload"])
def test_it_is_built_in_the_arduino_ide(pulsegen, command):
    assert "Arduino IDE" in pulsegen(command, "--board", "generic", status=1).stderr
    assert not list(Path().iterdir())


def test_pins_beyond_an_unos_are_taken_and_stay_pins(pulsegen):
    Path("pulsegen.toml").write_text('board = "generic"\n[sensor]\nled_pin = 25\ninput_pin = "GPIO34"')
    pulsegen("generate")
    assert "INPUT_PIN = 34;" in Path("pulse_monitor/settings.h").read_text("utf-8")
    assert "Uno" in pulsegen("simulate", status=1).stderr
    Path("pulsegen.toml").write_text('board = "generic"\n[sensor]\nled_pin = "5; evil()"')
    assert "line 3" in pulsegen("generate", status=1).stderr


@pytest.mark.parametrize(("name", "board"), [("nano", "Nano:"), ("Mega", "Mega 2560"), ("Arduino Pro Mini", "16 MHz")])
def test_everyday_names_of_boards(pulsegen, name, board):
    assert board in pulsegen("check", "--board", name).stdout


def test_an_unknown_board_is_pointed_to_generic(pulsegen):
    assert 'use "generic"' in pulsegen("check", "--board", "teensy", status=1).stderr


def test_it_is_not_held_to_an_unos_budgets(pulsegen):
    fast = ("--fs", 2000, "--no-beats", "--baud", 2000000)
    assert "faster than an Uno" in pulsegen("check", "--board", "generic", *fast).stderr
    assert "too fast" in pulsegen("check", "--board", "uno", *fast, status=1).stderr


def test_its_fastest_rate_still_compiles_with_beats(rig):
    assert rig(board="generic", model="analog", fs=6666, baud=3000000).firmware.warnings == []
