"""The family's answers to what pulsegen asks of a sensor."""

from typing import TYPE_CHECKING

from pulsegen.boards.board import Board, Timing
from pulsegen.dsp.detector.signal import Rails, Signal
from pulsegen.errors import bad_setting
from pulsegen.messages import Unused
from pulsegen.sensors.max3010x import leveller
from pulsegen.sensors.max3010x.facts import RATES, STATES, STATES_ONCE_IT_WORKED
from pulsegen.sensors.sensor import Leveller, Sensor, SensorSettings, Wiring

if TYPE_CHECKING:
    from pulsegen.signals.resampling import Floats, Ints


class Max3010xModule(Sensor):
    fs = 25
    bits = 18
    uses_adc = False
    has_channels = True
    keeps_own_time = True
    states = STATES
    states_once_it_worked = STATES_ONCE_IT_WORKED

    def timing(self, fs: float, board: Board) -> Timing:
        if fs not in RATES:
            cure = "Use 25, 50 or 100, whatever your mains: it cancels hum by itself."
            raise bad_setting("fs", f"{fs:g}", f"is no rate of a MAX30102. {cure}", also=["mains"])
        period_us = round(1e6 / fs)
        return Timing(period_us, period_us, readings=1)

    def wiring(self, settings: SensorSettings, board: Board) -> Wiring:
        sda_name, scl_name = board.bus_names(settings.sda_pin, settings.scl_pin)
        return Wiring(sda_name=sda_name, scl_name=scl_name)

    def header(self, settings: SensorSettings, wiring: Wiring) -> dict[str, str]:
        pins = {"sda_pin": wiring.sda_name, "scl_pin": wiring.scl_name} if wiring.sda_name else {}
        return {"sensor": self.model} | pins

    def unused(self, board: Board) -> list[Unused]:
        return [
            Unused("A MAX30102 has its own LEDs, and is wired to SDA and SCL", ("led_pin", "led_active", "input_pin")),
            Unused("A MAX30102 keeps its own samples waiting", ("queue",)),
        ]

    def warnings(self, settings: SensorSettings) -> list[str]:
        if settings.pulse == self.pulse:
            return []
        return ['The counts of a MAX30102 dip with each pulse, but pulse = "up" is set. Remove that setting.']

    def leveller(self, period_us: int) -> Leveller:
        return leveller.Leveller(period_us)

    def channel_ratio(self, time_s: "Floats", channels: "Ints", beat_spans_s: "Floats") -> float | None:
        from pulsegen.sensors.max3010x.channels import red_to_infrared

        return red_to_infrared(time_s, channels, beat_spans_s)


MAX30102 = Max3010xModule(
    "max30102",
    "Max30102",
    "a MAX30102",
    "down",
    Rails(bottom=Signal.NO_FINGER, bottom_below=-leveller.MOST_LEVEL),  # as the leveller gives them
    {
        Signal.NO_PULSE: "Press more lightly, keep still, and warm your hand.",
        Signal.NO_FINGER: "Rest a fingertip lightly on the red light.",
        Signal.SATURATED: "Too much light arrives. Cover the sensor with your fingertip, and shade it.",
    },
    level=120_000,
    height=1000,
    room_gain=0,
    other_models=("max30100", "max30101", "max30105"),
)
