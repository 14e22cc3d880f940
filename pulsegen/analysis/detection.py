"""Runs the detector's model over a signal's runs, as the board would have."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegen.analysis.runs import Run, bridged
from pulsegen.dsp.detector.beats import SATURATED_FROM, Beat, Polarity, Signal, beat_time_us, sign_of
from pulsegen.dsp.detector.scan import Scan, scan, signal_changes
from pulsegen.dsp.detector.tuning import Tuning, can_tune, tune
from pulsegen.recordings.series import Ints, Series, plain_rows
from pulsegen.sensors.sensor import Sensor

_ROUNDING_S = 1e-7  # less than a microsecond, and more than a time in seconds can be off by


class Stretch(NamedTuple):
    start_s: float
    end_s: float
    signal: Signal


class Assumptions(NamedTuple):
    """They hold for a run whose own header says nothing."""

    sensor: Sensor
    pulse: Polarity
    is_pulse_given: bool  # by a flag or by the signal itself, which beat the header too


class Detection(NamedTuple):
    beats: list[Beat]
    stretches: list[Stretch]


def detect(series: Series, runs: list[Run], assumed: Assumptions) -> Detection:
    whole = Detection([], [])
    for run in bridged(runs):
        sensor = run.sensor or assumed.sensor
        pulse = assumed.pulse if assumed.is_pulse_given else run.pulse or assumed.pulse
        for part in _as_detector_saw(series, run, sensor):
            found = _detect_in(series, part, sensor, pulse)
            whole.beats.extend(found.beats)
            whole.stretches.extend(found.stretches)
    return whole


def _as_detector_saw(series: Series, run: Run, sensor: Sensor) -> Iterator[Run]:
    """Levelled if the sensor needs that, and then cut wherever the leveller started afresh."""
    leveller = sensor.leveller(run.period_us)
    if not (leveller and series.capture):
        yield run
        return
    light_changes_us = np.rint(np.multiply(series.capture.light_changes_s, 1e6))
    has_new_light = np.isin(run.time_us, light_changes_us)
    levels = np.zeros(len(run.raw), np.int64)
    starts = []
    for index, (counts, is_new_light) in enumerate(plain_rows(run.raw, has_new_light)):
        if is_new_light:
            leveller.restart()
        levels[index] = leveller.step(counts)
        if leveller.started_afresh:
            starts.append(index)
    for start, end in pairwise([*starts, len(levels)]):
        yield replace(run, time_us=run.time_us[start:end], raw=levels[start:end], filtered=None)


def _detect_in(series: Series, run: Run, sensor: Sensor, pulse: Polarity) -> Detection:
    doubt = series.guesses.suspicion
    is_no_pulse = doubt and doubt.is_certain
    if is_no_pulse or len(run.raw) < 2 or not can_tune(run.period_us):
        return Detection([], _stretches(run, []))
    tuning = tune(run.period_us)
    slips = _slips(run, tuning) if sensor.keeps_own_time else None
    found = scan(run.raw, tuning, sign_of(pulse), slips)
    changes = signal_changes(run.raw, _at_top(series, run, sensor), found, tuning, sensor.rails)
    return Detection(_beats(run, found, tuning), _stretches(run, list(changes)))


def _slips(run: Run, tuning: Tuning) -> Ints:
    """The phases by which each sample is later than the sensor's nominal period would have it."""
    due_us = run.time_us[0] + run.period_us * np.arange(len(run.raw))
    late_us: Ints = run.time_us - due_us
    return late_us // tuning.phase_us


def _at_top(series: Series, run: Run, sensor: Sensor) -> NDArray[np.bool_]:
    at_top = run.raw >= SATURATED_FROM
    if series.capture and not sensor.samples_show_saturation and series.capture.called_saturated.any():
        own_samples = np.searchsorted(series.time_s[:-1], run.time_us / 1e6 - _ROUNDING_S)
        at_top |= series.capture.called_saturated[own_samples]
    return at_top


def _beats(run: Run, found: Scan, tuning: Tuning) -> list[Beat]:
    reported_us = run.time_us[[index for index, *_ in found.beats]].tolist()
    beats = []
    for time_us, (_, phase, interval_ms, bpm) in zip(reported_us, found.beats, strict=True):
        beats.append(Beat(beat_time_us(tuning, time_us, phase), interval_ms, bpm))
    return beats


def _stretches(run: Run, changes: list[tuple[int, Signal]]) -> list[Stretch]:
    """The detector's first opinion also covers the time that it took to form."""
    signals = [signal for _, signal in changes] or [Signal.NO_PULSE]
    edges = [0, *(index for index, _ in changes[1:]), len(run.raw) - 1]
    edges_s = [int(run.time_us[index]) / 1e6 for index in edges]
    return [Stretch(*span, signal) for span, signal in zip(pairwise(edges_s), signals, strict=True)]
