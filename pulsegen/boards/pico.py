"""The Raspberry Pi Picos, with the arduino-pico core."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from pulsegen.boards.board import Tools
from pulsegen.boards.gpio import GpioBoard, Pins

# PlatformIO's own platform has only the mbed core, and neither the Pico W nor the Pico 2.
_TOOLS = Tools(
    platform="https://github.com/maxgerhardt/platform-raspberrypi.git#2d445020acf8b792768a5fa5ba1870ac9607c11c",
    platform_folder="raspberrypi",
    packages=("toolchain-rp2040-earlephilhower", "framework-arduinopico", "tool-scons"),
    compiler="arm-none-eabi-g++",
    uploader="",  # picotool needs a driver on Windows, and a rule on Linux
    upload_packages=(),
    products=("firmware.elf", "firmware.uf2"),
    no_answer="",
    download="its core and its compiler, over 150 MB with no sign of progress",
    verifies=False,
    needs_port=False,
)
_PINS = Pins(
    analog={0: 26, 1: 27, 2: 28},
    outputs=[*range(23), 26, 27, 28],
    taken={"is used inside the board": [23, 24, 25, 29]},
    # Those of the first of its two I2C units, which is the one that Wire has.
    sda=[4, 0, 8, 12, 16, 20, 28],
    scl=[5, 1, 9, 13, 17, 21],
)


class PicoBoard(GpioBoard):
    usual_led_pin = "15"  # 5 is SCL
    usb_makers: ClassVar[Mapping[int, str]] = {0x2E8A: "Raspberry Pi"}

    def no_answer_advice(self, port: str) -> str:
        return (
            f"No {self.name} showed its drive. Unplug it, hold its BOOTSEL button while you plug it back in, and "
            "upload again. If no drive opens by itself, click it in your file manager first."
        )


_PICO = PicoBoard(
    "pico",
    "Pico",
    native_usb=True,
    usb_products=(0x000A, 0x0005),  # the second is MicroPython's
    platformio_id="rpipico",
    chip="RP2040",
    compiler_test="defined(ARDUINO_ARCH_RP2040) && !defined(ARDUINO_ARCH_MBED)",
    tools=_TOOLS,
    pins=_PINS,
    flash_bytes=2_093_056,
    ram_bytes=262_144,
)
_PICO_2 = replace(
    _PICO,
    id="pico2",
    name="Pico 2",
    platformio_id="rpipico2",
    chip="RP2350",
    usb_products=(0x000F, 0x0009),
    flash_bytes=4_190_208,
    ram_bytes=524_288,
)
MODELS = {
    "pico": _PICO,
    "pico-w": replace(_PICO, id="pico-w", name="Pico W", platformio_id="rpipicow", usb_products=(0xF00A,)),
    "pico2": _PICO_2,
    "pico2-w": replace(_PICO_2, id="pico2-w", name="Pico 2 W", platformio_id="rpipico2w", usb_products=(0xF00F,)),
}
