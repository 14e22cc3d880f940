"""What the detector found in a signal, and the figures that follow from it."""

import bisect
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from pulsegen.analysis.detection import Stretch
from pulsegen.analysis.figures import UNEVEN, Figures, Intervals, figures_of
from pulsegen.analysis.lab import Lab, find_lab
from pulsegen.analysis.rhythm.breathing import Minute, breathing_in, cycles_of, usual_breaths
from pulsegen.analysis.rhythm.rivals import Rival, without_rivals
from pulsegen.analysis.rhythm.shapes import STEP_S, Shapes, Wave, shapes_of
from pulsegen.analysis.rhythm.trust import Verdicts, judge
from pulsegen.analysis.runs import Run
from pulsegen.dsp.detector.beats import SATURATED_FROM, Beat, Polarity, Signal, sign_of
from pulsegen.dsp.filters.models import stream_filter
from pulsegen.dsp.filters.spec import Filter
from pulsegen.recordings.series import Floats, Ints, Series
from pulsegen.signals.resampling import Mask

Span = tuple[float, float]

LONG_FROM_S = 45  # beyond this, a whole waveform in a figure would be a solid block
_CONFIRMED_S = 0.5  # after a beat, the detector has reported it


class _Judged(NamedTuple):
    shapes: Shapes
    verdicts: Verdicts
    rivals: list[Rival]


