"""The judge: a small learned network that weighs each peak's clues, and keeps a memory of the peaks before."""

from functools import cache
from typing import TYPE_CHECKING

from pulsegen.dsp.detector.clues import CLUES, MOST
from pulsegen.dsp.detector.weights import ROWS

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

UNITS = len(ROWS[0]) - CLUES - 1  # numbers that it remembers
WEIGHT_SHIFT = 6  # weights are in 64ths
BIAS = 64  # the constant that each row's last weight is for
SHARE_SHIFT = 7  # shares are in 128ths


@cache
def _tables() -> "tuple[NDArray[np.intp], NDArray[np.intp]]":
    """Each 16-bit number cut down to MOST, and as a share. Looking them up is far quicker than working them out."""
    import numpy as np

    numbers = np.arange(2**16).astype(np.int16)  # the negative ones come last, where a negative index finds them
    limited = numbers.clip(-MOST, MOST).astype(np.intp)
    return limited, limited + MOST + 1 >> 1


class Judge:
    def __init__(self) -> None:
        import numpy as np  # late, since a build needs only the constants

        self._limited, self._as_share = _tables()
        rows = np.array(ROWS, np.intp)
        self._memory_rows = rows[: 2 * UNITS]
        self._answer_rows = rows[2 * UNITS :]
        self._values = np.array([0] * (CLUES + UNITS) + [BIAS], np.intp)
        self._clues = self._values[:CLUES]
        self._memory = self._values[CLUES:-1]

    def weigh(self, clues: list[int]) -> tuple[int, int]:
        """Whether the peak is a beat, and whether there is a pulse. Above 0 is more likely than not."""
        self._clues[:] = self._limited.take(clues)
        sums = self._memory_rows.dot(self._values) >> WEIGHT_SHIFT
        shares = self._as_share[sums[:UNITS]]
        news = self._limited[sums[UNITS:]]
        self._memory += shares * (news - self._memory) + (1 << SHARE_SHIFT - 1) >> SHARE_SHIFT
        beat, pulse = self._answer_rows.dot(self._values).tolist()
        return self._limited.item(beat >> WEIGHT_SHIFT), self._limited.item(pulse >> WEIGHT_SHIFT)
