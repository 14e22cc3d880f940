"""Cuts a signal into runs of evenly spaced whole counts: what the chip would have been given."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pulsegen.capture.header import stated_pulse
from pulsegen.capture.lines import BRIDGED_US, GAP_FROM
from pulsegen.dsp.detector.signal import Polarity
from pulsegen.dsp.detector.tuning import can_tune
from pulsegen.recordings.series import Floats, Ints, Printed, Series
from pulsegen.sensors.sensor import Sensor
from pulsegen.signals.resampling import DEFAULT_PERIOD_US, SLOWEST_USEFUL_US, resample


@dataclass(frozen=True)
class Run:
    time_us: Ints
    raw: Ints
    period_us: int
    # Only a capture has these.
    pulse: Polarity | None = None
    filtered: Ints | None = None  # as the board printed
    sensor: Sensor | None = None
    follows_loss: bool = False  # the board lost samples before it, and its filter went on


def recording_runs(series: Series, period_us: int) -> list[Run]:
    """Resampled to that period."""
    runs = []
    for start, end in pairwise([0, *series.gaps_at.tolist(), len(series.time_s)]):
        time_us, raw = resample(series.time_s[start:end], series.counts[start:end], period_us)
        runs.append(Run(time_us, raw, period_us))
    return runs


def capture_runs(series: Series, capture: Printed) -> Iterator[Run]:
    """A capture keeps its own samples."""
    time_us = np.rint(series.time_s * 1e6).astype(np.int64)
    ends = [*(segment.start for segment in capture.segments[1:]), len(time_us)]
    for segment, segment_end in zip(capture.segments, ends, strict=True):
        steps = np.diff(time_us[segment.start : segment_end])
        # A few lines may be spoiled on the way, which the board's own detector did see.
        longest_step = max(BRIDGED_US, GAP_FROM * segment.period_us)
        cuts = np.flatnonzero(steps > longest_step) + 1 + segment.start
        for start, end in pairwise([segment.start, *cuts.tolist(), segment_end]):
            times = time_us[start:end]
            grid, period_us = _even_times(times, segment.period_us)
            raw = _on_grid(grid, times, series.counts[start:end])
            filtered = _on_grid(grid, times, capture.filtered[start:end])
            follows_loss = segment.follows_loss and start == segment.start
            yield Run(grid, raw, period_us, stated_pulse(segment.header), filtered, segment.sensor, follows_loss)


def bridged(runs: list[Run]) -> list[Run]:
    """Joined wherever the board lost only a few samples, which are drawn in as its own detector draws them."""
    groups: list[list[Run]] = []
    for run in runs:
        if groups and _is_short_loss(groups[-1][-1], run):
            groups[-1] += [_bridge(groups[-1][-1], run), run]
        else:
            groups.append([run])
    return [_joined(group) if len(group) > 1 else group[0] for group in groups]


def _is_short_loss(before: Run, after: Run) -> bool:
    if not after.follows_loss or (after.sensor and after.sensor.keeps_own_time):
        return False
    return before.period_us == after.period_us and int(after.time_us[0] - before.time_us[-1]) <= BRIDGED_US


def _bridge(before: Run, after: Run) -> Run:
    steps = max(1, round((after.time_us[0] - before.time_us[-1]) / after.period_us))
    left = np.arange(steps - 1, 0, -1)
    way_back = np.trunc((before.raw[-1] - after.raw[0]) * left / steps).astype(np.int64)  # as C++ divides
    return Run(after.time_us[0] - left * after.period_us, after.raw[0] + way_back, after.period_us)


def _joined(runs: list[Run]) -> Run:
    time_us = np.concatenate([run.time_us for run in runs])
    return replace(runs[0], time_us=time_us, raw=np.concatenate([run.raw for run in runs]), filtered=None)


def _even_times(times: Ints, period_us: int) -> tuple[Ints, int]:
    """With their period. Samples that are a little too slow for the detector get new times between them."""
    if can_tune(period_us) or period_us > SLOWEST_USEFUL_US:
        return _filled_in(times, period_us), period_us
    return np.arange(times[0], times[-1] + 1, DEFAULT_PERIOD_US), DEFAULT_PERIOD_US


def _filled_in(times: Ints, period_us: int) -> Ints:
    """With a time for each sample that is missing."""
    if not np.any(np.diff(times) >= GAP_FROM * period_us):
        return times
    periods = np.maximum(1, np.rint(np.diff(times) / period_us))
    slots = np.insert(np.cumsum(periods), 0, 0)
    return np.rint(np.interp(np.arange(slots[-1] + 1), slots, times)).astype(np.int64)


def _on_grid(grid: Ints, times: Ints, values: Floats | Ints) -> Ints:
    if grid is not times:
        values = np.interp(grid, times, values)
    whole = values if values.dtype == np.int64 else np.rint(values)
    return np.asarray(whole, np.int64)  # without a copy where none is needed, since a day's column has 20 MB
