"""Our own circuit: an LED that the board switches, and a phototransistor. A sample is lit minus dark."""

from pulsegen.boards.board import Board, Timing
from pulsegen.dsp.detector.signal import Rails, Signal
from pulsegen.errors import PulsegenError
from pulsegen.sensors.on_adc import SensorOnAdc
from pulsegen.sensors.sensor import SensorSettings, Wiring


class SwitchedCircuit(SensorOnAdc):
    entry_bytes = 2

    def timing(self, fs: float, board: Board) -> Timing:
        return board.timing(fs, readings=2)

    def wiring(self, settings: SensorSettings, board: Board) -> Wiring:
        wiring = Wiring(board.input_name(settings.input_pin), board.led_name(settings.led_pin or board.usual_led_pin))
        if board.is_one_pin(wiring.led_name, wiring.input_name):
            raise PulsegenError(
                f"led_pin and input_pin are both {wiring.input_name}. Move one of them to another pin.",
                keys=["led_pin", "input_pin"],
            )
        return wiring

    def header(self, settings: SensorSettings, wiring: Wiring) -> dict[str, str]:
        """A capture that names no sensor is this one's."""
        return {"led_pin": wiring.led_name, "led_active": settings.led_active, "input_pin": wiring.input_name}


SWITCHED = SwitchedCircuit(
    "switched",
    "Switched",
    "an LED and a phototransistor",
    "down",
    Rails(),
    {
        Signal.NO_PULSE: "Rest a fingertip lightly between the LED and the sensor, and keep still.",
        Signal.TOO_DARK: "Too little light. Check the LED and its pin or, if you have a module, --sensor.",
        Signal.SATURATED: "Too much light arrives. Put a finger in, shade the sensor, or use a lower resistor.",
    },
    level=600,
    height=30,
    room_gain=1,
)
