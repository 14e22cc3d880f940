"""The family's answers to what pulsegen asks of a board."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from pulsegen.boards.avr.clashes import find_clashes
from pulsegen.boards.avr.timing import baud_error, fastest_fs, plan_timing
from pulsegen.boards.board import BuiltBoard, Clash, Program, Timing, Tools
from pulsegen.boards.serial_budget import SerialBudget, plan_uart, plan_usb
from pulsegen.errors import bad_setting

_BUILTIN_LED_PIN = 13
_TIMER0_LAP_CYCLES = 64 * 256
_OLD_BOOTLOADER_BAUD = 57600

TOOLS = Tools(
    platform="atmelavr",
    platform_folder="atmelavr",
    timer_library="paulstoffregen/TimerOne",
    packages=("toolchain-atmelavr", "framework-arduino-avr", "tool-scons"),
    compiler="avr-g++",
    uploader="avrdude",
    upload_packages=("tool-avrdude",),
    has_system_twin=True,
    # avrdude resets the board itself. PlatformIO's extra pulse fails on a port that has no DTR line.
    upload_options={"board_upload.disable_flushing": "yes"},
    products=("firmware.elf", "firmware.hex"),
    no_answer=r"not in sync|not responding|timeout|protocol error|protocol expects|unable to open programmer",
)


@dataclass(frozen=True, kw_only=True)
class AvrBoard(BuiltBoard):
    tools: Tools = TOOLS
    supply: str = "5 V"
    macro: str  # ARDUINO_AVR_<macro>
    mcu: str = "atmega328p"
    clock_hz: int = 16_000_000
    variant: str = "standard"
    flash_bytes: int = 30720
    ram_bytes: int = 2048
    protocol: str = "arduino"
    # Port letter and bit of each digital pin, by Arduino's number.
    ports: tuple[str, ...] = tuple("D0 D1 D2 D3 D4 D5 D6 D7 B0 B1 B2 B3 B4 B5 C0 C1 C2 C3 C4 C5".split())  # noqa: SIM905
    first_analog: int = 14  # A0's number
    channels: tuple[int, ...] = tuple(range(8))  # the ADC channel of A0, A1...
    i2c_port: str = "C45"  # the port, and the bits of SDA and SCL

    uses_timer_one = True
    usb_makers: ClassVar[Mapping[int, str]] = {
        0x2341: "Arduino",
        0x2A03: "Arduino",
        0x1B4F: "SparkFun",
        0x239A: "Adafruit",
    }

    def timing(self, fs: float, readings: int) -> Timing:
        return plan_timing(fs, readings, self.clock_hz)

    def serial_budget(self, fs: float, baud: int, line_bytes: int) -> SerialBudget:
        fastest = fastest_fs(line_bytes, self.clock_hz)
        if fs > fastest:
            cause = f"is too fast for the {self.name}'s processor to filter and print."
            raise bad_setting("fs", f"{fs:g}", f"{cause} Use fs = {fastest} or less.")
        if self.native_usb:
            return plan_usb(baud, line_bytes, self.name)
        return plan_uart(fs, baud, line_bytes, self.name, partial(baud_error, clock_hz=self.clock_hz))

    @property
    def compiler_test(self) -> str:
        return f"defined(__AVR_ATmega{self.mcu.removeprefix('atmega').upper()}__) && F_CPU == {self.clock_hz}L"

    @property
    def shortest_library_tick_us(self) -> int:
        return _TIMER0_LAP_CYCLES * 1_000_000 // self.clock_hz

    @property
    def servo_takes_timer1(self) -> bool:
        """On a Mega, only a thirteenth servo does."""
        return self.mcu != "atmega2560"

    def output_type(self, led_name: str) -> str:
        port = self.led_port(led_name)
        return f"board::Output<'{port[0]}', {port[1]}>"

    def own_led_type(self, sensors_led_name: str) -> str:
        is_taken = sensors_led_name and self.led_port(sensors_led_name) == self.ports[_BUILTIN_LED_PIN]
        return "sketch::NoLed" if is_taken else self.output_type(str(_BUILTIN_LED_PIN))

    def led_port(self, pin: str) -> str:
        """Such as "D5", for pin 5."""
        parsed = re.fullmatch(r"([ad]?)([0-9]{1,3})", pin.lower())
        number = int(parsed[2]) + (self.first_analog if parsed[1] == "a" else 0) if parsed else -1
        first = 0 if self.native_usb else 2
        if 0 <= number < first:
            cause = "clashes with the serial port, which uses pins 0 and 1"
        elif not 0 <= number < len(self.ports):
            cause = f"is not an output of the {self.name}"
        else:
            return self.ports[number]
        raise bad_setting("led_pin", repr(pin), f"{cause}. Use a pin from {first} to {len(self.ports) - 1}.")

    def _analog_index(self, pin: str) -> int:
        """0 for "A0". Like analogRead, it takes a bare 0 or A0's digital number too."""
        parsed = re.fullmatch(r"(a?)([0-9]{1,3})", pin.lower())
        index = int(parsed[2]) if parsed else -1
        if parsed and not parsed[1] and index >= self.first_analog:
            index -= self.first_analog
        if not 0 <= index < len(self.channels):
            cure = f'Use "A0" to "A{len(self.channels) - 1}".'
            raise bad_setting("input_pin", repr(pin), f"is not an analog input of the {self.name}. {cure}")
        return index

    def adc_channel(self, pin: str) -> int:
        return self.channels[self._analog_index(pin)]

    def input_name(self, pin: str) -> str:
        return f"A{self._analog_index(pin)}"

    def led_name(self, pin: str) -> str:
        return str(self.ports.index(self.led_port(pin)))

    def is_one_pin(self, led_name: str, input_name: str) -> bool:
        number = self.first_analog + self._analog_index(input_name)
        has_digital_side = number < len(self.ports)
        return has_digital_side and self.ports[number] == self.led_port(led_name)

    def clashes(self, program: Program) -> list[Clash]:
        return find_clashes(program, self.mcu, self.ram_bytes)

    def upload_advice(self, log: str, port: str) -> str:
        if re.search(r"(?i)expected signature", log):
            cure = "Name your board with --board. `pulsegen upload --help` lists the names."
            return f"The chip on {port} is not the {self.mcu} of the {self.name}. {cure}"
        if re.search(r"verification (error|mismatch)", log):
            cure = "Try a shorter cable, with no hub, and upload again."
            return f"What was read back from {port} differs from what was written. {cure}"
        return ""

    def no_answer_advice(self, port: str) -> str:
        other = "nano" if self.upload_baud == _OLD_BOOTLOADER_BAUD else "nano-old"
        return (
            f'The board on {port} did not answer as the {self.name} should ("not in sync"). Nanos come with two '
            f"bootloaders, so if it is a Nano, try --board {other}. Otherwise check --board and --port, unplug "
            "anything on pins 0 and 1, and close any serial monitor. If the board doesn't reset by itself, press its "
            "reset button just as the upload starts. If it is an ESP32, run `pulsegen init --board esp32`."
        )
