"""The pulse's record: how its last beats have gone. From that, the judge's third answer says if the rate is right."""

import numpy as np
from numpy.typing import NDArray

from pulsegen.dsp.detector.clues import CLUES, HIGHNESS, MIDDLE_TIME, MOST, POINTS
from pulsegen.dsp.detector.network import BEAT_FROM
from pulsegen.dsp.detector.side_by_side import log
from pulsegen.dsp.detector.tracker import Pick
from pulsegen.dsp.detector.verdicts import VALUES, Verdict, Verdicts

_PLAIN_CLUES = CLUES - POINTS  # the record takes the place of the shape
FOLLOWED = _PLAIN_CLUES + 5  # values of which it keeps a running mean
FOLLOW_SHIFT = 3  # an eighth of the way with each beat
# So that each count fills its byte.
PER_PASSED = 32
PER_INTERVAL = 14
PER_BEAT = 8


class Record:
    def __init__(self) -> None:
        self._means = np.zeros(FOLLOWED, np.int16)
        self._age = 0  # of the pulse

    def at_each(self, verdicts: Verdicts, picks: list[Pick]) -> NDArray[np.int16]:
        """A row for each pick. The verdicts are on all peaks since the last call, and at least one is a pick."""
        is_pick = verdicts[:, Verdict.BEAT] >= BEAT_FROM
        places = np.flatnonzero(is_pick)
        firsts = np.append(0, places[:-1] + 1)

        def best_passed_over(column: int) -> NDArray[np.int8]:
            """Where the rate is half the heart's, or an arm's swing, such peaks were nearly picked."""
            return np.maximum.reduceat(np.where(is_pick, -MOST, verdicts[:, column])[: places[-1] + 1], firsts)

        records = verdicts[places, :VALUES].astype(np.int16)
        beat, pulse = verdicts[places, Verdict.BEAT], verdicts[places, Verdict.PULSE]
        passed = np.minimum(PER_PASSED * (places - firsts), MOST)
        of_the_choice = beat, pulse, passed, best_passed_over(Verdict.BEAT), best_passed_over(HIGHNESS)
        records[:, _PLAIN_CLUES:FOLLOWED] = np.transpose(of_the_choice)
        ages = self._follow(records[:, :FOLLOWED], picks)

        _, usual_ms, agreeing, others, spread_ms = np.transpose([pick.rate for pick in picks])
        usual = log(np, usual_ms)
        spread = log(np, spread_ms) - usual >> 2
        of_the_rhythm = beat, ages, PER_INTERVAL * agreeing, PER_INTERVAL * others, spread, usual - MIDDLE_TIME
        records[:, FOLLOWED:CLUES] = np.transpose(of_the_rhythm).clip(-MOST, MOST)
        return records

    def _follow(self, rows: NDArray[np.int16], picks: list[Pick]) -> list[int]:
        """Puts the running means in the place of each row, and returns the pulse's age at each."""
        half = np.int16(1 << FOLLOW_SHIFT - 1)
        shift = np.int16(FOLLOW_SHIFT)
        ages = []
        for row, rounded, pick in zip(rows, rows + half, picks, strict=True):
            if not pick.is_first:
                np.add(self._means, rounded - self._means >> shift, out=row)
            self._means = row
            self._age = 0 if pick.is_first else min(self._age + PER_BEAT, MOST)
            ages.append(self._age)
        return ages
