"""Makes one timeline of a board's clock, which wraps, restarts, and is sometimes garbled or missing."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pulsegen.capture.header import stated_period_us
from pulsegen.capture.lines import CLOCK_WRAP_US, GAP_FROM, LONGEST_GAP_AT_WRAP_US
from pulsegen.recordings.capture_log import NO_CLOCK, Break, Log
from pulsegen.recordings.series import Floats, Ints, Mark, Segment
from pulsegen.sensors.catalogue import sensor_of
from pulsegen.sensors.sensor import Sensor
from pulsegen.signals.faults import spoiled_times

SHORTEST_PERIOD_US = 500

_MOST_SPOILED = 3  # times in a row
CLOCKS_AGREE_S = 1  # then the board's is the more exact
_LEAST_STEPS = 10  # to measure a period by
_BOARDS_SLACK = 0.02  # of the stated period
_SENSORS_SLACK = 0.15  # a sensor with a clock of its own has steps as uneven as that is off


def have_true_times(clock: Ints, breaks: dict[int, Break]) -> NDArray[np.bool_]:
    """For each sample, whether to keep it: not a repeated line, and not one whose time is garbled."""
    keep = np.ones(len(clock), bool)
    if len(clock) <= 2 or clock[0] == NO_CLOCK:
        return keep
    steps = np.diff(clock) % CLOCK_WRAP_US
    usual = float(np.median(steps))
    keep[1:] = steps != 0
    if not usual:
        return keep
    # Each step is taken the short way round, so that a wrap is none, and a spoiled time leads away and back.
    unwrapped = np.insert(np.cumsum((steps + CLOCK_WRAP_US // 2) % CLOCK_WRAP_US - CLOCK_WRAP_US // 2), 0, 0)
    is_spoiled = spoiled_times(unwrapped, (0, GAP_FROM * usual), _MOST_SPOILED)
    for index, found in breaks.items():  # the board or the computer vouches for the jump
        is_followed = index < len(steps) and steps[index] < GAP_FROM * usual
        if found.lost or is_followed:
            is_spoiled[index : index + (_MOST_SPOILED if is_followed else 1)] = False
    return keep & ~is_spoiled


def timeline(
    clock: Ints, breaks: dict[int, Break], has_channels: bool, unstated_period_us: Callable[[], int]
) -> tuple[Ints, list[Segment]]:
    """The microseconds before each sample, and the segments. The last argument is for samples with no clock."""
    differences = np.diff(clock, prepend=clock[0])
    steps = differences % CLOCK_WRAP_US
    went_back = set(np.flatnonzero((differences < 0) & (steps > LONGEST_GAP_AT_WRAP_US)).tolist())
    segments: list[Segment] = []
    for start, end in pairwise([*sorted(breaks.keys() | went_back), len(clock)]):
        found = breaks.get(start) or Break(segments[-1].header)
        sensor = sensor_of(found.header, has_channels)
        stated = stated_period_us(found.header)
        has_clock = clock[start] != NO_CLOCK
        if has_clock:
            earlier = segments[-1].period_us if segments else None
            period = _period_us(steps[start + 1 : end], stated or earlier, sensor)
        else:
            period = stated or unstated_period_us()
            steps[start:end] = period
            steps[start] += found.lost * period
        # The Leonardo repeats its header without restarting its clock.
        is_untimed = start in went_back or ((found.restart or found.is_gap) and not has_clock)
        # In a deep sleep, a board's clock stands still.
        is_untimed |= found.is_pause and steps[start] < CLOCKS_AGREE_S * 1e6
        if found.away_s is not None and (is_untimed or abs(steps[start] / 1e6 - found.away_s) > CLOCKS_AGREE_S):
            steps[start] = max(round(found.away_s * 1e6), period)
            is_untimed = False
        elif is_untimed:
            steps[start] = period
        is_restart = start > 0 and (found.restart or start in went_back)
        follows_loss = bool(found.lost) and not is_restart
        segments.append(
            Segment(start, period, found.header, sensor, is_restart, follows_loss, is_untimed and start > 0)
        )
    steps[0] = 0
    return steps, segments


def _period_us(steps: Ints, known_us: int | None, sensor: Sensor | None) -> int:
    """Few steps, or steps near the known period, say nothing against it."""
    usual = int(np.median(steps)) if len(steps) else 0
    slack = _SENSORS_SLACK if sensor and sensor.keeps_own_time else _BOARDS_SLACK
    if known_us and (len(steps) + 1 < _LEAST_STEPS or abs(usual / known_us - 1) < slack):
        return max(known_us, SHORTEST_PERIOD_US)
    return max(usual, SHORTEST_PERIOD_US)


def gaps_in(steps_us: Ints, segments: list[Segment]) -> Ints:
    """The samples that follow one."""
    starts = [segment.start for segment in segments]
    lengths = np.diff([*starts, len(steps_us)])
    longest_steps = np.repeat([GAP_FROM * segment.period_us for segment in segments], lengths)
    follows_gap = steps_us > longest_steps
    follows_gap[starts[1:]] = True
    return np.flatnonzero(follows_gap)


def place_marks(log: Log, clock: Ints, time_s: Floats) -> tuple[list[Mark], list[str]]:
    """Also returns notes."""
    marks = []
    notes = []
    for below, (mark_us, text), late_s in log.marks:
        moment_s = _moment_of(mark_us, below, clock, time_s)
        if moment_s is None:
            notes.append(f"The mark {text!r} is left out, because no sample has its time of {mark_us} microseconds.")
        elif below:
            marks.append(Mark(moment_s + late_s, text))
        else:  # both it and the first sample are timed from when the listening began
            marks.append(Mark(moment_s + min(0, late_s - (log.breaks[0].away_s or 0)), text))
    return sorted(marks, key=lambda mark: mark.time_s), notes


def _moment_of(mark_us: int, below: int, clock: Ints, time_s: Floats) -> float | None:
    above = max(below - 1, 0)
    if clock[above] in (mark_us, NO_CLOCK):  # as `monitor` wrote it, or in a format with no clock
        return float(time_s[above])
    late_s = (mark_us - clock) % CLOCK_WRAP_US / 1e6
    fitting = np.flatnonzero(late_s <= np.diff(time_s, append=time_s[-1]))
    if len(fitting):
        # A clock that wraps or restarts shows a time more than once. The mark's place in the file settles that.
        index = fitting[np.argmin(abs(fitting - above))]
        return float(time_s[index] + late_s[index])
    return 0.0 if not below and mark_us < clock[0] else None
