"""What the sensors on an analog pin share."""

from pulsegen.boards.board import Board
from pulsegen.messages import Unused
from pulsegen.sensors.sensor import Sensor, SensorSettings, Wiring


class SensorOnAdc(Sensor):
    def wiring(self, settings: SensorSettings, board: Board) -> Wiring:
        return Wiring(board.input_name(settings.input_pin))

    def unused(self, board: Board) -> list[Unused]:
        unused = [Unused("This sensor is not on the I2C bus", ("sda_pin", "scl_pin"))]
        if not board.has_timer:
            unused.append(Unused(f"The sketch for a {board.name} has no queue", ("queue",)))
        return unused
