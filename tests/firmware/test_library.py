"""The library, bare and zipped, through the real arduino-builder and real PlatformIO, and on the simulated chip."""

import json
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from pulsegen.firmware.files import LIBRARY
from pulsegen.firmware.library import generated_files
from pulsegen.simulator.digital_sensor import both_channels
from pulsegen.simulator.sensor import Room, synthetic_pulse
from pulsegen.toolchain import pio, system
from pulsegen.version import __version__
from tests.firmware.on_pc import CORES, compile_for_pc
from tests.firmware.test_families import PULSES
from tests.firmware.test_pause import (
    FOUR_SECONDS,
    MODELS,
    POWER_DOWN,
    analysed,
    assert_right_after_one_pause,
    powered_up,
)
from tests.firmware.test_real_projects import SEVENTY_TWO, Oled
from tests.support import OTHER_LIBRARIES, ROOT, SLEEPY_WAITS, columns, shown_rates

ZIP = Path("PulseMonitor.zip")
# Each of these names is also one of the library's own, inside its namespace.
CLASHING = {
    "settings.h": """#pragma once
constexpr long BAUD = 9600;
struct Sample { float value; float raw() const { return value; } };
struct Beat { char name; };
enum Signal { Red, Green };
extern int sampler, beatDetector, Timer1;
void report();
""",
    "Mine.ino": """#include <PulseMonitor.h>
#include "settings.h"
PulseMonitor pulse;
void setup() { Serial.begin(BAUD); pulse.begin(); }
void loop() { pulse.update(); if (pulse.sawBeat()) report(); }
""",
    "second.cpp": """#include "settings.h"
#include <PulseMonitor.h>
extern PulseMonitor pulse;
int sampler, beatDetector, Timer1;
void report() { Serial.println(Sample{float(pulse.bpm())}.raw() + analogRead(A1) + ++sampler + ++beatDetector); }
""",
}


def sketch(loop, begin="Serial", before="", monitor="pulse"):
    start = f"{before}\n#include <PulseMonitor.h>\n{SLEEPY_WAITS}PulseMonitor {monitor};\n"
    return start + f"void setup() {{ Serial.begin(115200); pulse.begin({begin}); }}\nvoid loop() {{ {loop} }}\n"


def with_a_clashing_sketch():
    """The folders of the library's examples, and of a sketch whose names would clash."""
    Path("Mine").mkdir()
    for name, text in CLASHING.items():
        Path("Mine", name).write_text(text)
    return [*sorted(Path("libraries/PulseMonitor/examples").iterdir()), Path("Mine")]


def bare():
    shutil.copytree(OTHER_LIBRARIES, "libraries")
    shutil.copytree(ROOT / "PulseMonitor", "libraries/PulseMonitor")
    return with_a_clashing_sketch()


def zipped(pulsegen, *flags):
    pulsegen("library", *flags)
    shutil.unpack_archive(ZIP, "libraries")
    return with_a_clashing_sketch()


def arduino_builder(folder, board="uno"):
    Path("built").mkdir(exist_ok=True)
    places = [
        "-hardware",
        system.arduino_folder().parents[1],
        "-hardware",
        "/usr/share/arduino-builder",
        "-tools",
        "/usr/bin",
    ]
    places += ["-libraries", "libraries", "-build-path", Path("built").absolute()]
    flags = ["-fqbn", f"arduino:avr:{board}", "-warnings", "all", "-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=9"]
    shutil.rmtree("sketch", ignore_errors=True)  # under one name, the core is compiled only once
    shutil.copytree(folder, "sketch")
    Path("sketch", f"{folder.name}.ino").rename("sketch/sketch.ino")
    command = ["arduino-builder", *places, *flags, "sketch/sketch.ino"]
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)


def own_warnings(log):
    """Arduino's core has some of its own."""
    return [
        line for line in log.splitlines() if "warning" in line and not line.startswith(str(system.arduino_folder()))
    ]


def assert_arduino_builder_compiles(folders, board):
    for folder in folders:
        done = arduino_builder(folder, board)
        assert done.returncode == 0, done.stdout
        assert own_warnings(done.stdout) == []


