"""What makers do with a pulse library: servos, NeoPixels, blinks, slow loops and two sensors."""

import re

import numpy as np
import pytest

from pulsegen.boards.avr.clashes import STACK_BYTES
from pulsegen.firmware.files import LIBRARY
from pulsegen.simulator.digital_sensor import Trouble
from pulsegen.simulator.sensor import Room, synthetic_pulse
from tests.firmware.on_pc import compile_for_pc
from tests.firmware.test_families import PULSES
from tests.firmware.test_library import sketch
from tests.firmware.test_pause import powered_up
from tests.support import OTHER_LIBRARIES, columns, hooks, real_light, shown_rates

SERVO = (OTHER_LIBRARIES / "Servo/Servo.h").read_text("utf-8") + "Servo servo;\n"
PULSE = synthetic_pulse(1, 420, 350)
STEEPEST_RISE_S = 0.145  # into each of its beats
TELL_RATE = "static uint32_t ms; if (millis() - ms > 500) { ms = millis(); Serial.println(pulse.bpm()); }"


def program(setup, loop, before=""):
    start = f"#include <PulseMonitor.h>\n{before}\nPulseMonitor pulse;\n"
    return start + f"void setup() {{ Serial.begin(115200); {setup} }}\nvoid loop() {{ {loop} }}\n"


def holding_interrupts(ms):
    """At uneven times, as a strip of NeoPixels does. 30 pixels take a millisecond."""
    return f"noInterrupts(); delayMicroseconds({1000 * ms}); interrupts(); delayMicroseconds(9000 + random(7000));"


def numbers_in(text):
    return np.array(text.split()[:-1], int)


def rises_on(chip, port, seconds, step_s=0.002):
    times, was_high = [], True
    for _ in range(round(seconds / step_s)):
        chip.run(step_s)
        if (is_high := bool(chip.pin_level(port))) and not was_high:
            times.append(chip.seconds)
        was_high = is_high
    return np.array(times)


@pytest.mark.parametrize("setup", ["servo.attach(5); pulse.begin(Serial);", "pulse.begin(Serial); servo.attach(5);"])
def test_beside_a_servo_and_a_tone(with_bare, setup):
    chip = with_bare(program(f"{setup} tone(8, 440);", "pulse.update();", SERVO)).power_up()
    assert shown_rates(chip.run(7))[-1] == 72
    assert len(rises_on(chip, "D5", 0.2, 0.0005)) == 10
    assert len(rises_on(chip, "B0", 0.1, 0.0005)) == pytest.approx(44, abs=1)


@pytest.mark.parametrize(("pin", "timer"), [(9, "1A"), (10, "1B"), (6, "0A")])
def test_beside_pwm(with_bare, pin, timer):
    """The simulator doesn't lead PWM out to the pins, so this looks at the timer's settings."""
    state = f"uint32_t(TCCR{timer[0]}A) << 16 | TCCR{timer[0]}B << 8 | OCR{timer}"
    setup = f"analogWrite({pin}, 99); before = {state}; pulse.begin(Serial);"
    loop = f'pulse.update(); if (before != ({state})) Serial.println("# changed");'
    text = with_bare(program(setup, loop, "uint32_t before;")).power_up().run(7)
    assert shown_rates(text)[-1] == 72
    assert b"# changed" not in text


def test_servo_in_the_generated_sketch_stops_any_compiler_with_the_cure(rig):
    with pytest.raises(Exception, match="Use the PulseMonitor library"):
        rig(SERVO + hooks(setup="servo.attach(6);"))


def assert_time_is_true(chip):
    text = chip.run(14)
    assert set(shown_rates(text)) == {72}
    assert 1 / 30 <= 14 - columns(text)[0][-1] / 1e6 <= 0.12  # a sample takes its period, and then waits its turn


@pytest.mark.parametrize("ms", [1, 4, 10])
@pytest.mark.parametrize("more", ["", "servo.attach(5);", "tone(8, 440);"])
def test_the_librarys_time_stays_true_while_interrupts_are_off(with_bare, more, ms):
    code = program(f"pulse.begin(Serial); {more}", f"pulse.update(); {holding_interrupts(ms)}", SERVO)
    assert_time_is_true(with_bare(code).power_up())


@pytest.mark.parametrize(("model", "ms"), [("pulsesensor", 4), ("pulsesensor", 10), ("switched", 10)])
def test_so_does_the_sketchs(rig, model, ms):
    assert_time_is_true(rig(hooks(loop=holding_interrupts(ms)), model=model).power_up())


