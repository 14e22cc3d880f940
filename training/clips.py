"""Makes the examples: each is a short signal's peaks, as the chip would find them, with the right answers."""

from enum import IntEnum
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pulsegen.dsp.detector.beats import beat_time_us
from pulsegen.dsp.detector.clues import POINTS, shape_places
from pulsegen.dsp.detector.scan import peaks_in
from pulsegen.dsp.detector.tracker import milliseconds
from pulsegen.dsp.detector.tuning import PHASES, tune
from pulsegen.recordings.series import Floats
from training import noises, pulses
from training.pulses import CLIP_S, NO_SPANS, TIMES_S, Pulse, between

PEAKS = 64  # of each clip. Any that it lacks count for nothing
Clips = NDArray[np.int16]


class Field(IntEnum):
    """The columns of a peak's row."""

    GAP_MS = 0
    HEIGHT = 1
    SWING = 2
    FELL = 3
    OF_FALL = 4
    IS_BEAT = 5
    HAS_PULSE = 6
    IS_KNOWN = 7
    IS_MADE_UP = 8
    SHAPE = 9  # and all after it


_STEP_RATES = (30, 30, 30, 25, 25, 27, 31.25, 33.33, 33.33, 40, 44, 49)
_WITHOUT_PULSE = 0.3  # of the clips
_MADE_UP = 0.36  # of the others
_MATCH_S = 0.15
_FULL_SCALE = 1000  # counts
_KNOCK_LASTS_S = 0.9  # beyond its end, in the slopes that a peak is judged by


class _Scene(NamedTuple):
    pulse: Pulse  # in counts
    height: float
    has_pulse: NDArray[np.bool_]
    is_made_up: bool = False


def make_clip(number: int, people: list[Pulse]) -> Clips:
    chance = np.random.default_rng(number)
    scene = _empty(chance) if chance.random() < _WITHOUT_PULSE else _with_pulse(chance, people)
    period_us = round(1e6 / chance.choice(_STEP_RATES))
    tuning = tune(period_us)
    peaks = list(islice(peaks_in(_sampled(chance, scene, period_us), tuning, 1), PEAKS))
    rows = np.zeros((PEAKS, Field.SHAPE + POINTS), np.int16)
    if not peaks:
        return rows

    places = shape_places(tuning)
    gaps = np.diff([step * PHASES + peak.phase for step, peak in peaks], prepend=0).tolist()
    for row, gap, (_, peak) in zip(rows, gaps, peaks, strict=False):
        row[: Field.IS_BEAT] = milliseconds(gap, tuning), peak.height, peak.swing, peak.fell, peak.of_fall
        row[Field.SHAPE :] = [peak.shape[place] for place in places]
    filled = rows[: len(peaks)]
    times_s = np.array([beat_time_us(tuning, step * period_us, peak.phase) for step, peak in peaks]) / 1e6
    has_pulse = np.interp(times_s, TIMES_S, scene.has_pulse) > 0.5
    starts_s, ends_s = scene.pulse.unknown_s.T
    is_unknown = ((times_s[:, None] > starts_s - _MATCH_S) & (times_s[:, None] < ends_s + _MATCH_S)).any(axis=1)
    filled[:, Field.IS_BEAT] = has_pulse & _are_beats(times_s, filled[:, Field.HEIGHT], scene.pulse.beats_s)
    filled[:, Field.HAS_PULSE] = has_pulse
    filled[:, Field.IS_KNOWN] = ~(is_unknown & has_pulse)
    filled[:, Field.IS_MADE_UP] = scene.is_made_up
    return rows


def _empty(chance: Generator) -> _Scene:
    values = noises.no_pulse(chance)
    return _Scene(Pulse(values, np.zeros(0), NO_SPANS), max(float(values.std()), 1), np.full(len(values), False))


