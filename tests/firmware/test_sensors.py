"""Each sensor model on the simulated chip, and the sampler on a chip with other habits."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from benchmarks.on_chip import watch_activity
from pulsegen.simulator.chip import read_hex
from pulsegen.simulator.sensor import Room, synthetic_pulse
from tests.support import capture_of, columns, hooks, real_light, recurrence, run_node, shown_rates

TRUE_BPM = pytest.approx(59, abs=6)  # over any three beats, the recording's rate is 53 to 65


@pytest.mark.parametrize(("fs", "hum_hz"), [(25, 49.8), (30, 60.3), (30, 49.8), (25, 60.3), (30, 120.6)])
@pytest.mark.parametrize(("model", "height"), [("pulsesensor", 350), ("ky039", 5)])
def test_a_module_gives_the_right_rate_under_hum(rig, model, height, fs, hum_hz):
    text = rig(model=model, fs=fs).power_up(real_light(400, height), Room(0, 12, hum_hz, 0.5)).run(24)
    rates = shown_rates(text)
    assert len(rates) >= 10
    assert all(rate == TRUE_BPM for rate in rates)


@pytest.mark.parametrize(("fs", "hum_hz"), [(25, 49.75), (25, 100.5), (30, 60.3), (30, 119.4), (30, 241.2)])
def test_hum_and_its_harmonics_cancel_though_the_clocks_differ(rig, fs, hum_hz):
    _, raw, _ = columns(rig(model="ky039", fs=fs).power_up(lambda t: 500, Room(0, 100, hum_hz)).run(5))
    assert abs(raw - 500).max() <= 1


@pytest.mark.parametrize("converts_on_sleep", [False, True])
def test_flicker_cancels_whether_or_not_sleep_starts_the_adc(rig, converts_on_sleep):
    chip = rig().power_up(lambda t: 500, Room(100, 100, 120), converts_on_sleep=converts_on_sleep)
    assert np.ptp(columns(chip.run(30))[1]) <= 2


def test_the_simulator_can_start_conversions_on_sleep(rig):
    leaves_adc_on = rig(hooks(loop="ADCSRA |= _BV(ADEN) | 7;"))
    counts = []
    for converts_on_sleep in (False, True):
        chip, seen = leaves_adc_on.power_up(converts_on_sleep=converts_on_sleep), []
        chip.on_conversion(lambda seen=seen: seen.append(1))
        chip.run(1)
        counts.append(len(seen))
    assert counts[0] <= 62 < 500 < counts[1]


@pytest.mark.parametrize(
    ("model", "bottom", "top"),
    [
        ("ky039", b"ADC saturated", b"too dark"),
        ("pulsesensor", b"ADC saturated", b"ADC saturated"),
        ("analog", b"ADC saturated", b"ADC saturated"),
    ],
)
def test_the_ends_of_the_range_mean_the_right_thing(pulsegen, rig, model, bottom, top):
    text = rig(model=model).power_up(lambda t: (5, 512, 1020)[int(t / 2)]).run(5.9)
    assert re.findall(rb"# signal ([\w ]+)", text) == [bottom, b"no pulse", top]
    Path("capture.txt").write_bytes(text)
    stretches = json.loads(pulsegen("analyze", "--json", "capture.txt").stdout)["stretches"]
    assert [stretch["signal"].encode() for stretch in stretches] == [bottom, b"no pulse", top]


def test_room_light_lowers_a_ky039s_reading(rig):
    assert set(columns(rig(model="ky039").power_up(lambda t: 700, Room(200)).run(1))[1]) == {500}


def test_a_module_sleeps_and_leaves_the_led_pin_alone(rig):
    chip = rig(model="pulsesensor").power_up()
    chip.run(6)
    activity = watch_activity(chip, 1)
    assert (activity.awake_share <= 0.05, activity.longest_off_cycles <= 300, chip.pin_level("D5")) == (
        True,
        True,
        None,
    )


@pytest.mark.parametrize(("fs", "baud"), [(100, 115200), (250, 115200), (1000, 500000)])
def test_a_module_at_higher_rates(rig, fs, baud):
    capture = capture_of(rig(model="pulsesensor", fs=fs, baud=baud).power_up().run(8))
    assert (len(capture.timeline.gaps_at), capture.bpm, capture.timeline.rate_hz) == (
        0,
        72,
        pytest.approx(fs, rel=0.001),
    )


@pytest.mark.parametrize("model", ["pulsesensor", "ky039"])
def test_build_upload_and_monitor_a_module(pulsegen, flashed, hurried_board, model):
    light = real_light(400, 350 if model == "pulsesensor" else 5)
    np.savetxt("finger.csv", [light(n / 100) for n in range(2400)])
    played = ("--input", "finger.csv", "--rate", 100, "--hum", 12, "--hum-hz", 60.3, "--noise", 0.5)
    pulsegen("build", "--sensor", model)
    pulsegen("upload", "--port", "any")
    port = hurried_board("--firmware", flashed[0].hex, *played)
    watched = pulsegen("monitor", "--port", port, "--duration", 13, "--timeout", 30)
    assert f"sensor={model} input_pin=A0 pulse=up" in watched.stdout
    assert "Warning" not in watched.stderr
    assert shown_rates(watched.stdout.encode())[-1] == TRUE_BPM


@pytest.mark.parametrize("model", ["switched", "pulsesensor"])
def test_the_firmware_runs_unmodified_on_avr8js(rig, model):
    built = rig(hooks(loop='if (analogRead(A1) != 204) Serial.println("# wrong");'), model=model)
    light = synthetic_pulse(-1 if model == "switched" else 1)
    job = {
        "flash": read_hex(built.firmware.hex).hex(),
        "seconds": 7,
        "a0": [round(light(n / 1000)) for n in range(7001)],
    }
    text = run_node("run_avr8js.js", json.dumps(job | ({"ledPin": 5} if model == "switched" else {}))).encode()
    times, raw, filtered = columns(text)
    assert (b"# wrong" in text, shown_rates(text)[-1]) == (False, 72)
    assert set(np.diff(times)) == {built.plan.timing.period_us}
    assert (np.ptp(raw) <= 32, filtered.tolist()) == (True, recurrence(raw.tolist()))
