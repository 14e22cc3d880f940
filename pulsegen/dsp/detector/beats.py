"""A bit-exact model of the firmware's beat detector. docs/architecture.md explains its stages."""

from collections.abc import Iterable

from pulsegen.dsp.arguments import counts, finite, in_range
from pulsegen.dsp.detector.cleaner import Averager, SpikeFilter
from pulsegen.dsp.detector.peaks import PeakFinder, Slope
from pulsegen.dsp.detector.signal import DARK_BELOW, SATURATED_FROM, Beat, Polarity, Rails, Signal, SignalWatch
from pulsegen.dsp.detector.tuning import Tuning, tune
from pulsegen.errors import PulsegenError

__all__ = ["DARK_BELOW", "SATURATED_FROM", "Beat", "BeatDetector", "Polarity", "Rails", "Signal", "detect_beats"]

_JUDGED_AFTER = 50
_LEAST_SWING = 3
_LARGEST = 1 << 18


def sign_of(pulse: Polarity) -> int:
    if (way := str(pulse).strip().lower()) not in ("down", "up"):
        raise PulsegenError(
            f'pulse={pulse!r} is not known. Give "down" or "up": the way the signal moves with a pulse.'
        )
    return -1 if way == "down" else 1


def beat_time_us(tuning: Tuning, reported_us: int, phase: int) -> int:
    return reported_us - tuning.age_us + phase * tuning.phase_us


class BeatDetector:
    """Feed it every sample. `signal` is None until the detector has an opinion."""

    def __init__(self, period_us: int, pulse: Polarity = "down", rails: Rails | None = None) -> None:
        from pulsegen.dsp.detector.follower import Follower  # which needs NumPy

        self._tuning = tuning = tune(round(in_range("period_us", period_us, 33333)))
        self._rails = rails or Rails()
        self._steps = 0
        self._first = list[float]()
        self._averager = Averager(tuning, sign_of(pulse))
        self._peaks = PeakFinder(tuning)
        self._follower = Follower(tuning)
        self._watch = SignalWatch(tuning.debounce)

    @property
    def signal(self) -> Signal | None:
        return self._watch.signal

    @property
    def bpm(self) -> int:
        """The rate to show now, or 0 for none."""
        return self._follower.bpm

    def step(self, time_us: int, sample: int, saturated: bool | None = None) -> Beat | None:
        """The beat that this sample confirms, if any. `saturated` defaults to what the sample shows."""
        if type(sample) is not int:
            sample = self._whole(sample)
        level = self._averager.step(sample)
        if level is None:
            return None
        if not self._steps:
            self._spikes = SpikeFilter(level)
            self._slope = Slope(level)
        tracker = self._follower.tracker
        beat = None
        peak = self._peaks.step(self._slope.step(self._spikes.step(level)))
        if peak and (pick := self._follower.offer(peak, self._steps)):
            beat = Beat(beat_time_us(self._tuning, time_us, peak.phase), pick.interval_ms, self.bpm)
        if tracker.has_pulse and tracker.lost_at == self._steps:
            tracker.lose_pulse()
        self._steps += 1
        at_top = sample >= SATURATED_FROM if saturated is None else saturated
        self._watch.see(Signal.PULSE if tracker.has_pulse else self._without_pulse(sample, at_top))
        return beat

    def _whole(self, sample: float) -> int:
        """One small value may be darkness, so volts show only in the first seconds together."""
        if len(self._first) < _JUDGED_AFTER:
            self._first.append(sample)
            if len(self._first) == _JUDGED_AFTER:
                counts(self._first)
        return int(*finite([sample]))

    def _without_pulse(self, sample: int, at_top: bool) -> Signal:
        if at_top:
            return self._rails.top
        return self._rails.bottom if sample < self._rails.bottom_below else Signal.NO_PULSE


def detect_beats(samples: Iterable[int], fs: float, pulse: Polarity = "down") -> list[Beat]:
    """Finds the beats that the board would, in `samples` of ADC counts that were taken `fs` times a second.

    `pulse` is "down" or "up": the way that the signal moves with each pulse. Returns a Beat for each, with its time
    from the first sample in microseconds, its interval in milliseconds, and the rate in beats a minute.
    """
    import numpy as np

    from pulsegen.dsp.detector.scan import scan

    period_us = round(1e6 / in_range("fs", fs, 30))
    tuning = tune(period_us)
    found = scan(np.array(counts(samples, _LEAST_SWING, _LARGEST), np.int32), tuning, sign_of(pulse))
    return [Beat(beat_time_us(tuning, index * period_us, phase), *rest) for index, phase, *rest in found.beats]
