"""From peaks to beats: the judge's verdicts, the tracker, and the answer on each rate."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pulsegen.dsp.detector.clues import shape_places
from pulsegen.dsp.detector.network import trusts_rates
from pulsegen.dsp.detector.peaks import Peak
from pulsegen.dsp.detector.record import Record
from pulsegen.dsp.detector.tracker import Pick, Tracker, milliseconds
from pulsegen.dsp.detector.tuning import PHASES, Tuning
from pulsegen.dsp.detector.verdicts import VALUES, Judging, Verdicts

Trust = Callable[[NDArray[np.integer]], NDArray[np.bool_]]


def rates_to_show(record: Record, verdicts: Verdicts, picks: list[Pick], trusts: Trust = trusts_rates) -> list[int]:
    """For each pick, or 0."""
    if not picks:
        return []
    rates = np.array([0 if pick.is_first else pick.rate.bpm for pick in picks])
    rates[rates > 0] *= trusts(record.at_each(verdicts, picks)[rates > 0])
    return list(rates.tolist())


class Follower:
    """A peak at a time, as on the chip."""

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._places = shape_places(tuning)
        self._judging = Judging()
        self._record = Record()
        self._unrecorded: list[Verdicts] = []  # since the last pick
        self._peak_at = 0  # the last one, in phases
        self._bpm = 0
        self.tracker = Tracker(tuning)

    @property
    def bpm(self) -> int:
        return self._bpm if self.tracker.has_pulse else 0

    def offer(self, peak: Peak, step: int) -> Pick | None:
        """The beat, if it is one."""
        time = step * PHASES + peak.phase
        gap_ms = milliseconds(time - self._peak_at, self._tuning)
        self._peak_at = time
        row = [gap_ms, peak.height, peak.swing, peak.fell, peak.of_fall, *(peak.shape[place] for place in self._places)]
        verdicts = self._judging.verdicts_on(np.array([row], np.int32))
        self._unrecorded.append(verdicts)
        pick = self.tracker.offer(step, time, verdicts[0, VALUES:].tolist())
        if not pick:
            return None
        [self._bpm] = rates_to_show(self._record, np.vstack(self._unrecorded), [pick])
        self._unrecorded.clear()
        return pick if pick.is_beat else None
