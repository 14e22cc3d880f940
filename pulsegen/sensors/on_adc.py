"""What the sensors on an analog pin share."""

from typing import ClassVar

from pulsegen.boards.avr.board import Board, generic_pin
from pulsegen.messages import Unused
from pulsegen.sensors.sensor import Sensor, SensorSettings, Wiring


class SensorOnAdc(Sensor):
    folder: ClassVar[str]  # of its templates
    entry_bytes: ClassVar[int]  # of a sample in the queue

    def wiring(self, settings: SensorSettings, board: Board) -> Wiring:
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
