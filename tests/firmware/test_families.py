"""The sketches for the ESP32, the Pico and the Uno R4, on the PC: with real threads, under ThreadSanitizer."""

import functools
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from pulsegen import run_filter
from pulsegen.simulator.sensor import synthetic_pulse
from tests.firmware.on_pc import CORES, compile_for_pc
from tests.support import ROOT, columns, hooks, shown_rates

pytestmark = pytest.mark.slow
FAMILIES = ["esp32", "pico", "uno-r4-minima"]
WITH_USB = ["esp32-c3", "pico", "uno-r4-minima"]
PULSES = {
    "switched": synthetic_pulse(-1, 2400, 200),
    "pulsesensor": synthetic_pulse(1, 1300, 1400),
    "max30102": synthetic_pulse(-1, 3000, 25),
}
# It reads another pin for most of the time, at a resolution of its own, and blocks for a second at every third beat.
BUSY = hooks(
    setup="analogReadResolution(8);",
    loop='for (int n = 0; n < 50; ++n) if (analogRead(A0 + 1) != 80) Serial.println("# wrong");',
    beat="static int beats; if (++beats % 3 == 0) delay(1000);",
)
TELLS_BEATS = "#include <stdio.h>\n" + hooks(beat='fputs("beat", stderr);')


@pytest.fixture(scope="session")
def on_pc(tmp_path_factory):
    @functools.cache
    def build(core, model="pulsesensor", code=BUSY, **settings):
        return compile_for_pc(tmp_path_factory.mktemp("pc"), core, code, model=model, **settings)

    return build


def analysed(pulsegen, text):
    Path("capture.txt").write_bytes(text)
    return json.loads(pulsegen("analyze", "--json", "capture.txt").stdout)


def assert_each_loss_is_told(text, period_us):
    missing = np.diff(columns(text)[0]) // period_us - 1
    assert list(map(int, re.findall(rb"# lost (\d+)", text))) == missing[missing > 0].tolist()


def assert_same_beats(pulsegen, text):
    on_board = (np.array(re.findall(rb"# beat (\d+)", text), int) - columns(text)[0][0]) / 1e6
    assert analysed(pulsegen, text)["beats_s"][: len(on_board)] == pytest.approx(on_board, abs=1e-6)


@pytest.mark.parametrize("model", PULSES)
@pytest.mark.parametrize("core", CORES)
def test_busy_user_code_costs_no_sample_and_no_beat(pulsegen, on_pc, core, model):
    program = on_pc(core, model)
    text = program.run(PULSES[model], 12)
    _, raw, filtered, *_ = columns(text)
    assert text.count(b"# pulsegen format") == 1
    assert re.findall(rb"# (?:lost|wrong)", text) == []
    assert filtered.tolist() == run_filter(program.plan.filter, raw)
    assert np.median(shown_rates(text)) == 72
    assert_same_beats(pulsegen, text)


@pytest.mark.parametrize(("model", "level"), [("switched", 500), ("pulsesensor", 600)])
@pytest.mark.parametrize("core", FAMILIES)
def test_hum_cancels_and_readings_have_ten_bits(on_pc, core, model, level):
    raw = columns(on_pc(core, model).run(lambda seconds: 2000, 3, HUM=200))[1]
    assert abs(raw - level).max() <= 1


@pytest.mark.parametrize("core", FAMILIES)
def test_a_full_queue_is_owned_up_to(on_pc, core):
    text = on_pc(core, queue=8).run(PULSES["pulsesensor"], 12)
    assert b"# lost" in text
    assert_each_loss_is_told(text, 33330)


@pytest.mark.parametrize("core", ["esp32", "pico"])
def test_readings_that_a_held_timer_bunches_are_lost_and_bridged(pulsegen, on_pc, core):
    program = on_pc(core, code=hooks())
    flat = program.run(lambda seconds: 2000, 3, HUM=200, HOLD_AT=2)
    assert abs(columns(flat)[1] - 600).max() <= 1
    text = program.run(PULSES["pulsesensor"], 12, HOLD_AT=8.3)
    assert text.count(b"# lost") == 1
    assert_each_loss_is_told(text, 33330)
    assert b"no pulse" not in text.partition(b"# lost")[2]
    assert_same_beats(pulsegen, text)


@pytest.mark.parametrize("board", ["own", "generic"])
@pytest.mark.parametrize("core", WITH_USB)
def test_a_host_that_stops_reading_gets_whole_lines_and_stops_nothing(on_pc, core, board):
    program = on_pc(core, code=TELLS_BEATS, board=core if board == "own" else board)
    steady, stalled = (
        program.attempt(PULSES["pulsesensor"], 16, **scene) for scene in ({}, {"STALL_AT": 7, "STALL_UNTIL": 12})
    )
    assert stalled.stderr.count(b"beat") == steady.stderr.count(b"beat")
    assert steady.stderr.count(b"beat") > 10
    lines = stalled.stdout.split(b"\r\n")[:-1]
    assert [line for line in lines if not re.fullmatch(rb"\d+ \d+ -?\d+|# [a-z][^#]*", line)] == []
    assert re.search(rb"# lost 1\d\d\r\n# signal pulse", stalled.stdout)
    assert_each_loss_is_told(stalled.stdout, 33330)


