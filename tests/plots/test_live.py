"""The live view, on a pseudo-terminal and read through a terminal emulator."""

import os
import re
import select
import struct

import pyte
import pytest

from tests.support import HEADER, pulse_train, sample_lines, wait_until

LINES = sample_lines(pulse_train([0.8], 10)[1])


class Terminal:
    def __init__(self):
        self.master, self.slave = os.openpty()
        self.screen, self.raw = pyte.Screen(80, 24), b""
        self.stream = pyte.ByteStream(self.screen)
        self.resize(80, 24)

    def resize(self, columns, rows):
        import fcntl
        import termios

        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        self.screen.resize(rows, columns)

    def shows(self, pattern):
        def look():
            while select.select([self.master], [], [], 0.02)[0]:
                self.raw += (data := os.read(self.master, 65536))
                self.stream.feed(data)
                if re.search(pattern, "\n".join(self.screen.display)):
                    return True
            return re.search(pattern, "\n".join(self.screen.display))

        return wait_until(look, 30)


@pytest.fixture
def view(start, wire):
    terminal = Terminal()

    def launch(**variables):
        environment = {name: value for name, value in os.environ.items() if name not in ("COLUMNS", "LINES")}
        environment |= {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"} | variables
        ends = dict.fromkeys(("stdin", "stdout", "stderr"), terminal.slave)
        start("monitor", "--port", wire.port, "--plot", "--output", "out.txt", "--timeout", 90, env=environment, **ends)
        terminal.shows("Waiting for the signal")
        return terminal

    yield launch
    os.close(terminal.master)
    os.close(terminal.slave)


def test_rate_state_and_waveform_fill_the_terminal_at_any_size(view, wire, tmp_path):
    terminal = view()
    wire.send(HEADER + "".join(LINES) + "# signal pulse\n# beat 9000000 800 75\n")
    assert terminal.shows(r"\A ♥ 75 bpm +pulse +300 samples.*\n╭.{78}╮\n│ +♥ +│\n(│.{78}│\n){19}╰")
    assert terminal.shows(r"[⠁-⣿]{3}")
    terminal.resize(120, 40)
    assert terminal.shows(r"\n╭.{118}╮\n(│.{118}│\n){36}╰")
    terminal.resize(50, 12)
    assert terminal.shows(r"\A ♥ 75 bpm.*\n╭.{48}╮\n(│.{48}│\n){8}╰")
    wire.send("# signal too dark\n")
    assert terminal.shows(r"-- bpm +too dark[\s\S]*Too little light")
    assert (tmp_path / "out.txt").read_text("utf-8").count("\n") == 308


def test_ascii_without_colour_and_a_board_without_a_detector(view, wire):
    terminal = view(PYTHONIOENCODING="ascii", NO_COLOR="1")
    wire.send("".join(LINES))
    assert terminal.shows(r"\* 75 bpm +pulse[\s\S]*###")
    assert terminal.raw.isascii()
    assert not re.search(rb"\x1b\[[\d;]*3\d(;\d+)*m", terminal.raw)


def test_a_modules_own_hints(view, wire):
    terminal = view()
    wire.send(HEADER.replace("led_pin=5 led_active=low", "sensor=ky039") + "".join(LINES[:9]) + "# signal too dark\n")
    assert terminal.shows("try a thinner finger")


def test_a_key_adds_a_mark(view, wire, tmp_path):
    terminal = view()
    wire.send(HEADER + "".join(LINES))
    terminal.shows("300 samples")
    os.write(terminal.master, b"m")
    assert terminal.shows("mark 1 at 0:10")
    assert (tmp_path / "out.txt").read_text("utf-8").endswith(f"# mark {LINES[-1].split()[0]} mark 1\n")


def test_the_steps_keys_and_undo_work_and_other_keys_are_no_letters(view, wire, tmp_path):
    terminal = view()
    wire.send(HEADER + "".join(LINES))
    terminal.shows("300 samples")
    keypad_enter, delete, f5 = b"\x1bOM", b"\x1b[3~", b"\x1b[15~"
    os.write(terminal.master, keypad_enter + delete + f5 + b"12")
    terminal.shows("exercise at")
    os.write(terminal.master, b"U")
    wait_until(lambda: "# unmark" in (tmp_path / "out.txt").read_text("utf-8"))
    marks = re.findall(r"# (\w*mark) \d+ (.*)", (tmp_path / "out.txt").read_text("utf-8"))
    assert marks == [("mark", "rest"), ("mark", "exercise"), ("unmark", "exercise")]
