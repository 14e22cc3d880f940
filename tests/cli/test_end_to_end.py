"""Real PlatformIO, compiler, avrdude and bootloader, with the virtual board."""

import json
import signal
from pathlib import Path

import numpy as np
import psutil
import pytest
import serial

from tests.support import REAL_PULSE, columns, recurrence, wait_until

pytestmark = pytest.mark.slow


@pytest.mark.platformio
@pytest.mark.parametrize(
    ("flags", "period_us"), [(("--fs", 30), 33332), (("--fs", 25, "--baud", 57600, "--no-beats"), 40000)]
)
def test_build_upload_monitor(pulsegen, virtual_board, flags, period_us):
    _, port = virtual_board("--blank", *REAL_PULSE)
    built = json.loads(pulsegen("build", *flags, "--json").stdout)
    design = json.loads(pulsegen("check", *flags, "--json").stdout)
    uploading = pulsegen("upload", "--port", port, "--json", "--verbose")
    uploaded = json.loads(uploading.stdout)
    assert f"avrdude: {built['flash_bytes']} bytes of flash verified" in uploading.stderr
    assert (uploaded["hex"], uploaded["verified_bytes"]) == (built["hex"], built["flash_bytes"])

    watched = pulsegen("monitor", "--port", port, "--duration", 4, "--output", "capture.txt", "--timeout", 30)
    assert watched.stdout == Path("capture.txt").read_text("utf-8")
    assert "Warning" not in watched.stderr
    times, raw, filtered = columns(watched.stdout)
    assert len(raw) > 50
    assert np.ptp(raw) > 300
    assert set(np.diff(times)) == {period_us}
    assert filtered.tolist() == recurrence(raw.tolist(), design["multiplier"], design["a1"], design["a2"])


def test_opening_the_port_resets_the_board_and_a_wrong_baud_rate_is_diagnosed(pulsegen, virtual_board):
    _, port = virtual_board()
    first = pulsegen("monitor", "--port", port, "--duration", 0.2, "--timeout", 30).stdout
    assert "another baud rate" in pulsegen("monitor", "--port", port, "--baud", 9600, "--timeout", 3, status=1).stderr
    again = pulsegen("monitor", "--port", port, "--duration", 0.2, "--timeout", 30).stdout
    assert again.splitlines()[:7] == first.splitlines()[:7]
    assert first.startswith("# pulsegen")


def test_even_an_instant_reopening_resets_the_board(virtual_board):
    _, port = virtual_board()
    for _ in range(3):
        with serial.Serial(port, 115200, timeout=30) as line:
            assert line.read_until(b"\n99996 ").endswith(b"# microsec raw filtered\r\n99996 ")


def test_a_nano_with_the_other_bootloader(pulsegen, virtual_board, monkeypatch):
    monkeypatch.setattr("pulsegen.toolchain.uploader._NO_SYNC_PATIENCE", 1)  # each try takes avrdude five seconds
    _, port = virtual_board("--blank", "--board", "nanoatmega328")
    message = pulsegen("upload", "--port", port, "--board", "nanoatmega328new", status=1).stderr
    assert "not in sync" in message
    assert "try --board nano-old." in message
    assert "avrdude" not in message
    assert "verified" in pulsegen("upload", "--port", port, "--board", "nanoatmega328", "--no-beats").stdout


def test_a_blank_board_prints_nothing(pulsegen, virtual_board):
    _, port = virtual_board("--blank")
    assert "printed nothing" in pulsegen("monitor", "--port", port, "--timeout", 3, status=1).stderr


def test_monitor_outlasts_a_board_that_is_unplugged(virtual_board, start):
    board, _ = virtual_board("--link", "uno")
    start("monitor", "--port", "uno", "--output", "out.txt", "--quiet", "--timeout", 60)
    wait_until(lambda: Path("out.txt").exists() and "\n99996 " in Path("out.txt").read_text("utf-8"))
    board.terminate()
    assert board.wait(30) == 0
    virtual_board("--link", "uno")
    wait_until(lambda: Path("out.txt").read_text("utf-8").count("\n99996 ") == 2)
    assert Path("out.txt").read_text("utf-8").count("# gap") == 1


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(("command", "busy_with"), [("build", "cc1plus"), ("upload", "avrdude")])
def test_stopping_leaves_no_process_behind(start, wire, monkeypatch, tmp_path, command, busy_with, stop):
    if command == "build":
        monkeypatch.setenv("PULSEGEN_CACHE_DIR", str(tmp_path / "cold"))
    running = start(command, *["--port", wire.port] * (command == "upload"))

    def family():
        try:
            children = psutil.Process(running.pid).children(recursive=True)
            return children if any(child.name() == busy_with for child in children) else None
        except psutil.NoSuchProcess:
            return None

    children = wait_until(family)
    running.send_signal(stop)
    assert "Traceback" not in running.communicate(timeout=30)[1]
    assert running.returncode == 1

    def is_alive(child):
        try:
            return child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    wait_until(lambda: not any(map(is_alive, children)), 2)


def test_simulate_and_analyze_agree_to_the_microsecond(pulsegen):
    pulsegen("simulate", *REAL_PULSE, "--room-light", 50, "--hum", 10, "--noise", 0.5, "--output", "capture.txt")
    text = Path("capture.txt").read_text("utf-8")
    on_chip = [int(line.split()[2]) - columns(text)[0][0] for line in text.splitlines() if line.startswith("# beat")]
    result = json.loads(pulsegen("analyze", "--json", "capture.txt").stdout)
    assert result["beats_s"] == pytest.approx(np.array(on_chip) / 1e6, abs=1e-6)
    assert result["bpm"] == pytest.approx(58.9, abs=2)
    assert "--force" in pulsegen("simulate", "--output", "capture.txt", status=1).stderr


def test_simulate_says_what_it_makes_up_and_what_it_cannot_do(pulsegen):
    result = pulsegen("simulate", "--duration", 2)
    assert "synthetic" in result.stderr
    assert 55 <= len(columns(result.stdout)[0]) <= 60
    assert "not the Mega 2560's chip" in pulsegen("simulate", "--board", "megaatmega2560", status=1).stderr
    Path("bad.hex").write_text(":00zz")
    assert "no Intel HEX" in pulsegen("simulate", "--firmware", "bad.hex", status=1).stderr
