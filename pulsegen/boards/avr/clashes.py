"""Finds what compiles and still can't work beside the monitor: a rival for Timer1, the ADC or the RAM."""

import re
from collections.abc import Iterator, Mapping

from pulsegen.boards.board import Clash, Program, numbers_named

# The stack was seen to reach 188 bytes, with Adafruit's library drawing text and an interrupt on top of that.
STACK_BYTES = 195
_MALLOC_OVERHEAD = 2
_OLED_BYTES = 128 * 64 // 8
_OLED = re.compile(r"Adafruit_S(?:SD1306|H110\w+)\b[^;()]*\(\s*(\w+)\s*,\s*(\w+)")
_LEAST_QUEUE = 8
# By chip: Timer1's interrupts that the sampler doesn't use, and the pins that the timer dims.
_TIMER1_VECTORS = {"atmega328p": (10, 11), "atmega32u4": (16, 17, 19), "atmega2560": (16, 17, 19)}
_TIMER1_PINS = {"atmega328p": (9, 10), "atmega32u4": (9, 10), "atmega2560": (11, 12)}
_SERVOS_FIRST_ON_A_MEGA = "__vector_47"  # Timer5's. Only a thirteenth servo takes Timer1 there
_FREES_IT = (
    "Timer1 stays free in a sketch of your own with the PulseMonitor library, which `pulsegen library` writes, and "
    'with board = "generic" in the Arduino IDE.'
)
_SETS_TIMER1 = r"\b(?:TCCR1[AB]|TIMSK1|ICR1|TCNT1)\s*[|&^]?=(?!=)|\bTimer1\s*\.\s*(?:init|attach|pwm|setPeriod)"


def find_clashes(program: Program, mcu: str, ram_bytes: int) -> list[Clash]:
    over_timer = _over_timer(mcu, program.symbols, program.own_code) if program.entry_bytes else ()
    over_adc = _over_reference(program.own_code) if program.uses_adc else ()
    return [*over_timer, *over_adc, *_over_ram(program, ram_bytes)]


def _first_with(pattern: str, code: Mapping[str, str]) -> str | None:
    return next((name for name, text in code.items() if re.search(pattern, text)), None)


def _over_timer(mcu: str, symbols: list[str], code: Mapping[str, str]) -> Iterator[Clash]:
    rival = _first_with(_SETS_TIMER1, code)
    if _SERVOS_FIRST_ON_A_MEGA not in symbols and any(f"__vector_{n}" in symbols for n in _TIMER1_VECTORS[mcu]):
        rival = "A library such as Servo"
    if rival:
        yield Clash(
            f"{rival} takes Timer1, which times the sensor's readings, so one of the two would stop. {_FREES_IT}",
            is_certain=True,
            is_fatal=True,
        )
    for pin in _TIMER1_PINS[mcu]:
        if name := _first_with(rf"\banalogWrite\s*\(\s*({'|'.join(_names_for(pin, code))})\s*,", code):
            cause = f"{name} uses analogWrite on pin {pin}, which needs Timer1, and that times the sensor's readings."
            yield Clash(f"{cause} Use pin 3 or 6. {_FREES_IT}", is_certain=True, is_fatal=True)


def _names_for(number: int, code: Mapping[str, str]) -> list[str]:
    return [str(number), *(name for name, value in numbers_named(code).items() if value == number)]


def _over_reference(code: Mapping[str, str]) -> Iterator[Clash]:
    if name := _first_with(r"\banalogReference\s*\(\s*EXTERNAL", code):
        yield Clash(
            f"{name} chooses an EXTERNAL reference, so the sensor is measured against the AREF pin too: any other "
            "reference would short that pin. Keep the sensor's output below its voltage.",
            is_certain=False,
        )
    elif name := _first_with(r"\banalogReference\s*\(\s*INTERNAL", code):
        yield Clash(
            f"{name} chooses an INTERNAL reference, while the sensor keeps the usual one. A real board takes about "
            "5 ms to change over, so your own readings may be too low.",
            is_certain=False,
        )


def _display_bytes(symbols: list[str], code: Mapping[str, str]) -> int:
    """What a display's library will ask for once it runs, which the compiler's figure leaves out."""
    text = "\n".join(code.values())
    if "malloc" not in symbols:
        return 0
    if size := _OLED.search(text):
        known = numbers_named(code)
        width, height = (int(side) if side.isdecimal() else known.get(side, 0) for side in size.groups())
        return (width * height // 8 or _OLED_BYTES) + _MALLOC_OVERHEAD
    asked = re.findall(r"\bmalloc\s*\(\s*(\d{1,5})\s*\)", text)
    if asked or not re.search(r"SSD1306|SH110", text):
        return sum(int(count) + _MALLOC_OVERHEAD for count in asked)
    return _OLED_BYTES + _MALLOC_OVERHEAD


def _over_ram(program: Program, ram_bytes: int) -> Iterator[Clash]:
    wanted = _display_bytes(program.symbols, program.own_code)
    left = ram_bytes - program.ram_bytes
    lacking = wanted + STACK_BYTES - left
    if lacking <= 0:
        return
    queue = program.queue_length
    shorter = [queue >> halvings for halvings in range(1, 8) if queue >> halvings >= _LEAST_QUEUE]
    enough = [length for length in shorter if (queue - length) * program.entry_bytes >= lacking]
    cure = "Use a smaller display or library, keep text in flash with F(), or use a Mega."
    if enough:
        cure = f"Set queue = {enough[0]} at the top of pulsegen.toml, which frees enough."
    display = f"your display or buffer takes {wanted:,} more as it starts, and " if wanted else ""
    yield Clash(
        f"The sketch will run out of RAM: {left:,} bytes are left, but {display}calls need about {STACK_BYTES}. {cure}",
        is_certain=True,
    )