@dataclass(frozen=True)
class Analysis:
    series: Series
    runs: list[Run]
    pulse: Polarity
    beats: list[Beat]
    stretches: list[Stretch]
    filter: Filter | None  # for a recording, its filter; for a capture, another one to compare
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    reading: str = ""  # what was read, in lines of text
    is_verbose: bool = False  # then that is shown even where nothing is in doubt
    uncut_runs: list[Run] | None = None  # if this is only a part of the file
    why_no_variability: str = ""  # empty if the beats' times are exact enough

    @cached_property
    def beats_s(self) -> Floats:
        return np.array([beat.time_us / 1e6 for beat in self.beats])

    @cached_property
    def lab(self) -> Lab:
        return find_lab(self.series.all_marks, float(self.series.time_s[-1]))

    @cached_property
    def intervals_ms(self) -> Ints:
        return np.array([beat.interval_ms for beat in self.beats if beat.interval_ms], np.int64)

    @cached_property
    def before_each_ms(self) -> Floats:
        """The interval before each beat, or 0 where it is unknown."""
        return np.array([beat.interval_ms for beat in self.beats], float)

    @cached_property
    def _judged(self) -> _Judged:
        wave = _wave_of(self.runs, sign_of(self.pulse))
        shapes = shapes_of(wave, self.beats_s, self.before_each_ms)
        verdicts = judge(self.before_each_ms, np.array([beat.bpm for beat in self.beats], float), shapes)
        counts, rivals = without_rivals(self.series, wave, self.beats_s, self.before_each_ms, verdicts.counts)
        return _Judged(shapes, Verdicts(*(mask & counts for mask in verdicts)), rivals)

    @property
    def trusted(self) -> Mask:
        """For each beat, whether the interval before it counts. Every figure rests on this one choice."""
        return self._judged.verdicts.counts

    @property
    def counted(self) -> Mask:
        """The same, but none at all if they are too few for a rate."""
        return self.trusted & bool(self.bpm)

    @property
    def rivals(self) -> list[Rival]:
        return self._judged.rivals

    @cached_property
    def figures(self) -> Figures:
        return self.figures_in(slice(None), self.series.duration_s)

    def figures_in(self, beats: slice, duration_s: float) -> Figures:
        shapes, verdicts, _ = self._judged
        columns: tuple[Any, ...] = self.beats_s, self.before_each_ms, *verdicts, shapes.noise_ms, self.heights
        return figures_of(Intervals(*(column[beats] for column in columns)), duration_s, self.why_no_variability)

    @property
    def even(self) -> Mask:
        """The intervals that the variability and the breathing rest on."""
        return self.counted & self._judged.verdicts.is_even

    @cached_property
    def heights(self) -> Floats:
        """Of each pulse, in the file's own units."""
        return self._judged.shapes.height / self.series.scale

    @property
    def bpm(self) -> float | None:
        return self.figures.bpm

    @cached_property
    def cycles(self) -> Floats:
        return cycles_of(self.runs, self.beats_s, self.even)

    @property
    def span(self) -> Span:
        return float(self.series.time_s[0]), float(self.series.time_s[-1])

    @cached_property
    def breathing(self) -> list[Minute]:
        return self.breathing_in(self.span, self.figures)

    def breathing_in(self, span: Span, figures: Figures) -> list[Minute]:
        """`figures` are those of the span."""
        has_breaths = figures.bpm and figures.rhythm != UNEVEN
        return breathing_in(self.cycles if has_breaths else self.cycles[:, :0], span)

    @property
    def breathing_rates(self) -> list[float]:
        return [minute.per_minute for minute in self.breathing if minute.per_minute]

    @property
    def breaths_per_minute(self) -> float | None:
        return usual_breaths(self.breathing)

    @cached_property
    def noisy(self) -> list[Span]:
        """Short disturbances that the detector rode out: it kept the pulse, but its beats there can't be trusted."""
        starts = [stretch.start_s for stretch in self.stretches]
        spans: list[Span] = []
        for index in np.flatnonzero(~self.trusted[1:]):
            beat_s, next_beat_s = self.beats_s[index : index + 2].tolist()
            stretch = self.stretches[bisect.bisect(starts, beat_s + _CONFIRMED_S) - 1]
            begin = max(beat_s, stretch.start_s)
            end = min(next_beat_s, stretch.end_s)
            if stretch.signal is not Signal.PULSE or begin >= end:
                continue
            if spans and spans[-1][1] == begin:
                begin, _ = spans.pop()
            spans.append((begin, end))
        return spans

    @property
    def pulse_share(self) -> float:
        seconds = sum(end - start for start, end in self._spans_of(Signal.PULSE))
        seconds -= sum(end - start for start, end in self.noisy)
        return seconds / self.series.duration_s if seconds else 0.0

    def _spans_of(self, signal: Signal) -> list[Span]:
        return [(stretch.start_s, stretch.end_s) for stretch in self.stretches if stretch.signal is signal]

    @property
    def doubtful(self) -> dict[str, list[Span]]:
        """The spans without a usable pulse, by their cause."""
        spans = {cause.value: self._spans_of(cause) for cause in Signal if cause is not Signal.PULSE}
        spans["noisy"] = self.noisy
        return {cause: found for cause, found in spans.items() if found}

    @property
    def gaps(self) -> list[Span]:
        """The times of the samples on both sides of each gap."""
        times = self.series.time_s
        return [(float(times[index - 1]), float(times[index])) for index in self.series.gaps_at]

    @property
    def clipped_samples(self) -> int:
        series = self.series
        is_clipped = np.zeros(len(series.counts), bool)
        if not series.has_own_counts:
            is_clipped |= series.counts >= SATURATED_FROM
            is_clipped |= series.counts <= -SATURATED_FROM
        if series.capture:
            is_clipped |= series.capture.called_saturated
        elif len(series.guesses.clipped_s):
            is_clipped |= np.isin(series.time_s, series.guesses.clipped_s)
        return int(is_clipped.sum())

    @cached_property
    def channel_ratio(self) -> float | None:
        """For a sensor with two channels, how their pulses compare over the trusted beats."""
        capture = self.series.capture
        if not (self.bpm and capture and capture.sensor) or capture.channels is None:
            return None
        ends = np.flatnonzero(self.trusted[1:]) + 1
        spans = np.column_stack([self.beats_s[ends - 1], self.beats_s[ends]])
        return capture.sensor.channel_ratio(self.series.time_s, capture.channels, spans)

    @cached_property
    def time_s(self) -> Floats:
        return np.concatenate([run.time_us for run in self.runs]) / 1e6

    @cached_property
    def raw(self) -> Ints:
        return np.concatenate([run.raw for run in self.runs])

    @cached_property
    def filtered(self) -> Ints:
        printed = [run.filtered for run in self.runs if run.filtered is not None]
        return np.concatenate(printed) if printed else self._modelled()

    @cached_property
    def refiltered(self) -> Ints | None:
        return self._modelled() if self.filter and self.series.capture else None

    def _modelled(self) -> Ints:
        """From the start of the file, as on the board, even where only a part of it is wanted."""
        assert self.filter
        runs = self.uncut_runs or self.runs
        outputs = (stream_filter(self.filter, samples) for samples in _between_resets(runs))
        before = sum(int(np.searchsorted(run.time_us, self.runs[0].time_us[0])) for run in runs)
        return np.fromiter(chain.from_iterable(outputs), np.int64, before + len(self.raw))[before:]


def _wave_of(runs: list[Run], sign: int) -> Wave:
    time_s = np.concatenate([_averaged(run.time_us, run.period_us) for run in runs], dtype=float)
    levels = np.concatenate([_averaged(run.raw, run.period_us) for run in runs], dtype=np.float32)
    time_s /= 1e6  # in place, since these are long
    levels *= sign
    return Wave(time_s, levels)


def _averaged(values: Ints, period_us: float) -> Ints | Floats:
    """Down to about the detector's rate, as it averages them."""
    count = min(round(STEP_S * 1e6 / period_us), len(values))
    return values[: len(values) // count * count].reshape(-1, count).mean(axis=1) if count > 1 else values


def _between_resets(runs: list[Run]) -> list[Ints]:
    """The samples that the filter took in one go."""
    groups: list[list[Ints]] = []
    for run in runs:
        if run.follows_loss and groups:
            groups[-1].append(run.raw)
        else:
            groups.append([run.raw])
    return [np.concatenate(group) for group in groups]
