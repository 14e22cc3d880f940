"""What `monitor` notices about a board that runs, on the virtual board."""

import os
import threading
from pathlib import Path

import pytest

from pulsegen.monitor import ports
from tests.support import REAL_PULSE, hooks, usb_port, wait_until


def watched(pulsegen, port, seconds, *flags):
    return pulsegen("monitor", "--port", port, "--duration", seconds, "--timeout", 30, *flags)


@pytest.mark.parametrize(
    ("sample", "warned"),
    [
        ("TCCR0B = _BV(CS01); ICR1 = 20000;", True),  # code that takes both timers
        ("noInterrupts(); delayMicroseconds(30 * 144); interrupts();", False),  # as 144 NeoPixels do
        ("static uint8_t count; if (++count % 32 == 0) delay(1000);", False),
    ],
)
def test_a_clock_that_falls_behind(pulsegen, hurried_board, rig, sample, warned):
    firmware = rig(hooks(sample=sample), model="pulsesensor").firmware.hex
    port = hurried_board("--sensor", "pulsesensor", "--firmware", firmware)
    assert ("slow. The rates here and in a recording are corrected" in watched(pulsegen, port, 9).stderr) == warned


def test_a_board_that_does_not_reset_is_asked_for_its_header(pulsegen, hurried_board):
    port = hurried_board("--board", "generic", "--sensor", "pulsesensor", "--no-auto-reset")
    for _ in range(2):
        result = watched(pulsegen, port, 1)
        assert result.stdout.startswith("# pulsegen format=1\n# fs=30 period_us=33330 board=generic")
        assert "0 gaps" in result.stderr
        assert "Warning" not in result.stderr


def test_a_generic_board_gets_advice_that_works_for_it(pulsegen, hurried_board):
    upside_down = (*REAL_PULSE[:-1], "down")
    port = hurried_board("--board", "generic", "--sensor", "analog", "--no-auto-reset", *upside_down)
    Path("pulsegen.toml").write_text('board = "generic"\nfs = 25')
    said = watched(pulsegen, port, 14).stderr
    assert 'Set pulse = "down"' in said
    assert "differs from the settings" in said
    assert "pulsegen upload" not in said


def test_without_a_header_or_settings_no_direction_is_wrong(pulsegen, hurried_board):
    port = hurried_board("--sensor", "pulsesensor", "--no-auto-reset")
    said = watched(pulsegen, port, 13).stderr
    assert said.count("Warning") == 1
    assert "has sent no header" in said


def test_a_nano_every_is_found_and_pointed_to_the_ide(pulsegen, wire, monkeypatch):
    monkeypatch.setattr(ports, "comports", lambda: [usb_port(wire.port, 0x2341, 0x0058)])
    assert "upload the sketch from the Arduino IDE" in pulsegen("monitor", "--timeout", 0.2, status=1).stderr


def test_a_second_reader_is_named_as_the_likely_cause(virtual_board, start):
    _, port = virtual_board()
    monitor = start("monitor", "--port", port, "--duration", 5, "--timeout", 30, "--output", "out.txt", "--json")
    wait_until(lambda: Path("out.txt").exists() and "99996" in Path("out.txt").read_text("utf-8"))
    thief = os.open(port, os.O_RDONLY | os.O_NOCTTY)

    def steal():
        while monitor.poll() is None:
            os.read(thief, 100)

    stealing = threading.Thread(target=steal, daemon=True)
    stealing.start()
    _, said = monitor.communicate(timeout=60)
    stealing.join(5)
    os.close(thief)
    assert "another program is reading that port" in said
    assert "went away" not in said
    assert Path("out.txt").read_text("utf-8").count("# pulsegen") == 1  # opening the port again would reset the board
