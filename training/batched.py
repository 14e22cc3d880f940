"""The judge's clues for many clips at once. It takes NumPy or JAX, so that a test can hold it to the detector's own."""

from types import ModuleType
from typing import Any, NamedTuple

from pulsegen.dsp.detector import clues
from pulsegen.dsp.detector.clues import OCTAVE, POINTS
from pulsegen.dsp.detector.rhythm import LONGEST_MS
from training.clips import Field

Array = Any
_BITS_AN_OCTAVE = 1 << 23  # in a float of 32 bits
_BITS_OF_ONE = 127 * _BITS_AN_OCTAVE


class Usual(NamedTuple):
    """What `Clues` remembers, with a column for each clip."""

    since_ms: Array
    interval: Array
    last_interval: Array
    height: Array
    last_height: Array
    shape: Array
    has_interval: Array


def at_the_start(xp: ModuleType, count: int) -> Usual:
    zeros = xp.zeros(count, xp.int32)
    return Usual(zeros + clues.LONG_AGO_MS, zeros, zeros, zeros, zeros, xp.zeros((POINTS, count), xp.int32), zeros)


def _log(xp: ModuleType, value: Array) -> Array:
    """A float's bits are its exponent and then its fraction, which is just the detector's straight-line logarithm."""
    bits = xp.maximum(value, 1).astype(xp.float32).view(xp.int32)
    return (bits - _BITS_OF_ONE) // (_BITS_AN_OCTAVE // OCTAVE)


def _since_ms(xp: ModuleType, usual: Usual, peaks: Array) -> Array:
    return xp.minimum(usual.since_ms + peaks[Field.GAP_MS], clues.LONG_AGO_MS)


def clues_of(xp: ModuleType, usual: Usual, peaks: Array) -> Array:
    height = _log(xp, peaks[Field.HEIGHT])
    interval = _log(xp, _since_ms(xp, usual, peaks))
    shape = peaks[Field.SHAPE :]
    differences = shape - usual.shape
    mismatch = abs(differences).sum(axis=0)
    jumpiness = abs(xp.diff(differences, axis=0)).sum(axis=0)
    found = [
        _log(xp, peaks[Field.SWING]) - height >> 1,
        OCTAVE * (1 - peaks[Field.FELL]),
        2 * (OCTAVE - peaks[Field.OF_FALL]),
        xp.maximum(clues.CLEAR_HEIGHT - height, 0) >> 1,
        _log(xp, peaks[Field.GAP_MS]) - clues.MIDDLE_TIME,
        interval - clues.MIDDLE_TIME,
        interval - usual.interval,
        2 * abs(interval - usual.interval),
        2 * abs(interval - usual.last_interval),
        height - usual.height >> 1,
        abs(height - usual.height),
        height - usual.last_height >> 1,
        _log(xp, mismatch + POINTS) - clues.MIDDLE_MISMATCH >> 1,
        _log(xp, jumpiness + POINTS) - clues.MIDDLE_MISMATCH >> 1,
        OCTAVE * (1 - usual.has_interval),
    ]
    return xp.clip(xp.vstack([*found, shape]), -clues.MOST, clues.MOST)


def after(xp: ModuleType, usual: Usual, peaks: Array, is_picked: Array) -> Usual:
    since_ms = _since_ms(xp, usual, peaks)
    height = _log(xp, peaks[Field.HEIGHT])
    interval = _log(xp, since_ms)
    shape = peaks[Field.SHAPE :]
    follows = (since_ms <= LONGEST_MS) & (height <= usual.height + clues.KNOCK)
    picked = Usual(
        since_ms=0 * since_ms,
        interval=xp.where(follows & (usual.has_interval > 0), clues.nearer(usual.interval, interval), interval),
        last_interval=interval,
        height=xp.where(follows, clues.nearer(usual.height, height), height),
        last_height=height,
        shape=xp.where(follows, clues.nearer(usual.shape, shape), shape),
        has_interval=follows.astype(xp.int32),
    )
    passed_over = usual._replace(since_ms=since_ms, last_height=height)
    return Usual(*(xp.where(is_picked, new, old) for new, old in zip(picked, passed_over, strict=True)))
