"""Notices on a live board that the pulses point the other way than its firmware expects."""

from collections import deque

import numpy as np

from pulsegen.capture.header import stated_period_us
from pulsegen.capture.lines import parse_sample
from pulsegen.capture.tally import Tally
from pulsegen.dsp.detector.beats import Polarity
from pulsegen.signals.evidence import weigh

_ENOUGH_S = 12
_EVERY_S = 4


class PolarityWatch:
    def __init__(self, tally: Tally, usual: Polarity | None) -> None:
        """`usual` stands in for a missing header. Without either, nothing is known to be wrong."""
        self._tally = tally
        self._usual = usual
        self._samples: deque[int] = deque()
        self._gaps = 0
        self._looked_at = -float(_EVERY_S)
        self.better: Polarity | None = None

    def add(self, lines: list[str], now: float) -> None:
        tally = self._tally
        period_us = stated_period_us(tally.header) or round(tally.period_us or 0, -2)
        if not (period_us and tally.header.get("pulse", self._usual)):
            return
        wanted = int(_ENOUGH_S * 1e6 / period_us) + 2
        if (tally.gaps, wanted) != (self._gaps, self._samples.maxlen):
            self._gaps = tally.gaps
            self._samples = deque(maxlen=wanted)
        self._samples.extend(sample.raw for line in lines if (sample := parse_sample(line)))
        if len(self._samples) == wanted and now - self._looked_at >= _EVERY_S:
            self._looked_at = now
            self._look(period_us / 1e6)

    def _look(self, period_s: float) -> None:
        expected = self._tally.header.get("pulse", self._usual or "")
        times = np.arange(len(self._samples), dtype=float) * period_s
        self.better = weigh(times, np.array(self._samples, float)).correction(expected)
