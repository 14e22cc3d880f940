"""The judge: a small learned network that weighs each peak's clues, and keeps a memory of the peaks before."""

from pulsegen.dsp.detector.clues import CLUES, MOST
from pulsegen.dsp.detector.weights import ROWS

UNITS = len(ROWS[0]) - CLUES - 1  # numbers that it remembers
WEIGHT_SHIFT = 5  # weights are in 32nds
BIAS = 64  # the constant that each row's last weight is for
SHARE_SHIFT = 7  # shares are in 128ths


class Judge:
    def __init__(self) -> None:
        import numpy as np  # late, since a build needs only the constants

        self._lesser = np.minimum
        self._greater = np.maximum
        rows = np.array(ROWS, np.int32)
        self._memory_rows = rows[: 2 * UNITS]
        self._answer_rows = rows[2 * UNITS :]
        self._values = np.array([0] * (CLUES + UNITS) + [BIAS], np.int32)
        self._clues = self._values[:CLUES]
        self._memory = self._values[CLUES:-1]

    def weigh(self, clues: list[int]) -> tuple[int, int]:
        """Whether the peak is a beat, and whether there is a pulse. Above 0 is more likely than not."""
        self._clues[:] = clues
        self._greater(self._lesser(self._clues, MOST), -MOST, out=self._clues)
        sums = self._greater(self._lesser(self._memory_rows.dot(self._values) >> WEIGHT_SHIFT, MOST), -MOST)
        shares = sums[:UNITS] + (MOST + 1) >> 1
        self._memory += shares * (sums[UNITS:] - self._memory) + (1 << SHARE_SHIFT - 1) >> SHARE_SHIFT
        beat, pulse = self._answer_rows.dot(self._values).tolist()
        return max(-MOST, min(beat >> WEIGHT_SHIFT, MOST)), max(-MOST, min(pulse >> WEIGHT_SHIFT, MOST))
