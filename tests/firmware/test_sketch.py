"""The compiled sketch on the simulated chip."""

import re
from itertools import product

import numpy as np
import pytest

from benchmarks.on_chip import watch_activity
from pulsegen import run_filter
from pulsegen.boards.avr.models import BOARDS
from pulsegen.simulator.sensor import Room
from tests.support import HEADER, capture_of, columns, hooks, recurrence, run_node


def steady(seconds):
    return 500


# The analog modules differ only in the detector's constants, which know nothing of the board.
@pytest.mark.parametrize(
    ("board", "model"), [*product(BOARDS, ["switched", "ky039", "max30102"]), ("uno", "pulsesensor"), ("uno", "analog")]
)
def test_every_board_compiles_without_a_warning(rig, board, model):
    firmware = rig(hooks(loop="analogRead(A1);"), board=board, model=model).firmware
    assert not re.search(r"(src|TimerOne)/.*warning", firmware.log)
    assert 2000 < firmware.flash_bytes < (20_100 if model == "max30102" else 15_300)


@pytest.mark.parametrize(
    "values",
    [
        {"board": "megaatmega2560", "led_pin": "49", "input_pin": "A15", "format": "plotter", "kind": "lowpass"},
        {"board": "leonardo", "led_pin": "13", "input_pin": "A11", "enabled": False, "form": "canonical"},
    ],
)
def test_unusual_settings_compile_without_a_warning(rig, values):
    assert rig(**values).firmware.warnings == []


@pytest.mark.parametrize("fs", [25, 30, 49, 100, 250])
def test_size_targets_with_beats(rig, fs):
    full = rig(fs=fs).firmware
    assert full.flash_bytes <= 12_200
    assert full.ram_bytes <= 768


def test_size_targets_without_beats(rig):
    lean = rig(enabled=False).firmware
    assert lean.flash_bytes <= 3400
    assert lean.ram_bytes <= 418


def test_it_sleeps_and_keeps_interrupts_on(rig):
    chip = rig().power_up()
    chip.run(6)
    activity = watch_activity(chip, 1)
    assert 0.005 < activity.awake_share <= 0.026
    assert 100 < activity.longest_off_cycles <= 300


def test_the_header_records_the_settings(rig):
    assert rig().power_up().run(0.3).decode().replace("\r", "").startswith(HEADER)


@pytest.mark.parametrize(
    ("values", "period_us"),
    [
        ({}, 33332),
        ({"fs": 25}, 40000),
        ({"fs": 7}, 142848),
        ({"fs": 100, "pulse": "up"}, 10000),
        ({"fs": 29, "board": "pro8MHzatmega328"}, 34480),
    ],
)
def test_the_printed_clock_is_the_true_one_and_conversions_are_evenly_spaced(rig, values, period_us):
    built = rig(**values)
    chip, cycles = built.power_up(), []
    chip.run(0.6)
    chip.on_conversion(lambda: cycles.append(chip.cycle))
    times, _, _ = columns(chip.run(3).partition(b"\n")[2])
    assert set(np.diff(times)) == {period_us} == {built.plan.timing.period_us}
    # Software starts them, so up to a microsecond remains. At slow rates, the timer counts too coarsely for that.
    assert abs(np.diff(cycles) / chip.clock_hz * 1e6 - period_us / 2).max() <= (1 if period_us < 50_000 else 8)


def test_room_light_cancels_from_the_first_sample(rig):
    for light in (0, 400):
        _, raw, filtered = columns(rig().power_up(steady, Room(light)).run(2))
        assert (set(raw), set(filtered)) == ({500}, {0})


@pytest.mark.parametrize(("fs", "hum_hz", "cancels"), [(30, 60, True), (25, 50, True), (30, 50, False)])
def test_hum_cancels_only_at_twice_fs(rig, fs, hum_hz, cancels):
    _, raw, _ = columns(rig(**{"fs": fs} if fs != 30 else {}).power_up(steady, Room(100, 50, hum_hz)).run(5))
    assert abs(raw - 500).max() <= 1 if cancels else abs(raw - 500).max() > 30


