"""The detector over a whole signal at once, with the same results and far sooner.

The stages that look at every sample are done on arrays here. Those that see only peaks are the same ones.
"""

from collections.abc import Iterator
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegen.dsp.detector.clues import shape_places
from pulsegen.dsp.detector.follower import Trust, rates_to_show
from pulsegen.dsp.detector.network import BEAT_FROM, trusts_rates
from pulsegen.dsp.detector.peaks import LEAST_HEIGHT, WINDOW
from pulsegen.dsp.detector.record import Record
from pulsegen.dsp.detector.side_by_side import Field
from pulsegen.dsp.detector.signal import Rails, Signal, SignalWatch
from pulsegen.dsp.detector.tracker import Pick, Tracker, milliseconds
from pulsegen.dsp.detector.tuning import LEVELS_PER_COUNT, PHASES, Tuning
from pulsegen.dsp.detector.verdicts import VALUES, Peaks, Verdict, Verdicts, verdicts_on

Array = NDArray[np.int32]
_CHUNK = 1 << 12  # peaks, or picks, at a time, to keep memory small
_STEPS = 1 << 18  # at a time, for the same reason
_REMEMBERED = 11  # earlier steps that a slope rests on: five for the spikes, and six of its own


class Scan(NamedTuple):
    """Moments are the index of the sample at which the board would have reported them."""

    beats: list[tuple[int, int, int, int]]  # sample, phase, interval in ms, bpm
    pulse_edges: list[int]  # where the pulse was found, lost, found again...


class FoundPeaks(NamedTuple):
    steps: NDArray[np.intp]  # at which each is known
    phases: Array
    rows: Peaks


def scan(
    samples: NDArray[np.integer],
    tuning: Tuning,
    sign: int,
    slips: NDArray[np.integer] | None = None,
    trusts: Trust = trusts_rates,
) -> Scan:
    """`slips` are the phases by which each sample is late, where the sensor has a clock of its own."""
    count = tuning.decimation
    if len(samples) < count:
        return Scan([], [])
    peaks = peaks_in(samples, tuning, sign)
    moments = peaks.steps * count + count - 1
    times = peaks.steps * PHASES + peaks.phases + (0 if slips is None else slips[moments])
    note_gaps(peaks.rows, times, tuning)
    verdicts = verdicts_on(peaks.rows)
    tracker = Tracker(tuning)
    record = Record()
    beats = []
    edges: list[int] = []
    is_pick = verdicts[:, Verdict.BEAT] >= BEAT_FROM
    # Each part ends with a pick, since the record needs all that was passed over before the next.
    ends = np.flatnonzero(is_pick)[_CHUNK::_CHUNK] + 1
    for part in starmap(slice, pairwise([0, *ends.tolist(), len(verdicts)])):
        picks = _tracked(tracker, peaks.steps[part], times[part], verdicts[part], edges)
        rates = rates_to_show(record, verdicts[part], picks, trusts)
        picked = is_pick[part]
        found = zip(moments[part][picked].tolist(), peaks.phases[part][picked].tolist(), picks, rates, strict=True)
        beats += [(moment, phase, pick.interval_ms, bpm) for moment, phase, pick, bpm in found if pick.is_beat]
    if tracker.has_pulse and tracker.lost_at < len(samples) // count:
        edges.append(tracker.lost_at)
    return Scan(beats, [step * count + count - 1 for step in edges])


def note_gaps(rows: Peaks, times: NDArray[np.integer], tuning: Tuning) -> None:
    gaps, places = np.unique(np.diff(times, prepend=0), return_inverse=True)  # most come up many times
    rows[:, Field.GAP_MS] = np.take([milliseconds(gap, tuning) for gap in gaps.tolist()], places)


def _tracked(
    tracker: Tracker, steps: NDArray[np.intp], times: NDArray[np.integer], verdicts: Verdicts, edges: list[int]
) -> list[Pick]:
    """It adds to `edges` the steps at which the pulse was found and lost."""
    picks = []
    for step, time, verdict in zip(*(each.tolist() for each in (steps, times, verdicts[:, VALUES:])), strict=True):
        if tracker.has_pulse and tracker.lost_at < step:
            tracker.lose_pulse()
            edges.append(tracker.lost_at)
        if pick := tracker.offer(step, time, verdict):
            picks.append(pick)
        if tracker.has_pulse != len(edges) % 2:
            edges.append(step)
    return picks


