"""A MAX3010x module on the simulated chip's I2C bus, with the faults that its owners report."""

import contextlib
import math
import random
from dataclasses import dataclass, replace
from typing import NamedTuple

from pulsegen.errors import PulsegenError
from pulsegen.firmware.plan import Plan
from pulsegen.simulator.chip import Chip
from pulsegen.simulator.max3010x import PARTS, Channels, Max3010x
from pulsegen.simulator.options import SimulationOptions
from pulsegen.simulator.playback import Recording, playback
from pulsegen.simulator.sensor import Light, usual_pulse

_EMPTY_COUNTS = 1200
_BRIGHT_EMPTY_COUNTS = 3000  # of a module whose cover reflects, which three times the current brings above a finger's
_LIFT_S = 4
_SLOW_RESET_S = 0.04
_SDA = "C4"
_SCL = "C5"
_CHECK_S = 0.01
_BITS_LEFT = 7  # of the byte that a stuck sensor is in the middle of


class Trouble(NamedTuple):
    fault: str  # one of facts.FAULTS
    start_s: float = 0
    end_s: float = math.inf


@dataclass(frozen=True)
class Module:
    part: str = "max30102"
    speed: float = 1  # of its clock
    troubles: tuple[Trouble, ...] = ()
    noise: float = 0  # standard deviation of each sample, in counts

    def has(self, fault: str, seconds: float) -> bool:
        return self.seconds_into(fault, seconds) is not None

    def seconds_into(self, fault: str, seconds: float) -> float | None:
        spells = (each for each in self.troubles if each.fault == fault and each.start_s <= seconds < each.end_s)
        return next((seconds - each.start_s for each in spells), None)


class DigitalSensor:
    has_bus = True

    def __init__(self, channels: Channels, module: Module, notes: tuple[str, ...] = ()) -> None:
        self._channels = channels
        self._module = module
        self._random = random.Random(0)
        self.notes = notes

    def _seen(self, seconds: float) -> tuple[float, float]:
        module = self._module
        lights = (_EMPTY_COUNTS, _EMPTY_COUNTS) if module.has("no-finger", seconds) else self._channels(seconds)
        if (lifted := module.seconds_into("slow-lift", seconds)) is not None:
            red, infrared = (_lifted(light, lifted) for light in lights)
            lights = red, infrared
        red, infrared = (light + self._random.gauss(0, module.noise) for light in lights)
        return (infrared, red) if module.has("swapped", seconds) else (red, infrared)

    def attach(self, chip: Chip) -> None:
        sensor = Max3010x(PARTS[self._module.part], self._seen, lambda: chip.seconds, self._module.speed)
        chip.connect_i2c(sensor)
        wires = _Wires(chip, sensor, self._module)
        wires.follow_troubles()
        if self._module.troubles:
            chip.every(_CHECK_S, wires.follow_troubles)
            chip.on_falling(_SCL, wires.clock_on)


def _lifted(light: float, seconds: float) -> float:
    """As the finger rises, its light falls by the same share in each moment."""
    share = min(1, seconds / _LIFT_S)
    return math.pow(max(light, 1), 1 - share) * math.pow(_BRIGHT_EMPTY_COUNTS, share)


class _Wires:
    """The four between the board and the module, and what goes wrong on them."""

    def __init__(self, chip: Chip, sensor: Max3010x, module: Module) -> None:
        self._chip = chip
        self._sensor = sensor
        self._module = module
        self._held_bits = 0
        self._had_dip = False

    def _has(self, fault: str) -> bool:
        return self._module.has(fault, self._chip.seconds)

    def follow_troubles(self) -> None:
        self._sensor.is_connected = not self._has("unplugged")
        self._sensor.reset_s = _SLOW_RESET_S if self._has("slow-reset") else 0
        self._sensor.has_stuck_overflow = self._has("stuck-overflow")
        has_dip = self._has("brown-out")
        if not self._sensor.is_connected or (has_dip and not self._had_dip):
            self._sensor.power_up()
        self._had_dip = has_dip
        if self._has("stuck-bus"):
            self._held_bits = _BITS_LEFT
        are_low = self._has("low-pull-ups")  # 1.8 V is too low for a 5 V chip to call it high
        self._hold_data_low(are_low or self._held_bits > 0)
        self._chip.pull(_SCL, high=not are_low)

    def clock_on(self) -> None:
        if self._held_bits and not self._has("stuck-bus"):
            self._held_bits -= 1
            self._hold_data_low(self._held_bits > 0)

    def _hold_data_low(self, is_low: bool) -> None:
        assert self._chip.bus
        self._chip.bus.is_stuck = is_low
        self._chip.pull(_SDA, high=not is_low)


def both_channels(infrared: Light, level: float) -> Channels:
    """Red has about half of the pulse that infrared has."""

    def channels(seconds: float) -> tuple[float, float]:
        light = infrared(seconds)
        return (level + light) / 2, light

    return channels


def _together(red: Light, infrared: Light) -> Channels:
    return lambda seconds: (red(seconds), infrared(seconds))


def _channels_in(recording: Recording) -> tuple[Channels, tuple[str, ...]]:
    """The file's own red and infrared, where it has both. Also any notes."""
    series = recording.series
    if series.capture and series.capture.channels is not None:
        own = [replace(series, counts=channel.astype(float)) for channel in series.capture.channels]
        return _together(*(playback(each, recording.is_mirrored) for each in own)), ()
    if recording.read_column and series.scale == 1:
        with contextlib.suppress(PulsegenError):
            columns = [recording.read_column("red"), recording.read_column("ir")]
            note = f"{series.path}: Playing its columns 'red' and 'ir'."
            return _together(*(playback(each, recording.is_mirrored) for each in columns)), (note,)
    return both_channels(recording.light, float(series.counts.mean())), ()


def digital_twin(plan: Plan, options: SimulationOptions, recording: Recording | None) -> DigitalSensor:
    troubles = tuple(Trouble(*fault) for fault in options.faults)
    speed = 1 + options.sensor_clock / 100
    module = Module(options.chip or Module.part, speed, troubles, options.noise)
    if not recording:
        return DigitalSensor(both_channels(usual_pulse(plan), plan.sensor.level), module)
    channels, notes = _channels_in(recording)
    return DigitalSensor(channels, module, notes)
