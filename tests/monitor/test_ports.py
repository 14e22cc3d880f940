"""USB devices can't be made here, so their list is the one thing that is mocked."""

import os
import subprocess
from pathlib import Path

import pytest
import serial

from pulsegen import PulsegenError
from pulsegen.boards.catalogue import find_board
from pulsegen.monitor import ports
from pulsegen.monitor.listener import Listener
from tests.support import PULSEGEN, as_ordinary_user, usb_port


def plug_in(monkeypatch, *ids):
    devices = [usb_port(f"/dev/ttyUSB{n}", *usb_id) for n, usb_id in enumerate(ids)]
    monkeypatch.setattr(ports, "comports", lambda: devices)


@pytest.mark.parametrize(
    "usb_id", [(0x2341, 0x0043), (0x2A03, 0x8036), (0x1A86, 0x7523), (0x0403, 0x6001), (0x10C4, 0xEA60)]
)
def test_a_board_or_a_clone_is_found_among_other_ports(monkeypatch, usb_id):
    plug_in(monkeypatch, (None, None), (0x1234, 0x5678), usb_id)
    assert ports.find_port(None) == "/dev/ttyUSB2"


def test_several_boards_are_listed_and_none_is_guessed(monkeypatch):
    plug_in(monkeypatch, (0x2341, 0x0043), (0x1A86, 0x7523))
    with pytest.raises(PulsegenError, match=r"USB0 \(Arduino\), /dev/ttyUSB1 \(CH340\).*--port"):
        ports.find_port(None)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["upload", "monitor"])
def test_no_port(pulsegen, monkeypatch, tmp_path, command):
    plug_in(monkeypatch)
    monkeypatch.setattr("pulsegen.monitor.listener.RETURN_S", 0.1)
    assert "No board was found" in pulsegen(command, status=1).stderr
    assert "There is no port" in pulsegen(command, "--port", tmp_path / "ttyACM9", status=1).stderr
    (tmp_path / "plain").touch()
    assert "not a working serial port" in pulsegen(command, "--port", "plain", status=1).stderr


@pytest.mark.parametrize("command", ["upload", "monitor", "doctor"])
def test_a_busy_port_names_its_holder(pulsegen, wire, command):
    with serial.Serial(wire.port, exclusive=True):
        message = pulsegen(command, "--port", wire.port, status=1).output
    assert "is busy" in message
    assert f"process {os.getpid()}" in message


def test_no_permission_names_the_group(wire):
    import grp

    Path(wire.port).chmod(0)
    if os.geteuid() == 0:
        os.chown(wire.port, 0, grp.getgrnam("dialout").gr_gid)
    group = Path(wire.port).group()
    command = [*as_ordinary_user(), PULSEGEN, "monitor", "--port", wire.port]
    done = subprocess.run(command, capture_output=True, text=True, check=False, cwd="/")
    assert done.returncode == 1
    assert f"usermod -aG {group}" in done.stderr


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ("could not open port 'COM3': PermissionError(13, 'Zugriff verweigert', None, 5)", "COM3 is busy"),
        ("could not open port 'COM3': FileNotFoundError(2, 'The system cannot find the file', None, 2)", "no port"),
        ("Cannot configure port. Original message: PermissionError(13, 'A device attached', None, 31)", "3.5 of the"),
    ],
)
def test_windows_errors_in_any_language(monkeypatch, said, words):
    def refuse(*arguments, **options):
        raise serial.SerialException(said)

    monkeypatch.setattr(serial, "Serial", refuse)
    with pytest.raises(PulsegenError, match=words):
        ports.open_port("COM3", 115200)


def test_a_macs_two_ports_for_one_adapter_are_one_board(monkeypatch):
    names = ["/dev/cu.usbserial-110", "/dev/cu.wchusbserial110"]
    devices = [usb_port(name, 0x1A86, 0x7523, location="1-1") for name in names]
    monkeypatch.setattr(ports, "comports", lambda: devices)
    assert ports.find_port(None) == names[1]
    devices.append(usb_port("/dev/cu.usbserial-120", 0x1A86, 0x7523, location="1-2"))
    with pytest.raises(PulsegenError, match="Several"):
        ports.find_port(None)


