"""The ESP32, and its relatives with USB in the chip."""

import re
from collections.abc import Mapping
from typing import ClassVar

from pulsegen.boards.board import Tools
from pulsegen.boards.gpio import GpioBoard, Pins

_FLASH = "is a line of the flash memory"
_SERIAL = "belongs to the serial port"
_USB = "belongs to USB"
_STARTING = "decides how the chip starts"
# Every kind of flash chip can run in the mode dio.
_SMALL_CHIPS = {"build_flags": "-DARDUINO_USB_MODE=1 -DARDUINO_USB_CDC_ON_BOOT=1", "board_build.flash_mode": "dio"}
# PlatformIO's S3 has 8 MB. One with less would restart for ever, and one with more does no harm.
_FOUR_MEGABYTES = {"board_upload.flash_size": "4MB", "board_build.partitions": "default.csv"}
_OWN_USB_ID = 0x1001


class Esp32Board(GpioBoard):
    may_renumber_pins = True
    usb_makers: ClassVar[Mapping[int, str]] = {0x303A: "Espressif"}

    def upload_advice(self, log: str, port: str) -> str:
        if found := re.search(r"This chip is (ESP32[-A-Z0-9]*)", log):
            other = found[1].lower() if found[1].lower() in MODELS else "generic"
            return f"The chip on {port} is an {found[1]}, not an {self.name}. Run `pulsegen init --board {other}`."
        return ""

    def no_answer_advice(self, port: str) -> str:
        return (
            f"The board on {port} did not answer as an {self.name} should. Hold its BOOT button, tap its reset "
            "button (EN or RST), upload again, and keep holding BOOT until the upload begins. Afterwards, press reset. "
            "Otherwise check --board and --port."
        )


def _tools(toolchain: str, compiler: str, options: Mapping[str, str]) -> Tools:
    return Tools(
        platform="espressif32@6.13.0",
        platform_folder="espressif32",
        packages=(toolchain, "framework-arduinoespressif32", "tool-esptoolpy", "tool-scons"),
        compiler=compiler,
        uploader="esptool",
        upload_packages=("tool-mkspiffs", "tool-mklittlefs", "tool-mkfatfs"),
        products=("firmware.elf", "firmware.bin"),
        no_answer=r"Failed to connect to|Wrong boot mode",
        options=options,
        bears_verbose=False,  # PlatformIO 6.2 then ends a fresh build in a TypeError
    )


def _pins(analog: Mapping[int, int], outputs: list[int], taken: Mapping[str, list[int]], sda: int, scl: int) -> Pins:
    """Only the first ADC is offered, since WiFi takes the second. Any output can serve I2C."""
    return Pins(analog, outputs, taken, [sda, *outputs], [scl, *outputs])


MODELS = {
    "esp32": Esp32Board(
        "esp32",
        "ESP32",
        platformio_id="esp32dev",
        compiler_test="CONFIG_IDF_TARGET_ESP32",
        tools=_tools("toolchain-xtensa-esp32", "xtensa-esp32-elf-g++", {}),
        flash_bytes=1_310_720,
        ram_bytes=327_680,
        unnamed_led=2,
        pins=_pins(
            analog={0: 36, 1: 37, 2: 38, 3: 39, 4: 32, 5: 33, 6: 34, 7: 35},
            outputs=[0, 2, 4, 5, *range(13, 20), 21, 22, 23, 25, 26, 27, 32, 33],
            taken={_FLASH: [*range(6, 12)], _SERIAL: [1, 3], _STARTING: [12]},
            sda=21,
            scl=22,
        ),
    ),
    "esp32-c3": Esp32Board(
        "esp32-c3",
        "ESP32-C3",
        usb_products=(_OWN_USB_ID,),
        platformio_id="esp32-c3-devkitm-1",
        compiler_test="CONFIG_IDF_TARGET_ESP32C3",
        tools=_tools("toolchain-riscv32-esp", "riscv32-esp-elf-g++", _SMALL_CHIPS),
        flash_bytes=1_310_720,
        ram_bytes=327_680,
        pins=_pins(
            analog=dict(enumerate(range(5))),
            outputs=[*range(11)],
            taken={_FLASH: [*range(11, 18)], _USB: [18, 19], _SERIAL: [20, 21]},
            sda=8,
            scl=9,
        ),
    ),
    "esp32-s3": Esp32Board(
        "esp32-s3",
        "ESP32-S3",
        usb_products=(_OWN_USB_ID,),
        platformio_id="esp32-s3-devkitc-1",
        compiler_test="CONFIG_IDF_TARGET_ESP32S3",
        tools=_tools("toolchain-xtensa-esp32s3", "xtensa-esp32s3-elf-g++", _SMALL_CHIPS | _FOUR_MEGABYTES),
        flash_bytes=1_310_720,
        ram_bytes=327_680,
        pins=_pins(
            analog=dict(enumerate(range(1, 11))),
            outputs=[*range(1, 19), 21, *range(38, 43), 47, 48],
            taken={_FLASH: [*range(26, 38)], _USB: [19, 20], _SERIAL: [43, 44], _STARTING: [0, 45, 46]},
            sda=8,
            scl=9,
        ),
    ),
}
