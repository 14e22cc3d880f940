"""What Timer1, the ADC, the processor and the serial port can serve."""

import math
from dataclasses import dataclass

from pulsegen.boards.avr.board import Board
from pulsegen.errors import bad_setting

ADC_CLOCK_HZ = 125_000  # for all ten bits. Ticks too short for it get twice that
_CONVERSION_CLOCKS = 25  # the first after the ADC is switched on, as each of ours is
_SLACK_US = 40  # for starting it late, and for the tick's own interrupt
_START_CYCLES = 160  # by then a tick is under way, even after waiting for another interrupt
# Timer1 counts up for half of a tick, and must reach the collecting point on the way.
SHORTEST_TICK_US = 300
_SHORTEST_SLOW_TICK_US = 500
# Generous against the awake time that benchmarks/firmware.py measures.
_CYCLES_PER_BYTE = 220
_CYCLES_PER_SAMPLE = 1400
_USABLE = 0.9  # of the serial line and of the processor; beat and signal lines take the rest
_TIMER_COUNTS = 1 << 16
_BITS_PER_BYTE = 10  # with its start and stop bits
_PRESCALERS = (1, 8, 64, 256, 1024)
_USUAL_BAUDS = (9600, 19200, 38400, 57600, 115200, 250000, 500000, 1000000)
_BAUD_DOUBTFUL = 0.025
_BAUD_UNUSABLE = 0.045


@dataclass(frozen=True)
class Timing:
    tick_us: int  # asked of TimerOne
    period_us: int  # between samples, after the timer's rounding
    collect_count: int  # Timer1's count when a conversion is over
    readings: int = 2  # to a sample
    adc_clock_hz: int = ADC_CLOCK_HZ
    start_count: int = 0
    late_count: int = 0  # the last count at which a conversion can start and still be over in time


@dataclass(frozen=True)
class SerialBudget:
    line_bytes: int  # the longest sample line
    load: float  # the share of the line's capacity that samples take; 0 over USB
    baud_error: float
    warnings: tuple[str, ...]


def plan_timing(fs: float, board: Board, readings: int = 2) -> Timing:
    """Follows TimerOne: mode 8, the smallest prescaler that fits, and TOP rounded down."""
    counts_per_us = board.clock_hz // 2_000_000
    longest_us = (_TIMER_COUNTS * _PRESCALERS[-1] - 1) // counts_per_us
    if 1e6 / 2 / fs > longest_us:  # the slowest tick is half a period
        raise bad_setting(
            "fs",
            f"{fs:g}",
            f"is too slow for Timer1, whose longest tick is {longest_us / 1e6:.1f} s. "
            f"Use fs = {math.ceil(100 * 1e6 / 2 / longest_us) / 100} or more.",
        )
    tick_us = int(1_000_000 / readings / fs)
    if tick_us < SHORTEST_TICK_US:
        raise bad_setting(
            "fs",
            f"{fs:g}",
            f"is too fast for the ADC: each reading needs {SHORTEST_TICK_US} us. "
            f"Use fs = {1_000_000 // readings // SHORTEST_TICK_US} or less.",
        )
    if board.is_generic:
        return Timing(tick_us, readings * tick_us, 0, readings)
    prescaler = next(choice for choice in _PRESCALERS if counts_per_us * tick_us < _TIMER_COUNTS * choice)
    top = counts_per_us * tick_us // prescaler
    adc_clock_hz = ADC_CLOCK_HZ if tick_us >= _SHORTEST_SLOW_TICK_US else 2 * ADC_CLOCK_HZ
    conversion_us = _CONVERSION_CLOCKS * 1e6 / adc_clock_hz
    count_us = prescaler / (2 * counts_per_us)
    # One ADC clock may pass before a conversion starts.
    late_count = int((_SLACK_US - 1e6 / adc_clock_hz) / count_us)
    collect_count = math.ceil((conversion_us + _SLACK_US) / count_us) + (prescaler > 8)
    period_us = readings * top * prescaler // counts_per_us
    return Timing(tick_us, period_us, collect_count, readings, adc_clock_hz, _START_CYCLES // prescaler, late_count)


def baud_error(baud: int, clock_hz: int) -> float:
    """How far the chip's nearest rate is off, with the divider that Arduino's Serial.begin picks."""
    oversampling = 8
    if (clock_hz, baud) == (16_000_000, 57600) or clock_hz // 4 // baud > 8192:
        oversampling = 16
    divider = min(max((2 * clock_hz // oversampling // baud - 1) // 2, 0), 4095) + 1
    return clock_hz / oversampling / divider / baud - 1


def plan_serial(fs: float, baud: int, line_bytes: int, board: Board) -> SerialBudget:
    fastest = int(_USABLE * board.clock_hz / (_CYCLES_PER_SAMPLE + _CYCLES_PER_BYTE * line_bytes))
    if fs > fastest:
        raise bad_setting(
            "fs",
            f"{fs:g}",
            f"is too fast for the {board.name}'s processor to filter and print. Use fs = {fastest} or less.",
        )
    if board.native_usb:
        if baud == 1200:
            raise bad_setting("baud", baud, f"restarts a {board.name} in its bootloader. Use 115200.")
        return SerialBudget(line_bytes, 0, 0, ())

    def error_at(rate: int) -> float:
        return 0 if board.is_generic else baud_error(rate, board.clock_hz)  # a generic board's clock is not known

    def load(rate: int) -> float:
        return _BITS_PER_BYTE * line_bytes * fs / (rate * (1 + error_at(rate)))

    def is_good(rate: int) -> bool:
        return load(rate) <= _USABLE and abs(error_at(rate)) <= _BAUD_DOUBTFUL

    error = error_at(baud)
    better = min(filter(is_good, _USUAL_BAUDS), key=lambda rate: abs(rate - baud))
    off = f"comes out {abs(error):.1%} off on the {board.name}'s clock"
    if abs(error) > _BAUD_UNUSABLE:
        raise bad_setting("baud", baud, f"{off}, too far to be read. Use baud = {better}.")
    if load(baud) > _USABLE:
        raise bad_setting(
            "fs",
            f"{fs:g}",
            f"is too fast for baud = {baud}: lines of up to {line_bytes} bytes would take "
            f"{load(baud):.0%} of the serial line, and {_USABLE:.0%} is the limit. "
            f"Use baud = {better}, or fs = {int(fs * _USABLE / load(baud))} or less.",
            also=["baud"],
        )
    warnings = []
    if abs(error) > _BAUD_DOUBTFUL:
        warnings.append(f"baud = {baud} {off}. If characters arrive garbled, use baud = {better}.")
    return SerialBudget(line_bytes, load(baud), error, tuple(warnings))
