"""What the 32-bit families share: pins that go by their numbers, and a timer that counts microseconds."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from pulsegen.boards.board import BuiltBoard, Timing, tick_for
from pulsegen.boards.serial_budget import SerialBudget, plan_uart, plan_usb
from pulsegen.errors import PulsegenError, bad_setting

_SHORTEST_TICK_US = 250  # an ESP32 takes about 100 over a reading
_LOWEST_FS = 1  # an Uno R4's free timers count for 1.4 s at most


class Pins(NamedTuple):
    analog: Mapping[int, int]  # the pin of A0, A1...
    outputs: Collection[int]
    taken: Mapping[str, Collection[int]]  # the others, by the reason why they can't serve
    # The usual one first. Empty where it can't be moved.
    sda: Sequence[int] = ()
    scl: Sequence[int] = ()


def _in_words(numbers: Collection[int]) -> str:
    """Such as "4, 5, 13 to 19"."""
    runs = [[pin for _, pin in run] for _, run in groupby(enumerate(sorted(set(numbers))), lambda at: at[1] - at[0])]
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


@dataclass(frozen=True, kw_only=True)
class GpioBoard(BuiltBoard):
    pins: Pins
    supply: str = "3.3 V"
    compiler_test: str  # true only where its sketch is compiled for this board

    @property
    def simulated_as(self) -> str:
        return "uno"

    def timing(self, fs: float, readings: int) -> Timing:
        if fs < _LOWEST_FS:
            raise bad_setting("fs", f"{fs:g}", f"is too slow for the {self.name}. Use fs = {_LOWEST_FS} or more.")
        tick_us = tick_for(fs, readings, _SHORTEST_TICK_US)
        return Timing(tick_us, readings * tick_us, readings)

    def serial_budget(self, fs: float, baud: int, line_bytes: int) -> SerialBudget:
        return plan_usb(baud, line_bytes, self.name) if self.native_usb else plan_uart(fs, baud, line_bytes, self.name)

    def input_name(self, pin: str) -> str:
        return self._checked("input_pin", pin, self.pins.analog.values(), "has no ADC that the sketch can use")

    def led_name(self, pin: str) -> str:
        return self._checked("led_pin", pin, self.pins.outputs, "is no output")

    def bus_names(self, sda_pin: str, scl_pin: str) -> tuple[str, str]:
        if not self.pins.sda:
            return super().bus_names(sda_pin, scl_pin)
        sda = self._checked("sda_pin", sda_pin or str(self.pins.sda[0]), self.pins.sda, "can't be SDA")
        scl = self._checked("scl_pin", scl_pin or str(self.pins.scl[0]), self.pins.scl, "can't be SCL")
        if sda == scl:
            raise PulsegenError(f"SDA and SCL are both on pin {sda}. Give each its own.", keys=["sda_pin", "scl_pin"])
        return sda, scl

    def _number(self, pin: str) -> int | None:
        parsed = re.fullmatch(r"(a|d|io|gp|gpio|)([0-9]{1,3})", pin.lower())
        if not parsed:
            return None
        return self.pins.analog.get(int(parsed[2])) if parsed[1] == "a" else int(parsed[2])

    def _checked(self, key: str, pin: str, able: Collection[int], lack: str) -> str:
        number = self._number(pin)
        if number in able:
            return str(number)
        reason = next((reason for reason, pins in self.pins.taken.items() if number in pins), lack)
        raise bad_setting(key, repr(pin), f"{reason} on the {self.name}. Use one of these pins: {_in_words(able)}.")
