"""The two Uno R4s, whose chip is a Renesas RA4M1."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from pulsegen.boards.board import Tools
from pulsegen.boards.gpio import GpioBoard, Pins
from pulsegen.errors import bad_setting

_FIRST_ANALOG = 14
_ANALOG_PINS = 6
_PINS = Pins(analog={index: _FIRST_ANALOG + index for index in range(_ANALOG_PINS)}, outputs=range(20), taken={})
_TOOLS = Tools(
    platform="renesas-ra@1.9.0",
    platform_folder="renesas-ra",
    packages=("toolchain-gccarmnoneeabi", "framework-arduinorenesas-uno", "tool-scons"),
    compiler="arm-none-eabi-g++",
    uploader="dfu-util",
    upload_packages=("tool-openocd", "tool-jlink"),
    products=("firmware.elf", "firmware.bin"),
    no_answer=r"No DFU capable USB device|Cannot open DFU device|No device found on",
    options={"build_unflags": "-w"},  # or no warning would show
    needs_port=False,
    verifies=False,
)


class UnoR4Board(GpioBoard):
    usb_makers: ClassVar[Mapping[int, str]] = {0x2341: "Arduino"}

    def input_name(self, pin: str) -> str:
        """As the board is marked. Like analogRead, it takes a bare 0 for A0."""
        index = int(pin) if pin.isdecimal() and int(pin) < _FIRST_ANALOG else (self._number(pin) or 0) - _FIRST_ANALOG
        if index not in self.pins.analog:
            raise bad_setting("input_pin", repr(pin), f"is not an analog input of the {self.name}. Use A0 to A5.")
        return f"A{index}"

    def is_one_pin(self, led_name: str, input_name: str) -> bool:
        return self._number(led_name) == self._number(input_name)

    def no_answer_advice(self, port: str) -> str:
        return (
            f"No {self.name} answered. Press its reset button twice, quickly, so that its LED fades in and out, and "
            "upload again. On Linux, you may need PlatformIO's udev rules, and on Windows the Arduino IDE's driver."
        )


_MINIMA = UnoR4Board(
    "uno-r4-minima",
    "Uno R4 Minima",
    native_usb=True,
    usb_products=(0x0069, 0x0369),
    platformio_id="uno_r4_minima",
    compiler_test="defined(ARDUINO_ARCH_RENESAS_UNO)",
    tools=_TOOLS,
    pins=_PINS,
    supply="5 V",
    flash_bytes=262_144,
    ram_bytes=32_768,
)
MODELS = {
    "uno-r4-minima": _MINIMA,
    "uno-r4-wifi": replace(
        _MINIMA,
        id="uno-r4-wifi",
        name="Uno R4 WiFi",
        native_usb=False,  # its USB goes through the WiFi chip
        usb_products=(0x1002, 0x006D),
        platformio_id="uno_r4_wifi",
        tools=_TOOLS._replace(uploader="bossac", needs_port=True),
    ),
}
