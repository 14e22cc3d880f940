"""The judge: a small learned network that weighs each peak's clues, and keeps a memory of the peaks before."""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from pulsegen.dsp.detector.clues import CLUES, MOST
from pulsegen.dsp.detector.rate_weights import RATE_ROWS, RIGHT_FROM, VOTES
from pulsegen.dsp.detector.weights import ROWS

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

UNITS = len(ROWS[0]) - CLUES - 1  # numbers that it remembers
WEIGHT_SHIFT = 6  # weights are in 64ths
BIAS = 64  # the constant that each row's last weight is for
SHARE_SHIFT = 7  # shares are in 128ths
BEAT_FROM = 2  # the answer from which a peak is picked


class Judge:
    """For one peak after another, or for a column of each of `stretches` at once."""

    def __init__(self, *stretches: int) -> None:
        import numpy as np  # late, since a build needs only the constants

        self.values = np.zeros((CLUES + UNITS + 1, *stretches), np.float32)
        self.values[-1] = BIAS
        self.memory = np.zeros((UNITS, *stretches), np.intp)

    def weigh(self, clues: "ArrayLike") -> "NDArray[np.intp]":
        """Whether the peak is a beat, and whether there is a pulse. Above 0 is more likely than not."""
        tables = _tables()
        self.values[:CLUES] = tables.limited.take(clues)  # type: ignore[arg-type]
        self.values[CLUES:-1] = self.memory
        sums = _weighed(tables.memory_rows, self.values)
        news = sums[UNITS:] - self.memory
        self.memory += (sums[:UNITS] + MOST + 1 >> 1) * news + (1 << SHARE_SHIFT - 1) >> SHARE_SHIFT
        self.values[CLUES:-1] = self.memory
        return _weighed(tables.answer_rows, self.values)


def trusts_rates(records: "NDArray[np.integer]") -> "NDArray[np.bool_]":
    """The third answer, for each row: a pulse's record, the judge's memory and the constant."""
    doubts = _weighed(_tables().rate_rows, records.T.astype("float32")).clip(0)
    return doubts.T.dot(VOTES) >= RIGHT_FROM  # type: ignore[no-any-return]


class _Tables(NamedTuple):
    """The rows are floats, which hold these whole sums exactly, and multiply far sooner."""

    memory_rows: "NDArray[np.float32]"
    answer_rows: "NDArray[np.float32]"
    rate_rows: "NDArray[np.float32]"
    limited: "NDArray[np.intp]"  # each 16-bit number cut down to MOST. A negative index finds the negative ones


@cache
def _tables() -> _Tables:
    import numpy as np

    rows = np.array(ROWS, np.float32)
    limited = np.arange(2**16).astype(np.int16).clip(-MOST, MOST).astype(np.intp)
    return _Tables(rows[: 2 * UNITS], rows[2 * UNITS :], np.array(RATE_ROWS, np.float32), limited)


def _weighed(rows: "NDArray[np.float32]", values: "NDArray[np.float32]") -> "NDArray[np.intp]":
    return _tables().limited[rows.dot(values).astype(int) >> WEIGHT_SHIFT]  # type: ignore[no-any-return]
