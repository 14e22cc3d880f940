"""pulsegen::pause() and resume(), and a chip that is powered down without them."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from pulsegen.simulator.digital_sensor import Trouble
from tests.firmware.on_pc import compile_for_pc
from tests.firmware.test_families import FAMILIES, PULSES
from tests.support import capture_of, columns, hooks, run_node, shown_rates

POWER_DOWN = """#include <avr/sleep.h>
#include <avr/wdt.h>
ISR(WDT_vect) { wdt_disable(); }
inline void powerDown(uint8_t length) {
  Serial.flush();
  cli();
  wdt_reset();
  WDTCSR = _BV(WDCE) | _BV(WDE);
  WDTCSR = _BV(WDIE) | length;
  set_sleep_mode(SLEEP_MODE_PWR_DOWN);
  sleep_enable();
  sei();
  sleep_cpu();
  sleep_disable();
}
"""
FOUR_SECONDS = "powerDown(_BV(WDP3));"
ONE_SECOND = "powerDown(_BV(WDP2) | _BV(WDP1));"
MODELS = ["switched", "pulsesensor", "max30102"]


def once_at_8_s(code):
    return hooks(loop=f"static bool done; if (!done && millis() > 8000) {{ done = true; {code} }}")


def powered_up(built, **module):
    return built.power_up() if built.plan.sensor.uses_adc else built.with_module(**module)


def analysed(pulsegen, text):
    Path("capture.txt").write_bytes(text[: text.rindex(b"\n") + 1])
    return json.loads(pulsegen("analyze", "--json", "capture.txt").stdout)


def assert_right_after_one_pause(pulsegen, text):
    """The text ends 6 s after the pause did."""
    assert text.count(b"# paused") == 1
    assert re.findall(rb"# (?:lost|sensor [a-z])", text) == []
    assert set(shown_rates(text.partition(b"# paused")[2])) == {72}
    result = analysed(pulsegen, text)
    assert len(result["gaps"]) == 1
    assert result["intervals_ms"] == pytest.approx([833] * len(result["intervals_ms"]), abs=15)
    return result


@pytest.mark.parametrize("model", MODELS)
def test_a_pause_in_a_deep_sleep(pulsegen, rig, model):
    code = POWER_DOWN + once_at_8_s(f"pulsegen::pause(); {FOUR_SECONDS} pulsegen::resume();")
    text = powered_up(rig(code, model=model)).run(18.1)
    assert assert_right_after_one_pause(pulsegen, text)["untimed_gaps_s"]


@pytest.mark.parametrize(("board", "model"), [("uno", "switched"), ("uno", "max30102"), ("generic", "pulsesensor")])
def test_a_pause_while_the_clock_runs_has_its_true_length(pulsegen, rig, board, model):
    loop = "if (millis() > 12000) pulsegen::resume(); else if (millis() > 8000) pulsegen::pause();"
    text = powered_up(rig(hooks(loop=loop), model=model, board=board)).run(18)
    [gap] = assert_right_after_one_pause(pulsegen, text)["gaps"]
    assert gap["end_s"] - gap["start_s"] == pytest.approx(4.1, abs=0.15)


def test_both_leds_are_off_and_the_adc_is_free(rig):
    code = hooks(beat='pulsegen::pause(); Serial.print("# read "); Serial.println(analogRead(A1) + pulsegen::bpm());')
    chip = rig(code).power_up()
    chip.set_analog(1, 321)
    assert chip.run(6).endswith(b"# paused\r\n# read 321\r\n")
    levels = set()
    for _ in range(20):
        assert chip.run(0.007) == b""
        levels.add((chip.pin_level("D5"), chip.pin_level("B5")))
    assert levels == {(True, False)}


@pytest.mark.parametrize("part", ["max30102", "max30100"])
def test_a_max3010x_is_shut_down(rig, part):
    chip = rig(hooks(sample="pulsegen::pause();"), model="max30102").with_module(part=part)
    chip.run(1)
    [sensor] = chip.bus.clients
    assert not sensor._is_running


@pytest.mark.parametrize(
    ("model", "sleep", "seconds"),
    [("pulsesensor", FOUR_SECONDS, 4), ("max30102", FOUR_SECONDS, 4), ("max30102", ONE_SECOND, 1)],
)
def test_a_chip_that_is_powered_down_without_them_owns_up(pulsegen, rig, model, sleep, seconds):
    text = powered_up(rig(POWER_DOWN + once_at_8_s(sleep), model=model)).run(14.5 + seconds)
    assert assert_right_after_one_pause(pulsegen, text)["untimed_gaps_s"]


def test_a_real_brown_out_is_still_one_where_the_overflow_counter_is_stuck(rig):
    troubles = (Trouble("stuck-overflow"), Trouble("brown-out", 2, 3))
    assert b"# sensor brown-out" in rig(model="max30102").with_module(troubles=troubles).run(4)


@pytest.mark.slow
@pytest.mark.parametrize("core", FAMILIES)
def test_on_the_other_families(pulsegen, tmp_path, core):
    code = once_at_8_s("pulsegen::pause(); delay(4000); pulsegen::resume();")
    text = compile_for_pc(tmp_path, core, code, model="switched").run(PULSES["switched"], 18)
    assert_right_after_one_pause(pulsegen, text)
    assert columns(text)[1].min() > 500
    assert np.diff(columns(text)[0]).max() == pytest.approx(4e6, abs=1e5)


def test_the_plotter_draws_nothing_of_it(rig):
    text = rig(hooks(loop="if (millis() > 500) pulsegen::pause();"), format="plotter").power_up().run(1)
    assert run_node("serial_plotter.js", text.decode())["datasetNames"] == ["raw", "filtered", "bpm"]
    capture = capture_of(text)
    assert capture.board.is_paused


def test_monitor_waits_out_a_pause_and_times_it(pulsegen, rig, hurried_board):
    code = POWER_DOWN + once_at_8_s(f"pulsegen::pause(); {FOUR_SECONDS} pulsegen::resume();").replace("8000", "1500")
    port = hurried_board("--firmware", rig(code).firmware.hex)
    said = pulsegen("monitor", "--port", port, "--duration", 7, "--output", "capture.txt").stderr
    assert "Warning" not in said
    [gap] = json.loads(pulsegen("analyze", "--json", "capture.txt").stdout)["gaps"]
    assert gap["end_s"] - gap["start_s"] == pytest.approx(4.2, abs=0.8)
