"""What people add to the sketch: more files, displays, servos and other uses of the ADC."""

import random
import re
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from yasimavr.utils.twi import TWISimpleClient

from benchmarks.on_chip import build_rig
from pulsegen.boards.avr.clashes import STACK_BYTES
from pulsegen.simulator.sensor import Room
from tests.support import OTHER_LIBRARIES, ROOT, columns, hooks, shown_rates

pytestmark = pytest.mark.slow

USER_CODE = Path("pulse_monitor/user_code.h")
SECOND_FILE = b"""#include <Arduino.h>
#include "src/PulseSketch.h"
void tell() {
  Serial.print("# ");
  Serial.print(pulsegen::bpm());
  Serial.println(pulsegen::signal() == Signal::Pulse ? " pulse" : " none");
  if (pulsegen::bpm()) pulsegen::pause();
}"""


@pytest.mark.parametrize("board", ["uno", "generic"])
def test_a_second_source_file_sees_the_same_monitor(tmp_path, board):
    code = "void tell();" + hooks(beat="tell();")
    built = build_rig(tmp_path, {"user_code.h": code.encode(), "second.cpp": SECOND_FILE}, board=board)
    assert built.firmware.warnings == []
    assert built.power_up().run(8).endswith(b"# 72 pulse\r\n# paused\r\n")


@pytest.mark.parametrize("model", ["switched", "pulsesensor"])
def test_the_queue_that_the_build_names_makes_room_for_an_oled(pulsegen, model):
    def use(height, queue):
        Path("pulsegen.toml").write_text(f'libraries = ["oled"]\nqueue = {queue}\nsensor.model = "{model}"')
        setup = 'Serial.println(display.begin() ? F("# lit") : F("# blank"));'
        USER_CODE.write_text(
            f"#include <Adafruit_SSD1306.h>\n#define HIGH_PX {height}\nAdafruit_SSD1306 display(128, HIGH_PX);\n"
        )
        USER_CODE.write_text(USER_CODE.read_text("utf-8") + hooks(setup=setup))
        return pulsegen("simulate", "--duration", 8)

    shutil.copytree(OTHER_LIBRARIES / "Adafruit_SSD1306", "oled")
    pulsegen("generate")
    assert "Warning" not in use(32, 64).stderr
    crowded = use(64, 128)
    assert "# blank" in crowded.stdout
    roomy = use(64, re.search(r"Set queue = (\d+)", crowded.stderr)[1])
    assert "Warning" not in roomy.stderr
    assert "# lit" in roomy.stdout
    assert shown_rates(roomy.stdout.encode())[-1] == 72


def test_your_code_has_most_of_the_stack_to_itself(rig):
    """Adafruit's library, with an interrupt on top, takes about 140 bytes more."""
    chip = rig(hooks(beat='Serial.print(F("# stack ")); Serial.println(RAMEND - SP);')).power_up()
    assert int(re.search(rb"# stack (\d+)", chip.run(8))[1]) <= STACK_BYTES - 140


class Oled(TWISimpleClient):
    """A display's memory, which holds junk at first. The SH1106 has 132 columns, of which it shows the middle 128."""

    def __init__(self, chip, name="SSD1306"):
        super().__init__(0x3C)
        self._is_sh1106 = name == "SH1106"
        self._width = 132 if self._is_sh1106 else 128
        self._memory = np.full((8, self._width), 0x55)
        self._kind, self._row, self._column, self._awaited = None, 0, 0, None
        self._is_paged = self._is_sh1106  # as if an earlier sketch had left an SSD1306 in another mode
        self._has_voltage = self._is_sh1106
        self._is_on = False
        chip.connect_i2c(self)

    def transfer_start(self, rw):
        self._kind = None

    def write_handler(self, data):
        if self._kind is None:
            self._kind = data
        elif self._kind == 0x40:
            if self._is_paged and self._column < self._width:
                self._memory[self._row, self._column] = data
            self._column = self._column + 1 if self._is_sh1106 else (self._column + 1) % self._width
        else:
            self._obey(data)
        return True

    def _obey(self, code):
        awaited, self._awaited = self._awaited, None
        if awaited == 0x20:
            self._is_paged = code == 2
        elif awaited == 0x8D:
            self._has_voltage = code == 0x14
        elif code in (0x20, 0x8D) and not self._is_sh1106:
            self._awaited = code
        elif code < 0x10:
            self._column = self._column & 0xF0 | code
        elif code < 0x20:
            self._column = (code & 0x0F) << 4 | self._column & 0x0F
        elif code & 0xF8 == 0xB0:
            self._row = code & 7
        self._is_on |= code == 0xAF

    @property
    def picture(self):
        """The last two figures. All else that it shows must be dark."""
        assert self._is_on
        assert self._has_voltage
        blocks = self._memory[1:6, 48:104].reshape(5, 7, 8)
        assert (np.ptp(blocks, axis=2) == 0).all()
        assert set(blocks.flat) == {0, 0xFF}
        assert np.count_nonzero(self._memory) == np.count_nonzero(blocks)
        return ["".join(" #"[int(block[0] > 0)] for block in row) for row in blocks]


SEVENTY_TWO = ["### ###", "  #   #", "  # ###", "  # #  ", "  # ###"]


@pytest.mark.parametrize("name", ["SSD1306", "SH1106"])
def test_the_oled_example(rig, name):
    chip = rig((ROOT / "sketches/pulse_oled/user_code.h").read_text("utf-8"), model="pulsesensor").power_up()
    display = Oled(chip, name)
    text = chip.run(1)
    assert display.picture[1:4] == ["       ", "### ###", "       "]
    text += chip.run(7)
    assert display.picture == SEVENTY_TWO
    assert b"# lost" not in text


