"""The AVR boards that pulsegen knows."""

from dataclasses import replace

from pulsegen.boards.avr.board import AvrBoard

_MEGA_PORTS = (
    "E0 E1 E4 E5 G5 E3 H3 H4 H5 H6 B4 B5 B6 B7 J1 J0 H1 H0 D3 D2 D1 D0 A0 A1 A2 A3 A4 A5 A6 A7 C7 C6 C5 C4 C3 "
    "C2 C1 C0 D7 G2 G1 G0 L7 L6 L5 L4 L3 L2 L1 L0 B3 B2 B1 B0 F0 F1 F2 F3 F4 F5 F6 F7 K0 K1 K2 K3 K4 K5 K6 K7"
)
_LEONARDO_PORTS = "D2 D3 D1 D0 D4 C6 D7 E6 B4 B5 B6 B7 D6 C7 B3 B1 B2 B0 F7 F6 F5 F4 F1 F0 D4 D7 B4 B5 B6 D6"
_UNO_IDS = (0x0043, 0x0001, 0x0243, 0x006A, 0x0062)

UNO = AvrBoard("uno", "Uno", usb_products=_UNO_IDS, macro="UNO", flash_bytes=32256, channels=tuple(range(6)))
_NANO = AvrBoard("nanoatmega328new", "Nano", macro="NANO", variant="eightanaloginputs")
_PRO = replace(_NANO, id="pro16MHzatmega328", name="Pro Mini (16 MHz)", macro="PRO", upload_baud=57600)

# By their everyday names.
MODELS = {
    "uno": UNO,
    "nano": _NANO,
    "nano-old": replace(_NANO, id="nanoatmega328", name="Nano (old bootloader)", upload_baud=57600),
    "pro-mini": _PRO,
    "pro-mini-8mhz": replace(_PRO, id="pro8MHzatmega328", name="Pro Mini (8 MHz)", clock_hz=8_000_000, supply="3.3 V"),
    "mega": AvrBoard(
        "megaatmega2560",
        "Mega 2560",
        usb_products=(0x0010, 0x0042, 0x0210, 0x0242),
        macro="MEGA2560",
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
    "leonardo": AvrBoard(
        "leonardo",
        "Leonardo",
        usb_products=(0x0036, 0x8036),
        macro="LEONARDO",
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
}
BOARDS = {board.id: board for board in MODELS.values()}
