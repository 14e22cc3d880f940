"""The figures of each part of a recording, from one mark to the next."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from pulsegen.analysis.analysis import Analysis, Span
from pulsegen.analysis.figures import Figures, Variability
from pulsegen.analysis.lab import step_of
from pulsegen.analysis.rates import LEAST_RISE_BPM, blind_spans, rate_at, steady_rates, timed_span, trusted_intervals
from pulsegen.analysis.rhythm.breathing import Minute, usual_breaths
from pulsegen.analysis.rhythm.swing import Swing, swing_of
from pulsegen.recordings.series import Mark

AFTER_S = (30, 60, 120)
UNTIMED_GAP = "a gap of unknown length"

Bound = Literal["", "at least", "at most"]

LEAST_SHARE = 0.5
MARKS_SLACK_S = 1  # a minute between two marks is seldom quite one
_LEAST_BLIND_S = 2
_EDGE_INTERVALS = 5  # that give the rate beside a stretch with no pulse
_TELLING_BPM = 0.8  # by which such a stretch may move a part's rate without a word


def after(seconds: int) -> str:
    """The name of the rate so long after a mark."""
    return f"bpm after {seconds} s"


@dataclass(frozen=True)
class Part:
    start_s: float
    end_s: float
    beats: slice  # those whose intervals lie in it
    figures: Figures
    bpm_share: float
    lowest_bpm: float | None = None
    highest_bpm: float | None = None
    is_recovery: bool = False
    swing: Swing | None = None
    breathing: list[Minute] = field(default_factory=list)
    name: str = ""  # of the mark that begins it. Empty before the first
    mark_s: float = 0  # which may lie before the recording's start
    counts_until_s: float = 0  # for the rates after its mark. The recovery's go on past typed marks
    bpm_after: dict[int, float | None] = field(default_factory=dict)
    bound: Bound = ""  # of its rate
    # Why a figure is missing, or is only a bound.
    remark: str = ""
    remarks_after: dict[int, str] = field(default_factory=dict)

    @property
    def bpm(self) -> float | None:
        return self.figures.bpm

    @property
    def hrv(self) -> Variability | None:
        return self.figures.hrv

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def shown_after_s(self) -> list[int]:
        return [seconds for seconds in AFTER_S if self.is_recovery and self.lasts(seconds)]

    @cached_property
    def numbers(self) -> dict[str, float | None]:
        """By the names that they have in the JSON and in tables."""
        return {
            "bpm": self.bpm,
            **{after(seconds): bpm for seconds, bpm in self.bpm_after.items()},
            "lowest_bpm": self.lowest_bpm,
            "highest_bpm": self.highest_bpm,
            "swing_bpm": self.swing and self.swing.bpm,
            "breaths_per_minute": usual_breaths(self.breathing),
            "pulse_height": self.figures.height,
            "usable_percent": round(100 * self.bpm_share),
            **self.figures.all_hrv,
        }

    def bound_of(self, figure: str) -> Bound:
        """The seconds with no pulse that make its rate a bound may also hide its highest or its lowest."""
        hidden = "highest_bpm" if self.bound == "at least" else "lowest_bpm"
        return self.bound if figure in ("bpm", hidden) else ""

    def bounded(self, figure: str, decimals: int) -> str:
        """Such as "at least 105", for a figure that it has."""
        return f"{self.bound_of(figure)} {self.numbers[figure]:.{decimals}f}".strip()

    def lasts(self, seconds: float) -> bool:
        return self.mark_s + seconds <= self.counts_until_s + MARKS_SLACK_S


def marked_parts(analysis: Analysis) -> list[Part]:
    if not analysis.series.marks:
        return []
    first_s, last_s = analysis.span
    marks = [Mark(first_s, ""), *analysis.lab.marks, Mark(last_s, "")]
    parts = []
    for mark, following in pairwise(marks):
        start_s = max(mark.time_s, first_s)
        end_s = min(following.time_s, analysis.lab.rest_end_s) if mark == analysis.lab.rest else following.time_s
        if start_s < end_s:
            parts.append(_part(analysis, mark, (start_s, end_s)))
    return parts


def whole_part(analysis: Analysis) -> Part:
    """For a recording that no mark divides."""
    figures = analysis.figures
    breathing = analysis.breathing if figures.bpm else []
    return _measured(analysis, Part(*analysis.span, slice(None), figures, figures.share, breathing=breathing))


def _measured(analysis: Analysis, part: Part) -> Part:
    """With its swing and its steady rates."""
    if not part.bpm:
        return part
    if part.hrv and part.hrv.rmssd_ms is not None:
        even = analysis.even[part.beats]
        ends_s, intervals_ms = analysis.beats_s[part.beats][even], analysis.before_each_ms[part.beats][even]
        part = replace(part, swing=swing_of(ends_s, intervals_ms, usual_breaths(part.breathing)))
    _, rates = steady_rates(analysis, part.beats)
    rates = rates[np.isfinite(rates)]
    if not len(rates):
        return part
    does_fall = rates[0] - rates[-1] >= LEAST_RISE_BPM
    return replace(part, lowest_bpm=float(rates.min()), highest_bpm=float(rates.max()), is_recovery=bool(does_fall))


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
    breathing = analysis.breathing_in(span, figures) if figures.bpm else []
    part = _measured(analysis, Part(start_s, end_s, inside, figures, share, breathing=breathing))
    # Under a name that was typed, it is one if its rate falls.
    is_recovery = mark == analysis.lab.recover or bool(part.is_recovery and mark.text and not step_of(mark))
    return replace(
        part,
        is_recovery=is_recovery,
        name=mark.text,
        mark_s=mark.time_s,
        counts_until_s=until_s,
        bpm_after=bpm_after,
        bound=bound,
        remark=remark,
        remarks_after=remarks_after,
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
