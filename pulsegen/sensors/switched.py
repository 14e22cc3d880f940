"""Our own circuit: an LED that the board switches, and a phototransistor. A sample is lit minus dark."""

from pulsegen.boards.avr.board import Board, generic_pin
from pulsegen.boards.avr.timing import Timing, plan_timing
from pulsegen.dsp.detector.signal import Rails, Signal
from pulsegen.errors import PulsegenError
from pulsegen.sensors.on_adc import SensorOnAdc
from pulsegen.sensors.sensor import SensorSettings, Wiring

OLD_NAMES_FILE = "pulsegen_old_names.h"


class SwitchedCircuit(SensorOnAdc):
    folder = "sensors/switched"
    entry_bytes = 3

    def timing(self, fs: float, board: Board) -> Timing:
        return plan_timing(fs, board, readings=2)

    def wiring(self, settings: SensorSettings, board: Board) -> Wiring:
        wiring = super().wiring(settings, board)
        if board.is_generic:
            wiring = wiring._replace(led_name=generic_pin("led_pin", settings.led_pin))
            is_shared = wiring.led_name == wiring.input_name
        else:
            port = board.led_port(settings.led_pin)
            wiring = wiring._replace(led_name=str(board.ports.index(port)), led_port=port)
            is_shared = port == board.analog_port(wiring.analog_index)
        if is_shared:
            raise PulsegenError(
                f"led_pin and input_pin are both {wiring.input_name}. Move the LED to another pin, such as 5.",
                keys=["led_pin", "input_pin"],
            )
        return wiring

    def header(self, settings: SensorSettings, wiring: Wiring) -> dict[str, str]:
        """It names no sensor, since it is older than all the others."""
        return {"led_pin": wiring.led_name, "led_active": settings.led_active, "input_pin": wiring.input_name}

    def templates(self, board: Board) -> dict[str, str]:
        old_names = {} if board.is_generic else {OLD_NAMES_FILE: f"{self.folder}/{OLD_NAMES_FILE}"}
        return super().templates(board) | old_names


SWITCHED = SwitchedCircuit(
    "switched",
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
