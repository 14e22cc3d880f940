"""From a file or values, and the user's choices, to an analysis."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from pulsegen.analysis.analysis import LONG_FROM_S, Analysis
from pulsegen.analysis.choices import choices_text, choose_pulse, upside_down, what_was_read
from pulsegen.analysis.detection import Assumptions, detect
from pulsegen.analysis.part import part_of
from pulsegen.analysis.rhythm.breathing import NEARLY_S
from pulsegen.analysis.runs import Run, capture_runs, recording_runs
from pulsegen.boards.catalogue import find_board
from pulsegen.dsp.detector.tuning import LOWEST_FS
from pulsegen.dsp.filters.report import check
from pulsegen.dsp.filters.spec import ADC_BITS, DEFAULT_FS, AnyFilter
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.messages import Message, Named, Unused
from pulsegen.recordings.reader import read_series
from pulsegen.recordings.series import Capture, Series
from pulsegen.recordings.values import read_values
from pulsegen.sensors.catalogue import DEFAULT_MODEL, SENSORS
from pulsegen.sensors.switched import SWITCHED
from pulsegen.settings.call import Call
from pulsegen.settings.filter_choice import choose_filter, for_comparison, values_of
from pulsegen.settings.layers import Layers
from pulsegen.settings.options import FILTER_KEYS, Settings
from pulsegen.stream.header import header_filter

_SAME_FS_WITHIN = 0.01


class _Preparation(NamedTuple):
    runs: list[Run]
    filter: AnyFilter | None
    warnings: list[str]


@dataclass(frozen=True)
class Request:
    call: Call
    layers: Layers
    is_one_file: bool = True

    @classmethod
    def of(cls, call: Call, is_one_file: bool = True) -> "Request":
        options = call.analysis
        if options.end is not None and options.end <= (options.start or 0):
            raise WrongCall(Message(Named("end"), " must be later than ", Named("start"), "."))
        return cls(call, call.layers(), is_one_file)

    @property
    def warnings(self) -> list[str]:
        """About options that no file would have a use for."""
        options = self.call.analysis
        if options.table or options.report or options.beats_csv or options.samples_csv or self.call.options.plot:
            return []
        return self.call.answers(Unused("No file is written", ("force",)))

    def analysis_of(self, source: Any) -> Analysis:
        reading = replace(self.call.reading, plotter_fs=self.layers.given.get("fs"))
        series = read_series(source, reading) if isinstance(source, Path) else read_values(source, reading)
        whole = replace(self._whole(series), reading=what_was_read(series), is_verbose=self.call.options.verbose)
        options = self.call.analysis
        if options.start is None and options.end is None:
            return whole
        if options.end and options.end > series.duration_s + NEARLY_S:
            too_late = self.call.answers(Unused(f"It ends after {series.duration_s:.1f} s", ("end",)))
            whole = replace(whole, warnings=whole.warnings + too_late)
        return part_of(whole, options.start or 0, options.end or series.duration_s)

    def _whole(self, series: Series) -> Analysis:
        with self.layers.locating_errors():
            prepared = self._for_capture(series, series.capture) if series.capture else self._for_recording(series)
        pulse, is_surprise = choose_pulse(series, self.layers)
        # A file that doesn't name its sensor is in an ADC's counts by now.
        sensor = self.layers.settings.sensor if self.layers.settings.sensor.uses_adc else SENSORS[DEFAULT_MODEL]
        found = detect(series, prepared.runs, Assumptions(sensor, pulse, "pulse" in self.layers.flags))
        notes = [*series.notes, *self._notes_on_sensor(series)]
        if series.guesses.column or is_surprise:
            notes.append(choices_text(series, pulse))
        warnings = [
            *series.warnings,
            *self.call.answers(*series.unused),
            *prepared.warnings,
            *upside_down(series, pulse),
        ]
        return Analysis(series, prepared.runs, pulse, found.beats, found.stretches, prepared.filter, notes, warnings)

    def _notes_on_sensor(self, series: Series) -> Iterator[str]:
        flag = self.layers.flag_for("model")
        if flag and not (series.capture and series.capture.sensor):
            yield Message(flag, " only fills in what the file leaves open, such as which way its pulses point.")

    def _for_recording(self, series: Series) -> _Preparation:
        settings = self.layers.settings
        if settings.fs < LOWEST_FS:
            cure = Message("Add ", Named("fs", DEFAULT_FS), ".")
            raise PulsegenError(Message(f"Finding beats needs fs = {LOWEST_FS} or more. ", cure), keys=["fs"])
        period_us = SWITCHED.timing(settings.fs, find_board(settings.board)).period_us
        chosen = choose_filter(settings)
        check(chosen.spec, settings.fs)
        unused = [Unused("It is no capture, and has no filtered values to compare with", ("refilter",))]
        if period_us == SWITCHED.timing(settings.fs, find_board(Settings.board)).period_us:
            unused.append(Unused(f"At fs = {settings.fs:g} that board samples just as the usual one does", ("board",)))
        if self._shows_filtered(series):
            warnings = [*chosen.warnings, *self.layers.answers(chosen.unused)]
        else:
            warnings = []
            shown_by = Message(Named("samples_csv"), " and one short file's ", Named("plot"))
            unused.append(
                Unused(Message("Beats are found without the filter, which only ", shown_by, " show"), FILTER_KEYS)
            )
        return _Preparation(recording_runs(series, period_us), chosen.spec, warnings + self.call.answers(*unused))

    def _shows_filtered(self, series: Series) -> bool:
        options = self.call.analysis
        shown_s = min(options.end or series.duration_s, series.duration_s) - (options.start or 0)
        is_plotted = self.call.options.plot and self.is_one_file and shown_s <= LONG_FROM_S
        return bool(options.samples_csv or is_plotted)

    def _for_capture(self, series: Series, capture: Capture) -> _Preparation:
        runs = list(capture_runs(series, capture))
        fs = float(f"{1e6 / runs[0].period_us:.4g}")
        warnings = self.call.answers(*self._overruled_by(capture, fs))
        flags = {name: value for name, value in self.layers.flags.items() if name in FILTER_KEYS}
        refilters = self.call.analysis.refilter
        own = None if refilters else header_filter(capture.header)
        if capture.pulse and not refilters and (own or not flags):
            reason = Message("It is a capture with its own settings, and there is no ", Named("refilter"))
            warnings += self.call.answers(Unused(reason, ("config",)))
        if not (flags or refilters):
            return _Preparation(runs, None, warnings)
        settings = for_comparison(values_of(own) if own else self.layers.file.values, flags, fs)
        chosen = choose_filter(settings, capture.sensor.bits if capture.sensor else ADC_BITS)
        check(chosen.spec, fs)
        answers = self.call.answers(*chosen.unused) if own else self.layers.answers(chosen.unused)
        return _Preparation(runs, chosen.spec, [*warnings, *chosen.warnings, *answers])

    def _overruled_by(self, capture: Capture, fs: float) -> Iterator[Unused]:
        """Flags that say otherwise than the capture does."""
        settings = self.layers.settings
        if abs(settings.fs - fs) > _SAME_FS_WITHIN * fs:
            yield Unused(f"It is a capture, and keeps its own fs of {fs:g}", ("fs",))
        if capture.sensor and capture.sensor is not settings.sensor:
            yield Unused(f"It is a capture from {capture.sensor.name}", ("model",))
        yield Unused("It is a capture, with its own board's times", ("board",))
