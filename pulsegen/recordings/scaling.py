"""Brings a recording's values into ADC counts, which the detector and the simulator take."""

from dataclasses import replace

import numpy as np

from pulsegen.dsp.filters.spec import FULL_SCALE
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.cells import LARGEST
from pulsegen.recordings.series import ReadOptions, Series
from pulsegen.signals.evidence import finest_gain
from pulsegen.signals.resampling import without_baseline

# Counts: room for six times the pulse either way, short of the rails.
_HEIGHT = 80
_MIDDLE = 512
_ROOM = 480
_BEYOND = 8  # counts beyond the range are noise that was added to a clipped signal
_LEAST_HEIGHT = 4
_MOST_VOLTS = 5


def in_counts(series: Series, options: ReadOptions) -> Series:
    """Values that could be ADC counts stay as they are, so that the board would find the same beats in them."""
    scale = options.scale
    if options.keeps_values:
        if scale == "auto":
            return series.ignoring("This sensor's counts are not fitted to an ADC's range", "scale")
        return _times(series, scale) if scale else series
    if series.has_own_counts and not options.as_light:
        return series.ignoring("It holds the sensor's own counts, which are levelled as on the board", "scale")
    if scale == "auto" or (scale is None and not _are_counts(series, options)):
        return _fitted(series)
    return _within_range(_times(series, scale) if scale else series)


def _times(series: Series, scale: float) -> Series:
    return replace(series, counts=series.counts * scale).guessing(scale=scale)


def _fitted(series: Series) -> Series:
    """With a pulse of a usual height, in the middle of the range."""
    values = series.counts
    height = series.guesses.evidence.height
    wanted = _HEIGHT / height if height > 1 / LARGEST else 1
    scale = min(wanted, finest_gain(series.time_s, values), LARGEST)
    counts = without_baseline(series.time_s, values)
    counts *= scale
    np.clip(counts, -_ROOM, _ROOM, out=counts)
    counts += _MIDDLE
    return replace(series, counts=counts).guessing(scale=scale)


def _within_range(series: Series) -> Series:
    low = series.counts.min()
    high = series.counts.max()
    largest = max(-low, high)
    if largest > FULL_SCALE + _BEYOND:
        cause = f"Values run from {low:.6g} to {high:.6g}, but ADC counts lie in -{FULL_SCALE}..{FULL_SCALE}."
        cure = Message("Give ", Named("scale"), " a smaller factor, or leave it out to have one chosen.")
        raise PulsegenError(Message(f"{series.path}: {cause} ", cure))
    return replace(series, counts=np.clip(series.counts, -FULL_SCALE, FULL_SCALE)) if largest > FULL_SCALE else series


def _are_counts(series: Series, options: ReadOptions) -> bool:
    if series.capture:
        return not series.has_own_counts
    values = series.counts
    if options.as_light:
        largest = np.abs(values).max()
        return bool(largest <= FULL_SCALE + _BEYOND and (largest > _MOST_VOLTS or not np.any(values % 1)))
    in_range = values.min() >= -_BEYOND and values.max() <= FULL_SCALE + _BEYOND
    is_faint = 0 < series.guesses.evidence.height < _LEAST_HEIGHT
    return bool(in_range and not (is_faint and np.any(values % 1)))
