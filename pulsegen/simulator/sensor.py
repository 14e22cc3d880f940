"""The finger and the room, and a sensor on an analog pin as the simulated chip sees it."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from pulsegen.dsp.detector.beats import sign_of
from pulsegen.dsp.filters.spec import FULL_SCALE
from pulsegen.firmware.plan import Plan
from pulsegen.simulator.chip import Chip, require_simulated

# In the sensor's counts, at a time in seconds: the LED's light that comes through the finger, or a module's output.
Light = Callable[[float], float]

SYNTHETIC_BPM = 72
# Its shape is two bells, with the times of a resting adult's pulse.
_TIP_AT_S = 0.2
_RISE_S = 0.055
_FALL_S = 0.11
_SECOND_WAVE_AFTER_S = 0.3
_SECOND_WAVE_WIDTH_S = 0.09
_SECOND_WAVE_HEIGHT = 0.35


def _bell(seconds: float, width_s: float) -> float:
    return math.exp(-0.5 * (seconds / width_s) ** 2)


def synthetic_pulse(sign: int, level: float = 600, height: float = 30) -> Light:
    """A pulse with a second wave, as real ones have. `sign` is -1 for dips."""

    def light(seconds: float) -> float:
        since_tip = seconds % (60 / SYNTHETIC_BPM) - _TIP_AT_S
        first = _bell(since_tip, _RISE_S if since_tip < 0 else _FALL_S)
        second = _SECOND_WAVE_HEIGHT * _bell(since_tip - _SECOND_WAVE_AFTER_S, _SECOND_WAVE_WIDTH_S)
        return level + sign * height * (first + second)

    return light


def usual_pulse(plan: Plan) -> Light:
    """A synthetic one, of the size that the plan's sensor usually gives."""
    return synthetic_pulse(sign_of(plan.settings.pulse), plan.sensor.level, plan.sensor.height)


@dataclass(frozen=True)
class Room:
    light: float = 0  # steady, in counts
    hum: float = 0  # amplitude, in counts
    hum_hz: float = 60
    noise: float = 0  # standard deviation of each reading, in counts


class Twin(Protocol):
    """A simulated sensor."""

    has_bus: bool
    notes: tuple[str, ...]  # on what it plays

    def attach(self, chip: Chip) -> None: ...


class AnalogTwin:
    """Puts a voltage on the analog input. If it is wired to an LED's pin it answers that, and settles at once."""

    has_bus = False
    notes: tuple[str, ...] = ()

    def __init__(self, plan: Plan, light: Light, room: Room) -> None:
        self._plan = plan
        self._light = light
        self._room = room
        self._random = random.Random(0)

    def attach(self, chip: Chip) -> None:
        board = require_simulated(self._plan.board)
        wiring = self._plan.wiring
        channel = board.adc_channel(wiring.input_name)
        led_port = board.led_port(wiring.led_name) if wiring.led_name else None
        lit_level = self._plan.settings.led_active == "high"

        def answer() -> None:
            lit = led_port is None or chip.pin_level(led_port) == lit_level
            chip.set_analog(channel, self._reading(chip.seconds, lit))

        chip.on_conversion(answer, channel)

    def _reading(self, seconds: float, lit: bool) -> int:
        room = self._room
        counts = self._plan.sensor.room_gain * room.light + room.hum * math.sin(math.tau * room.hum_hz * seconds)
        if self._plan.wiring.led_name:
            counts += room.hum  # it rides on the room's light, so that its troughs aren't cut off at 0 V
        if room.noise:
            counts += self._random.gauss(0, room.noise)
        if lit:
            counts += self._light(seconds)
        return min(FULL_SCALE, max(0, math.floor(counts + 0.5)))


def power_up(flash: bytearray, clock_hz: int, twin: Twin, **habits: bool) -> Chip:
    chip = Chip(flash, clock_hz, has_bus=twin.has_bus, **habits)
    twin.attach(chip)
    return chip
