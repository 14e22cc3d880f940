"""User code behaves as on any Arduino."""

import re

import numpy as np
import pytest
from yasimavr.utils.twi import TWISimpleClient

from pulsegen.simulator.sensor import Room, synthetic_pulse
from tests.support import ROOT, columns, hooks, real_light

# The text stays in flash: copying it to RAM would make this chip start later than the one it is compared with.
READS_AND_BLOCKS = 'for (int n = 0; n < 50; ++n) if (analogRead(A1) != 321) Serial.println(F("# wrong")); delay(1000);'


def with_a1(chip):
    chip.set_analog(1, 321)
    return chip


@pytest.mark.parametrize(("model", "height"), [("switched", -50), ("pulsesensor", 350), ("ky039", 5)])
def test_reading_and_blocking_changes_no_sample_and_no_beat(rig, model, height):
    empty, busy = (
        with_a1(rig(code, model=model).power_up(real_light(500, height), Room(noise=0.5))).run(24)
        for code in (hooks(), hooks(loop=READS_AND_BLOCKS))
    )
    (times, raw, _), (busy_times, busy_raw, _) = columns(empty), columns(busy)
    assert len(times) - 40 < len(busy_times)
    assert busy_times.tolist() == times[: len(busy_times)].tolist()
    # A reading can start a fraction of a microsecond later, which can tip its rounding on a steep pulse.
    differences = abs(busy_raw - raw[: len(busy_raw)])
    assert differences.max() <= 1
    assert differences.sum() <= abs(height) / 50
    beats, busy_beats = (np.array(re.findall(rb"# beat (\d+) (\d+) (\d+)\r", text), int) for text in (empty, busy))
    assert (len(busy_beats) >= 15, b"# wrong" in busy) == (True, False)
    assert (abs(busy_beats - beats[: len(busy_beats)]) <= (600, 1, 0)).all()


@pytest.mark.parametrize("values", [{}, {"fs": 1000, "baud": 500000}, {"fs": 1666, "baud": 10**6}, {"fs": 3}])
def test_endless_reading_spoils_nothing(rig, values):
    loop = 'if (analogRead(1) != 321) Serial.println("# wrong");'
    loop += 'static uint32_t count; if (++count == 100) Serial.println("# busy");'
    text = with_a1(rig(hooks(loop=loop), **values).power_up(lambda t: 500, Room(200), converts_on_sleep=True)).run(3)
    assert set(columns(text)[1]) == {500}
    assert re.findall(rb"# (?:lost \d+|wrong|busy)", text) == [b"# busy"]


def test_analog_read_in_setup_with_interrupts_off_and_beside_analog_write(rig):
    show = 'Serial.print("# read "); Serial.println(value);'
    code = hooks(
        setup=f"analogWrite(6, 128); analogReference(DEFAULT); int value = analogRead(A1); {show}",
        sample=f"noInterrupts(); int value = analogRead(A1) + analogRead(15); interrupts(); {show}",
    )
    text = with_a1(rig(code).power_up(lambda t: 500)).run(1)
    first, *rest = re.findall(rb"# read (\d+)\r", text)
    assert (first, set(rest), set(columns(text)[1])) == (b"321", {b"642"}, {500})


def finger_leaves_at_10_s(seconds):
    return synthetic_pulse(1, 420, 350)(seconds) if seconds < 10 else 512


def test_the_rate_and_state_can_be_asked_and_the_loss_is_told(rig):
    status = (
        'Serial.print("# status "); Serial.print(pulsegen::bpm());Serial.println(pulsegen::signal() == Signal::Pulse);'
    )
    code = hooks(sample=f"if (timeUs == 33330UL * 270) {{ {status} }}") + f"inline void onPulseLost() {{ {status} }}"
    text = rig(code, model="pulsesensor").power_up(finger_leaves_at_10_s).run(13.05)
    assert re.findall(rb"# status (\d+)(\d)", text) == [(b"72", b"1"), (b"0", b"0")]


class Display(TWISimpleClient):
    """An HD44780 behind a PCF8574, as far as the first line of text goes."""

    def __init__(self, chip):
        super().__init__(0x27)
        self.text, self._cursor, self._outputs, self._halves, self._four_bits = [" "] * 16, 0, 0, [], False
        chip.connect_i2c(self)

    def write_handler(self, data):
        if self._outputs & 4 and not data & 4:
            self._halves.append(data >> 4)
            if not self._four_bits:
                self._four_bits = self._halves.pop() == 2
            elif len(self._halves) == 2:
                self._take(self._halves.pop(0) << 4 | self._halves.pop(), is_character=data & 1)
        self._outputs = data
        return True

    def _take(self, value, is_character):
        if is_character:
            self.text[self._cursor] = chr(value)
            self._cursor += 1
        elif value & 0x80:
            self._cursor = value & 0x7F


def test_the_display_example(rig):
    built = rig((ROOT / "sketches/pulse_display/user_code.h").read_text("utf-8"), model="pulsesensor")
    chip = built.power_up(finger_leaves_at_10_s)
    display, text, shown = Display(chip), b"", []
    for seconds in (1, 8, 4.2):
        text += chip.run(seconds)
        shown.append("".join(display.text).rstrip())
    assert shown == ["Pulse  -- bpm", "Pulse  72 bpm", "Pulse  -- bpm"]
    assert (set(np.diff(columns(text)[0])), built.firmware.warnings) == ({33330}, [])
    assert len(columns(built.power_up().run(2))[0]) > 50  # with no display attached
