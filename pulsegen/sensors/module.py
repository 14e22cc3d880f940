"""Analog modules, which are always on. docs/hardware.md says where the facts about each come from."""

from pulsegen.boards.board import Board, Timing
from pulsegen.dsp.detector.signal import Rails, Signal
from pulsegen.messages import Unused
from pulsegen.sensors.on_adc import SensorOnAdc
from pulsegen.sensors.sensor import SensorSettings, Wiring

_MOST_READINGS = 15  # to a sample
_MOST_READINGS_A_SECOND = 1000


class AnalogModule(SensorOnAdc):
    entry_bytes = 2
    samples_show_saturation = True

    def timing(self, fs: float, board: Board) -> Timing:
        """With an odd number of readings, the first harmonic of the mains to fold into the pulse is a high one."""
        readings = min(_MOST_READINGS, int(_MOST_READINGS_A_SECOND / fs))
        if readings % 2 == 0:
            readings -= 1
        return board.timing(fs, max(1, readings))

    def header(self, settings: SensorSettings, wiring: Wiring) -> dict[str, str]:
        return {"sensor": self.model, "input_pin": wiring.input_name}

    def unused(self, board: Board) -> list[Unused]:
        no_led = Unused(f"The board doesn't switch the LED of {self.name}", ("led_pin", "led_active"))
        return [no_led, *super().unused(board)]

    def warnings(self, settings: SensorSettings) -> list[str]:
        if self is ANY_OTHER or settings.pulse == self.pulse:
            return []
        return [f'The signal of {self.name} rises with each pulse, but pulse = "down" is set. Remove that setting.']


# Its amplifier rests at half the supply in any steady light, so it can't tell that it is dark.
PULSE_SENSOR = AnalogModule(
    "pulsesensor",
    "PulseSensor",
    "a PulseSensor",
    "up",
    Rails(bottom=Signal.SATURATED),
    {
        Signal.NO_PULSE: "Rest a fingertip lightly on the green light, and keep still.",
        Signal.SATURATED: "Its output is at a limit. Keep still; if that lasts, check its three wires.",
    },
    level=420,
    height=350,
    room_gain=0,
)

# Its phototransistor pulls the output down, so more light gives a lower reading, down to about 0.2 V.
KY_039 = AnalogModule(
    "ky039",
    "Ky039",
    "a KY-039",
    "up",
    Rails(bottom=Signal.SATURATED, top=Signal.TOO_DARK, bottom_below=48),
    {
        Signal.NO_PULSE: "Hold a fingertip between the LED and the sensor, shade it, and keep still.",
        Signal.TOO_DARK: "Too little light arrives. Aim the LED at the sensor, or try a thinner finger.",
        Signal.SATURATED: "Too much light arrives. Put a finger in, shade it, and check its 5 V wire.",
    },
    level=750,
    height=5,
    room_gain=-1,
)

ANY_OTHER = AnalogModule(
    "analog",
    "Analog",
    "an analog pulse module",
    "up",
    Rails(bottom=Signal.SATURATED),
    {
        Signal.NO_PULSE: "Rest a fingertip lightly on the sensor, and keep still.",
        Signal.SATURATED: "Its output is at 0 V or at the supply. Check its wires and its gain.",
    },
    level=500,
    height=30,
    room_gain=1,
)