def test_other_pins_and_another_filter(rig):
    built = rig(
        board="nanoatmega328", led_pin="A1", led_active="high", input_pin="A7", form="canonical", rounding="carry"
    )
    _, raw, filtered = columns(built.power_up(room=Room(100)).run(5))
    assert 560 < raw.min() < raw.max() <= 600
    assert filtered.tolist() == run_filter(built.plan.filter, raw)


def test_numbers_of_every_size_and_sign_are_printed_right(rig):
    chip = rig().power_up(lambda t: 1023 * np.sin(7 * t) * np.sin(0.3 * t) ** 4, Room(512))
    _, raw, filtered = columns(chip.run(20))
    assert filtered.tolist() == recurrence(raw.tolist())
    assert {len(str(value)) for value in filtered} >= {1, 2, 3, 4, 5, 6}


@pytest.mark.release
def test_ten_digit_times_are_printed_right(rig):
    chip = rig(fs=0.125, enabled=False, a1=-48, a2=17).power_up()
    times, _, _ = columns(chip.run(4400))
    assert set(np.diff(times) % 2**32) == {rig(fs=0.125, enabled=False, a1=-48, a2=17).plan.timing.period_us}
    assert times.max() > 4.28e9 > 2e8 > times[-1]


@pytest.mark.parametrize(
    ("fs", "baud", "board", "seconds"),
    [
        pytest.param(1000, 500000, "uno", 60, marks=pytest.mark.release),
        (1666, 1000000, "uno", 8),
        (900, 500000, "pro8MHzatmega328", 8),
    ],
)
def test_no_sample_is_lost_at_the_highest_rates(rig, fs, baud, board, seconds):
    capture = capture_of(rig(fs=fs, baud=baud, board=board).power_up(room=Room(noise=1)).run(seconds))
    assert (len(capture.timeline.gaps_at), capture.bpm) == (0, 72)
    assert capture.timeline.samples > fs * (seconds - 0.1)


def test_lost_samples_are_counted(rig):
    text = rig(hooks(sample="if (timeUs == 33332UL * 30) delay(3000);")).power_up().run(6)
    times, raw, filtered = columns(text)
    [lost] = map(int, re.findall(rb"# lost (\d+)", text))
    assert 20 <= lost == np.diff(times).max() // 33332 - 1
    assert filtered.tolist() == recurrence(raw.tolist())


def test_code_that_holds_interrupts_back_spoils_no_sample(rig):
    blocking = rig(hooks(loop="noInterrupts(); delayMicroseconds(900); interrupts();"))
    times, raw, _ = columns(blocking.power_up(steady, Room(200)).run(4))
    assert (set(raw), set(np.diff(times))) == ({500}, {33332})


def test_user_code_gets_beats_and_a_working_millis(rig):
    code = hooks(setup='Serial.println("# hello");', beat='Serial.print("# at "); Serial.println(millis());')
    text = rig(code).power_up().run(10).decode()
    called, beats = (np.array(re.findall(pattern, text), int) for pattern in (r"# at (\d+)", r"# beat (\d+)"))
    assert "# hello" in text
    assert len(called) == len(beats) >= 7
    assert all(350 < age < 450 for age in called - beats / 1000)


def test_the_led_blinks_once_a_beat(rig):
    chip, text, levels = rig().power_up(), b"", []
    for _ in range(500):
        text += chip.run(0.02)
        levels.append(int(bool(chip.pin_level("B5"))))
    assert np.sum(np.diff(levels) == 1) == pytest.approx(text.count(b"# beat"), abs=1)
    assert text.count(b"# beat") >= 7


def test_saturation_by_room_light_is_not_called_darkness(rig):
    assert re.findall(rb"# signal ([\w ]+)", rig().power_up(room=Room(1023)).run(3)) == [b"ADC saturated"]


def test_the_serial_plotter_shows_only_the_three_series(rig):
    text = rig(hooks(sample="if (timeUs == 33332UL * 30) delay(2500);"), format="plotter").power_up().run(12).decode()
    assert all(comment in text for comment in ("# lost=", "# signal pulse", "# fs=30"))
    parsed = run_node("serial_plotter.js", text + text)  # the second is a restart
    assert parsed["datasetNames"] == ["raw", "filtered", "bpm"]
    assert [line for line in parsed["parsedLines"] if line][-1]["bpm"] == 72
    assert not re.search(r"(?m)^#.* -?\d", text)  # the old IDE draws any number that stands alone