def test_time_that_nothing_can_measure_gives_no_rate(with_bare):
    code = program(
        "pulse.begin(Serial); servo.attach(5); tone(8, 440);", f"pulse.update(); {holding_interrupts(4)}", SERVO
    )
    assert shown_rates(with_bare(code).power_up().run(10)) == []


def test_nor_does_a_hold_that_is_too_long_for_the_sketch(rig):
    hold = "noInterrupts(); delayMicroseconds(12000); delayMicroseconds(12000); interrupts(); delayMicroseconds(9000);"
    assert shown_rates(rig(hooks(loop=hold), model="pulsesensor").power_up().run(10)) == []


@pytest.mark.parametrize("bpm", [50, 72, 150, 200])
@pytest.mark.parametrize("ms", [20, 55, 130])
def test_a_slow_loop_on_the_generic_board_gives_the_right_rate_or_none(with_library, ms, bpm):
    built = with_library(
        program("pulse.begin();", f"pulse.update(); {TELL_RATE} delay({ms});"), board="generic", model="ky039"
    )
    pulse = synthetic_pulse(1, 500, 40)
    rates = numbers_in(built.power_up(lambda t: pulse(t * bpm / 72), Room(hum=20)).run(14))
    assert rates[rates > 0] == pytest.approx(bpm, rel=0.1)
    assert ms > 20 or rates[-1] == pytest.approx(bpm, rel=0.03)


def test_the_generic_sketch_bears_a_delay_too(rig):
    assert shown_rates(rig(hooks(loop="delay(20);"), board="generic", model="pulsesensor").power_up().run(9))[-1] == 72


def test_the_clock_clears_a_rate_when_no_samples_come(with_bare):
    rates = numbers_in(
        with_bare(program("pulse.begin();", f"if (millis() < 7000) pulse.update(); {TELL_RATE}")).power_up().run(11)
    )
    assert rates[13] == 72
    assert rates[-1] == 0


@pytest.mark.parametrize(
    ("settings", "part"),
    [
        ({"model": "pulsesensor", "queue": 16}, ""),
        ({"model": "pulsesensor", "board": "generic"}, ""),
        ({"model": "max30102"}, "max30102"),
        ({"model": "max30102"}, "max30100"),
        ({"model": "max30102", "fs": 100}, "max30102"),
    ],
)
def test_a_loop_may_stay_away_for_as_long_as_it_is_told(with_library, settings, part):
    built = with_library(
        program("pulse.begin();", f"pulse.update(); {TELL_RATE} delay(pulse.longestWaitMs());"), **settings
    )
    chip = built.with_module(part=part) if part else built.power_up()
    assert numbers_in(chip.run(12))[-1] == 72


@pytest.mark.parametrize("through", ["library", "sketch"])
def test_the_blink_is_on_time_and_ends_with_the_pulse(with_bare, rig, through):
    built = with_bare("BlinkAndBeep") if through == "library" else rig(model="pulsesensor")
    chip = built.power_up(lambda t: PULSE(t) if t < 10 else 420, Room(noise=0.5))
    chip.run(5)
    delays = rises_on(chip, "B5", 9) - STEEPEST_RISE_S - np.arange(6, 12) * 60 / 72
    assert delays == pytest.approx(0, abs=0.06)


def test_it_blinks_for_each_beat_of_a_real_pulse(with_bare):
    chip = with_bare("BlinkAndBeep").power_up(real_light(400, 300))
    chip.run(6)
    assert np.diff(rises_on(chip, "B5", 16, 0.01)) == pytest.approx(1.02, abs=0.16)


@pytest.mark.parametrize("model", ["pulsesensor", "max30102"])
def test_a_beat_has_its_own_moment_however_late_it_is_asked_for(with_library, model):
    loop = "pulse.update(); static int n; if (++n % 3 == 0) while (pulse.sawBeat()) Serial.println(pulse.beatTimeMs());"
    times = numbers_in(powered_up(with_library(program("pulse.begin();", f"{loop} delay(900);"), model=model)).run(15))
    assert len(times) >= 6
    assert times / 1000 % (60 / 72) == pytest.approx(STEEPEST_RISE_S, abs=0.025)


