"""Says why an analysis found no pulse."""

import math
from typing import NamedTuple

import numpy as np

from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.runs import bridged
from pulsegen.dsp.detector.beats import Signal
from pulsegen.dsp.detector.tuning import LOWEST_FS
from pulsegen.messages import Message, Named
from pulsegen.recordings.series import Series
from pulsegen.recordings.suspicion import AN_ECG
from pulsegen.signals.evidence import ENOUGH_S, weigh
from pulsegen.signals.resampling import SLOWEST_USEFUL_US

_OTHER_SPEEDS = (4, 1 / 4, 2, 1 / 2, 8, 1 / 8, 16, 1 / 16)  # a heart's range is eightfold, so none is stepped over
_MOST_TRIED = 30_000  # samples
_PLAIN_SHARE = 0.6  # of the time with a rate
_FASTEST_BPM = 240
_FLAT_COUNTS = 1.5  # the standard deviation of a signal that only flickers
_CLIPPED_SHARE = 0.3


class Reason(NamedTuple):
    cause: str
    advice: str


class _Finding(NamedTuple):
    cause: str
    fact: str
    cure: str  # if the file was read rightly


def why_no_pulse(analysis: Analysis) -> Reason:
    series = analysis.series
    if (found := series.guesses.suspicion) and found.is_certain:
        cure = Message("If it is a pulse all the same, name it with ", Named("column"), ".")
        cure = Message("Give a recording of the pulse itself.") if found == AN_ECG else cure
        return Reason(found.cause, Message(found.reason, " ", cure))
    found_in_it = _by_the_signal(analysis)
    advice = found_in_it.cure if series.guesses.account.is_sure else "The file may be misread, so check what was read."
    reason = Reason(found_in_it.cause, f"{found_in_it.fact} {advice}".strip())
    if series.capture or series.guesses.evidence.repeats or not (bpm := _rate_out_of_range(series)):
        return reason
    too_fast = f"It beats about {bpm:.0f} times a minute. That is faster than {_FASTEST_BPM}, the detector's limit."
    if bpm > _FASTEST_BPM and "Clock" in series.guesses.account.choices:
        return Reason("too fast", too_fast)
    rate = 1 / np.median(np.diff(series.time_s))
    cause = f"It has none at {rate:.4g} samples a second, but would have one at another rate. "
    cure = Message("Check how fast it was sampled, and give that as ", Named("rate"), ".")
    return Reason(reason.cause, Message(cause, cure, f" {too_fast}" * (bpm > _FASTEST_BPM)))


def _rate_out_of_range(series: Series) -> float | None:
    """Of a pulse that shows when the signal is played at another speed."""
    first = max(0, (len(series.counts) - _MOST_TRIED) // 2)
    middle = slice(first, first + _MOST_TRIED)
    seconds = series.time_s[middle]
    for speed in _OTHER_SPEEDS:
        trial = weigh(seconds / speed, series.counts[middle]) if np.ptp(seconds) / speed >= ENOUGH_S else None
        if trial and trial.share >= _PLAIN_SHARE and trial.is_lopsided:
            return trial.bpm / speed
    return None


def _is_mostly(analysis: Analysis, cause: str) -> bool:
    return sum(end - start for start, end in analysis.doubtful.get(cause, [])) > analysis.series.duration_s / 2


def _by_the_signal(analysis: Analysis) -> _Finding:
    series = analysis.series
    if np.median(np.diff(series.time_s)) > SLOWEST_USEFUL_US / 1e6:
        return _Finding("too slow", "", f"Record at {LOWEST_FS} samples a second or more.")
    longest_s = max(run.time_us[-1] - run.time_us[0] for run in bridged(analysis.runs)) / 1e6
    if longest_s < ENOUGH_S:
        fact = f"It needs {ENOUGH_S} s without a gap, and this has {math.floor(10 * longest_s) / 10} s."
        return _Finding("too short", fact, "")
    if _is_mostly(analysis, Signal.NO_FINGER):
        return _Finding("no finger", "", "Rest a fingertip lightly on the sensor.")
    is_flat = np.std(series.counts) < _FLAT_COUNTS
    if _is_mostly(analysis, Signal.TOO_DARK):
        cure = "Hardly any light reaches the sensor. Check its LED and its wires."
        return _Finding("flat" if is_flat else "too dark", "Its values stay near 0.", cure)
    at_limits = 0 if is_flat else series.guesses.pinned.sum()
    if max(at_limits, analysis.clipped_samples) > _CLIPPED_SHARE * len(series.counts):
        return _Finding(
            "clipped", "The signal sits at the end of its range.", "Use less light or gain, and press less."
        )
    if is_flat:
        return _Finding("flat", "The signal hardly moves.", "Check the sensor, and that a finger was on it.")
    if _is_mostly(analysis, "noisy"):
        fact = "It has beats, but they are too uneven for a rate, or a movement or a second wave may pass for them."
        return _Finding("unclear beats", fact, "Keep still, and try another finger.")
    return _Finding(
        "noisy", "Nothing in it repeats like a pulse.", "Keep still, and check that it is the right signal."
    )
