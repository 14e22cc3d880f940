"""What Timer1, the ADC, the processor and the serial port can serve."""

import math
from dataclasses import dataclass

from pulsegen.boards.board import Timing, tick_for
from pulsegen.boards.serial_budget import USABLE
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
_TIMER_COUNTS = 1 << 16
_PRESCALERS = (1, 8, 64, 256, 1024)


@dataclass(frozen=True)
class Timer1Timing(Timing):
    prescaler: int
    adc_clock_hz: int
    start_count: int
    late_count: int  # the last count at which a conversion can start and still be over in time
    collect_count: int  # Timer1's count when a conversion is over


def plan_timing(fs: float, readings: int, clock_hz: int) -> Timer1Timing:
    """Follows TimerOne: mode 8, the smallest prescaler that fits, and TOP rounded down."""
    counts_per_us = clock_hz // 2_000_000
    longest_us = (_TIMER_COUNTS * _PRESCALERS[-1] - 1) // counts_per_us
    if 1e6 / 2 / fs > longest_us:  # the slowest tick is half a period
        raise bad_setting(
            "fs",
            f"{fs:g}",
            f"is too slow for Timer1, whose longest tick is {longest_us / 1e6:.1f} s. "
            f"Use fs = {math.ceil(100 * 1e6 / 2 / longest_us) / 100} or more.",
        )
    tick_us = tick_for(fs, readings, SHORTEST_TICK_US)
    prescaler = next(choice for choice in _PRESCALERS if counts_per_us * tick_us < _TIMER_COUNTS * choice)
    top = counts_per_us * tick_us // prescaler
    adc_clock_hz = ADC_CLOCK_HZ if tick_us >= _SHORTEST_SLOW_TICK_US else 2 * ADC_CLOCK_HZ
    conversion_us = _CONVERSION_CLOCKS * 1e6 / adc_clock_hz
    count_us = prescaler / (2 * counts_per_us)
    # One ADC clock may pass before a conversion starts.
    late_count = int((_SLACK_US - 1e6 / adc_clock_hz) / count_us)
    collect_count = math.ceil((conversion_us + _SLACK_US) / count_us) + (prescaler > 8)
    period_us = readings * top * prescaler // counts_per_us
    return Timer1Timing(
        tick_us, period_us, readings, prescaler, adc_clock_hz, _START_CYCLES // prescaler, late_count, collect_count
    )


def baud_error(baud: int, clock_hz: int) -> float:
    """How far the chip's nearest rate is off, with the divider that Arduino's Serial.begin picks."""
    oversampling = 8
    if (clock_hz, baud) == (16_000_000, 57600) or clock_hz // 4 // baud > 8192:
        oversampling = 16
    divider = min(max((2 * clock_hz // oversampling // baud - 1) // 2, 0), 4095) + 1
    return clock_hz / oversampling / divider / baud - 1


def fastest_fs(line_bytes: int, clock_hz: int) -> int:
    """That the processor can filter and print."""
    return int(USABLE * clock_hz / (_CYCLES_PER_SAMPLE + _CYCLES_PER_BYTE * line_bytes))
