"""Narrows an analysis to a span of time."""

from dataclasses import replace

import numpy as np

from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.detection import Stretch
from pulsegen.analysis.runs import Run
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.series import between


def part_of(whole: Analysis, start_s: float, end_s: float) -> Analysis:
    """The detector has seen what came before, so the part's first beats are found too. Times stay the file's."""
    series = whole.series.between(start_s, end_s)
    parts = (_run_part(run, start_s, end_s) for run in whole.runs)
    runs = [part for part in parts if len(part.raw)]
    if len(series.counts) < 2 or not runs:
        cause = f"{series.path} has no samples from {start_s:g} s on and before {end_s:g} s."
        cure = Message("Give ", Named("start"), " and ", Named("end"), f" within its {whole.series.time_s[-1]:.1f} s.")
        raise PulsegenError(Message(cause, " ", cure))
    beats = [beat for beat in whole.beats if start_s <= beat.time_us / 1e6 <= end_s]
    if beats:
        beats[0] = beats[0]._replace(interval_ms=0)  # that interval began before the part
    first_s = float(runs[0].time_us[0] / 1e6)
    last_s = float(runs[-1].time_us[-1] / 1e6)
    stretches = [
        Stretch(max(start, first_s), min(end, last_s), signal)
        for start, end, signal in whole.stretches
        if end >= first_s and start <= last_s
    ]
    part = replace(whole, series=series, runs=runs, beats=beats, stretches=stretches, uncut_runs=whole.runs)
    return replace(part, warnings=part.warnings + _doubts_of_the_whole(whole, part))


def _doubts_of_the_whole(whole: Analysis, part: Analysis) -> list[str]:
    """Alone, a ripple or a blinking light has nothing to be compared with."""
    counted_s = part.beats_s[part.trusted]
    for start_s, end_s, *_ in whole.rivals:
        if np.any((counted_s > start_s) & (counted_s <= end_s)):
            return [f"From {start_s:.0f} to {end_s:.0f} s it may be no pulse, since it is unlike the rest of the file."]
    return []


def _run_part(run: Run, start_s: float, end_s: float) -> Run:
    inside = between(run.time_us, start_s * 1e6, end_s * 1e6)
    filtered = None if run.filtered is None else run.filtered[inside]
    return replace(run, time_us=run.time_us[inside], raw=run.raw[inside], filtered=filtered)
