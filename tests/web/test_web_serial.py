"""The page on Chromium's own Web Serial, with its own chooser. umockdev's preload shows it a terminal as a USB port."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from pulsegen import analyze
from tests.web.desk import Desk

pytestmark = pytest.mark.release

PORT = Path(f"/dev/shm/pulsegen-test-{os.getpid()}")  # under /dev, and the same after it is plugged in again
USB = "sys/devices/usb1/1-1"
TTY = f"{USB}/tty/ttyACM0"
PROPERTIES = {
    USB: "DEVTYPE=usb_device",
    TTY: f"DEVNAME={PORT} MAJOR=4 MINOR=64 ID_BUS=usb ID_VENDOR_ID=2341 ID_MODEL_ID=0043 ID_SERIAL_SHORT=1",
}
LINKS = {f"{USB}/subsystem": "sys/bus/usb", f"{TTY}/subsystem": "sys/class/tty", "sys/class/tty/ttyACM0": TTY}
# The terminal is real, so its calls go past umockdev, which would imitate them.
PASS_IOCTL = """#include <sys/syscall.h>
long syscall(long, ...);
int ioctl(int file, unsigned long request, void* argument) { return syscall(SYS_ioctl, file, request, argument); }
"""
# Where the chooser shows its first port and its Connect button, on the screen.
FIRST_PORT = (300, 152)
CONNECT = (503, 487)


@pytest.fixture
def testbed():
    root = Path("testbed").absolute()
    for folder in (TTY, "sys/bus/usb", "sys/class/tty"):
        (root / folder).mkdir(parents=True)
    for device, properties in PROPERTIES.items():
        (root / device / "uevent").write_text(properties.replace(" ", "\n") + "\n")
    for link, target in LINKS.items():
        (root / link).symlink_to(os.path.relpath(root / target, (root / link).parent))
    subprocess.run(
        ["gcc", "-shared", "-fPIC", "-xc", "-", "-o", root / "pass.so"], input=PASS_IOCTL.encode(), check=True
    )
    return root


@pytest.fixture
def screen():
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24"], stdout=subprocess.PIPE) as server:
        yield os.environ | {"DISPLAY": f":{int(server.stdout.readline())}"}
        server.terminate()


def click(screen, place):
    time.sleep(1.5)  # the chooser ignores a click that comes too soon
    subprocess.run(["xdotool", "mousemove", *map(str, place), "click", "1"], env=screen, check=True)


def test_connect_reload_unplug_plug_in_and_download(pulsegen, chromium, virtual_board, testbed, screen):
    def plug_in():
        return virtual_board("--sensor", "pulsesensor", "--link", PORT)[0]

    pulsegen("page")
    board = plug_in()
    variables = screen | {"UMOCKDEV_DIR": str(testbed), "LD_PRELOAD": f"{testbed}/pass.so libumockdev-preload.so.0"}
    options = {"executable_path": shutil.which("chromium"), "headless": False, "env": variables}
    with chromium.launch_persistent_context("profile", args=["--window-position=0,0"], **options) as context:
        student = Desk(context).open()
        student.press("Connect")
        click(screen, FIRST_PORT)
        click(screen, CONNECT)
        student.sees("#bpm", "72")

        student.page.reload()
        student.sees("#connect", "Disconnect")
        student.sees("#bpm", "72")

        board.terminate()
        student.sees("#state", "port lost")
        board.wait()
        plug_in()
        student.sees("#bpm", "72")
        student.wait(10)  # enough for a rate
        result = analyze(student.download())
    assert result.bpm == pytest.approx(72, abs=0.5)
    assert result.restarts == 2
    assert student.faults == []
