"""What `simulate` and `virtual-board` share: the firmware and the sensor."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from pulsegen.analysis.choices import choices_text, upside_down
from pulsegen.boards.avr.board import AvrBoard
from pulsegen.cli.output import say, warn
from pulsegen.cli.steps import checked_plan, compiled, sketch_of
from pulsegen.firmware.plan import Plan, make_plan
from pulsegen.messages import Message, Unused
from pulsegen.settings.call import Call
from pulsegen.settings.earlier import carry_on
from pulsegen.settings.layers import Layers, settings_among
from pulsegen.settings.options import FILTER_KEYS, READING_KEYS, Settings, SimulationOptions

if TYPE_CHECKING:
    from pulsegen.simulator.playback import Recording
    from pulsegen.simulator.sensor import Twin

# These only go into the making of firmware. The board and the sensor are simulated in any case.
_FOR_BUILDING = ("fs", *FILTER_KEYS, "baud", "format", "enabled", "toolchain", "verbose")


@dataclass(frozen=True)
class Bench:
    plan: Plan
    board: AvrBoard
    twin: "Twin"
    firmware: Path | None
    recording_s: float | None


def set_up(call: Call) -> Bench:
    """Carries on from the last build, but leaves that build and its sketch as they are."""
    from pulsegen.simulator.chip import require_simulated
    from pulsegen.simulator.twins import require_simulable, twin_for, unused_by_twin

    options = call.simulation
    layers, folder, last_toolchain = carry_on(call.options.config, call.given)
    given = settings_among(call.given)
    if inherited := [f"{name} = {value}" for name, value in layers.flags.items() if name not in given]:
        say(f"As in the last build: {', '.join(inherited)}.")
    plan = checked_plan(layers)
    if stand_in := plan.board.simulated_as:
        plan = _on_stand_in(plan, layers, stand_in)
    board = require_simulated(plan.board)
    require_simulable(plan.sensor, options)
    if board is not plan.board:
        say(f"The sketch for a {plan.board.name} is simulated on an {board.name}, so it needs an {board.name}'s pins.")
    warn(*call.answers(*_unused(options), *unused_by_twin(plan.sensor, options)))

    recording = _recording(call, layers, plan)
    twin = twin_for(plan, options, recording)
    for note in twin.notes:
        say(note)
    firmware = options.firmware
    if not (firmware or options.blank):
        sketch = sketch_of(plan, folder)
        warn(*(f"Your changes to {path} are left out: only your own files are compiled." for path in sketch.edited()))
        compiling = replace(call.options, toolchain=call.options.toolchain or last_toolchain)
        firmware = compiled(plan, sketch, layers, compiling).hex
    return Bench(plan, board, twin, firmware, recording.series.duration_s if recording else None)


def _on_stand_in(plan: Plan, layers: Layers, board_id: str) -> Plan:
    pins = {name: getattr(Settings, name) for name in ("led_pin", "input_pin", "sda_pin", "scl_pin")}
    settings = replace(plan.settings, board=board_id, **pins)
    say(f"The simulator has no {plan.board.name}. It imitates an Uno, with an Uno's firmware and its usual pins.")
    with layers.locating_errors():
        return make_plan(settings)


def _unused(options: SimulationOptions) -> Iterator[Unused]:
    if not options.recording:
        yield Unused("There is no --input to read", (*READING_KEYS, "recorded_pulse"))
    if options.firmware or options.blank:
        sets_hum = options.hum and not options.hum_hz  # fs then says which mains it is
        names = tuple(name for name in _FOR_BUILDING if not (name == "fs" and sets_hum))
        yield Unused(f"With {'--firmware' if options.firmware else '--blank'} nothing is built", names)
    if options.firmware:
        yield Unused("The board starts with that --firmware", ("blank",))


def _recording(call: Call, layers: Layers, plan: Plan) -> "Recording | None":
    from pulsegen.simulator.sensor import SYNTHETIC_BPM

    path = call.simulation.recording
    if not path:
        say(f"No --input is given, so the sensor sees a synthetic pulse of {SYNTHETIC_BPM} bpm.")
        return None
    from pulsegen.simulator.playback import read_recording

    reading = replace(call.reading, plotter_fs=layers.given.get("fs"))
    recording = read_recording(path, reading, call.simulation.recorded_pulse, plan)
    series = recording.series
    notes = [*series.notes, choices_text(series)] if series.guesses.column else series.notes
    for note in notes:
        say(Message(f"{path}: ", note))
    warnings = [*series.warnings, *call.answers(*series.unused), *upside_down(series, recording.pulse)]
    warn(*(Message(f"{path}: ", text) for text in warnings))
    return recording
