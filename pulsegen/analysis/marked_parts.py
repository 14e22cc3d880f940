"""The figures of each part of a recording, from one mark to the next."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from pulsegen.analysis.analysis import Analysis, Span
from pulsegen.analysis.figures import Figures, Variability
from pulsegen.analysis.rates import blind_spans, rate_at, timed_span, trusted_intervals
from pulsegen.recordings.series import Mark

AFTER_S = (30, 60, 120)
UNTIMED_GAP = "a gap of unknown length"

Bound = Literal["", "at least", "at most"]

LEAST_SHARE = 0.5
MARKS_SLACK_S = 1  # a minute between two marks is seldom quite one
_LEAST_BLIND_S = 2
_EDGE_INTERVALS = 5  # that give the rate beside a stretch with no pulse
_TELLING_BPM = 0.8  # by which such a stretch may move a part's rate without a word


@dataclass(frozen=True)
class Part:
    name: str  # of the mark that begins it. Empty before the first
    mark_s: float  # which may lie before the recording's start
    start_s: float
    end_s: float
    counts_until_s: float  # for the rates after its mark. The recovery's go on past typed marks
    bpm_share: float
    figures: Figures
    bpm_after: dict[int, float | None]
    bound: Bound  # of its rate
    # Why a figure is missing, or is only a bound.
    remark: str
    remarks_after: dict[int, str]

    @property
    def bpm(self) -> float | None:
        return self.figures.bpm

    @property
    def hrv(self) -> Variability | None:
        return self.figures.hrv

    def lasts(self, seconds: float) -> bool:
        return self.mark_s + seconds <= self.counts_until_s + MARKS_SLACK_S


def marked_parts(analysis: Analysis) -> list[Part]:
    series = analysis.series
    if not series.marks:
        return []
    first_s = float(series.time_s[0])
    marks = [Mark(first_s, ""), *analysis.lab.marks, Mark(float(series.time_s[-1]), "")]
    parts = []
    for mark, following in pairwise(marks):
        start_s = max(mark.time_s, first_s)
        end_s = min(following.time_s, analysis.lab.rest_end_s) if mark == analysis.lab.rest else following.time_s
        if start_s < end_s:
            parts.append(_part(analysis, mark, (start_s, end_s)))
    return parts


def lab_parts(analysis: Analysis) -> tuple[Part | None, Part | None]:
    """The rest and the recovery."""
    parts = {Mark(part.mark_s, part.name): part for part in marked_parts(analysis)}
    lab = analysis.lab
    return parts.get(lab.rest) if lab.rest else None, parts.get(lab.recover) if lab.recover else None


def _counts_until_s(analysis: Analysis, mark: Mark, end_s: float) -> float:
    """A mark within the recovery has no rates after it, which could be mistaken for the recovery's."""
    lab = analysis.lab
    if mark == lab.recover:
        return lab.recovery_end_s
    return -np.inf if lab.recover and lab.recover.time_s <= mark.time_s < lab.recovery_end_s else end_s


def _part(analysis: Analysis, mark: Mark, span: Span) -> Part:
    start_s, end_s = span
    first, end = np.searchsorted(analysis.beats_s, span)
    inside = slice(first + 1, end)  # the first beat's interval began before the mark
    figures = analysis.figures_in(inside, end_s - start_s)
    starts, ends = trusted_intervals(analysis, span)
    share = float((ends - starts).sum()) / (end_s - start_s) if analysis.bpm else 0.0
    timed_until_s = timed_span(analysis, start_s)[1]

    bound: Bound = ""
    if timed_until_s < end_s:
        figures = Figures()
        remark = f"no rate, since it holds {UNTIMED_GAP}"
    elif share < LEAST_SHARE or not figures.bpm:
        figures = Figures()
        remark = (
            f"no rate, since there was a pulse for only {share * (end_s - start_s):.0f} s of its {end_s - start_s:.0f}"
        )
    else:
        bound, remark = _bound_of(analysis, span, figures.bpm)

    until_s = _counts_until_s(analysis, mark, end_s)
    bpm_after = {}
    remarks_after = {}
    for seconds in AFTER_S:
        rate, why_not = _rate_after(analysis, mark, seconds, (start_s, until_s), timed_until_s)
        bpm_after[seconds] = rate
        if why_not:
            remarks_after[seconds] = why_not
    return Part(
        mark.text, mark.time_s, start_s, end_s, until_s, share, figures, bpm_after, bound, remark, remarks_after
    )


def _rate_after(
    analysis: Analysis, mark: Mark, seconds: int, span: Span, timed_until_s: float
) -> tuple[float | None, str]:
    """The rate, or why there is none."""
    time_s = mark.time_s + seconds
    if not mark.text or span[1] < span[0]:
        return None, ""
    if timed_until_s < min(time_s - MARKS_SLACK_S, span[1]):
        return None, f"{UNTIMED_GAP} came before"
    if time_s > span[1] + MARKS_SLACK_S:
        return None, f"it lasted only {span[1] - mark.time_s:.0f} s"
    rate = rate_at(analysis, time_s, (span[0], min(span[1], timed_until_s)))
    return rate, "" if rate else "there was no steady pulse then"


def _bound_of(analysis: Analysis, span: Span, bpm: float) -> tuple[Bound, str]:
    """A rate leaves out the seconds with no pulse. The rates beside those tell whether it is too low or high."""
    blind = blind_spans(analysis, span, _LEAST_BLIND_S)
    starts, ends = trusted_intervals(analysis, span)
    missed_beats = 0.0  # beyond those at the part's own rate
    for start_s, end_s in blind:
        after = int(np.searchsorted(starts, start_s))
        sides = (slice(max(0, after - _EDGE_INTERVALS), after), slice(after, after + _EDGE_INTERVALS))
        rates = [60 / np.mean(lengths) for side in sides if len(lengths := ends[side] - starts[side])]
        missed_beats += (end_s - start_s) * (np.mean(rates) - bpm) / 60
    bias = 60 * missed_beats / (span[1] - span[0])
    if abs(bias) < _TELLING_BPM:
        return "", ""
    bound: Bound = "at least" if bias > 0 else "at most"
    seconds = sum(end_s - start_s for start_s, end_s in blind)
    return (
        bound,
        f"{bound} {bpm:.0f} bpm, since {seconds:.0f} s of its {'faster' if bias > 0 else 'slower'} time had no pulse",
    )
