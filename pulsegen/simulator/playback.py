"""Plays a user's recording to the simulated sensor."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pulsegen.dsp.detector.signal import Polarity
from pulsegen.firmware.plan import Plan
from pulsegen.recordings.reader import read_series
from pulsegen.recordings.series import Series
from pulsegen.sensors.max3010x.leveller import FINGER_FROM
from pulsegen.sensors.sensor import Sensor
from pulsegen.settings.options import ReadOptions
from pulsegen.simulator.sensor import Light

_SOME_PULSE = 0.1  # of the time. With less, the recording may be of an empty sensor


class Recording(NamedTuple):
    series: Series
    pulse: Polarity  # as it was recorded
    is_mirrored: bool  # its pulses point the other way than the sensor's
    read_column: Callable[[str], Series] | None  # for a table whose column the user left open

    @property
    def light(self) -> Light:
        return playback(self.series, self.is_mirrored)


def read_recording(path: Path, options: ReadOptions, pulse: Polarity | None, plan: Plan) -> Recording:
    """`pulse` is the way that the user says it points."""
    options = replace(options, as_light=True, keeps_values=not plan.sensor.uses_adc)
    series = read_series(path, options)
    stated = series.capture.pulse if series.capture else None
    recorded = pulse or stated or plan.settings.pulse

    def read_column(name: str) -> Series:
        return read_series(path, replace(options, column=name))

    is_open = series.guesses.column and not options.column
    seen = series if plan.sensor.uses_adc else _bright_enough(series, plan.sensor)
    return Recording(seen, recorded, recorded != plan.settings.pulse, read_column if is_open else None)


def _bright_enough(series: Series, sensor: Sensor) -> Series:
    """A pulse that is too faint for this sensor to have recorded it is brought to the sensor's usual size."""
    evidence = series.guesses.evidence
    if series.counts.max() >= FINGER_FROM or evidence.share < _SOME_PULSE:
        return series
    scale = sensor.height / evidence.height
    counts = sensor.level + scale * (series.counts - np.median(series.counts))
    return replace(series, counts=counts, guesses=replace(series.guesses, scale=scale))


def playback(series: Series, is_mirrored: bool) -> Light:
    """The recording, over and over. Mirrored within its own range, it turns dips into peaks."""
    times = series.time_s
    counts = series.counts
    if is_mirrored:
        counts = counts.max() + counts.min() - counts
    length_s = series.duration_s * len(times) / (len(times) - 1)

    def light(seconds: float) -> float:
        seconds %= length_s
        after = int(times.searchsorted(seconds, "right"))
        around = slice(after - 1, after + 1)
        return float(np.interp(seconds, times[around], counts[around]))

    return light
