"""The heart rate and its variability, from the intervals that count, and without the noise of their timing."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pulsegen.analysis.rhythm.spectrum import HF, LF, MOST_NOISE, Spectrum, spectrum_of
from pulsegen.analysis.rhythm.trust import runs_of
from pulsegen.recordings.series import Floats
from pulsegen.signals.resampling import Mask

EVEN = "even"
UNEVEN = "uneven"
# Noise can pass for a pulse for a few seconds, so a rate needs a longer run, or a fair part of a short file.
LEAST_RUN_S = 8
LEAST_FILE_SHARE = 0.2
LEAST_INTERVALS = 3
_THIN_SHARE = 1 / 3
_UNEVEN_FROM = 1 / 3  # of the intervals
_EVEN_FROM = 1 / 2
_HRV_LEAST_CHANGES = 20
_LARGE_CHANGE_MS = 50
_HARMLESS_NOISE_MS = 6  # even if it were all that was found
_NOISIEST = 0.9  # of the beats. The rest count as no noisier, since a few may be far off
TOO_FEW = "there are too few steady beats in a row"
IS_UNEVEN = "the rhythm is uneven"
TOO_WEAK = "the pulse is too weak to time its beats exactly enough"


class Intervals(NamedTuple):
    """Each has a value for the interval before each beat."""

    end_s: Floats
    ms: Floats
    counts: Mask
    is_even: Mask
    is_uneven: Mask
    noise_ms: Floats  # of the beat's time
    height: Floats


class Variability(NamedTuple):
    """A figure is None where noise is too large a part of it."""

    rmssd_ms: float | None  # the root mean square of the change from one interval to the next
    sdnn_ms: float | None  # the standard deviation of the intervals
    pnn50_percent: float | None
    # Of each interval against the next, as in a Poincaré plot.
    sd1_ms: float | None  # across the diagonal
    sd2_ms: float | None  # along it


@dataclass(frozen=True)
class Figures:
    bpm: float | None = None
    share: float = 0  # of the time, that the rate rests on
    rhythm: str | None = None
    height: float | None = None  # of the usual pulse
    hrv: Variability | None = None
    spectrum: Spectrum = field(default_factory=Spectrum)
    why_no_hrv: str = ""  # or only some of it

    @property
    def is_thin(self) -> bool:
        return self.share < _THIN_SHARE

    @property
    def all_hrv(self) -> dict[str, float | None]:
        """By the JSON's keys. Empty if there is none."""
        if not self.hrv:
            return {}
        powers = {"lf_ms2": self.spectrum.power(LF), "hf_ms2": self.spectrum.power(HF), "lf_hf": self.spectrum.ratio}
        return self.hrv._asdict() | powers


def figures_of(found: Intervals, duration_s: float, why_no_hrv: str = "") -> Figures:
    counted_ms = found.ms[found.counts]
    if len(counted_ms) < LEAST_INTERVALS:
        return Figures()
    share = min(1.0, float(counted_ms.sum()) / 1000 / duration_s)
    longest_s = max(found.ms[run].sum() for run in runs_of(found.counts)) / 1000
    if longest_s < LEAST_RUN_S and share < LEAST_FILE_SHARE:
        return Figures()
    rate = Figures(60_000 / float(counted_ms.mean()), share, height=float(np.median(found.height[found.counts])))

    if found.is_uneven.sum() > _UNEVEN_FROM * len(counted_ms):
        return replace(rate, rhythm=UNEVEN, why_no_hrv=IS_UNEVEN)
    is_even = found.is_even
    if len(in_a_row(found.ms, is_even)[0]) < _HRV_LEAST_CHANGES or is_even.sum() < _EVEN_FROM * len(counted_ms):
        return replace(rate, why_no_hrv=TOO_FEW)
    if why_no_hrv:
        return replace(rate, rhythm=EVEN, why_no_hrv=why_no_hrv)

    noises_ms = found.noise_ms[is_even]
    noise_ms2 = float(np.mean(np.minimum(noises_ms, np.quantile(noises_ms, _NOISIEST)) ** 2))
    hrv = _variability(found.ms, is_even, noise_ms2)
    if hrv.sdnn_ms is None:
        return replace(rate, rhythm=EVEN, why_no_hrv=TOO_WEAK)
    spectrum = spectrum_of(found.end_s[is_even], found.ms[is_even], noise_ms2)
    return replace(rate, rhythm=EVEN, hrv=hrv, spectrum=spectrum, why_no_hrv=TOO_WEAK * (hrv.rmssd_ms is None))


def _variability(every_ms: Floats, is_even: Mask, noise_ms2: float) -> Variability:
    """A beat's noise is in both of its intervals. So it adds 2 parts to their variance, and 6 to that of a change."""
    earlier, later = in_a_row(every_ms, is_even)
    changes = later - earlier
    rmssd_ms = _without_noise(np.mean(changes**2), 6 * noise_ms2)
    has_changes = rmssd_ms is not None
    return Variability(
        rmssd_ms,
        _without_noise(every_ms[is_even].var(ddof=1), 2 * noise_ms2),
        100 * float(np.mean(abs(changes) > _LARGE_CHANGE_MS)) if has_changes else None,
        float(np.sqrt(max(0, changes.var(ddof=1) / 2 - 3 * noise_ms2))) if has_changes else None,
        _without_noise((later + earlier).var(ddof=1) / 2, noise_ms2),
    )


def _without_noise(found_ms2: np.floating, noise_ms2: float) -> float | None:
    if noise_ms2 > max(_HARMLESS_NOISE_MS**2, MOST_NOISE * found_ms2):
        return None
    return float(np.sqrt(max(0, found_ms2 - noise_ms2)))


def in_a_row(intervals_ms: Floats, trusted: Mask) -> tuple[Floats, Floats]:
    """The earlier and the later of each two trusted intervals that share a beat."""
    both = trusted[:-1] & trusted[1:]
    return intervals_ms[:-1][both], intervals_ms[1:][both]
