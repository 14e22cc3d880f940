"""The judge's clues for many stretches of peaks at once, a column each. The training gives it JAX in place of NumPy."""

from enum import IntEnum
from types import ModuleType
from typing import Any, NamedTuple

from pulsegen.dsp.detector import clues
from pulsegen.dsp.detector.clues import OCTAVE, POINTS
from pulsegen.dsp.detector.rhythm import LONGEST_MS

Array = Any
_BITS_AN_OCTAVE = 1 << 23  # in a float of 32 bits
_BITS_OF_ONE = 127 * _BITS_AN_OCTAVE


class Field(IntEnum):
    """The first rows of what is known of the peaks. The points of their shapes are the last."""

    GAP_MS = 0
    HEIGHT = 1
    SWING = 2
    FELL = 3
    OF_FALL = 4


class Usual(NamedTuple):
    """What `Clues` remembers, with a column for each stretch."""

    since_ms: Array
    interval: Array
    last_interval: Array
    height: Array
    last_height: Array
    shape: Array
    in_a_row: Array
    is_regular: Array


def at_the_start(xp: ModuleType, count: int) -> Usual:
    zeros = xp.zeros(count, xp.int32)
    shape = xp.zeros((POINTS, count), xp.int32)
    return Usual(zeros + clues.LONG_AGO_MS, zeros, zeros, zeros, zeros, shape, zeros, zeros)


def log(xp: ModuleType, value: Array) -> Array:
    """A float's bits are its exponent and then its fraction, which is just the detector's straight-line logarithm."""
    bits = xp.maximum(value, 1).astype(xp.float32).view(xp.int32)
    return (bits - _BITS_OF_ONE) // (_BITS_AN_OCTAVE // OCTAVE)


def _since_ms(xp: ModuleType, usual: Usual, peaks: Array) -> Array:
    return xp.minimum(usual.since_ms + peaks[Field.GAP_MS], clues.LONG_AGO_MS)


def clues_of(xp: ModuleType, usual: Usual, peaks: Array) -> Array:
    height = log(xp, peaks[Field.HEIGHT])
    interval = log(xp, _since_ms(xp, usual, peaks))
    shape = peaks[-POINTS:]
    differences = shape - usual.shape
    mismatch = abs(differences).sum(axis=0)
    jumpiness = abs(xp.diff(differences, axis=0)).sum(axis=0)
    found = [
        log(xp, peaks[Field.SWING]) - height >> 1,
        OCTAVE * (1 - peaks[Field.FELL]),
        2 * (OCTAVE - peaks[Field.OF_FALL]),
        xp.maximum(clues.CLEAR_HEIGHT - height, 0) >> 1,
        log(xp, peaks[Field.GAP_MS]) - clues.MIDDLE_TIME,
        interval - clues.MIDDLE_TIME,
        interval - usual.interval,
        2 * abs(interval - usual.interval),
        2 * abs(interval - usual.last_interval),
        height - usual.height >> 1,
        abs(height - usual.height),
        height - usual.last_height >> 1,
        log(xp, mismatch + POINTS) - clues.MIDDLE_MISMATCH >> 1,
        log(xp, jumpiness + POINTS) - clues.MIDDLE_MISMATCH >> 1,
        OCTAVE * (usual.in_a_row <= 1),
    ]
    return xp.clip(xp.vstack([*found, shape]), -clues.MOST, clues.MOST)


def are_knocks(xp: ModuleType, usual: Usual, peaks: Array) -> Array:
    return log(xp, peaks[Field.SWING]) > usual.height + clues.KNOCK


def after(xp: ModuleType, usual: Usual, peaks: Array, is_picked: Array) -> Usual:
    since_ms = _since_ms(xp, usual, peaks)
    height = log(xp, peaks[Field.HEIGHT])
    interval = log(xp, since_ms)
    shape = peaks[-POINTS:]
    follows = (since_ms <= LONGEST_MS) & (height <= usual.height + clues.KNOCK)
    picked = Usual(
        since_ms=0 * since_ms,
        interval=xp.where(follows & (usual.in_a_row > 1), clues.nearer(usual.interval, interval), interval),
        last_interval=interval,
        height=xp.where(follows, clues.nearer(usual.height, height), height),
        last_height=height,
        shape=xp.where(follows, clues.nearer(usual.shape, shape), shape),
        in_a_row=xp.where(follows, xp.minimum(usual.in_a_row + 1, clues.ENOUGH_IN_A_ROW), 1),
        is_regular=(follows & (abs(interval - usual.last_interval) < clues.REGULAR)).astype(xp.int32),
    )
    passed_over = usual._replace(since_ms=since_ms, last_height=height)
    return Usual(*(xp.where(is_picked, new, old) for new, old in zip(picked, passed_over, strict=True)))
