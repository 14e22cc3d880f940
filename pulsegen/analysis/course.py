"""How the rate runs through a recording: at its highest and lowest, and as it recovers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pulsegen.analysis.analysis import Analysis, Span
from pulsegen.analysis.figures import IS_UNEVEN, UNEVEN
from pulsegen.analysis.lab import step_of
from pulsegen.analysis.marked_parts import UNTIMED_GAP, Part
from pulsegen.analysis.rates import LEAST_RISE_BPM, STEADY_S, blind_spans, rate_at, timed_span, trusted_intervals
from pulsegen.capture.lines import EXERCISE, RECOVER
from pulsegen.recordings.series import Floats

RECOVERY_S = 60
_NEAR_S = 2.5  # more than the longest interval between two beats
_LEAST_BLIND_S = 4
_STARTING_S = 8  # that the detector may need at the start of any recording
_BESIDE_S = STEADY_S  # from the middle of the highest ten seconds to a stretch with no pulse
_TELLING_PART_S = 20  # a shorter one can't hide a peak


class Moment(NamedTuple):
    time_s: float
    bpm: float


class Shortfall(NamedTuple):
    """The true highest rate may lie where there was no pulse."""

    reason: str
    delay_s: float | None = None  # until the pulse came back


@dataclass(frozen=True)
class Extremes:
    highest: Moment | None = None
    lowest: Moment | None = None
    recovery_bpm: float | None = None  # the fall in the minute after the highest
    shortfall: Shortfall | None = None  # then the highest and the fall are "at least"
    why_at_most: str = ""  # of the lowest
    why_no_recovery: str = ""


def extremes(analysis: Analysis, parts: list[Part], steady: tuple[Floats, Floats]) -> Extremes:
    times, rates = steady
    if np.isnan(rates).all():
        return Extremes()
    highest, lowest = (Moment(float(times[i]), float(rates[i])) for i in (np.nanargmax(rates), np.nanargmin(rates)))
    later_s = highest.time_s + RECOVERY_S
    timed = timed_span(analysis, highest.time_s)
    later_bpm = rate_at(analysis, later_s, timed) if later_s <= analysis.series.time_s[-1] else None

    why_no_recovery = ""
    if analysis.figures.rhythm == UNEVEN:
        why_no_recovery = IS_UNEVEN
    elif timed[1] < later_s + _NEAR_S:
        why_no_recovery = f"{UNTIMED_GAP} lies in the minute after the highest"
    elif highest.bpm - lowest.bpm < LEAST_RISE_BPM:
        why_no_recovery = "the rate never rose"
    elif later_s > analysis.series.time_s[-1]:
        why_no_recovery = "the recording ends within a minute of the highest"
    elif not later_bpm:
        why_no_recovery = "there was no steady pulse a minute after the highest"
    recovery_bpm = max(0, highest.bpm - later_bpm) if later_bpm and not why_no_recovery else None

    unseen = [part for part in parts if _is_unseen(part)]
    hidden = _hiding_spans(analysis)
    shortfall = _beside_no_pulse(analysis, highest) or next(map(_within, unseen), None)
    shortfall = shortfall or next((Shortfall(_no_steady_pulse(span)) for span in hidden), None)
    return Extremes(highest, lowest, recovery_bpm, shortfall, _why_at_most(analysis, unseen, hidden), why_no_recovery)


def _hiding_spans(analysis: Analysis) -> list[Span]:
    """Those between the first pulse and the last that are long enough to hide a steady rate of their own."""
    starts, ends = trusted_intervals(analysis, (-np.inf, np.inf))
    return blind_spans(analysis, (float(starts[0]), float(ends[-1])), STEADY_S)


def _no_steady_pulse(span: Span) -> str:
    return f"there was no pulse from {span[0]:.0f} to {span[1]:.0f} s"


def _is_unseen(part: Part) -> bool:
    return bool(part.name) and part.bpm is None and part.end_s - part.start_s >= _TELLING_PART_S


def _within(part: Part) -> Shortfall:
    return Shortfall(f"{part.name!r} has no rate")


def _why_at_most(analysis: Analysis, unseen: list[Part], hidden: list[Span]) -> str:
    """A lab begins at rest, and its exercise hides no low rate."""
    marks = analysis.lab.marks
    if unseen and unseen[0].mark_s == marks[0].time_s and len(marks) > 1:
        return _within(unseen[0]).reason
    exercised_s = min((mark.time_s for mark in marks if step_of(mark) in (EXERCISE, RECOVER)), default=np.inf)
    return next((_no_steady_pulse(span) for span in hidden if span[1] < exercised_s), "")


def _beside_no_pulse(analysis: Analysis, highest: Moment) -> Shortfall | None:
    series = analysis.series
    whole = analysis.span
    blind = blind_spans(analysis, whole, _LEAST_BLIND_S)
    for start_s, end_s in blind:
        is_only_the_start = start_s == whole[0] and end_s - start_s < _STARTING_S and not series.marks
        if 0 <= highest.time_s - end_s <= _BESIDE_S and not is_only_the_start:
            if marks := [mark for mark in analysis.lab.marks if start_s < mark.time_s < end_s - 1]:
                delay_s = end_s - marks[-1].time_s
                return Shortfall(f"no pulse was found until {delay_s:.0f} s after the mark {marks[-1].text!r}", delay_s)
            return Shortfall(f"it came just after {end_s - start_s:.0f} s with no pulse", end_s - start_s)
    for start_s, end_s in blind:
        if 0 <= start_s - highest.time_s <= _BESIDE_S:
            return Shortfall(f"it came just before {end_s - start_s:.0f} s with no pulse")
    if any(abs(gap_s - highest.time_s) <= _BESIDE_S + _LEAST_BLIND_S for gap_s in series.untimed_gaps_s):
        return Shortfall(f"it lies beside {UNTIMED_GAP}")
    return None
