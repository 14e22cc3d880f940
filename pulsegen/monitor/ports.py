"""Finds and opens a board's serial port, and says why that failed."""

import contextlib
import errno
import os
import re
import sys
from pathlib import Path
from typing import NamedTuple

import serial
from serial.tools.list_ports import comports

from pulsegen.boards.board import Board
from pulsegen.boards.catalogue import BOARDS, boards_with
from pulsegen.errors import PulsegenError

READ_TIMEOUT_S = 0.05
RETRY_S = 0.2
RETURN_S = 4  # a board with USB in its chip goes away for a moment after an upload
# Makers of boards, by vendor id, and the serial adapters on clones, by vendor and product id.
_MAKERS = {vendor: maker for board in BOARDS.values() for vendor, maker in board.usb_makers.items()}
_ADAPTERS = {
    (0x1A86, 0x7523): "CH340",
    (0x1A86, 0x7522): "CH340",
    (0x1A86, 0x5523): "CH341",
    (0x1A86, 0x55D3): "CH343",
    (0x1A86, 0x55D4): "CH9102",
    (0x0403, 0x6001): "FTDI",
    (0x0403, 0x6014): "FTDI",
    (0x0403, 0x6015): "FTDI",
    (0x10C4, 0xEA60): "CP210x",
    (0x067B, 0x2303): "PL2303",
}
_WCH_DRIVERS = "wchusbserial"  # in a port's name
_USB_DEVICES = Path("/sys/bus/usb/devices")
_PROCESSES = Path("/proc")

# pyserial gives Windows' errors as text in the user's language, which ends with the error's number.
_WINDOWS_ERROR = re.compile(r", None, (\d+)\)")
_WINDOWS_NOT_FOUND = 2
_WINDOWS_DENIED = 5
_WINDOWS_NOT_FUNCTIONING = 31


class PortMissing(PulsegenError):
    """The port is not there, though it may be in a moment."""


class Port(NamedTuple):
    device: str
    maker: str | None  # None for a USB device that is no known board or adapter
    usb_id: tuple[int, int] = (0, 0)
    serial_number: str | None = None
    socket: str | None = None  # of the computer

    def __str__(self) -> str:
        return f"{self.device} ({self.maker or 'unknown USB device'})"

    def is_same_board(self, other: "Port") -> bool:
        """A new firmware may give a board another product id."""
        if self.usb_id[0] != other.usb_id[0]:
            return False
        if self.serial_number and other.serial_number:
            return self.serial_number == other.serial_number
        return bool(self.socket) and self.socket == other.socket


def usb_ports() -> list[Port]:
    ports = []
    for port in comports():
        if port.vid is not None:
            usb_id = (port.vid, port.pid or 0)
            maker = _MAKERS.get(port.vid) or _ADAPTERS.get(usb_id)
            ports.append(Port(port.device, maker, usb_id, port.serial_number, port.location))
    # With WCH's driver, a Mac shows one adapter twice, and only that driver's port may work.
    doubled = {port.socket for port in ports if _WCH_DRIVERS in port.device}
    kept = [port for port in ports if _WCH_DRIVERS in port.device or not port.socket or port.socket not in doubled]
    return sorted(kept, key=lambda port: port.device)


def port_at(device: str) -> Port | None:
    return next((port for port in usb_ports() if port.device in (device, os.path.realpath(device))), None)


def name_now(earlier: Port) -> str | None:
    """A board that comes back may get another name."""
    return next((port.device for port in usb_ports() if port.is_same_board(earlier)), None)


def boards_on(device: str) -> dict[str, Board]:
    """Those that it can be by its USB id, by their everyday names. Empty if that tells nothing."""
    port = port_at(device)
    return boards_with(*port.usb_id) if port else {}


def why_unsuited(device: str, board: Board) -> str:
    """Empty unless the board that is plugged in surely can't take this one's firmware."""
    seen = boards_on(device)
    if not (seen and board.is_buildable):
        return ""
    if any(each.is_buildable and each.built_as.takes_firmware_of(board.built_as) for each in seen.values()):
        return ""
    commands = " or ".join(f"`pulsegen init --board {name}`" for name in seen)
    return f"The settings are for the {board.name}, but by its USB id the board on {device} is another. Run {commands}."