def _with_pulse(chance: Generator, people: list[Pulse]) -> _Scene:
    is_made_up = chance.random() < _MADE_UP
    pulse = pulses.made_up(chance) if is_made_up else pulses.from_a_person(chance, people[chance.integers(len(people))])
    values = pulse.values
    is_weak = chance.random() < 0.2
    height = between(chance, 2.7, 7) if is_weak else between(chance, 7, _FULL_SCALE)
    if not is_weak and chance.random() < 0.5:
        values = pulses.through_a_module(chance, values)
    if chance.random() < 0.12:  # the ADC's range cuts its top off
        values = np.minimum(values, np.quantile(values, chance.uniform(0.7, 1)))
    if chance.random() < 0.15:
        values = values + between(chance, 0.01, 0.12) * noises.coloured(chance)
    if chance.random() < 0.12:  # the finger presses harder, or less
        values = values * np.where(chance.uniform(3, 20) < TIMES_S, np.exp(chance.normal(0, 0.6)), 1)
    scene = _Scene(pulse._replace(values=height * values), height, np.full(len(values), True), is_made_up)
    if chance.random() < 0.1:
        scene = _knocked(chance, scene)
    return _coming_or_going(chance, scene) if chance.random() < 0.24 else scene


def _knocked(chance: Generator, scene: _Scene) -> _Scene:
    start_s = chance.uniform(3, 18)
    length_s = between(chance, 0.07, 1.5)
    shape = np.sin(np.pi * np.clip((TIMES_S - start_s) / length_s, 0, 1)) ** 2
    values = scene.pulse.values + chance.normal(0, 8) * scene.height * shape
    unknown_s = np.vstack([scene.pulse.unknown_s, [start_s, start_s + length_s + _KNOCK_LASTS_S]])
    return scene._replace(pulse=scene.pulse._replace(values=values, unknown_s=unknown_s))


def _coming_or_going(chance: Generator, scene: _Scene) -> _Scene:
    """Mostly with a jump of the light, as when a finger moves."""
    is_before = chance.uniform(4, 18) > TIMES_S
    has_pulse = is_before if chance.random() < 0.6 else ~is_before
    empty = (
        noises.no_pulse(chance) if chance.random() < 0.6 else chance.normal(0, between(chance, 0.2, 6), len(TIMES_S))
    )
    if chance.random() < 0.4:
        empty *= between(chance, 0.1, 0.6) * scene.height / (empty.std() or 1)
    jump = chance.normal(0, 300) if chance.random() < 0.7 else 0
    values = np.where(has_pulse, scene.pulse.values, empty + jump)
    return scene._replace(pulse=scene.pulse._replace(values=values), has_pulse=has_pulse)


def _sampled(chance: Generator, scene: _Scene, period_us: int) -> NDArray[np.int32]:
    values = scene.pulse.values
    if chance.random() < 0.6:
        values = values + chance.uniform(0, 1.6) * scene.height * noises.wander(chance)
    if chance.random() < 0.25:  # as where faster samples are averaged into a step
        values = np.convolve(np.pad(values, 1, "edge"), np.ones(3) / 3, "valid")
    samples = np.interp(np.arange(0, CLIP_S, period_us / 1e6), TIMES_S, values)
    samples += chance.normal(0, chance.choice([0.3, 0.5, 0.5, 0.5, between(chance, 0.05, 1)]), len(samples))
    if chance.random() < 0.15:
        is_stray = chance.random(len(samples)) < between(chance, 0.3, 1.5) * period_us / 1e6
        samples += is_stray * chance.normal(0, scene.height, len(samples))
    centred = samples - np.median(samples) + chance.random()
    return np.asarray(np.clip(np.rint(centred), -_FULL_SCALE, _FULL_SCALE), np.int32)


def _are_beats(times_s: Floats, heights: Clips, beats_s: Floats) -> NDArray[np.bool_]:
    """The highest peak near each true beat. Filters shift the rises, so the first match only finds by how much."""
    are_beats = np.full(len(times_s), False)
    beats_s = beats_s[(beats_s > -_MATCH_S) & (beats_s < CLIP_S)]
    if len(beats_s) < 2:
        return are_beats
    cycle_s = float(np.median(np.diff(beats_s)))
    reach_s = min(_MATCH_S, 0.45 * cycle_s)

    def matches(apart_s: Floats, within_s: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        near = np.where(abs(apart_s) < within_s, heights, 0)
        found = np.flatnonzero(near.any(axis=1))
        return found, near[found].argmax(axis=1)

    apart_s = times_s - beats_s[:, None]
    lags_s = apart_s[matches(apart_s, reach_s)]
    # Behind a filter that rings, the rebound may be a beat's only peak.
    any_lags_s = apart_s[matches(apart_s - cycle_s / 2, cycle_s / 2)]
    if 2 * len(lags_s) < len(any_lags_s):
        lags_s = any_lags_s
    if len(lags_s):
        are_beats[matches(apart_s - np.median(lags_s), reach_s)[1]] = True
    return are_beats
