import re
import subprocess

import pytest

from pulsegen.boards.avr.models import BOARDS
from pulsegen.toolchain.system import arduino_folder


@pytest.mark.slow
@pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
def test_pins_agree_with_arduinos_own_tables(board):
    folder = arduino_folder()
    includes = [f"-I{folder}/cores/arduino", f"-I{folder}/variants/{board.variant}"]
    source = "#include <Arduino.h>\nFIRST=A0; COUNT=NUM_ANALOG_INPUTS; LED=LED_BUILTIN;"
    command = ["avr-gcc", f"-mmcu={board.mcu}", "-DARDUINO_MAIN", *includes, "-w", "-E", "-P", "-xc", "-"]
    text = subprocess.check_output(command, input=source, text=True)

    def table(name):
        return [
            int(number) for number in re.findall(r"(\d+)[\s)]*,", re.search(name + r"\[\] = \{(.*?)\}", text, re.S)[1])
        ]

    ports = zip(table("digital_pin_to_port_PGM"), table("digital_pin_to_bit_mask_PGM"), strict=True)
    assert [f"{chr(64 + port)}{bit}" for port, bit in ports][: len(board.ports)] == list(board.ports)
    assert f"uint8_t A0 = ({board.first_analog});" in text
    assert f"COUNT={len(board.channels)}; LED=13;" in text
    if board.native_usb:
        assert table("analog_pin_to_channel_PGM")[:11] == list(board.channels[:11])
