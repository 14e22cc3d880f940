"""The judge's verdict on each peak. It rests on the peaks alone, so a long signal's can be found side by side."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pulsegen.dsp.detector import side_by_side
from pulsegen.dsp.detector.clues import CLUES, POINTS, Clues
from pulsegen.dsp.detector.network import BEAT_FROM, UNITS, Judge
from pulsegen.dsp.detector.side_by_side import Field, Usual

Peaks = NDArray[np.int32]  # a row each: its Fields, and the points of its shape
Verdicts = NDArray[np.int8]  # a row each: the values that the judge weighed, and then these
VALUES = CLUES + UNITS + 1


class Verdict(IntEnum):
    BEAT = VALUES
    PULSE = VALUES + 1
    IS_KNOCK = VALUES + 2
    IN_A_ROW = VALUES + 3
    IS_REGULAR = VALUES + 4


_SHAPE_AT = Usual._fields.index("shape")
_BLOCK = 64  # peaks, after each of which two runs are compared
_BLOCKS_A_STRETCH = 32  # the judge needs about six to forget how it began
_LEAST_STRETCHES = 16  # with fewer, one peak after another is as quick


class Judging:
    """One peak after another."""

    def __init__(self) -> None:
        self._clues = Clues()
        self._judge = Judge()

    @property
    def state(self) -> list[int]:
        return [*self._clues.state, *self._judge.memory.tolist()]

    @state.setter
    def state(self, numbers: list[int]) -> None:
        self._clues.state = numbers[:-UNITS]
        self._judge.memory[:] = numbers[-UNITS:]

    def verdicts_on(self, peaks: Peaks) -> Verdicts:
        verdicts = np.empty((len(peaks), VALUES + len(Verdict)), np.int8)
        clues = self._clues
        for verdict, (gap_ms, height, swing, fell, of_fall, *shape) in zip(verdicts, peaks.tolist(), strict=True):
            beat, pulse = self._judge.weigh(clues.of(gap_ms, height, swing, fell, of_fall, shape)).tolist()
            is_knock = clues.is_knock(swing)
            if beat >= BEAT_FROM:
                clues.pick(shape)
            verdict[:VALUES] = self._judge.values
            verdict[VALUES:] = beat, pulse, is_knock, clues.in_a_row, clues.is_regular
        return verdicts


def verdicts_on(peaks: Peaks) -> Verdicts:
    """On a whole signal's. Its stretches begin from a guess, and each is mended until the two runs agree exactly."""
    judging = Judging()
    count = -(-len(peaks) // (_BLOCKS_A_STRETCH * _BLOCK))
    if count < _LEAST_STRETCHES:
        return judging.verdicts_on(peaks)
    padded = np.pad(peaks, ((0, count * _BLOCKS_A_STRETCH * _BLOCK - len(peaks)), (0, 0)), "edge")
    stretches = padded.reshape(count, -1, len(Field) + POINTS)
    settled = Judging()
    settled.verdicts_on(stretches[0])  # a very steady pulse leaves traces that never fade
    verdicts, states = _side_by_side(stretches, settled.state)
    agrees = False
    for block in range(len(states)):
        if agrees and block % _BLOCKS_A_STRETCH:
            continue
        if agrees:
            judging.state = states[block - 1].tolist()
        part = slice(block * _BLOCK, (block + 1) * _BLOCK)
        verdicts[part] = judging.verdicts_on(padded[part])
        agrees = judging.state == states[block].tolist()
    return verdicts[: len(peaks)]


def _side_by_side(stretches: Peaks, start: list[int]) -> tuple[Verdicts, NDArray[np.integer]]:
    """In the order of the peaks: each verdict, and the state after each block."""
    count, length, _ = stretches.shape
    starts = np.tile(np.array(start, np.int32)[:, None], count)
    *before_shape, shape, after_shape, memory = np.split(starts, [*range(1, _SHAPE_AT + 1), _SHAPE_AT + POINTS, -UNITS])
    usual = Usual(*np.vstack(before_shape), shape, *after_shape)  # type: ignore[call-arg]
    judge = Judge(count)
    judge.memory[:] = memory
    verdicts = np.empty((count, length, VALUES + len(Verdict)), np.int8)
    states = []
    for index in range(length):
        peaks = stretches[:, index].T
        beat, pulse = judge.weigh(side_by_side.clues_of(np, usual, peaks))
        are_knocks = side_by_side.are_knocks(np, usual, peaks)
        usual = side_by_side.after(np, usual, peaks, beat >= BEAT_FROM)
        verdicts[:, index] = np.vstack([judge.values, beat, pulse, are_knocks, usual.in_a_row, usual.is_regular]).T
        if (index + 1) % _BLOCK == 0:
            states.append(np.vstack([*usual, judge.memory]).T)
    return verdicts.reshape(count * length, -1), np.stack(states, axis=1).reshape(count * length // _BLOCK, -1)
