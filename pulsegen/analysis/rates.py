"""The heart rate as time goes by, and the stretches in which nothing is known of it."""

import numpy as np

from pulsegen.analysis.analysis import Analysis, Span
from pulsegen.recordings.series import Floats

STEADY_S = 10
REACHES_S = (5, 10)  # to each side of a moment: the usual one, and one that bridges a short lift of the finger
WELL_SEEN = 0.8  # of the usual reach
LEAST_SEEN_S = 7
NEAR_S = 1.5  # beats on only one side of a moment must come this near to it


def steady_rates(analysis: Analysis) -> tuple[Floats, Floats]:
    """For each beat, the middle and the rate of the ten seconds that it ends. NaN where a beat in them is in doubt."""
    times = analysis.beats_s
    firsts = np.searchsorted(times, times - STEADY_S, "right") - 1
    doubts = np.cumsum(~analysis.trusted)
    is_steady = (firsts >= 0) & (doubts == doubts[firsts]) & bool(analysis.bpm)
    spans = np.where(is_steady, times - times[firsts], np.nan)
    return times - spans / 2, 60 * (np.arange(len(times)) - firsts) / spans


def trusted_intervals(analysis: Analysis, within: Span) -> tuple[Floats, Floats]:
    """The times at which each begins and ends."""
    first, end = np.searchsorted(analysis.beats_s, within)
    ends = first + 1 + np.flatnonzero(analysis.trusted[first + 1 : end])
    return analysis.beats_s[ends - 1], analysis.beats_s[ends]


def rate_at(analysis: Analysis, time_s: float, within: Span) -> float | None:
    """From a straight line through the rates of the beats around it. No beat outside `within` counts."""
    for reach_s in REACHES_S:
        starts, ends = trusted_intervals(analysis, (max(within[0], time_s - reach_s), min(within[1], time_s + reach_s)))
        lengths = ends - starts
        needed_s = WELL_SEEN * 2 * reach_s if reach_s == REACHES_S[0] else LEAST_SEEN_S
        if analysis.bpm and lengths.sum() >= needed_s and starts[0] - NEAR_S <= time_s <= ends[-1] + NEAR_S:
            _, at_the_moment = np.polyfit((starts + ends) / 2 - time_s, 60 / lengths, 1, w=np.sqrt(lengths))
            return float(at_the_moment)
    return None


def blind_spans(analysis: Analysis, within: Span, least_s: float) -> list[Span]:
    """Those with no trusted interval, if they last so long."""
    starts, ends = trusted_intervals(analysis, within)
    begins = np.insert(ends, 0, within[0])
    finishes = np.append(starts, within[1])
    is_long = finishes - begins >= least_s
    return list(zip(begins[is_long].tolist(), finishes[is_long].tolist(), strict=True))


def timed_span(analysis: Analysis, time_s: float) -> Span:
    """The time around a moment that no gap of unknown length breaks."""
    gaps_s = analysis.series.untimed_gaps_s
    start_s = max((gap_s for gap_s in gaps_s if gap_s <= time_s), default=-np.inf)
    return start_s, min((gap_s for gap_s in gaps_s if gap_s > time_s), default=np.inf)