@pytest.mark.parametrize("board", ["own", "generic"])
@pytest.mark.parametrize("core", WITH_USB)
def test_each_new_listener_gets_the_header(on_pc, core, board):
    program = on_pc(core, code=TELLS_BEATS, board=core if board == "own" else board)
    assert program.run(lambda seconds: 2000, 7, REOPEN_AT=5).count(b"# pulsegen format") == 2


@pytest.mark.parametrize("core", ["esp32", "uno-r4-wifi"])
@pytest.mark.parametrize("typed_at", [1e9, 1, 3.9])
def test_a_request_for_the_header_is_seen_behind_a_stray_byte(on_pc, core, typed_at):
    assert on_pc(core).run(lambda seconds: 2000, 6.5, TYPE_AT=typed_at, ASK_AT=4).count(b"# pulsegen format") == 2


def test_a_minima_whose_port_closes_on_an_unread_byte_goes_on(on_pc):
    text = on_pc("uno-r4-minima").run(PULSES["pulsesensor"], 8, TYPE_AT=3, REOPEN_AT=6)
    assert text.count(b"# pulsegen format") == 2


def as_on_a_nano_esp32(text):
    return "#define BOARD_HAS_PIN_REMAP\n" + text


def test_a_nano_esp32_runs_the_library(tmp_path):
    code = "#include <PulseMonitor.h>\nPulseMonitor pulse(A0);\n"
    code += "void setup() { pulse.begin(Serial); }\nvoid loop() { pulse.update(); }\n"
    program = compile_for_pc(tmp_path, "esp32", code, as_on_a_nano_esp32, as_library=True, model="pulsesensor")
    assert shown_rates(program.run(PULSES["pulsesensor"], 7))[-1] == 72


def test_on_a_nano_esp32_the_sketch_names_the_ides_option(tmp_path, capfd):
    with pytest.raises(subprocess.CalledProcessError):
        compile_for_pc(tmp_path, "esp32", hooks(), as_on_a_nano_esp32)
    assert "By GPIO number" in capfd.readouterr().err.partition("error")[2].splitlines()[0]


def test_an_esp32_c3_whose_socket_leads_to_its_uart(on_pc):
    text = on_pc("esp32-c3").run(PULSES["pulsesensor"], 8, USB_IS_PLUGGED=0)
    assert text.startswith(b"# pulsegen format=1")
    assert shown_rates(text)[-1] == 72


@pytest.mark.parametrize(("core", "sda", "scl"), [("esp32", 32, 33), ("pico", 16, 17)])
def test_the_bus_can_be_moved(on_pc, core, sda, scl):
    program = on_pc(core, "max30102", hooks(), sda_pin=str(sda), scl_pin=str(scl))
    assert b"# sensor MAX30102" in program.run(PULSES["max30102"], 2, SDA_PIN=sda, SCL_PIN=scl)
    assert b"# sensor missing" in program.run(PULSES["max30102"], 2)


def test_an_uno_r4s_upper_channels(on_pc):
    program = on_pc("uno-r4-wifi", input_pin="A4")
    assert set(columns(program.run(lambda seconds: 2000, 1, INPUT_PIN=18))[1]) == {600}


@pytest.mark.parametrize(
    ("core", "board", "pin"),
    [("esp32", "esp32", 4), ("esp32-c3", "esp32-c3", 4), ("esp32-c3", "generic", 4), ("pico", "pico", 8)],
)
def test_neither_the_buzzer_nor_the_boards_led_takes_a_pin_in_use(on_pc, core, board, pin):
    buzzer = (ROOT / "sketches/pulse_buzzer/user_code.h").read_text("utf-8")
    done = on_pc(core, "max30102", buzzer, board=board).attempt(PULSES["max30102"], 8)
    assert set(done.stderr.decode().splitlines()) == {f"beep on {pin}"}


def test_the_buzzer_leaves_the_sensors_led_alone(on_pc):
    buzzer = (ROOT / "sketches/pulse_buzzer/user_code.h").read_text("utf-8")
    done = on_pc("pico", "switched", buzzer, led_pin="8").attempt(PULSES["switched"], 8)
    assert done.stderr == b""
    assert b"Change BUZZER_PIN" in done.stdout


def test_the_sanitizer_would_see_a_queue_without_atomics(tmp_path):
    def weakened(text):
        return re.sub("__ATOMIC_(ACQUIRE|RELEASE)", "__ATOMIC_RELAXED", text)

    program = compile_for_pc(tmp_path, "esp32", hooks(), weakened, model="pulsesensor")
    assert b"data race" in program.attempt(PULSES["pulsesensor"], 1).stderr


@pytest.mark.parametrize(
    ("core", "settings", "words"),
    [
        ("pico", {"board": "generic", "input_pin": "0"}, "26, 27 or 28"),
        ("esp32", {"board": "esp32-s3"}, "generated for the ESP32-S3"),
    ],
)
def test_a_sketch_that_does_not_suit_its_chip_stops_the_compiler(tmp_path, capfd, core, settings, words):
    with pytest.raises(subprocess.CalledProcessError):
        compile_for_pc(tmp_path, core, hooks(), **settings)
    assert words in capfd.readouterr().err