def test_a_missing_max30102_is_told_and_found_later(with_library):
    tell = "Serial.println(pulse.signal() == pulsegen::Signal::NoSensor); Serial.println(pulse.hasSensor());"
    loop = f"pulse.update(); if (millis() > 2000) {{ {tell} for (;;); }}"
    built = with_library(program(f"Serial.println(pulse.begin()); {tell}", loop), model="max30102")
    assert built.with_module(troubles=(Trouble("unplugged", 0, 1),)).run(2.1).split() == [b"0", b"1", b"0", b"0", b"1"]
    assert built.with_module().run(0.5).split() == [b"1", b"0", b"1"]


def test_two_monitors_give_their_own_rates(with_bare):
    chip = with_bare("TwoSensors").power_up()
    chip.on_conversion(lambda: chip.set_analog(3, round(PULSE(chip.seconds * 100 / 72))), 3)
    assert chip.run(8.5).splitlines()[-1] == b"72 100"


@pytest.mark.slow
@pytest.mark.parametrize("core", ["esp32", "pico", "uno-r4-minima"])
def test_on_the_other_families_a_second_monitor_disturbs_nothing(tmp_path, core):
    loop = "static PulseMonitor other(A0 + 1); other.begin(); other.update(); pulse.update(); delay(20);"
    text = compile_for_pc(tmp_path, core, sketch(loop), as_library=True, model="pulsesensor").run(
        PULSES["pulsesensor"], 9
    )
    assert shown_rates(text)[-1] == 72
    assert b"# lost" not in text


def test_one_more_than_the_board_can_serve_is_refused(with_bare):
    others = "#include <Wire.h>\npulsegen::Monitor<1> second(A1), third(A2);"
    setup = "Serial.print(pulse.begin()); Serial.print(second.begin()); Serial.print(third.begin());"
    assert with_bare(program(setup, "", others)).power_up().run(0.1) == b"110"


def test_a_bus_and_a_stream_serve_one_monitor_each(with_library):
    setup = "pulse.begin(Serial); Serial.print(other.begin()); Serial.print(kit.begin(Serial));"
    built = with_library(program(setup, "", "pulsegen::Monitor<1> other(Wire), kit(A0);"), model="max30102")
    assert built.with_module().run(0.2).endswith(b"\n00")


PRINTS_SAMPLES = """extern PulseMonitor pulse;
void print(uint32_t time, int32_t raw, int32_t wave) {
  const long drawn = map(wave, -pulse.waveRange(), pulse.waveRange(), 0, 100);
  const long values[] = {long(time), raw, drawn, long(pulse.red() + pulse.infrared())};
  for (long value : values) { Serial.print(value); Serial.print(' '); }
  Serial.println();
}"""


@pytest.mark.parametrize("model", ["ky039", "max30102"])
def test_a_slow_loop_gets_every_sample_within_the_waves_range(with_library, model):
    code = program("pulse.onSample(print); pulse.begin();", "pulse.update(); delay(100);", PRINTS_SAMPLES)
    built = with_library(code, model=model)
    times, raw, drawn, channels = columns(powered_up(built).run(8))
    assert np.diff(times) == pytest.approx(built.plan.timing.period_us, rel=0.1)
    assert raw == pytest.approx(built.plan.sensor.level, rel=0.02)
    assert drawn.max() in range(90, 101)
    assert np.ptp(drawn[-50:]) > 50
    assert model == "ky039" or (channels // 2 == raw).all()


@pytest.mark.parametrize("board", ["uno", "generic"])
def test_a_pause_in_the_users_setup_holds_and_loses_nothing(rig, board):
    code = hooks(
        setup="pulsegen::pause(); pulsegen::resume(); pulsegen::pause();",
        loop="if (millis() > 4000) pulsegen::resume();",
    )
    chip = rig(code, board=board, model="pulsesensor").power_up()
    assert not re.search(rb"(?m)^\d", chip.run(3.9))
    text = chip.run(6)
    assert b"# lost" not in text
    assert shown_rates(text)[-1] == 72


def test_the_first_example_is_small(with_bare):
    firmware = with_bare("PrintRate").firmware
    assert firmware.flash_bytes <= 13_700
    assert firmware.ram_bytes <= 680


def test_the_oled_example_has_room_for_its_picture_and_the_stack(with_bare):
    display = (OTHER_LIBRARIES / "Adafruit_SSD1306/Adafruit_SSD1306.h").read_text("utf-8").replace("#pragma once", "")
    example = (LIBRARY / "examples/OledWave/OledWave.ino").read_text("utf-8")
    firmware = with_bare(example.replace("#include <Adafruit_SSD1306.h>", display)).firmware
    assert firmware.ram_bytes + 1024 + STACK_BYTES <= 2048
