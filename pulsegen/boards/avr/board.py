"""The supported boards: chip, clock, memory, bootloader and pins."""

import re
from dataclasses import dataclass, replace

from pulsegen.errors import bad_setting


@dataclass(frozen=True)
class Board:
    id: str
    name: str
    macro: str  # ARDUINO_AVR_<macro>
    mcu: str = "atmega328p"
    clock_hz: int = 16_000_000
    variant: str = "standard"
    flash_bytes: int = 30720
    ram_bytes: int = 2048
    protocol: str = "arduino"
    upload_baud: int = 115200
    # Port letter and bit of each digital pin, by Arduino's number.
    ports: tuple[str, ...] = tuple("D0 D1 D2 D3 D4 D5 D6 D7 B0 B1 B2 B3 B4 B5 C0 C1 C2 C3 C4 C5".split())  # noqa: SIM905
    first_analog: int = 14  # A0's number
    channels: tuple[int, ...] = tuple(range(8))  # the ADC channel of A0, A1...
    native_usb: bool = False
    i2c_port: str = "C45"  # the port, and the bits of SDA and SCL

    @property
    def is_generic(self) -> bool:
        return self.id == GENERIC.id

    @property
    def builtin_led_port(self) -> str:
        return self.ports[BUILTIN_LED_PIN]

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

    def analog_index(self, pin: str) -> int:
        """0 for "A0". Like analogRead, it takes a bare 0 or A0's digital number too."""
        parsed = re.fullmatch(r"(a?)([0-9]{1,3})", pin.lower())
        index = int(parsed[2]) if parsed else -1
        if parsed and not parsed[1] and index >= self.first_analog:
            index -= self.first_analog
        if not 0 <= index < len(self.channels):
            cure = f'Use "A0" to "A{len(self.channels) - 1}".'
            raise bad_setting("input_pin", repr(pin), f"is not an analog input of the {self.name}. {cure}")
        return index

    def analog_port(self, index: int) -> str | None:
        """None for an input that has no digital side."""
        number = self.first_analog + index
        return self.ports[number] if number < len(self.ports) else None


BUILTIN_LED_PIN = 13
_MEGA_PORTS = (
    "E0 E1 E4 E5 G5 E3 H3 H4 H5 H6 B4 B5 B6 B7 J1 J0 H1 H0 D3 D2 D1 D0 A0 A1 A2 A3 A4 A5 A6 A7 C7 C6 C5 C4 C3 "
    "C2 C1 C0 D7 G2 G1 G0 L7 L6 L5 L4 L3 L2 L1 L0 B3 B2 B1 B0 F0 F1 F2 F3 F4 F5 F6 F7 K0 K1 K2 K3 K4 K5 K6 K7"
)
_LEONARDO_PORTS = "D2 D3 D1 D0 D4 C6 D7 E6 B4 B5 B6 B7 D6 C7 B3 B1 B2 B0 F7 F6 F5 F4 F1 F0 D4 D7 B4 B5 B6 D6"
_NANO = Board("nanoatmega328new", "Nano", "NANO", variant="eightanaloginputs")
_PRO = replace(_NANO, id="pro16MHzatmega328", name="Pro Mini (16 MHz)", macro="PRO", upload_baud=57600)

BOARDS = {
    board.id: board
    for board in (
        Board("uno", "Uno", "UNO", flash_bytes=32256, channels=tuple(range(6))),
        _NANO,
        replace(_NANO, id="nanoatmega328", name="Nano (old bootloader)", upload_baud=57600),
        _PRO,
        replace(_PRO, id="pro8MHzatmega328", name="Pro Mini (8 MHz)", clock_hz=8_000_000),
        Board(
            "megaatmega2560",
            "Mega 2560",
            "MEGA2560",
            mcu="atmega2560",
            variant="mega",
            flash_bytes=253952,
            ram_bytes=8192,
            protocol="wiring",
            ports=tuple(_MEGA_PORTS.split()),
            first_analog=54,
            i2c_port="D10",
            channels=tuple(range(16)),
        ),
        Board(
            "leonardo",
            "Leonardo",
            "LEONARDO",
            mcu="atmega32u4",
            variant="leonardo",
            flash_bytes=28672,
            ram_bytes=2560,
            protocol="avr109",
            upload_baud=57600,
            ports=tuple(_LEONARDO_PORTS.split()),
            first_analog=18,
            channels=(7, 6, 5, 4, 1, 0, 8, 10, 11, 12, 13, 9),
            native_usb=True,
            i2c_port="D10",
        ),
    )
}


# Any board that the Arduino IDE knows. pulsegen compiles its sketch only for the simulated Uno.
GENERIC = replace(BOARDS["uno"], id="generic", name="generic board")
EVERYDAY_NAMES = {
    "uno": "uno",
    "nano": "nanoatmega328new",
    "nano-old": "nanoatmega328",
    "pro-mini": "pro16MHzatmega328",
    "pro-mini-8mhz": "pro8MHzatmega328",
    "mega": "megaatmega2560",
    "leonardo": "leonardo",
}
_SPELLINGS = {name.replace("-", ""): board_id for name, board_id in EVERYDAY_NAMES.items()}
_SPELLINGS |= {"unor3": "uno", "mega2560": "megaatmega2560"}
SIMULATED_MCU = "atmega328p"
SIMULATED_NAMES = [name for name, board_id in EVERYDAY_NAMES.items() if BOARDS[board_id].mcu == SIMULATED_MCU]


def find_board(board_id: str) -> Board:
    wanted = re.sub(r"^arduino|[-_ ]", "", board_id.lower())
    for board in (*BOARDS.values(), GENERIC):
        if board.id.lower() == _SPELLINGS.get(wanted, wanted).lower():
            return board
    begun = [name for name in BOARDS if wanted and name.lower().startswith(wanted)]
    guess = f"Did you mean {' or '.join(begun)}? " if begun else ""
    raise bad_setting(
        "board",
        repr(board_id),
        f"is not supported. {guess}Choose from: {', '.join(EVERYDAY_NAMES)}. For another kind of "
        'board, such as an ESP32, a Pico or an Uno R4, use "generic".',
    )


def generic_pin(key: str, pin: str) -> str:
    """The pin's name in C++. Only the board's own compiler can tell whether it has such a pin."""
    parsed = re.fullmatch(r"(?:([ad])|gpio|gp)?([0-9]{1,3})", pin.lower())
    if not parsed or int(parsed[2]) > 255:
        raise bad_setting(key, repr(pin), 'is not a pin. Give its number, or a name such as "A0".')
    return f"{(parsed[1] or '').upper()}{int(parsed[2])}"
