"""Corrects a capture's times, where its samples did not come at the pace that it states.

The detector has run on the samples as the board's did, and so its results are corrected too.
"""

from dataclasses import replace

import numpy as np

from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.detection import Stretch
from pulsegen.analysis.rhythm.windows import running_quantile
from pulsegen.dsp.detector.signal import Beat
from pulsegen.recordings.series import Floats, Ints, Printed, Series

_COMPARED_BEATS = 31  # about half a minute's
_LEAST_COMPARED = 5
_ROUNDING_BPM = 1  # the column has whole numbers
LINES_WERE_LOST = "the plotter format has no times, and its samples came unevenly"


def with_true_times(analysis: Analysis) -> Analysis:
    series = analysis.series
    printed = series.capture
    if not printed:
        return analysis
    if printed.paces:
        paces = _by_the_computer(series, printed)
        source = "the computer's clock"
    elif printed.shown_bpm is not None:
        paces = _by_the_rate_on_its_lines(analysis, printed.shown_bpm.astype(float))
        source = "the rate on its own lines"
    else:
        return analysis
    if np.all(paces == 1):
        return analysis

    corrected = _retimed(analysis, printed, paces)
    longer = corrected.series.duration_s / series.duration_s - 1
    note = f"By {source} it took {abs(longer):.1%} {'more' if longer > 0 else 'less'} time than its samples say. "
    # Only a sensor's own clock is known to be even.
    is_even = printed.has_clock or (printed.sensor and printed.sensor.keeps_own_time)
    return replace(
        corrected,
        notes=[*analysis.notes, f"{note}The times are corrected."],
        why_no_variability="" if is_even else LINES_WERE_LOST,
    )


def _by_the_computer(series: Series, printed: Printed) -> Floats:
    """For each step from a sample to the next, how many times longer it truly took."""
    starts_s, ratios = np.transpose(printed.paces)
    return np.asarray(np.insert(ratios, 0, 1)[np.searchsorted(starts_s, series.time_s[1:])])


def _by_the_rate_on_its_lines(analysis: Analysis, shown_bpm: Floats) -> Floats:
    """The same. The board timed its beats itself, so lost lines and a sensor's own clock don't change that rate."""
    time_s = analysis.series.time_s
    paces = np.ones(len(time_s) - 1)
    # A beat is told late, so its rate is the one that still stands at the next beat.
    ours = np.array([beat.bpm for beat in analysis.beats[:-1]], float)
    boards = shown_bpm[np.searchsorted(time_s[:-1], analysis.beats_s[1:])]
    both = (ours > 0) & (boards > 0)
    if both.sum() < _LEAST_COMPARED:
        return paces
    ratios = running_quantile(ours[both] / boards[both], _COMPARED_BEATS)
    if np.all(abs(ratios - 1) * boards[both] <= _ROUNDING_BPM + 1e-6):
        return paces
    paces = np.interp(time_s[1:], analysis.beats_s[1:][both], ratios)
    paces[analysis.series.gaps_at - 1] = 1  # those were timed by other means
    return paces


def _retimed(analysis: Analysis, printed: Printed, paces: Floats) -> Analysis:
    series = analysis.series
    added_s = np.insert(np.cumsum(np.diff(series.time_s) * (paces - 1)), 0, 0)

    def true_s(time_s: float) -> float:
        after_the_end_s = max(0, time_s - series.time_s[-1])
        return float(time_s + np.interp(time_s, series.time_s, added_s) + after_the_end_s * (paces[-1] - 1))

    def true_us(times_us: Ints) -> Ints:
        return times_us + np.rint(1e6 * np.interp(times_us / 1e6, series.time_s, added_s)).astype(np.int64)

    times_us, intervals_ms, rates = np.array(analysis.beats, np.int64).reshape(-1, 3).T
    at_beats = np.interp(times_us / 1e6, series.time_s[1:], paces)
    corrected = np.rint([true_us(times_us), intervals_ms * at_beats, rates / at_beats]).astype(np.int64)
    true_series = replace(
        series,
        time_s=series.time_s + added_s,
        all_marks=tuple(mark._replace(time_s=true_s(mark.time_s)) for mark in series.all_marks),
        capture=replace(printed, untimed_gaps_s=list(map(true_s, printed.untimed_gaps_s))),
    )
    return replace(
        analysis,
        series=true_series,
        runs=[replace(run, time_us=true_us(run.time_us)) for run in analysis.runs],
        beats=[Beat(*row) for row in corrected.T.tolist()],
        stretches=[Stretch(true_s(start_s), true_s(end_s), signal) for start_s, end_s, signal in analysis.stretches],
    )
