"""Chooses the clips to learn from next: those that went badly come up more often."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from training.clips import Clips, Field

_HARD_LOSS = 0.15  # a clip with this loss comes up twice as often
_MOST_OFTEN = 6  # times, since some clips can't be got right
_BATCHES_A_DRAW = 500


class Practice:
    def __init__(self, clips: Clips, chance: np.random.Generator) -> None:
        self._chance = chance
        self._losses = np.zeros(len(clips))
        # A real person's clip may go badly because its labels are wrong.
        is_empty = ~clips[..., Field.HAS_PULSE].any(axis=1)
        self._is_exact = is_empty | clips[..., Field.IS_EXACT].any(axis=1)

    def batches(self, size: int) -> Iterator[NDArray[np.int64]]:
        """The numbers of each batch's clips, without end."""
        while True:
            odds = 1 + self._is_exact * np.minimum(self._losses / _HARD_LOSS, _MOST_OFTEN - 1)
            yield from self._chance.choice(len(odds), (_BATCHES_A_DRAW, size), p=odds / odds.sum())

    def note(self, numbers: NDArray[np.int64], losses: NDArray[np.float32]) -> None:
        """Half the way, since a clip's loss also depends on the clip before it."""
        self._losses[numbers] += (losses - self._losses[numbers]) / 2
