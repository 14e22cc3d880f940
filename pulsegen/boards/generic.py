"""Any board that the Arduino IDE knows. Its sketch uses only Arduino's own calls."""

import re
from collections.abc import Mapping
from typing import ClassVar

from pulsegen.boards.avr.models import UNO
from pulsegen.boards.avr.timing import fastest_fs
from pulsegen.boards.board import Board, Timing, tick_for
from pulsegen.boards.serial_budget import SerialBudget, plan_uart
from pulsegen.errors import bad_setting

_SHORTEST_TICK_US = 150  # with shorter ones, a step of the detector could hold more samples than it can count
_LOWEST_FS = 0.001  # the sketch can compare times that are up to half an hour apart


class GenericBoard(Board):
    usb_makers: ClassVar[Mapping[int, str]] = {0x2341: "Arduino"}
    has_timer = False
    renewal = 'With board = "generic", run `pulsegen generate` and upload the sketch from the Arduino IDE'
    built_as = UNO  # only to be simulated

    def timing(self, fs: float, readings: int) -> Timing:
        if fs < _LOWEST_FS:
            raise bad_setting("fs", f"{fs:g}", f"is too slow for the board's clock. Use fs = {_LOWEST_FS} or more.")
        tick_us = tick_for(fs, readings, _SHORTEST_TICK_US)
        return Timing(tick_us, readings * tick_us, readings)

    def serial_budget(self, fs: float, baud: int, line_bytes: int) -> SerialBudget:
        budget = plan_uart(fs, baud, line_bytes, self.name)
        if fs <= fastest_fs(line_bytes, UNO.clock_hz):
            return budget
        doubt = f"fs = {fs:g} needs a board that is faster than an Uno. If yours is too slow, it prints `# lost` lines."
        return budget._replace(warnings=(doubt,))

    def input_name(self, pin: str) -> str:
        return _pin_name("input_pin", pin)

    def led_name(self, pin: str) -> str:
        return _pin_name("led_pin", pin)


def _pin_name(key: str, pin: str) -> str:
    """Only the board's own compiler can tell whether it has such a pin."""
    parsed = re.fullmatch(r"(?:([ad])|gpio|gp)?([0-9]{1,3})", pin.lower())
    if not parsed or int(parsed[2]) > 255:
        raise bad_setting(key, repr(pin), 'is not a pin. Give its number, or a name such as "A0".')
    return f"{(parsed[1] or '').upper()}{int(parsed[2])}"


GENERIC = GenericBoard("generic", "generic board", usb_products=(0x0074, 0x0058))  # a Nano R4, a Nano Every
