"""What a simulation is asked for."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from pulsegen.dsp.detector.signal import Polarity
from pulsegen.sensors.catalogue import SIMULATED_FAULTS

Spell = tuple[str, float, float]  # a fault, and the seconds between which it holds


@dataclass(frozen=True)
class SimulationOptions:
    recording: Path | None = None
    recorded_pulse: Polarity | None = None
    room_light: float = 0
    hum: float = 0
    hum_hz: float | None = None
    noise: float = 0
    chip: str | None = None
    sensor_clock: int = 0
    faults: tuple[Spell, ...] = ()
    firmware: Path | None = None


def read_spell(given: str) -> Spell:
    """A fault that holds always, from some second on, or between two seconds."""
    seconds = r"(\d+(?:\.\d+)?)"
    found = re.fullmatch(rf"([a-z-]+)(?::{seconds}(?:-{seconds})?)?", given)
    if not found or found[1] not in SIMULATED_FAULTS:
        raise ValueError(given)
    return found[1], float(found[2] or 0), float(found[3] or math.inf)
