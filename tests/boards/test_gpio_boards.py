"""The ESP32s, the Picos and the Uno R4s, through the commands that need no compiler of theirs."""

import json
import sys
from importlib import metadata
from pathlib import Path

import pytest
from platformio.project.config import ProjectConfig

from pulsegen.boards.catalogue import MODELS
from pulsegen.boards.gpio import GpioBoard
from pulsegen.firmware.plan import make_plan
from pulsegen.sensors.catalogue import SENSORS
from pulsegen.settings.options import Settings
from pulsegen.toolchain import pio
from pulsegen.toolchain.compile_errors import explain
from pulsegen.toolchain.compiler import DidNotCompile, Job
from pulsegen.toolchain.uploader import diagnose
from tests.support import ROOT

NAMES = [name for name, board in MODELS.items() if isinstance(board, GpioBoard)]


def with_settings(board, **sensor):
    lines = [f'board = "{board}"', "[sensor]", *(f"{key} = {json.dumps(value)}" for key, value in sensor.items())]
    Path("pulsegen.toml").write_text("\n".join(lines))


@pytest.mark.parametrize("board", NAMES)
def test_each_sensor_works_on_its_usual_pins(pulsegen, board):
    pulsegen("init")
    for model in SENSORS:
        assert "Warning" not in pulsegen("init", "--board", board, "--sensor", model).stderr
        assert json.loads(pulsegen("check", "--json").stdout)["board"] == board
        pulsegen("generate")
        assert f"board={board} " in Path("pulse_monitor/settings.h").read_text("utf-8")


@pytest.mark.parametrize("board", NAMES)
def test_the_usual_pins_leave_the_bus_free_and_stand_in_the_manual(board):
    model = MODELS[board]
    pins = [model.input_name("A0"), model.led_name(model.usual_led_pin), *filter(None, model.bus_names("", ""))]
    assert len(set(pins)) == len(pins)
    [row] = [
        line
        for line in (ROOT / "docs/hardware.md").read_text("utf-8").splitlines()
        if f"`{board}`" in line and "|" in line
    ]
    assert " | ".join(pins) in row


@pytest.mark.parametrize(
    ("board", "settings", "words"),
    [
        ("esp32", {"led_pin": 8}, "flash memory on the ESP32. Use one of these pins: 0, 2, 4, 5, 13 to 19,"),
        ("esp32", {"led_pin": 34}, "is no output"),
        ("esp32", {"input_pin": 4}, "no ADC that the sketch can use on the ESP32. Use one of these pins: 32 to 39."),
        ("esp32", {"input_pin": 32, "led_pin": "GPIO32"}, "are both 32"),
        ("esp32-c3", {"led_pin": 18}, "belongs to USB"),
        ("esp32-s3", {"input_pin": 11}, "1 to 10"),
        ("pico", {"input_pin": 0}, "26 to 28"),
        ("pico", {"input_pin": "A3"}, "26 to 28"),
        ("pico", {"led_pin": "5; evil()"}, "0 to 22, 26 to 28"),
        ("pico", {"model": "max30102", "sda_pin": 6}, "can't be SDA on the Pico. Use one of these pins: 0, 4, 8,"),
        ("esp32", {"model": "max30102", "sda_pin": 22}, "both on pin 22"),
        ("uno-r4-wifi", {"model": "max30102", "scl_pin": 3}, "can't move its I2C pins"),
        ("uno", {"model": "max30102", "sda_pin": 3}, "can't move its I2C pins"),
        ("uno-r4-wifi", {"input_pin": "A1", "led_pin": 15}, "are both A1"),
        ("uno-r4-wifi", {"input_pin": 7}, "A0 to A5"),
    ],
)
def test_a_pin_that_cannot_do_its_job(pulsegen, board, settings, words):
    with_settings(board, **settings)
    said = pulsegen("generate", status=1).stderr
    assert words in said
    assert "pulsegen.toml, line" in said


@pytest.mark.parametrize(
    ("board", "given", "name"),
    [("esp32", "D34", "34"), ("pico", "GP27", "27"), ("pico", "A2", "28"), ("uno-r4-minima", "2", "A2")],
)
def test_a_pin_as_the_board_marks_it(board, given, name):
    assert MODELS[board].input_name(given) == name


