"""The heart rate as time goes by, and the stretches in which nothing is known of it."""

import numpy as np

from pulsegen.analysis.analysis import Analysis, Span
from pulsegen.analysis.rhythm.trust import MINUTES_INTERVALS
from pulsegen.analysis.rhythm.windows import running_mean
from pulsegen.recordings.series import Floats
from pulsegen.signals.resampling import Mask

STEADY_S = 10
LEAST_RISE_BPM = 15  # from the lowest to the highest. A heart at rest wanders by less
_WINDOWS_S = range(STEADY_S, 2 * STEADY_S)  # one of them holds whole breaths, however slow
_EVERY_BEAT = slice(None)
_WIGGLE_BEATS = 15
_BPM_FOR_A_SECOND = 0.05  # of wiggle, that each second more must take away
SPAN_S = 30  # around a moment: two of the slowest breaths
LEAST_SEEN_S = 7
NEAR_S = 1.5  # beats on only one side of a moment must come this near to it
LONGEST_LIFT_S = 12  # of the finger, that is bridged
SWINGS_HZ = tuple(step / 300 for step in range(18, 61))  # 3.6 to 12 breaths a minute. Quicker ones cancel out
LEAST_CYCLES = 1.3  # in a span, to tell a swing from a slope
CALM_BPM = 3  # the most that rates may stray from their line, where the span is too short to take breaths out


def steady_rates(analysis: Analysis, beats: slice = _EVERY_BEAT) -> tuple[Floats, Floats]:
    """At each beat, the rate over the ten seconds around it, or over the whole breaths that are a little longer.

    NaN where a beat in them is in doubt.
    """
    times = analysis.beats_s[beats]
    steady = np.full(len(times), np.nan)
    if not (analysis.bpm and len(times)):
        return times, steady
    counts = np.arange(len(times), dtype=float)
    doubts = np.cumsum(~analysis.trusted[beats])
    least_cost = np.full(len(times), np.inf)
    for length_s in _WINDOWS_S:
        firsts, lasts = (np.interp(times + way * length_s / 2, times, counts, np.nan, np.nan) for way in (-1, 1))
        is_steady = np.isfinite(firsts + lasts)
        is_steady[is_steady] = doubts[np.ceil(lasts[is_steady]).astype(int)] == doubts[firsts[is_steady].astype(int)]
        if not is_steady.any():
            break
        rates = np.where(is_steady, 60 * (lasts - firsts) / length_s, np.nan)
        cost = _wiggle(times, rates, is_steady) + _BPM_FOR_A_SECOND * length_s
        steady = np.where(cost < least_cost, rates, steady)
        least_cost = np.minimum(cost, least_cost)
    return times, steady


def _wiggle(times: Floats, rates: Floats, is_steady: Mask) -> Floats:
    """How much of a breath's swing is left in the rates, around each beat."""
    known = rates[is_steady]
    wiggles = running_mean(abs(known - running_mean(known, _WIGGLE_BEATS)), MINUTES_INTERVALS)
    return np.interp(times, times[is_steady], wiggles)


def trusted_intervals(analysis: Analysis, within: Span) -> tuple[Floats, Floats]:
    """The times at which each begins and ends."""
    first, end = np.searchsorted(analysis.beats_s, within)
    ends = first + 1 + np.flatnonzero(analysis.trusted[first + 1 : end])
    return analysis.beats_s[ends - 1], analysis.beats_s[ends]


def rate_at(analysis: Analysis, time_s: float, within: Span) -> float | None:
    """From a line through the rates of the beats around it, less their swing with the breath. None outside `within`."""
    starts, ends = trusted_intervals(analysis, (max(within[0], time_s - SPAN_S), min(within[1], time_s + SPAN_S)))
    middles = (starts + ends) / 2 - time_s
    if not (analysis.bpm and len(middles)):
        return None
    # The span is as nearly around the moment as the beats allow.
    from_s = max(starts[0] - time_s, min(-SPAN_S / 2, ends[-1] - time_s - SPAN_S))
    until_s = min(ends[-1] - time_s, from_s + SPAN_S)
    is_inside = (middles > from_s) & (middles < until_s)
    lengths = (ends - starts)[is_inside]
    middles = middles[is_inside]
    if lengths.sum() < LEAST_SEEN_S or not _is_seen(middles, lengths):
        return None
    weights = lengths * np.sin(np.pi * (middles - from_s) / (until_s - from_s)) ** 2
    return _on_the_line(middles, 60 / lengths, weights, until_s - from_s)


def _is_seen(middles: Floats, lengths: Floats) -> bool:
    """Whether the moment, which is 0, lies near a beat, or within a short lift of the finger."""
    away_s = abs(middles) - lengths / 2
    before_s, after_s = (away_s[side].min(initial=np.inf) for side in (middles < 0, middles >= 0))
    return bool(min(before_s, after_s) <= NEAR_S or before_s + after_s <= LONGEST_LIFT_S)


def _on_the_line(times: Floats, rates: Floats, weights: Floats, span_s: float) -> float | None:
    """Its height at 0, beside the swing that fits best."""
    has_cycles = span_s * SWINGS_HZ[0] >= LEAST_CYCLES
    turns = 2 * np.pi * np.outer(SWINGS_HZ, times)
    waves = (np.sin(turns), np.cos(turns)) if has_cycles else ()
    roots = np.sqrt(weights / weights.sum())
    # A fit by least squares for each swing, all at once.
    terms = np.stack(np.broadcast_arrays(np.ones((1, len(times))), times, *waves), axis=-1) * roots[:, None]
    targets = (rates * roots)[:, None]
    found = np.linalg.pinv(terms.transpose(0, 2, 1) @ terms, hermitian=True) @ terms.transpose(0, 2, 1) @ targets
    strays_bpm = np.linalg.norm(terms @ found - targets, axis=(1, 2))
    best = strays_bpm.argmin()
    return float(found[best, 0, 0]) if has_cycles or strays_bpm[best] <= CALM_BPM else None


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