def test_the_buzzer_example(rig):
    chip, levels = rig((ROOT / "sketches/pulse_buzzer/user_code.h").read_text("utf-8")).power_up(), set()
    chip.run(6)
    for _ in range(1000):
        chip.run(0.001)
        levels.add(chip.pin_level("B0"))
    assert levels == {False, True}


# As Servo does it.
SERVO = "volatile uint16_t pulses;\nISR(TIMER1_COMPA_vect) { TCNT1 = 0; ++pulses; }\n" + hooks(
    setup="TCCR1A = 0; TCCR1B = _BV(CS11); OCR1A = 40000; TIMSK1 |= _BV(OCIE1A);",
    beat='Serial.print("# pulses "); Serial.println(pulses);',
)


def test_a_library_that_takes_timer1_is_told_a_way_that_works(pulsegen):
    pulsegen("generate")
    Path("servo").mkdir()
    Path("servo/servo.h").write_text(SERVO)
    Path("pulsegen.toml").write_text('libraries = ["servo"]')
    USER_CODE.write_text("#include <servo.h>")
    said = pulsegen("build", status=1).stderr
    assert "Servo takes Timer1" in said
    assert 'board = "generic"' in said
    generic = pulsegen("simulate", "--board", "generic")
    assert "Warning" not in generic.stderr
    assert shown_rates(generic.stdout.encode())[-1] == 72
    assert int(re.findall(r"# pulses (\d+)", generic.stdout)[-1]) > 400


@pytest.mark.parametrize(
    ("setup", "words", "status"),
    [
        ("TCCR1B = 0;", "user_code.h takes Timer1", 1),
        ("const int lamp = 9; analogWrite(lamp, 3);", "analogWrite on pin 9", 1),
        ("analogReference(EXTERNAL);", "would short that pin", 0),
        ("static volatile char big[1300]; big[millis()] = 1;", "run out of RAM", 0),
    ],
)
def test_other_clashes_are_told(pulsegen, setup, words, status):
    pulsegen("generate")
    USER_CODE.write_text(hooks(setup=setup))
    assert words in pulsegen("build", status=status).stderr


@pytest.mark.parametrize("board", ["uno", "generic"])
def test_the_users_reference_is_only_theirs(rig, board):
    code = hooks(setup="analogReference(INTERNAL);", sample='Serial.print("# read "); Serial.println(analogRead(A1));')
    chip = rig(code, board=board).power_up(lambda t: 500, Room(100))
    chip.set_analog(1, 110)
    text = chip.run(1)
    assert set(columns(text)[1]) == {500}
    assert set(re.findall(rb"# read (\d+)\r", text)) == {b"502"}  # 110.5 counts of 5 V, in counts of 1.1 V


def meddle(seed):
    """Machine code that writes at random to a few neighbouring registers, and then waits."""
    chance, words = random.Random(seed), []
    first = chance.choice([*range(0x23, 0x5A), *range(0x60, 0x8C), *range(0xB0, 0xC7)])
    for _ in range(20):
        value, address = chance.randrange(256), min(first + chance.randrange(6), 0x5C if first < 0x60 else 0xFF)
        words += [0xE000 | value >> 4 << 8 | value & 15, 0x9300, address, 0xEF2F, 0x952A, 0xF7F1]
    return bytearray(struct.pack(f"<{len(words) + 1}H", *words, 0xCFFF).ljust(32768, b"\xff"))


def test_nothing_that_a_sketch_does_aborts_the_simulator():
    code = "from pulsegen.simulator.chip import Chip\nfrom tests.firmware.test_real_projects import meddle\n"
    code += "for seed in range(400): Chip(meddle(seed), 16_000_000).run(0.003)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


SLOW_SERIAL = """struct Slow : HardwareSerial {
  operator bool() { delay(10); return millis() > %d; }
};
#define Serial static_cast<Slow&>(Serial)
"""


@pytest.mark.parametrize(("model", "fs"), [("switched", 30), ("pulsesensor", 30), ("switched", 100)])
def test_a_board_that_is_slow_to_say_who_listens_loses_nothing(rig, model, fs):
    built = rig(SLOW_SERIAL % 0 + hooks(), board="generic", model=model, fs=fs)
    text = built.power_up(lambda t: 500, Room(100, 50 if fs == 30 else 0)).run(5)
    assert b"# lost" not in text
    assert abs(columns(text)[1][1:] - 500).max() <= 2


def test_a_late_listener_still_gets_the_header(rig):
    text = rig(SLOW_SERIAL % 2500 + hooks(), board="generic").power_up().run(5)
    assert text.count(b"# pulsegen format") == 1
    assert b"# lost" not in text


@pytest.mark.parametrize(
    ("code", "start", "words"),
    [
        ("\n" + hooks(setup="oops();") + "a b;\nc d;\ne f;", "pulse_monitor/user_code.h:2:", "oops"),
        ("#include <Servo.h>\n" + hooks(), "pulse_monitor/user_code.h:1:", "`libraries`"),
        ('#include "pulse_status.h"\n' + hooks(), "pulse_monitor/user_code.h:1:", "src/PulseSketch.h"),
        ("", "pulse_monitor/pulse_monitor.ino:", "must have userSetup"),
        ("void absent();" + hooks(setup="absent();"), "undefined reference to `absent", "never defined"),
        ("volatile char big[3000];" + hooks(setup="big[millis()] = 1;"), "The sketch is too large", "Mega"),
    ],
)
def test_a_compile_error_is_short_and_in_the_users_terms(pulsegen, code, start, words):
    pulsegen("generate")
    USER_CODE.write_text(code)
    said = pulsegen("build", status=1).stderr.partition("Error: ")[2]
    assert said.startswith(start)
    assert words in said
    assert len(said.splitlines()) <= 10