def peaks_in(samples: NDArray[np.integer], tuning: Tuning, sign: int) -> FoundPeaks:
    """Their gaps have yet to be noted."""
    count = tuning.decimation
    sums = samples[: len(samples) // count * count].reshape(-1, count).sum(axis=1, dtype=np.int32)
    slopes = np.empty_like(sums)
    for first in range(0, len(sums), _STEPS):
        earlier = min(first, _REMEMBERED)
        levels = sign * (sums[first - earlier : first + _STEPS] * tuning.level_gain >> 12)
        slopes[first : first + _STEPS] = _slopes(_without_spikes(levels))[earlier:]
    return FoundPeaks(*map(np.concatenate, zip(*_peaks(slopes, tuning), strict=True)))


def signal_changes(
    samples: NDArray[np.integer], at_top: NDArray[np.bool_], found: Scan, tuning: Tuning, rails: Rails
) -> Iterator[tuple[int, Signal]]:
    """Each new state, with the index of the sample that brought it."""
    count = tuning.decimation
    states = (Signal.NO_PULSE, rails.bottom, rails.top, Signal.PULSE)
    seen = (samples[count - 1 :: count] < rails.bottom_below).astype(np.int8)
    seen[at_top[count - 1 :: count]] = 2
    edges = [*(sample // count for sample in found.pulse_edges), len(seen)]
    for start, end in zip(edges[::2], edges[1::2], strict=False):
        seen[start:end] = 3
    watch = SignalWatch(tuning.debounce)
    for start, end in pairwise([*np.flatnonzero(np.diff(seen, prepend=np.int8(-1))).tolist(), len(seen)]):
        if nth := watch.see(states[seen[start]], end - start):
            yield (start + nth) * count - 1, states[seen[start]]


def _taps(values: Array, count: int) -> list[Array]:
    """The last `count` values at each step, oldest first. The first value stands for all before it."""
    padded = np.pad(values, (count - 1, 0), "edge")
    return [padded[age : age + len(values)] for age in range(count)]


def _without_spikes(levels: Array) -> Array:
    oldest, older, before, middle, after, last = _taps(levels, 6)
    sticks_out = np.maximum(middle - np.maximum(before, after), np.minimum(before, after) - middle)
    moves = np.maximum(np.maximum(abs(older - oldest), abs(before - older)), abs(last - after))
    return np.where(sticks_out > moves + (moves >> 1) + LEVELS_PER_COUNT, before + after >> 1, middle)


def _slopes(levels: Array) -> Array:
    taps = _taps(levels, 7)
    return taps[6] - taps[0] + 2 * (taps[5] - taps[1] + taps[4] - taps[2])


def _sixty_fourths(part: Array, whole: Array) -> Array:
    size: Array = np.minimum(127, 64 * abs(part) // whole)
    return np.where(part < 0, -size, size)


def _peaks(all_slopes: Array, tuning: Tuning) -> Iterator[FoundPeaks]:
    hold = tuning.hold
    by_age = np.lib.stride_tricks.sliding_window_view(np.pad(all_slopes, (WINDOW - 1, 0)), WINDOW)[:, ::-1]
    is_highest = np.full(len(all_slopes), True)
    for distance in range(1, hold + 1):
        is_highest &= (by_age[:, hold] > by_age[:, hold - distance]) & (by_age[:, hold] >= by_age[:, hold + distance])
    highest = np.flatnonzero(is_highest)

    for first in range(0, len(highest) or 1, _CHUNK):
        steps = highest[first : first + _CHUNK]
        slopes = by_age[steps]
        mean = slopes.sum(axis=1, keepdims=True, dtype=np.int32) // WINDOW
        caused = abs(slopes[:, [hold]] - mean) >> 2
        slopes -= mean - np.clip(mean, -caused, caused)
        height = slopes[:, [hold]]
        earlier = slopes[:, hold + 1 : 2 * hold + 1]
        rivals = np.logical_or.accumulate(earlier < 0, axis=1) & (earlier >= slopes[:, hold + 2 : 2 * hold + 2])
        rivals &= earlier > height - (height >> 2)
        kept = (height[:, 0] > LEAST_HEIGHT) & ~rivals.any(axis=1)
        steps = steps[kept]
        slopes = slopes[kept]
        height = height[kept]

        rise = height - slopes[:, [hold + 1]]
        fall = height - slopes[:, [hold - 1]]
        phase = _sixty_fourths(rise, rise + fall)
        ages = hold + tuning.lead + (phase < PHASES // 2) - np.arange(tuning.shape_length)
        older = np.take_along_axis(slopes, ages, 1)
        newer = np.take_along_axis(slopes, ages - 1, 1)
        shapes = _sixty_fourths(older + ((newer - older) * ((phase + PHASES // 2) % PHASES) >> 6), height)
        fell = -np.minimum(slopes, 0).sum(axis=1) >= height[:, 0]
        steepest = np.maximum(height, -slopes[:, hold : hold + tuning.lead + 1].min(axis=1, keepdims=True))
        of_fall = _sixty_fourths(height, steepest)
        fields = (0 * height, height, abs(slopes).max(axis=1), fell, of_fall, shapes[:, shape_places(tuning)])
        yield FoundPeaks(steps, phase[:, 0], np.column_stack(fields).astype(np.int32))