@pytest.mark.parametrize(
    ("given", "name"),
    [("esp32dev", "ESP32"), ("Raspberry Pi Pico W", "Pico W"), ("Arduino Uno R4 WiFi", "Uno R4 WiFi")],
)
def test_other_names(pulsegen, given, name):
    assert f"on the {name}:" in pulsegen("check", "--board", given).stdout


@pytest.mark.parametrize("board", ["esp32", "pico", "uno-r4-wifi"])
def test_with_no_network_build_offers_the_ide(pulsegen, board):
    said = pulsegen("build", "--board", board, status=1).stderr
    assert "must be downloaded once" in said
    assert "Arduino IDE" in said
    pulsegen(*said.split("`")[1].split()[1:])
    assert f"board={board} " in Path("pulse_monitor/settings.h").read_text("utf-8")


def test_doctor_asks_for_this_boards_compiler(pulsegen):
    pulsegen("init", "--board", "esp32")
    assert "compiler for the ESP32 must be downloaded" in pulsegen("doctor", status=1).stdout


@pytest.mark.slow
def test_the_simulator_says_that_it_imitates_an_uno(pulsegen):
    with_settings("esp32", input_pin=34, led_pin=25)
    done = pulsegen("simulate", "--duration", 1)
    assert "It imitates an Uno" in done.stderr
    assert "board=uno" in done.stdout


@pytest.mark.parametrize(
    ("board", "said", "words"),
    [
        (
            "esp32",
            "A fatal error occurred: Failed to connect to ESP32: No serial data received.",
            "holding BOOT until the upload begins",
        ),
        (
            "esp32",
            "A fatal error occurred: This chip is ESP32-S3, not ESP32. Wrong --chip argument?",
            "--board esp32-s3",
        ),
        ("uno-r4-minima", "dfu-util: No DFU capable USB device available", "reset button twice"),
        ("uno-r4-wifi", "No device found on ttyACM0", "reset button twice"),
    ],
)
def test_each_uploaders_failure_has_its_own_advice(board, said, words):
    assert words in diagnose(said, MODELS[board], "COM3")


def project_file(board):
    pio.write_project(Path(), MODELS[board], "registry")
    return ProjectConfig("platformio.ini").items(env=board, as_dict=True)


def test_an_s3s_firmware_suits_one_with_4_mb():
    options = project_file("esp32-s3")
    assert options["board_upload.flash_size"] == "4MB"
    assert options["board_build.partitions"] == "default.csv"
    assert MODELS["esp32-s3"].flash_bytes == 0x140000  # the first partition for a program in that table


def test_an_uno_r4s_warnings_are_let_through():
    assert project_file("uno-r4-wifi")["build_unflags"] == ["-w"]


@pytest.mark.platformio
def test_verbose_is_not_passed_on_for_an_esp32_and_no_flag_is_taken_for_the_error(monkeypatch):
    given = []
    log = "g++ -fno-exceptions -Wno-error=unused src/error.cpp\n*** [firmware.bin] TypeError : bad operand\n"
    monkeypatch.setattr(pio, "run", lambda project, toolchain, arguments, watch: given.extend(arguments) or (1, log))
    with pytest.raises(DidNotCompile):
        Job({}, MODELS["esp32"], "registry").compile(verbose=True)
    assert "--verbose" not in given
    assert explain(log, {}, make_plan(Settings(board="esp32"))).startswith("*** [firmware.bin] TypeError")


@pytest.mark.platformio
def test_a_silent_clone_is_waited_for(monkeypatch):
    clone = "import time; print('Cloning into x...', flush=True); time.sleep(1.2); print('done')"
    monkeypatch.setattr(pio, "_PLATFORMIO", (sys.executable, "-c", clone))
    assert pio.run(Path(), "registry", [], lambda line: None, lambda: 0.7)[1].endswith("done\n")


def test_what_an_esp32s_uploader_imports_is_installed_with_pulsegen():
    assert any(each.startswith("intelhex") and "extra" not in each for each in metadata.requires("pulsegen"))
