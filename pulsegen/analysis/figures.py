"""The overall heart rate and its variability, from the intervals that can be trusted."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pulsegen.analysis.rhythm.spectrum import HF, LF, Spectrum, spectrum_of
from pulsegen.analysis.rhythm.trust import runs_of
from pulsegen.dsp.detector.beats import Beat
from pulsegen.recordings.series import Floats
from pulsegen.signals.resampling import Mask

# Noise can pass for a pulse for a few seconds, so a rate needs a longer run, or a fair part of a short file.
LEAST_RUN_S = 8
LEAST_FILE_SHARE = 0.2
LEAST_INTERVALS = 3
_THIN_SHARE = 1 / 3
_HRV_LEAST_CHANGES = 20
_LARGE_CHANGE_MS = 50


class Variability(NamedTuple):
    rmssd_ms: float  # the root mean square of the change from one interval to the next
    sdnn_ms: float  # the standard deviation of the intervals


class Scatter(NamedTuple):
    """Of each interval against the next, as in a Poincaré plot."""

    pnn50_percent: float
    sd1_ms: float  # across the diagonal
    sd2_ms: float  # along it


@dataclass(frozen=True)
class Figures:
    bpm: float | None = None
    share: float = 0  # of the time, that the rate rests on
    hrv: Variability | None = None
    scatter: Scatter | None = None
    spectrum: Spectrum = field(default_factory=Spectrum)
    why_no_hrv: str = ""  # beyond there being too few beats

    @property
    def is_thin(self) -> bool:
        return self.share < _THIN_SHARE

    @property
    def all_hrv(self) -> dict[str, float | None]:
        """By the JSON's keys. Empty if there is none."""
        if not (self.hrv and self.scatter):
            return {}
        powers = {"lf_ms2": self.spectrum.power(LF), "hf_ms2": self.spectrum.power(HF), "lf_hf": self.spectrum.ratio}
        return self.hrv._asdict() | self.scatter._asdict() | powers


def figures_of(beats: list[Beat], trusted: Mask, duration_s: float, why_no_hrv: str = "") -> Figures:
    every_ms = np.array([beat.interval_ms for beat in beats], float)
    intervals = every_ms[trusted]
    if len(intervals) < LEAST_INTERVALS:
        return Figures()
    share = min(1.0, float(intervals.sum()) / 1000 / duration_s)
    longest_s = max(every_ms[run].sum() for run in runs_of(trusted)) / 1000
    if longest_s < LEAST_RUN_S and share < LEAST_FILE_SHARE:
        return Figures()
    bpm = 60_000 / float(intervals.mean())
    earlier, later = in_a_row(every_ms, trusted)
    changes = later - earlier
    if why_no_hrv or len(changes) < _HRV_LEAST_CHANGES:
        return Figures(bpm, share, why_no_hrv=why_no_hrv)
    hrv = Variability(float(np.sqrt(np.mean(changes**2))), float(intervals.std(ddof=1)))
    scatter = Scatter(
        pnn50_percent=100 * float(np.mean(abs(changes) > _LARGE_CHANGE_MS)),
        sd1_ms=float(changes.std(ddof=1)) / 2**0.5,
        sd2_ms=float((later + earlier).std(ddof=1)) / 2**0.5,
    )
    times_s = np.array([beat.time_us / 1e6 for beat in beats])[trusted]
    return Figures(bpm, share, hrv, scatter, spectrum_of(times_s, intervals))


def in_a_row(intervals_ms: Floats, trusted: Mask) -> tuple[Floats, Floats]:
    """The earlier and the later of each two trusted intervals that share a beat."""
    both = trusted[:-1] & trusted[1:]
    return intervals_ms[:-1][both], intervals_ms[1:][both]
