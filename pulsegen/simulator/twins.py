"""Gives each sensor its simulated twin, and knows which options of a simulation that one takes."""

from pulsegen.errors import WrongCall
from pulsegen.firmware.plan import Plan
from pulsegen.sensors.sensor import Sensor
from pulsegen.simulator.digital_sensor import digital_twin
from pulsegen.simulator.options import SimulationOptions
from pulsegen.simulator.playback import Recording
from pulsegen.simulator.sensor import AnalogTwin, Room, Twin, usual_pulse


def require_simulable(sensor: Sensor, options: SimulationOptions) -> None:
    if sensor.uses_adc and (options.faults or options.chip or options.sensor_clock):
        raise WrongCall("--fault, --chip and --sensor-clock are for --sensor max30102.")
    if not sensor.uses_adc and (options.room_light or options.hum):
        raise WrongCall("A MAX30102 takes room light and hum away by itself, so leave out --room-light and --hum.")
    if options.room_light and not sensor.room_gain:
        raise WrongCall(f"The output of {sensor.name} is the same in any steady light, so leave out --room-light.")
    if options.hum_hz and not options.hum:
        raise WrongCall("--hum-hz goes with --hum.")


def twin_for(plan: Plan, options: SimulationOptions, recording: Recording | None) -> Twin:
    """Without a recording, it sees a synthetic pulse."""
    if not plan.sensor.uses_adc:
        return digital_twin(plan, options, recording)
    light = recording.light if recording else usual_pulse(plan)
    darkest = min(0.0, float(recording.series.counts.min())) if recording else 0.0
    hum_hz = options.hum_hz or (50 if plan.settings.fs == 25 else 60)  # the mains that this fs is meant for
    # A difference below 0 needs light to take from.
    return AnalogTwin(plan, light, Room(options.room_light - darkest, options.hum, hum_hz, options.noise))