def assert_platformio_compiles(folders, board, library):
    options = f"platform = {system.PLATFORM}\nframework = arduino\nboard = {board}\nbuild_flags = -Wextra\n"
    options += f"lib_extra_dirs = {OTHER_LIBRARIES}\n"
    Path("platformio.ini").write_text(f"[env:{board}]\n{options}lib_deps = file://{library}\n")
    for folder in folders:
        shutil.rmtree("src", ignore_errors=True)
        shutil.copytree(folder, "src")
        command = [sys.executable, "-m", "platformio", "run", "--disable-auto-clean"]
        done = subprocess.run(command, env=pio.environment("system"), capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        assert own_warnings(done.stderr) == []


@pytest.mark.slow
@pytest.mark.parametrize("board", ["uno", "mega:cpu=atmega2560"])
def test_arduino_builder_compiles_every_example_from_the_bare_folder(board):
    assert_arduino_builder_compiles(bare(), board)


@pytest.mark.slow
@pytest.mark.parametrize("board", ["uno", "megaatmega2560"])
def test_platformio_does_too_through_lib_deps(board):
    assert_platformio_compiles(bare(), board, "libraries/PulseMonitor")


@pytest.mark.slow
def test_both_take_the_zip(pulsegen):
    *_, mine = zipped(pulsegen, "--sensor", "max30102")
    assert_arduino_builder_compiles([mine], "leonardo")
    assert_platformio_compiles([mine], "uno", ZIP)


def test_its_generated_files_are_not_stale():
    stale = [name for name, text in generated_files().items() if (LIBRARY / name).read_text("utf-8") != text]
    assert stale == [], "Run scripts/render_library.py"


def test_its_manifest():
    properties = dict(line.split("=", 1) for line in (LIBRARY / "library.properties").read_text().splitlines())
    assert {"name", "author", "maintainer", "sentence", "paragraph", "category", "url"} <= set(properties)
    assert properties["version"] == __version__


@pytest.mark.parametrize("board", ["uno", "esp32", "generic"])
@pytest.mark.parametrize("model", MODELS)
def test_the_zip_is_the_same_folder_with_other_defaults(pulsegen, board, model):
    written = json.loads(pulsegen("library", "--board", board, "--sensor", model, "--json").stdout)
    assert written == {"library": str(ZIP.absolute())}
    with zipfile.ZipFile(ZIP) as archive:
        files = {name.removeprefix("PulseMonitor/"): archive.read(name).decode() for name in archive.namelist()}
    differing = [name for name, text in files.items() if text != (LIBRARY / name).read_text("utf-8")]
    assert [name for name in differing if "/defaults/" not in name] == []
    everything = "".join(files.values())
    macros = set(re.findall(r"#define (\w+)", everything)) - set(re.findall(r"#undef (\w+)", everything))
    assert [name for name in macros if not name.startswith("PULSEGEN_")] == []


def test_a_rate_that_its_timer_cannot_give_is_refused(pulsegen):
    assert "Use fs = 488 or less" in pulsegen("library", "--fs", 500, "--baud", 500000, status=1).stderr
    pulsegen("library", "--fs", 488, "--baud", 500000)


def test_it_is_checked_as_a_sketch_is_and_keeps_anothers_file(pulsegen):
    assert "unstable" in pulsegen("library", "--a2", 15, status=1).stderr
    assert "--beats" in pulsegen("library", "--no-beats", status=1).stderr
    ZIP.write_bytes(b"mine")
    assert "--force" in pulsegen("library", status=1).stderr
    pulsegen("library", "--force")
    assert b"mine" in [path.read_bytes() for path in Path().iterdir()]
    first = ZIP.read_bytes()
    pulsegen("library", "--fs", 25)
    pulsegen("library")
    assert ZIP.read_bytes() == first


def on_the_same_pulse(built):
    """The two begin a few milliseconds apart, so the light goes by the readings that have been taken."""
    sensor = built.plan.sensor
    pulse = synthetic_pulse(-1 if sensor.pulse == "down" else 1, sensor.level, sensor.height)
    step_s = built.plan.timing.period_us / 1e6 / (built.plan.timing.readings if sensor.model == "pulsesensor" else 1)
    steps = iter(range(10**9))

    def light(seconds):
        return pulse(step_s * next(steps))

    return built.power_up(light) if sensor.uses_adc else built.with_module(both_channels(light, sensor.level))


@pytest.mark.parametrize("model", MODELS)
def test_with_a_stream_it_gives_the_sketchs_samples_and_beats(rig, with_library, model):
    ours, sketchs = (on_the_same_pulse(each).run(6) for each in (with_library("Record", model=model), rig(model=model)))
    if model == "max30102":  # whose times are those of millis()
        assert columns(ours)[1:, :140].tolist() == columns(sketchs)[1:, :140].tolist()
        assert shown_rates(ours) == shown_rates(sketchs)
    else:
        assert ours[: len(sketchs) - 40] == sketchs[:-40]
    assert 72 in shown_rates(ours)


@pytest.mark.parametrize(
    ("monitor", "settings"),
    [
        ("pulse", {"model": "pulsesensor"}),
        ("pulse(A2)", {"model": "pulsesensor", "input_pin": "A2"}),
        ("pulse(A1, pulsegen::KY039)", {"model": "ky039", "input_pin": "A1"}),
        ("pulse(Wire)", {"model": "max30102"}),
    ],
)
def test_the_sketch_names_the_sensor_and_its_pin(pulsegen, with_bare, monitor, settings):
    before = "#include <Wire.h>" * ("Wire" in monitor)
    text = powered_up(with_bare(sketch("pulse.update(); yield();", before=before, monitor=monitor), **settings)).run(12)
    assert shown_rates(text)[-1] == 72
    assert f"sensor={settings['model']}".encode() in text
    assert analysed(pulsegen, text)["bpm"] == pytest.approx(72, abs=0.3)


def test_a_pin_that_cannot_do_the_job_makes_begin_false(with_bare):
    loop = "for (int pin : PINS) Serial.print(PulseMonitor(pin).begin()); Serial.println(); delay(1000);"
    code = sketch(loop, begin="", before="const int PINS[] = {A5, 5, 6, 13, 20, -1, 270};")
    assert with_bare(code).power_up().run(0.1) == b"1100000\r\n"


@pytest.mark.parametrize(("model", "fs", "hum_hz"), [("switched", 30, 60), ("switched", 25, 50), ("ky039", 30, 60)])
def test_hum_cancels_on_the_librarys_timer(with_library, model, fs, hum_hz):
    chip = with_library("Record", model=model, fs=fs).power_up(lambda t: 500, Room(hum=50, hum_hz=hum_hz))
    assert abs(columns(chip.run(3))[1] - 500).max() <= 1


def test_monitor_reads_it(pulsegen, with_library, hurried_board):
    port = hurried_board("--firmware", with_library("Record").firmware.hex)
    watched = pulsegen("monitor", "--port", port, "--duration", 1)
    assert watched.stdout.startswith("# pulsegen format=1")
    assert "0 gaps" in watched.stderr


@pytest.mark.parametrize("model", MODELS)
def test_after_a_pause_the_right_rate_is_back(pulsegen, with_library, model):
    nap = f"done = true; pulse.pause(); {FOUR_SECONDS} pulse.resume();"
    loop = f"pulse.update(); yield(); static bool done; if (!done && millis() > 8000) {{ {nap} }}"
    built = with_library(sketch(loop, before=POWER_DOWN), model=model)
    assert_right_after_one_pause(pulsegen, powered_up(built).run(18.1))


def test_a_loop_that_blocks_for_a_second_misses_no_beat(with_library):
    tell = 'Serial.print("# told "); Serial.println(pulse.intervalMs());'
    loop = f"pulse.update(); while (pulse.sawBeat()) {{ {tell} }} delay(1000);"
    fast = synthetic_pulse(-1)
    text = with_library(sketch(loop)).power_up(lambda seconds: fast(2 * seconds)).run(8.5)
    assert b"# lost" not in text
    assert re.findall(rb"# told (\d+)", text) == re.findall(rb"# beat \d+ (\d+)", text)
    assert text.count(b"# told") > 12


def test_it_leaves_serial_the_bus_and_sleep_alone(with_library):
    code = "#include <PulseMonitor.h>\nPulseMonitor pulse(A0);\nvoid setup() { pulse.begin(); }\n"
    built = with_library(code + "void loop() { pulse.update(); PORTB = pulse.bpm(); }")
    assert [name for name in built.firmware.symbols if re.search("Serial|Report|Wire|twi|Bus|max3010", name)] == []
    assert "sleep" not in subprocess.check_output(["avr-objdump", "-d", built.firmware.elf], text=True).split()


@pytest.mark.parametrize("model", ["pulsesensor", "max30102"])
def test_the_first_example_prints_the_rate(with_library, model):
    assert powered_up(with_library("PrintRate", model=model)).run(5.5).split()[-1] == b"72"


def test_the_wave_rises_with_each_pulse(with_library):
    wave = np.array(with_library("PlotWave").power_up().run(3).split()[30:-1], int)  # this sensor's light dips
    assert 60 < wave.max() < 130
    assert wave.max() > -wave.min()


def test_the_display_example(with_library):
    chip = with_library("Display", model="max30102").with_module()
    display = Oled(chip)
    chip.run(6)
    assert display.picture == SEVENTY_TWO


def test_the_sleeping_example(with_library):
    chip = with_library("SleepBetween", model="pulsesensor").power_up()
    assert chip.run(16) == b"72\r\n"
    assert chip.asleep


@pytest.mark.slow
@pytest.mark.parametrize(
    ("core", "board", "model"),
    [*((core, core, "switched") for core in CORES), ("esp32", "esp32", "max30102"), ("pico", "generic", "pulsesensor")],
)
def test_on_the_other_families(pulsegen, tmp_path, core, board, model):
    loop = "pulse.update(); yield(); if (millis() > 12000) pulse.resume(); else if (millis() > 8000) pulse.pause();"
    program = compile_for_pc(tmp_path, core, sketch(loop), as_library=True, board=board, model=model)
    assert_right_after_one_pause(pulsegen, program.run(PULSES[model], 18))


def test_another_kind_of_file_is_refused(pulsegen):
    assert 'ends in ".zip"' in pulsegen("library", "--out", "pulsegen.toml", status=2).stderr