def find_port(named: str | None) -> str:
    if named:
        return named
    ports = usb_ports()
    boards = [port for port in ports if port.maker]
    if len(boards) == 1:
        return boards[0].device
    if boards:
        raise PulsegenError(f"Several ports could be the board: {', '.join(map(str, boards))}. Choose with --port.")
    if adapter := _taken_by_brltty():
        raise PortMissing(
            f"A {adapter} adapter is plugged in, but brltty, a program for braille displays, has taken its port. "
            "If you use no such display, run `sudo apt remove brltty`, and plug the board in again."
        )
    others = f" If it is {' or '.join(map(str, ports))}, name that with --port." if ports else ""
    without = "`pulsegen virtual-board` gives you a port"
    if sys.platform == "win32":
        without = "`pulsegen simulate --output FILE` gives you a capture to analyse"
    raise PortMissing(
        "No board was found on any USB port. Plug it in with a cable that carries data, since some only charge; "
        f"a clone may need its CH340 driver, and a new Pico has no port before its first upload."
        f"{others} With no board, {without}."
    )


def _taken_by_brltty() -> str | None:
    """The name of an adapter that Linux sees while brltty runs. It is asked only when no adapter has a port."""

    def text_of(path: Path) -> str:
        with contextlib.suppress(OSError):  # a process may end meanwhile
            return path.read_text("ascii", "replace").strip()
        return ""

    if not any(text_of(name) == "brltty" for name in _PROCESSES.glob("[0-9]*/comm")):
        return None
    plugged = {(text_of(each / "idVendor"), text_of(each / "idProduct")) for each in _USB_DEVICES.glob("*")}
    return next((name for usb_id, name in _ADAPTERS.items() if tuple(f"{n:04x}" for n in usb_id) in plugged), None)


def open_port(device: str, baud: int) -> serial.Serial:
    try:
        return serial.Serial(device, baud, timeout=READ_TIMEOUT_S, write_timeout=1, exclusive=True)
    except (ValueError, OverflowError) as error:
        raise PulsegenError(f"{device} can't run at {baud} baud. Choose a usual rate, such as 115200.") from error
    except OSError as error:
        raise _why_not(device, error) from error


def close_port(port: serial.Serial) -> None:
    """Windows drops DTR first, and an ESP32 restarts while RTS is set alone."""
    with contextlib.suppress(OSError):  # it may have gone away, or have no such line
        port.rts = False
    port.close()


def _why_not(device: str, error: OSError) -> PulsegenError:
    windows = int(found[1]) if (found := _WINDOWS_ERROR.search(str(error))) else None
    if windows == _WINDOWS_NOT_FUNCTIONING:
        return PulsegenError(ch340_advice(device))
    if windows == _WINDOWS_DENIED or error.errno in (errno.EBUSY, errno.EAGAIN):
        return PulsegenError(busy_advice(device))
    if error.errno in (errno.EACCES, errno.EPERM):
        return PulsegenError(permission_advice(device))
    present = f"USB ports present: {', '.join(map(str, usb_ports())) or 'none'}."
    if windows == _WINDOWS_NOT_FOUND or error.errno in (errno.ENOENT, errno.ENXIO, errno.ENODEV):
        return PortMissing(f"There is no port {device}. Check the cable and the name. {present}")
    return PulsegenError(f"{device} is not a working serial port ({error}). Check the name. {present}")


def busy_advice(device: str) -> str:
    return (
        f"{device} is busy: {_holder(device)} has it open. Close that, and any serial monitor or plotter, "
        "then try again."
    )


def ch340_advice(device: str) -> str:
    return (
        f"Windows can't set up {device}. Newer drivers for the CH340, the USB chip of many clones, have this fault. "
        "Install version 3.5 of the CH340 driver, or roll the driver back in Device Manager, and plug the board in "
        "again."
    )


def permission_advice(device: str) -> str:
    group = "dialout"
    if sys.platform != "win32":
        import grp

        with contextlib.suppress(OSError, KeyError):
            group = grp.getgrgid(Path(device).stat().st_gid).gr_name
    if group == "root":
        return (
            f"You have no permission to open {device}, which belongs to root alone. Serial ports usually belong to "
            "the group dialout: check the name, or install PlatformIO's udev rules."
        )
    return (
        f"You have no permission to open {device}, which belongs to the group {group}. "
        f"Join it with `sudo usermod -aG {group} $USER`, then log out and in again."
    )


def _holder(device: str) -> str:
    """Who holds a lock on the port, where the system tells."""
    try:
        status = Path(device).stat()
        for line in Path("/proc/locks").read_text().splitlines():
            *_, pid, file_id, _, _ = line.split()
            if file_id == f"{os.major(status.st_dev):02x}:{os.minor(status.st_dev):02x}:{status.st_ino}":
                return f"{Path('/proc', pid, 'comm').read_text().strip()} (process {pid})"
    except (OSError, ValueError):
        pass
    return "another program"
