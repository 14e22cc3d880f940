"""Slips in the user's own code that no compiler sees."""

from pathlib import Path

import pytest

from tests.support import ROOT, hooks

USER_CODE = Path("pulse_monitor/user_code.h")


def warnings_for(pulsegen, code, *flags):
    pulsegen("generate", *flags)
    USER_CODE.write_text(code)
    return pulsegen("generate", *flags).stderr


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (hooks() + "inline void onPulselost() {}", "meant to be onPulseLost()"),
        (hooks() + "void on_pulse_lost();\nvoid on_pulse_lost()\n{\n}", "meant to be onPulseLost()"),
        (hooks() + "inline void onbeat(int bpm) {}", "meant to be onBeat()"),
        (hooks() + "inline void onPulseLost(uint32_t timeUs) {}", "must take no parameters"),
        (hooks(setup="Serial.begin(9600);"), "set baud = 9600"),
        ("const long SPEED = 57600L;\n" + hooks(setup="Serial.begin(SPEED);"), "set baud = 57600"),
    ],
)
def test_a_slip_is_told_with_its_cure(pulsegen, code, words):
    assert words in warnings_for(pulsegen, code)


@pytest.mark.parametrize(
    "code",
    [
        hooks() + "inline void onPulseLost(void) {}",
        "inline void onBeats() {}\n" + hooks(beat="onBeats();"),
        "inline void drawHeart() {}\n" + hooks(),
        hooks(setup="Serial.begin(115200); Serial.begin(BAUD); mySerial.begin(9600); Serial1.begin(9600);"),
        hooks(setup="/* Serial.begin(9600); */"),
        *(path.read_text("utf-8") for path in sorted(ROOT.glob("sketches/*/user_code.h"))),
    ],
    ids=lambda code: str(len(code)),
)
def test_sound_code_draws_no_warning(pulsegen, code):
    assert "Warning" not in warnings_for(pulsegen, code)


@pytest.mark.parametrize("flags", [("--board", "leonardo"), ("--baud", 9600)])
def test_opening_the_port_is_harmless_where_the_rate_stays_right(pulsegen, flags):
    assert "Serial.begin" not in warnings_for(pulsegen, hooks(setup="Serial.begin(9600);"), *flags)


def test_a_hook_in_another_file_needs_its_declaration(pulsegen):
    pulsegen("generate")
    USER_CODE.with_name("lost.cpp").write_text("void onPulseLost() {}")
    assert "void onPulseLost();" in warnings_for(pulsegen, hooks())
    assert "Warning" not in warnings_for(pulsegen, hooks() + "void onPulseLost();")


@pytest.mark.slow
def test_a_misspelt_hook_fails_a_strict_build(pulsegen):
    warnings_for(pulsegen, hooks() + "inline void onPulselost() {}")
    assert "Nothing calls onPulselost()" in pulsegen("build", "--strict", status=1).stderr


def test_monitor_names_the_line_that_changed_the_baud_rate(pulsegen, hurried_board):
    warnings_for(pulsegen, hooks(setup="Serial.begin(9600);"))
    port = hurried_board()
    assert "remove that Serial.begin()" in pulsegen("monitor", "--port", port, status=1).stderr


def test_generate_says_whether_it_wrote(pulsegen):
    assert pulsegen("generate").stdout.startswith("Wrote ")
    assert "is up to date" in pulsegen("generate").stdout
    assert pulsegen("generate", "--fs", 60).stdout.startswith("Wrote ")
