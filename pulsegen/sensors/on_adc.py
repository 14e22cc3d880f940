"""What the sensors on an analog pin share."""

import math
from typing import TYPE_CHECKING, ClassVar

from pulsegen.boards.avr.board import Board, generic_pin
from pulsegen.errors import WrongCall
from pulsegen.messages import Message, Named, Unused
from pulsegen.sensors.sensor import Sensor, Wiring

if TYPE_CHECKING:
    from pulsegen.firmware.plan import Plan
    from pulsegen.settings.options import Settings, SimulationOptions
    from pulsegen.simulator.playback import Recording
    from pulsegen.simulator.sensor import Room, Twin


class SensorOnAdc(Sensor):
    folder: ClassVar[str]  # of its templates
    entry_bytes: ClassVar[int]  # of a sample in the queue

    def wiring(self, settings: "Settings", board: Board) -> Wiring:
        if board.is_generic:
            return Wiring(generic_pin("input_pin", settings.input_pin))
        index = board.analog_index(settings.input_pin)
        return Wiring(f"A{index}", index)

    def unused(self, board: Board) -> list[Unused]:
        return [Unused("A generic sketch has no queue", ("queue",))] if board.is_generic else []

    def templates(self, board: Board) -> dict[str, str]:
        files = {name: f"{self.folder}/{name}" for name in ("sketch.ino", "settings.h")}
        files["report.h"] = "sensors/on_adc/report.h"
        if board.is_generic:
            return files | {"sampler.h": f"{self.folder}/generic_sampler.h"}
        return files | {
            "sampler.h": f"{self.folder}/sampler.h",
            "sampler_inner.cpp": "sensors/on_adc/sampler_inner.cpp",
        }

    def uses_timer(self, board: Board) -> bool:
        return not board.is_generic

    def queue_entry_bytes(self, board: Board) -> int:
        return self.entry_bytes if self.uses_timer(board) else 0

    def require_simulable(self, options: "SimulationOptions") -> None:
        if options.faults or options.chip or options.sensor_clock:
            named = Message(Named("faults"), ", ", Named("chip"), " and ", Named("sensor_clock"))
            raise WrongCall(Message(named, " are for ", Named("model", "max30102"), "."))

    def room_counts(self, room: "Room", seconds: float) -> float:
        """What the room adds to a reading."""
        return self.room_gain * room.light + room.hum * math.sin(math.tau * room.hum_hz * seconds)

    def twin(self, plan: "Plan", options: "SimulationOptions", recording: "Recording | None") -> "Twin":
        from pulsegen.simulator.sensor import AnalogTwin, Room, usual_pulse

        light = recording.light if recording else usual_pulse(plan)
        darkest = min(0.0, float(recording.series.counts.min())) if recording else 0.0
        hum_hz = options.hum_hz or (50 if plan.settings.fs == 25 else 60)  # the mains that this fs is meant for
        # A difference below 0 needs light to take from.
        room = Room(options.room_light - darkest, options.hum, hum_hz, options.noise)
        return AnalogTwin(plan, light, room)

    def unused_by_twin(self, options: "SimulationOptions") -> list[Unused]:
        unused = []
        if not self.room_gain:
            unused.append(Unused(f"The output of {self.name} is the same in any steady light", ("room_light",)))
        if not options.hum:
            unused.append(Unused(Message("There is no ", Named("hum")), ("hum_hz",)))
        return unused