@pytest.mark.parametrize(
    ("program", "product", "words"),
    [("brltty", "7523", "apt remove brltty"), ("bash", "7523", "cable"), ("brltty", "0001", "cable")],
)
def test_brltty_is_blamed_only_while_it_runs_and_an_adapter_has_no_port(monkeypatch, program, product, words):
    plug_in(monkeypatch)
    for name, text in {"proc/7/comm": program, "usb/1-1/idVendor": "1a86", "usb/1-1/idProduct": product}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"{text}\n")
    monkeypatch.setattr(ports, "_PROCESSES", Path("proc"))
    monkeypatch.setattr(ports, "_USB_DEVICES", Path("usb"))
    with pytest.raises(PulsegenError, match=words):
        ports.find_port(None)


@pytest.mark.parametrize(
    ("board", "usb_id", "cure"),
    [
        ("uno", (0x2341, 0x0069), "uno-r4-minima"),
        ("uno-r4-minima", (0x2341, 0x1002), "uno-r4-wifi"),
        ("nano", (0x2341, 0x0058), "generic"),
        ("uno", (0x2E8A, 0xF00A), "pico-w"),
        ("esp32", (0x303A, 0x1001), "esp32-c3"),
        ("pico", (0x2341, 0x0043), "uno"),
        ("pico2", (0x2E8A, 0x000A), "pico"),
        ("pico-w", (0x2E8A, 0xF00F), "pico2-w"),
    ],
)
def test_another_family_is_named_at_once_with_a_cure_that_works(pulsegen, monkeypatch, board, usb_id, cure):
    plug_in(monkeypatch, usb_id)
    pulsegen("init", "--board", board)
    said = pulsegen("upload", status=1).stderr
    assert "Compiling" not in said
    assert said.split("`")[1] == f"pulsegen init --board {cure}"
    pulsegen(*said.split("`")[1].split()[1:])
    assert "by its USB id" not in pulsegen("upload", status=1).stderr


@pytest.mark.parametrize(
    ("board", "usb_id"),
    [
        ("nano", (0x2341, 0x0043)),
        ("pico-w", (0x2E8A, 0x000A)),
        ("esp32", (0x10C4, 0xEA60)),
        ("leonardo", (0x2341, 0x8037)),
    ],
)
def test_a_board_that_may_be_right_is_let_through(monkeypatch, board, usb_id):
    plug_in(monkeypatch, usb_id)
    assert ports.why_unsuited("/dev/ttyUSB0", find_board(board)) == ""


def test_monitor_and_doctor_name_another_family_too(pulsegen, wire, monkeypatch):
    monkeypatch.setattr(ports, "comports", lambda: [usb_port(wire.port, 0x2E8A, 0x000A)])
    pulsegen("init")
    assert "pulsegen init --board pico" in pulsegen("monitor", "--timeout", 0.2, status=1).stderr
    assert "pulsegen init --board pico" in pulsegen("doctor", "--port", wire.port, status=1).stdout


def test_a_named_port_is_followed_when_it_returns_under_another_name(wire, monkeypatch):
    devices = [usb_port(wire.port, 0x2E8A, 0x000A, serial_number="E66")]
    monkeypatch.setattr(ports, "comports", lambda: devices)
    listener = Listener(wire.port, 115200, patience_s=30)
    listener.connect()
    stranger, again = type(wire)(), type(wire)()
    devices[:] = [
        usb_port(stranger.port, 0x2E8A, 0x000A, serial_number="F00"),
        usb_port(again.port, 0x2E8A, 0xF00A, serial_number="E66"),
    ]
    wire.pull()
    batches = listener.batches()
    for _ in range(3):
        next(batches)
    listener.close()
    stranger.pull()
    again.pull()
    assert listener.device == again.port


def test_rts_falls_before_the_port_is_closed():
    port = serial.serial_for_url("loop://")
    seen = []
    port.close = lambda: seen.append(port.rts)
    listener = Listener("any", 115200, 1, opener=lambda *_: port)
    listener.connect()
    listener.close()
    assert seen == [False]
