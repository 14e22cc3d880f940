"""What `simulate` and `virtual-board` share: the firmware and the sensor."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pulsegen.analysis.choices import choices_text, upside_down
from pulsegen.boards.avr.board import AvrBoard
from pulsegen.boards.catalogue import SIMULATED_NAMES
from pulsegen.cli import flags
from pulsegen.cli.output import say, warn
from pulsegen.cli.steps import checked_plan, chosen, compiled, sketch_of
from pulsegen.errors import WrongCall
from pulsegen.firmware.plan import Plan, make_plan
from pulsegen.messages import Message, Unused
from pulsegen.sensors.catalogue import SIMULATED_CHIPS, SIMULATED_FAULTS
from pulsegen.settings import kinds
from pulsegen.settings.earlier import Asked
from pulsegen.settings.kinds import ValueKind, amount
from pulsegen.settings.layers import Layers
from pulsegen.settings.options import FILTER_KEYS, FIRMWARE_KEYS, READING_KEYS, ReadOptions, Settings
from pulsegen.settings.wording import as_flags
from pulsegen.simulator.options import SimulationOptions, read_spell

if TYPE_CHECKING:
    from pulsegen.simulator.playback import Recording
    from pulsegen.simulator.sensor import Twin

# These only go into the making of firmware. The board and the sensor are simulated in any case.
_FOR_BUILDING = (*FILTER_KEYS, "baud", "format", "enabled")
_COUNTS = flags.Checked(amount("COUNTS", may_be_zero=True))
_FAULTS = ", ".join(SIMULATED_FAULTS)
_SPELL = ValueKind(read_spell, f"one of {_FAULTS}, with any seconds as in unplugged:5-8", "NAME[:S-S]")
_OPTIONS = (
    click.option("--input", "recording", type=flags.FILE, help="A capture or recording to play."),
    click.option(
        "--pulse",
        "recorded_pulse",
        type=click.Choice(["down", "up"], case_sensitive=False),
        help="Which way its pulses point.",
    ),
    click.option("--room-light", type=_COUNTS, default=0, help="Steady light from the room."),
    click.option("--hum", type=_COUNTS, default=0, help="The amplitude of mains hum."),
    click.option("--hum-hz", type=flags.Checked(amount("HZ")), help="Its frequency.  [default: 60; 50 at fs = 25]"),
    click.option("--noise", type=_COUNTS, default=0, help="The noise of each reading."),
    click.option(
        "--chip",
        type=click.Choice(SIMULATED_CHIPS, case_sensitive=False),
        help="The chip that an I2C module really holds.",
    ),
    click.option("--sensor-clock", type=click.IntRange(-50, 50), default=0, help="By what percent its clock is fast."),
    click.option("--fault", "faults", type=flags.Checked(_SPELL), multiple=True, help=_FAULTS),
    click.option("--firmware", type=flags.Checked(kinds.path("HEX")), help="Run this, and build nothing."),
    flags.toolchain_option,
    flags.verbose_option,
    # Here --pulse is the recording's, and not the setting.
    flags.firmware_options([*READING_KEYS, *(key for key in FIRMWARE_KEYS if key != "pulse")], SIMULATED_NAMES),
)


def simulation_options(run: flags.Run) -> flags.Run:
    for option in reversed(_OPTIONS):
        run = option(run)
    return run


@dataclass(frozen=True)
class Bench:
    plan: Plan
    board: AvrBoard
    twin: "Twin"
    firmware: Path | None
    recording_s: float | None


def set_up(asked: Asked, options: SimulationOptions, verbose: bool, is_blank: bool = False) -> Bench:
    """It leaves the project's sketch, and the flags of its earlier builds, as they are."""
    from pulsegen.simulator.chip import require_simulated
    from pulsegen.simulator.twins import require_simulable, twin_for

    for_a_file = {key: asked.typed[key] for key in READING_KEYS if key in asked.typed}
    if options.recorded_pulse:
        for_a_file["pulse"] = options.recorded_pulse
    if for_a_file and not options.recording:
        raise WrongCall(f"{as_flags(for_a_file)} is for a file to play. Name one with --input FILE.")
    choices = chosen(asked)
    layers = choices.layers
    plan = checked_plan(layers)
    if stand_in := plan.board.simulated_as:
        plan = _on_stand_in(plan, layers, stand_in)
    board = require_simulated(plan.board)
    require_simulable(plan.sensor, options)
    if board is not plan.board:
        say(f"The sketch for a {plan.board.name} is simulated on an {board.name}, so it needs an {board.name}'s pins.")

    recording = _recording(options, layers, plan)
    twin = twin_for(plan, options, recording)
    for note in twin.notes:
        say(note)
    firmware = options.firmware
    if firmware or is_blank:
        unused = _FOR_BUILDING if options.hum else ("fs", *_FOR_BUILDING)  # fs also says which mains hums
        warn(*layers.flag_answers(Unused(f"With {'--firmware' if firmware else '--blank'} nothing is built", unused)))
    else:
        edited = sketch_of(plan, choices.sketch).edited()
        warn(*(f"Your changes to {file} are left out: only your own files are compiled." for file in edited))
        firmware = compiled(plan, choices, verbose=verbose).hex
    return Bench(plan, board, twin, firmware, recording.series.duration_s if recording else None)


def _on_stand_in(plan: Plan, layers: Layers, board_id: str) -> Plan:
    pins = {name: getattr(Settings, name) for name in ("led_pin", "input_pin", "sda_pin", "scl_pin")}
    settings = replace(plan.settings, board=board_id, **pins)
    say(f"The simulator has no {plan.board.name}. It imitates an Uno, with an Uno's firmware and its usual pins.")
    with layers.locating_errors():
        return make_plan(settings)


def _recording(options: SimulationOptions, layers: Layers, plan: Plan) -> "Recording | None":
    from pulsegen.simulator.sensor import SYNTHETIC_BPM

    path = options.recording
    if not path:
        say(f"No --input is given, so the sensor sees a synthetic pulse of {SYNTHETIC_BPM} bpm.")
        return None
    from pulsegen.simulator.playback import read_recording

    reading = replace(ReadOptions.among(layers.typed), plotter_fs=layers.given.get("fs"))
    recording = read_recording(path, reading, options.recorded_pulse, plan)
    series = recording.series
    notes = [*series.notes, choices_text(series)] if series.guesses.column else series.notes
    for note in notes:
        say(Message(f"{path}: ", note))
    warnings = [*series.warnings, *layers.flag_answers(*series.unused), *upside_down(series, recording.pulse)]
    warn(*(Message(f"{path}: ", text) for text in warnings))
    return recording
