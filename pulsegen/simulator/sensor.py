"""The LED, the finger, the phototransistor and the room, as the simulated chip sees them."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

from pulsegen.dsp.spec import FULL_SCALE
from pulsegen.firmware.plan import Plan
from pulsegen.simulator.chip import Chip

# The LED's light that reaches the phototransistor, in ADC counts, at a time in seconds.
Light = Callable[[float], float]

SYNTHETIC_BPM = 72


def synthetic_pulse(sign: int) -> Light:
    """A pulse of about 30 counts with a dicrotic wave. `sign` is -1 for dips."""

    def light(seconds: float) -> float:
        since = seconds % (60 / SYNTHETIC_BPM) - 0.2
        systolic = math.exp(-0.5 * (since / (0.055 if since < 0 else 0.11)) ** 2)
        return 600 + sign * 30 * (systolic + 0.35 * math.exp(-0.5 * ((since - 0.3) / 0.09) ** 2))

    return light


@dataclass(frozen=True)
class Room:
    light: float = 0  # steady, in counts
    hum: float = 0  # amplitude, in counts
    hum_hz: float = 60
    noise: float = 0  # standard deviation of each reading, in counts


class Sensor:
    """Answers the LED's pin with a voltage on the analog input. It settles at once."""

    def __init__(self, plan: Plan, light: Light, room: Room) -> None:
        self._plan, self._light, self._room = plan, light, room
        self._random = random.Random(0)

    def attach(self, chip: Chip) -> None:
        plan = self._plan
        channel, lit_level = plan.board.channels[plan.analog_index], plan.settings.led_active == "high"

        def answer() -> None:
            lit = chip.pin_level(plan.led_port) == lit_level
            chip.set_analog(channel, self._reading(chip.seconds, lit))

        chip.on_conversion(answer)

    def _reading(self, seconds: float, lit: bool) -> int:
        room = self._room
        # The hum rides on top of the room's light, so that its troughs aren't cut off at 0 V.
        counts = room.light + room.hum * (1 + math.sin(math.tau * room.hum_hz * seconds))
        if room.noise:
            counts += self._random.gauss(0, room.noise)
        if lit:
            counts += self._light(seconds)
        return min(FULL_SCALE, max(0, math.floor(counts + 0.5)))
