"""From a file or values, and the user's choices, to an analysis."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from pulsegen.analysis.analysis import LONG_FROM_S, Analysis
from pulsegen.analysis.choices import choices_text, choose_pulse, turned_over, upside_down, what_was_read
from pulsegen.analysis.detection import Assumptions, detect
from pulsegen.analysis.options import AnalysisOptions
from pulsegen.analysis.part import part_of
from pulsegen.analysis.rhythm.breathing import NEARLY_S
from pulsegen.analysis.runs import Run, capture_runs, recording_runs
from pulsegen.analysis.true_times import with_true_times
from pulsegen.boards.catalogue import find_board
from pulsegen.capture.header import header_filter
from pulsegen.dsp.detector.tuning import LOWEST_FS
from pulsegen.dsp.filters.report import check
from pulsegen.dsp.filters.spec import DEFAULT_FS, Filter
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.messages import Message, Named, Unused
from pulsegen.recordings.reader import read_series, read_values
from pulsegen.recordings.series import Mark, Printed, Series
from pulsegen.sensors.catalogue import DEFAULT_MODEL, SENSORS
from pulsegen.sensors.switched import SWITCHED
from pulsegen.settings.filter_choice import choose_filter, values_of
from pulsegen.settings.layers import Layers, overlay
from pulsegen.settings.options import FILTER_KEYS, ReadOptions, Settings

_SAME_FS_WITHIN = 0.01


class _Preparation(NamedTuple):
    runs: list[Run]
    filter: Filter | None
    warnings: list[str]


@dataclass(frozen=True)
class Request:
    layers: Layers
    options: AnalysisOptions = field(default_factory=AnalysisOptions)
    is_one_file: bool = True

    def __post_init__(self) -> None:
        if self.options.end is not None and self.options.end <= (self.options.start or 0):
            raise WrongCall(Message(Named("end"), " must be later than ", Named("start"), "."))

    def analysis_of(self, source: Any) -> Analysis:
        options = self.options
        span = options.start or 0, options.end or math.inf
        reading = replace(ReadOptions.among(self.layers.typed), span=span, plotter_fs=self.layers.given.get("fs"))
        series = read_series(source, reading) if isinstance(source, Path) else read_values(source, reading)
        whole = replace(self._whole(series), reading=what_was_read(series), is_verbose=options.verbose)
        whole = _with_marks(whole, options.marks)
        if options.start is None and options.end is None:
            return whole
        last_s = float(whole.series.time_s[-1])
        if options.end and options.end > last_s + NEARLY_S:
            too_late = Message(f"It ends after {last_s:.1f} s, so ", Named("end", options.end), " is ignored.")
            whole = replace(whole, warnings=[*whole.warnings, too_late])
        return part_of(whole, options.start or 0, options.end or last_s)

    def _whole(self, series: Series) -> Analysis:
        with self.layers.locating_errors():
            prepared = self._for_capture(series, series.capture) if series.capture else self._for_recording(series)
        pulse, is_surprise = choose_pulse(series, self.layers)
        # A file that doesn't name its sensor is in an ADC's counts by now.
        sensor = self.layers.settings.sensor if self.layers.settings.sensor.uses_adc else SENSORS[DEFAULT_MODEL]
        found = detect(series, prepared.runs, Assumptions(sensor, pulse, "pulse" in self.layers.flags or is_surprise))
        notes = [*series.notes, *self._notes_on_sensor(series)]
        if is_surprise and series.capture and series.capture.pulse:
            notes.append(turned_over(pulse))
        elif series.guesses.column or is_surprise:
            notes.append(choices_text(series, pulse))
        warnings = [
            *series.warnings,
            *self.layers.flag_answers(*series.unused),
            *prepared.warnings,
            *upside_down(series, pulse),
        ]
        as_stated = Analysis(
            series, prepared.runs, pulse, found.beats, found.stretches, prepared.filter, notes, warnings
        )
        return with_true_times(as_stated)

    def _notes_on_sensor(self, series: Series) -> Iterator[str]:
        flag = self.layers.flag_for("model")
        if flag and not (series.capture and series.capture.sensor):
            yield Message(flag, " only fills in what the file leaves open, such as which way its pulses point.")

    def _for_recording(self, series: Series) -> _Preparation:
        settings = self.layers.settings
        if settings.fs < LOWEST_FS:
            cure = Message("Add ", Named("fs", DEFAULT_FS), ".")
            raise PulsegenError(Message(f"Finding beats needs fs = {LOWEST_FS} or more. ", cure), keys=["fs"])
        period_us = SWITCHED.timing(settings.fs, find_board(Settings.board)).period_us
        chosen = choose_filter(settings)
        check(chosen.spec, settings.fs)
        unused = []
        if self._shows_filtered(series):
            warnings = [*chosen.warnings, *self.layers.answers(chosen.unused)]
        else:
            warnings = []
            shown_by = Message(Named("samples_csv"), " and one short file's ", Named("plot"))
            unused.append(
                Unused(Message("Beats are found without the filter, which only ", shown_by, " show"), FILTER_KEYS)
            )
        if self.options.refilter:
            warnings.append(Message("It is no capture, so ", Named("refilter", True), " is ignored."))
        return _Preparation(
            recording_runs(series, period_us), chosen.spec, warnings + self.layers.flag_answers(*unused)
        )

    def _shows_filtered(self, series: Series) -> bool:
        options = self.options
        shown_s = min(options.end or math.inf, series.time_s[-1]) - (options.start or 0)
        is_plotted = self.options.plot and self.is_one_file and shown_s <= LONG_FROM_S
        return bool(options.samples_csv or is_plotted)

    def _for_capture(self, series: Series, capture: Printed) -> _Preparation:
        runs = list(capture_runs(series, capture))
        fs = float(f"{1e6 / runs[0].period_us:.4g}")
        warnings = self.layers.flag_answers(*self._overruled_by(capture, fs))
        flags = {name: value for name, value in self.layers.flags.items() if name in FILTER_KEYS}
        refilters = self.options.refilter
        own = None if refilters else header_filter(capture.header)
        if not (flags or refilters):
            return _Preparation(runs, None, warnings)
        settings = Settings(**overlay(values_of(own) if own else self.layers.file.values, flags | {"fs": fs}))
        chosen = choose_filter(settings, capture.sensor.own_bits if capture.sensor else None)
        check(chosen.spec, fs)
        answers = self.layers.flag_answers(*chosen.unused) if own else self.layers.answers(chosen.unused)
        return _Preparation(runs, chosen.spec, [*warnings, *chosen.warnings, *answers])

    def _overruled_by(self, capture: Printed, fs: float) -> Iterator[Unused]:
        """Flags that say otherwise than the capture does."""
        settings = self.layers.settings
        if abs(settings.fs - fs) > _SAME_FS_WITHIN * fs:
            yield Unused(f"It is a capture, and keeps its own fs of {fs:g}", ("fs",))
        if capture.sensor and capture.sensor is not settings.sensor:
            yield Unused(f"It is a capture from {capture.sensor.name}", ("model",))


def _with_marks(analysis: Analysis, given: Sequence[tuple[float, str]]) -> Analysis:
    last_s = analysis.series.time_s[-1]
    late = [
        f"The mark {text!r} at {time_s:g} s is left out, since it comes after the end."
        for time_s, text in given
        if time_s >= last_s
    ]
    series = analysis.series.marking(*(Mark(time_s, text) for time_s, text in given if time_s < last_s))
    return replace(analysis, series=series, warnings=[*analysis.warnings, *late])
