"""The MAX30102 and its relatives, on the simulated chip."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from benchmarks.on_chip import watch_activity
from pulsegen import run_filter
from pulsegen.simulator import max3010x
from pulsegen.simulator.chip import read_hex
from pulsegen.simulator.digital_sensor import Trouble, both_channels
from pulsegen.simulator.sensor import synthetic_pulse
from tests.firmware.test_real_projects import SEVENTY_TWO, Oled
from tests.support import REAL_PULSE, ROOT, columns, hooks, real_light, run_node, shown_rates

RECORDINGS = sorted((ROOT.parent / "shared/pulse/max3010x").glob("*.csv"))


@pytest.fixture
def sensor(rig):
    return lambda code=None, **values: rig(code, model="max30102", **values)


def finger(level=120_000):
    return both_channels(synthetic_pulse(-1, level, level / 120), level)


def beats_in(text):
    return np.array(re.findall(rb"# beat (\d+) (\d+) (\d+)\r", text), int).reshape(-1, 3)


def states(text):
    found = re.findall(rb"# sensor ([\w -]+)", text)
    return [state.decode() for state, before in zip(found, [b"", *found], strict=False) if state != before]


def analysed(pulsegen, text):
    Path("capture.txt").write_bytes(text[: text.rindex(b"\n") + 1])
    return json.loads(pulsegen("analyze", "--json", "capture.txt").stdout)


def test_it_is_small_and_mostly_asleep(sensor):
    chip = sensor().with_module()
    chip.run(5)
    assert sensor().firmware.flash_bytes <= 17_300
    assert watch_activity(chip, 0.4).awake_share <= 0.08


@pytest.mark.parametrize("part", ["max30102", "max30100"])
@pytest.mark.parametrize(("fs", "speed"), [(25, 0.97), (25, 1.03), (50, 0.97), (100, 1.03)])
def test_rates_follow_the_arduinos_clock_and_analyze_finds_the_same_beats(pulsegen, sensor, part, fs, speed):
    built = sensor(fs=fs)
    text = built.with_module(finger(), part=part, speed=speed, noise=5).run(12)
    times, raw, filtered, red, infrared = columns(text)
    assert states(text) == [part.upper()]
    assert b"# lost" not in text
    assert np.diff(times[fs:]).mean() == pytest.approx(1e6 / fs / speed, rel=0.002)
    assert set(shown_rates(text)) == {72}
    assert raw.tolist() == ((red + infrared) // 2).tolist()
    assert filtered.tolist() == run_filter(built.plan.filter, raw)
    result = analysed(pulsegen, text)
    assert result["beats_s"] == pytest.approx((beats_in(text)[:, 0] - times[0]) / 1e6, abs=1e-6)
    assert result["intervals_ms"] == [interval for interval in beats_in(text)[:, 1] if interval]
    assert result["red_ir_ratio_uncalibrated"] == pytest.approx(0.5, abs=0.03)


def test_swapped_leds_give_the_same_beats(pulsegen, sensor):
    straight, swapped = (sensor().with_module(troubles=each).run(12) for each in ((), (Trouble("swapped"),)))
    assert beats_in(swapped) == pytest.approx(beats_in(straight), abs=3, rel=0.001)
    assert analysed(pulsegen, swapped)["red_ir_ratio_uncalibrated"] == pytest.approx(2, abs=0.1)
    assert "uncalibrated" in pulsegen("analyze", "capture.txt").stdout


def test_a_strong_second_wave_does_not_double_the_rate(sensor):
    rates = shown_rates(sensor().with_module(both_channels(real_light(120_000, -2000), 119_000)).run(24))
    assert rates == pytest.approx([59] * max(10, len(rates)), abs=7)


@pytest.mark.parametrize(("part", "level"), [("max30102", 9_000), ("max30102", 900_000), ("max30100", 200_000)])
def test_a_finger_is_found_within_6_s_at_any_brightness(pulsegen, sensor, part, level):
    def arriving(seconds):
        share = np.interp(seconds, [5, 5.3, 16, 16.1], [0, 1, 1, 0])
        return tuple(1000 + share * light for light in finger(level)(seconds))

    text = sensor().with_module(arriving, part=part, noise=3).run(18)
    assert re.findall(rb"# signal ([\w ]+)", text) == [b"no finger", b"no pulse", b"pulse", b"no finger"]
    assert columns(text[: text.index(b"# signal pulse")])[0][-1] < 11e6
    assert text.count(b"# led") > 2
    assert set(shown_rates(text)) == {72}
    assert len(analysed(pulsegen, text)["beats_s"]) == len(beats_in(text))


def test_a_change_of_current_is_no_beat(sensor):
    def brightening(seconds):
        return tuple(light * (1 + seconds / 100) for light in finger(205_000)(seconds))

    text = sensor().with_module(brightening).run(25)
    assert text.count(b"# led") >= 2
    phases = beats_in(text)[:, 0] / 1e6 % (60 / 72)
    assert np.ptp(phases) < 0.03
    assert len(phases) > 15


@pytest.mark.parametrize("seconds", [60, pytest.param(600, marks=pytest.mark.release)])
def test_an_empty_sensor_gives_no_beat(pulsegen, sensor, seconds):
    text = sensor().with_module(lambda t: (1500 + 400 * np.sin(7.5 * t),) * 2, noise=20).run(seconds)
    assert b"# beat" not in text
    assert analysed(pulsegen, text)["no_pulse"] == "no finger"


def counting(seconds):
    return (50_000 + 25 * seconds,) * 2


@pytest.mark.parametrize("speed", [0.97, 1.03])
def test_code_may_block_for_a_second(sensor, speed):
    built = sensor(hooks(loop="delay(1000);"))
    text = built.with_module(counting, speed=speed).run(10)
    assert b"# lost" not in text
    assert np.ptp(columns(text)[1]) * speed == pytest.approx(len(columns(text)[1]) - 1, abs=1)
    assert np.median(shown_rates(built.with_module(speed=speed).run(20))) == pytest.approx(72, abs=1)


@pytest.mark.parametrize(("part", "pause_ms"), [("max30102", 1290), ("max30102", 3000), ("max30100", 500)])
def test_beyond_that_losses_are_counted(sensor, part, pause_ms):
    code = hooks(sample=f"static uint8_t count; if (++count == 30) delay({pause_ms});")
    text = sensor(code).with_module(counting, part=part).run(6)
    counted = sum(map(int, re.findall(rb"# lost (\d+)", text)))
    assert counted == pytest.approx(np.diff(columns(text)[1]).max() - 1, abs=1)


@pytest.mark.parametrize(
    ("fault", "state"),
    [("unplugged", "missing"), ("stuck-bus", "bus stuck"), ("low-pull-ups", "bus stuck"), ("brown-out", "brown-out")],
)
def test_a_fault_is_told_and_outlasted(sensor, fault, state):
    code = hooks() + 'inline void onPulseLost() { Serial.print("# cleared "); Serial.println(pulsegen::bpm()); }'
    text = sensor(code).with_module(troubles=(Trouble(fault, 6, 8),)).run(15)
    assert states(text) == ["MAX30102", state, "MAX30102"]
    assert b"# cleared 0" in text
    assert shown_rates(text.rpartition(b"# sensor")[2])[-1] == 72


@pytest.mark.parametrize("part", ["max30102", "max30100"])
@pytest.mark.parametrize("quirk", ["slow-reset", "stuck-overflow"])
def test_a_quirk_makes_no_difference(sensor, part, quirk):
    text = sensor().with_module(finger(), part=part, troubles=(Trouble(quirk),)).run(10)
    assert states(text) == [part.upper()]
    assert b"# lost" not in text
    assert set(shown_rates(text)) == {72}


@pytest.mark.parametrize(("pause_ms", "is_lost"), [(1000, False), (3000, True)])
def test_a_stuck_overflow_counter_hides_no_loss_and_makes_none(sensor, pause_ms, is_lost):
    code = hooks(sample=f"static uint8_t count; if (++count == 30) delay({pause_ms});")
    text = sensor(code).with_module(counting, troubles=(Trouble("stuck-overflow"),)).run(6)
    counted = sum(map(int, re.findall(rb"# lost (\d+)", text)))
    assert bool(counted) == is_lost
    assert counted == pytest.approx(np.diff(columns(text)[1]).max() - 1, abs=1)


def test_no_finger_returns_after_a_slow_lift(pulsegen, sensor):
    text = sensor().with_module(finger(), troubles=(Trouble("slow-lift", 6, 14),), noise=5).run(21)
    assert re.findall(rb"# signal ([\w ]+)", text)[-3:] == [b"no finger", b"no pulse", b"pulse"]
    assert b"# led red=93" in text
    assert len(analysed(pulsegen, text)["beats_s"]) == len(beats_in(text))


def test_a_wrong_rate_or_chip_gives_no_heart_rate(sensor, monkeypatch):
    for speed in (0.5, 2):
        text = sensor().with_module(speed=speed).run(10)
        assert "wrong rate" in states(text)
        assert b"# beat" not in text
    monkeypatch.setitem(max3010x.PARTS, "other", max3010x.Part(0x42, 4, 9, 32, 18, (50,) * 8))
    assert states(sensor().with_module(part="other").run(2)) == ["wrong chip"]


def test_user_code_reads_both_channels_and_keeps_the_timer_and_the_adc(sensor):
    show = "".join(f"Serial.print({part});" for part in ('"# own "', "pulsegen::red()", '" "', "pulsegen::infrared()"))
    built = sensor(hooks(setup="analogWrite(9, 9);", sample=show + "Serial.println(analogRead(A1));"))
    chip = built.with_module(lambda seconds: (70_001, 90_002))
    chip.set_analog(1, 321)
    assert set(re.findall(rb"# own (.*)\r", chip.run(1))) == {b"70001 90002321"}


def test_the_oled_example_shares_the_bus(sensor):
    built = sensor((ROOT / "sketches/pulse_oled/user_code.h").read_text("utf-8"))
    chip = built.with_module()
    display = Oled(chip)
    assert b"# lost" not in chip.run(8)
    assert display.picture == SEVENTY_TWO
    assert built.firmware.ram_bytes < 1024


@pytest.mark.parametrize("values", [{"board": "generic"}, {"format": "plotter"}, {"enabled": False}])
def test_other_settings(pulsegen, sensor, values):
    built = sensor(**values)
    assert built.firmware.warnings == []
    assert analysed(pulsegen, built.with_module().run(14))["bpm"] == pytest.approx(72, abs=0.3)


def test_it_runs_on_avr8js(sensor):
    light = synthetic_pulse(-1, 120_000, 1000)
    job = {"flash": read_hex(sensor().firmware.hex).hex(), "seconds": 7}
    text = run_node("run_avr8js.js", json.dumps(job | {"a0": [round(light(n / 1000)) for n in range(7001)]})).encode()
    assert shown_rates(text)[-1] == 72


def test_from_init_to_analyze(pulsegen, flashed, hurried_board):
    pulsegen("init", "--sensor", "MAX30102")
    assert "MAX30102 (max30102) at fs = 25 Hz" in pulsegen("upload", "--port", "any").stdout
    port = hurried_board("--firmware", flashed[0].hex, "--sensor-clock", 3, *REAL_PULSE)
    watched = pulsegen("monitor", "--port", port, "--duration", 14, "--timeout", 30, "--output", "out.txt")
    assert watched.stdout.startswith("# pulsegen format=2")
    assert "Warning" not in watched.stderr
    assert json.loads(pulsegen("analyze", "--json", "out.txt").stdout)["bpm"] == pytest.approx(59, abs=4)


def test_monitor_gives_the_cure(pulsegen, hurried_board):
    port = hurried_board("--sensor", "max30102", "--fault", "low-pull-ups")
    assert "1.8 V" in pulsegen("monitor", "--port", port, "--timeout", 6, status=1).stderr.partition("Error")[2]
    port = hurried_board("--sensor", "max30102", "--fault", "unplugged:3-6")
    said = pulsegen("monitor", "--port", port, "--duration", 7, "--timeout", 30).stderr
    assert re.findall(r"Warning: The sensor ([\w' ]+)", said) == ["doesn't answer", "is back"]
    assert "a wire is loose" in said
    assert "resistors" not in said


def test_another_fs_is_refused(pulsegen):
    assert "25, 50 or 100" in pulsegen("build", "--sensor", "max30102", "--fs", 30, status=1).stderr


@pytest.mark.slow
@pytest.mark.skipif(not RECORDINGS, reason="the recordings in ../shared/pulse are not part of this project")
@pytest.mark.parametrize("path", RECORDINGS[::11], ids=lambda path: path.stem)
def test_real_recordings(pulsegen, path):
    flags = ("--sensor", "max30102", "--sensor-clock", -3, "--fault", "swapped")
    pulsegen("simulate", *flags, "--input", path, "--output", "capture.txt")
    ours, raw = (json.loads(pulsegen("analyze", "--json", each).stdout)["bpm"] for each in ("capture.txt", path))
    assert ours == pytest.approx(raw, abs=2)
