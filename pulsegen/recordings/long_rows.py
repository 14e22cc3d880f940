"""Finds the many columns along which a wide table's signal runs, by judging them all together."""

from typing import NamedTuple

import numpy as np

from pulsegen.recordings.series import Floats

LEAST_COLUMNS = 24
_LEAST_ROWS = 3
_LEAST_RECORDING = 100  # samples
_JUMP = 6  # times the usual step, at which another run begins
_SMALL_JUMP = 2.5  # is enough, where the column is no nearer to the one before than to its own next value
_SMOOTH_BELOW = 0.75  # a step's size, over the spread of the values. Noise has 1.4
_LEAST_CROSSINGS = 6  # of its mean: three beats


class Run(NamedTuple):
    columns: list[int]
    table: Floats  # a row for each of the file's

    @property
    def goes_on_below(self) -> bool:
        """As packets do: each row from the end of the one above."""
        return _size(self.table[1:, 0] - self.table[:-1, -1]) <= _SMALL_JUMP * _size(np.diff(self.table))

    @property
    def has_a_recording_a_row(self) -> bool:
        """And not a moment of many channels that are alike."""
        crossings = np.count_nonzero(np.diff(np.sign(self._ripples)), axis=1)
        is_wave = len(self.columns) >= _LEAST_RECORDING and np.median(crossings) >= _LEAST_CROSSINGS
        down = self.table - self.table.mean(axis=0)
        return bool(is_wave and _size(np.diff(down, axis=0)) > _SMOOTH_BELOW * _size(down))

    @property
    def is_smooth(self) -> bool:
        return _size(np.diff(self.table)) < _SMOOTH_BELOW * _size(self._ripples)

    @property
    def _ripples(self) -> Floats:
        return np.asarray(self.table - self.table.mean(axis=1, keepdims=True))


def long_runs(rows: Floats) -> list[Run]:
    """From a table's first rows."""
    full = np.flatnonzero(np.isfinite(rows).all(axis=0))
    if len(rows) < _LEAST_ROWS or len(full) < LEAST_COLUMNS:
        return []
    table = rows[:, full]
    across = np.sqrt(np.mean(np.diff(table) ** 2, axis=0))
    down = np.sqrt(np.mean(np.diff(table[:, 1:], axis=0) ** 2, axis=0))
    usual = np.median(across)
    # Rows that all begin at a beat have their steep steps in the same columns. So a jump must stand alone.
    beside = np.maximum(np.append(across[1:], 0), np.insert(across[:-1], 0, 0))
    is_small_jump = (across > _SMALL_JUMP * np.maximum(usual, beside)) & (across > down)
    is_jump = (across > _JUMP * max(usual, np.quantile(across, 0.9))) | is_small_jump
    is_jump |= np.diff(full) > 1
    groups = np.split(np.arange(len(full)), np.flatnonzero(is_jump) + 1)
    runs = [Run(full[group].tolist(), table[:, group]) for group in groups if len(group) >= LEAST_COLUMNS]
    return [run for run in runs if run.is_smooth]


def _size(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
