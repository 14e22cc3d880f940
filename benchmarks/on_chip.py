"""Instruments for the simulated chip. The tests use them too."""

import struct
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pulsegen.dsp.filters.bounds import prove
from pulsegen.dsp.filters.spec import Filter
from pulsegen.firmware.filter.avr_step import compile_step
from pulsegen.firmware.library import render_library
from pulsegen.firmware.plan import Plan, make_plan
from pulsegen.firmware.render import render_sketch
from pulsegen.firmware.sketch_folder import SketchFolder
from pulsegen.settings.options import Settings
from pulsegen.simulator.chip import Chip, read_hex, require_simulated
from pulsegen.simulator.digital_sensor import DigitalSensor, Module, both_channels
from pulsegen.simulator.max3010x import Channels
from pulsegen.simulator.sensor import AnalogTwin, Light, Room, power_up, usual_pulse
from pulsegen.toolchain.compiler import Firmware, Job

# From the datasheet. The simulator charges for neither.
_ENTRY_CYCLES = _WAKE_CYCLES = 4


@dataclass(frozen=True)
class StepRun:
    results: list[int]
    worst_cycles: int
    symbols: str
    flash_bytes: int


def counted_cycles(spec: Filter) -> int:
    """Of a step's assembly, by its generator's own count."""
    step = compile_step(spec, prove(spec))
    assert step
    return step.cycles


@dataclass(frozen=True)
class BareProgram:
    """Compiled without Arduino, for an ATmega328P."""

    flash: bytearray
    symbols: str
    flash_bytes: int

    def output(self, length: int) -> bytes:
        chip = Chip(self.flash, 16_000_000)
        sent = b""
        while len(sent) < length and chip.seconds < 20 and not chip.halted:
            sent += chip.run(0.01)
        return sent


def compile_bare(source: str, includes: dict[str, str], flags: Sequence[str] = ("-Os",)) -> BareProgram:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in (includes | {"main.cpp": source}).items():
            (folder / file).write_text(text)
        strict = ["-std=gnu++11", "-Wall", "-Wextra", "-Werror"]
        command = ["avr-g++", "-mmcu=atmega328p", *strict, *flags, "main.cpp", "-o", "a.elf"]
        subprocess.run(command, cwd=folder, check=True)
        subprocess.run(["avr-objcopy", "-O", "ihex", "a.elf", "a.hex"], cwd=folder, check=True)
        symbols = subprocess.check_output(["avr-nm", "a.elf"], cwd=folder, text=True)
        flash_bytes = sum(map(int, subprocess.check_output(["avr-size", "a.elf"], cwd=folder).split()[6:8]))
        return BareProgram(read_hex(folder / "a.hex"), symbols, flash_bytes)


def run_step(header: str, reset: int, samples: Sequence[int], flags: Sequence[str] = ("-Os",)) -> StepRun:
    """Compiles a pulse_filter.h for the AVR, and runs it there."""
    source = Path(__file__).with_name("step_probe.cpp").read_text()
    includes = {"pulse_filter.h": header, "samples.inc": ",".join(map(str, [reset, *samples]))}
    program = compile_bare(source, includes, flags)
    report = struct.Struct("<iH")
    results, cycles = zip(*report.iter_unpack(program.output(report.size * len(samples))), strict=True)
    return StepRun(list(results), max(cycles), program.symbols, program.flash_bytes)


@dataclass(frozen=True)
class Rig:
    """Compiled firmware, ready to be put on a chip with a sensor."""

    plan: Plan
    firmware: Firmware

    def power_up(self, light: Light | None = None, room: Room | None = None, **habits: bool) -> Chip:
        sensor = AnalogTwin(self.plan, light or usual_pulse(self.plan), room or Room())
        return power_up(read_hex(self.firmware.hex), require_simulated(self.plan.board).clock_hz, sensor, **habits)

    def with_module(self, channels: Channels | None = None, **module: Any) -> Chip:
        """The same, for a digital sensor."""
        usual = both_channels(usual_pulse(self.plan), self.plan.sensor.level)
        sensor = DigitalSensor(channels or usual, Module(**module))
        return power_up(read_hex(self.firmware.hex), require_simulated(self.plan.board).clock_hz, sensor)


def build_rig(folder: Path, replaced: dict[str, bytes] | None = None, **settings: Any) -> Rig:
    plan = make_plan(Settings(**settings))
    sources = SketchFolder(folder / "sketch", render_sketch(plan)).sources() | (replaced or {})
    return Rig(plan, Job(sources, plan.board.built_as, "system", folder).compile())


def build_with_library(folder: Path, sketch: str, **settings: Any) -> Rig:
    """`sketch` is its code, or the name of one of the library's examples."""
    plan = make_plan(Settings(**settings))
    files = {name: text.encode() for name, text in render_library(plan).items()}
    example = {Path(name).name: text for name, text in files.items() if name.startswith(f"examples/{sketch}/")}
    library = {f"PulseMonitor/{name}": text for name, text in files.items() if not name.startswith("examples/")}
    job = Job(example or {"sketch.ino": sketch.encode()}, plan.board.built_as, "system", folder, library)
    return Rig(plan, job.compile())


@dataclass(frozen=True)
class Activity:
    awake_share: float
    longest_off_cycles: int  # with interrupts off


def watch_activity(chip: Chip, seconds: float) -> Activity:
    """Steps through every instruction."""
    start = chip.cycle
    end = start + round(seconds * chip.clock_hz)
    awake = off = longest = 0
    slept = False
    while chip.cycle < end:
        enabled = chip.probe.read_sreg() & 0x80
        cycles = chip.step()
        if chip.asleep:
            slept = True
            continue
        # An interrupt's first step is its vector's jump. An instruction that disables them takes one cycle.
        entered = bool(enabled) and cycles > 1 and not chip.probe.read_sreg() & 0x80
        cycles += _WAKE_CYCLES * slept + _ENTRY_CYCLES * entered
        off = cycles * entered if enabled else off + cycles
        awake, longest, slept = awake + cycles, max(longest, off), False
    return Activity(min(1.0, awake / (chip.cycle - start)), longest)
