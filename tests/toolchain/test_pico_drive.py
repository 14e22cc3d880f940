"""A Pico's upload, against a folder that behaves as its drive does."""

import shutil
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from pulsegen import PulsegenError
from pulsegen.boards.catalogue import MODELS
from pulsegen.toolchain import pico_drive
from pulsegen.toolchain.uploader import upload
from tests.support import NEEDS_PSEUDO_TERMINAL, wait_until

FIRMWARE = b"UF2\n".ljust(512, b".") * 200


class Pico:
    """Its drive appears once its port was set to 1200 baud, tells its chip, and goes away as a whole copy ends."""

    def __init__(self, name, board_id):
        self.drive = Path(name).absolute()
        self.flashed = None
        self._board_id = board_id

    def show_drive(self):
        self.drive.mkdir()
        (self.drive / "INFO_UF2.TXT").write_text(
            f"UF2 Bootloader v3.0\nModel: Raspberry Pi\nBoard-ID: {self._board_id}\n"
        )

    def await_touch(self, wire):
        import termios

        wait_until(lambda: termios.tcgetattr(wire.master)[5] == termios.B1200, 5)
        self.show_drive()

    def await_copy(self):
        copy = self.drive / "firmware.uf2"
        wait_until(lambda: copy.exists() and copy.stat().st_size == len(FIRMWARE), 5)
        self.flashed = copy.read_bytes()
        shutil.rmtree(self.drive)


def in_background(*steps):
    thread = threading.Thread(target=lambda: [step() for step in steps])
    thread.start()
    return thread


@pytest.fixture
def flash(monkeypatch):
    def partitions():
        return [SimpleNamespace(mountpoint=str(path.absolute())) for path in Path().iterdir() if path.is_dir()]

    monkeypatch.setattr("psutil.disk_partitions", partitions)
    monkeypatch.setattr(pico_drive, "APPEARS_WITHIN_S", 1)
    monkeypatch.setattr(pico_drive, "GOES_WITHIN_S", 1)
    path = Path("firmware.uf2")
    path.write_bytes(FIRMWARE)
    return lambda board, port="": upload(SimpleNamespace(board=MODELS[board], hex=path), port, print)


@NEEDS_PSEUDO_TERMINAL
@pytest.mark.parametrize(("board", "board_id"), [("pico", "RPI-RP2"), ("pico2-w", "RP2350")])
def test_the_board_on_the_port_is_flashed_and_no_other(flash, wire, board, board_id):
    pico, bystander = Pico("new", board_id), Pico("old", board_id)
    bystander.show_drive()
    playing = in_background(lambda: pico.await_touch(wire), pico.await_copy)
    flash(board, wire.port)
    playing.join()
    assert pico.flashed == FIRMWARE
    assert not (bystander.drive / "firmware.uf2").exists()


def test_a_new_one_with_no_port_is_found_beside_another_makers_drive(flash):
    pico = Pico("pico", "RPI-RP2")
    pico.show_drive()
    Pico("feather", "SAMD21G18A-Feather-v0").show_drive()
    playing = in_background(pico.await_copy)
    flash("pico-w")
    playing.join()
    assert pico.flashed == FIRMWARE


@pytest.mark.parametrize(("board", "board_id", "cure"), [("pico2", "RPI-RP2", "pico-w`"), ("pico", "RP2350", "pico2`")])
def test_firmware_for_the_other_chip_is_refused(flash, board, board_id, cure):
    pico = Pico("pico", board_id)
    pico.show_drive()
    with pytest.raises(PulsegenError, match=f"--board {cure}"):
        flash(board)
    assert not (pico.drive / "firmware.uf2").exists()


@pytest.mark.parametrize(("count", "words"), [(0, "BOOTSEL"), (1, "did not take"), (2, "Unplug all but one")])
def test_what_goes_wrong_has_its_cure(flash, count, words):
    for number in range(count):
        Pico(f"pico{number}", "RPI-RP2").show_drive()
    with pytest.raises(PulsegenError, match=words):
        flash("pico")
