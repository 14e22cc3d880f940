"""Makes the examples: each is a short signal's peaks, as the chip would find them, with the right answers."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pulsegen.dsp.detector.beats import beat_time_us
from pulsegen.dsp.detector.clues import POINTS
from pulsegen.dsp.detector.scan import note_gaps, peaks_in
from pulsegen.dsp.detector.tuning import PHASES, tune
from pulsegen.recordings.series import Floats
from training.pulses import CLIP_S, TIMES_S, Pulse
from training.scenes import any_scene, sampled

PEAKS = 64  # of each clip. Any that it lacks count for nothing
Clips = NDArray[np.int16]


class Field(IntEnum):
    """The columns of a peak's row. It begins and ends as the detector's own does."""

    GAP_MS = 0
    HEIGHT = 1
    SWING = 2
    FELL = 3
    OF_FALL = 4
    IS_BEAT = 5
    HAS_PULSE = 6
    IS_KNOWN = 7
    IS_EXACT = 8
    IS_MOVING = 9
    SHAPE = 10  # and all after it


STEP_RATES = (30, 30, 30, 25, 25, 27, 31.25, 33.33, 33.33, 40, 44, 49)
_MATCH_S = 0.15
_DWARFING = 2  # times as steep. At four, the tracker would take it for a knock


def make_clip(number: int, people: list[Pulse]) -> Clips:
    chance = np.random.default_rng(number)
    scene = any_scene(chance, people)
    period_us = round(1e6 / chance.choice(STEP_RATES))
    tuning = tune(period_us)
    found = peaks_in(sampled(chance, scene, period_us), tuning, 1)
    steps, phases, peaks = found.steps[:PEAKS], found.phases[:PEAKS], found.rows[:PEAKS]
    rows = np.zeros((PEAKS, Field.SHAPE + POINTS), np.int16)
    if not len(peaks):
        return rows

    note_gaps(peaks, steps * PHASES + phases, tuning)
    filled = rows[: len(peaks)]
    filled[:, : Field.IS_BEAT] = peaks[:, :-POINTS]
    filled[:, Field.SHAPE :] = peaks[:, -POINTS:]
    times_s = np.array([beat_time_us(tuning, *each) for each in zip(steps * period_us, phases, strict=True)]) / 1e6
    has_pulse = np.interp(times_s, TIMES_S, scene.has_pulse) > 0.5
    starts_s, ends_s = scene.pulse.unknown_s.T
    is_unknown = ((times_s[:, None] > starts_s - _MATCH_S) & (times_s[:, None] < ends_s + _MATCH_S)).any(axis=1)
    filled[:, Field.IS_BEAT] = has_pulse & _are_beats(times_s, filled[:, Field.HEIGHT], scene.pulse.beats_s)
    filled[:, Field.HAS_PULSE] = has_pulse
    filled[:, Field.IS_KNOWN] = ~(is_unknown & has_pulse)
    filled[:, Field.IS_EXACT] = scene.is_exact
    filled[:, Field.IS_MOVING] = scene.is_moving
    return rows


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
    nearest = matches(apart_s, reach_s)
    highest = matches(apart_s - cycle_s / 2, cycle_s / 2)
    # Behind a filter that rings, the rebound may dwarf a beat's own rise, and then it has to stand for the beat.
    is_dwarfed = heights[highest[1]].sum() > _DWARFING * heights[nearest[1]].sum()
    lags_s = apart_s[highest if is_dwarfed else nearest]
    if len(lags_s):
        are_beats[matches(apart_s - np.median(lags_s), reach_s)[1]] = True
    return are_beats
