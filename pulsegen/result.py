"""What `analyze` found, for the command's JSON and for Python alike."""

import math
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from pulsegen.analysis import remarks
from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.course import Extremes
from pulsegen.analysis.figures import UNEVEN, Figures
from pulsegen.analysis.findings import HEIGHT, SWING, Findings
from pulsegen.analysis.lab import without_repeats
from pulsegen.analysis.marked_parts import AFTER_S, Part
from pulsegen.analysis.no_pulse import why_no_pulse
from pulsegen.messages import Message, Named, Voice, worded
from pulsegen.settings.wording import as_flag

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Facts(dict[str, Any]):
    """An object of the JSON, whose keys can be read as attributes too."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def _facts(record: NamedTuple, digits: int = 2) -> Facts:
    return Facts({name: round(v, digits) if isinstance(v, float) else v for name, v in record._asdict().items()})


def _hrv_facts(figures: Figures) -> Facts | None:
    rounded = {key: value and round(value, 3 if key == "lf_hf" else 1) for key, value in figures.all_hrv.items()}
    return Facts(rounded) or None


def _trusted_facts(analysis: Analysis) -> Facts:
    trusted = analysis.counted
    ms = analysis.before_each_ms[trusted].astype(int)
    return Facts(times_s=analysis.beats_s[trusted].round(6).tolist(), ms=ms.tolist())


def _part_facts(part: Part) -> Facts:
    return Facts(
        name=part.name,
        start_s=round(part.start_s, 2),
        end_s=round(part.end_s, 2),
        bpm=_rounded(part.bpm),
        bpm_share=round(part.bpm_share, 4),
        hrv=_hrv_facts(part.figures),
        bpm_after={str(seconds): _rounded(bpm) for seconds, bpm in part.bpm_after.items()},
        rhythm=part.figures.rhythm,
        rhythm_remarks=remarks.on_variability(part.figures) if part.bpm else [],
        **{key: _rounded(part.numbers[key]) for key in ("lowest_bpm", "highest_bpm", SWING, "breaths_per_minute")},
        pulse_height=_height(part.numbers[HEIGHT]),
    )


def _rounded(value: float | None) -> float | None:
    return value and round(value, 2)


def _height(value: float | None) -> float | None:
    """To four digits, since the unit may be a volt or a count."""
    return value and float(f"{value:.4g}")


def _remarks(parts: list[Part], course: Extremes) -> list[str]:
    said = []
    for part in parts:
        if part.name:
            said += remarks.on_part(part, [seconds for seconds in AFTER_S if part.lasts(seconds)], with_hrv=True)
    return said + remarks.on_bounds(course) + remarks.on_missing(course)


def _spans(spans: list[tuple[float, float]]) -> list[Facts]:
    return [Facts(start_s=round(start, 6), end_s=round(end, 6)) for start, end in spans]


@dataclass(frozen=True, repr=False)
class Result:
    """Its public fields are the keys of the JSON, which docs/reference.md explains."""

    file: str | None
    beats_s: list[float]
    bpm: float | None
    samples: int
    duration_s: float
    bpm_share: float
    hrv: Facts | None
    no_pulse: str | None
    warnings: list[str]
    column: Facts | None
    pulse: str
    scale: float
    intervals_ms: list[int]
    pulse_share: float
    stretches: list[Facts]
    noisy: list[Facts]
    gaps: list[Facts]
    restarts: int
    clipped_samples: int
    skipped_lines: int
    red_ir_ratio_uncalibrated: float | None
    refiltered_difference_rms: float | None
    marks: list[Facts]
    parts: list[Facts]
    highest: Facts | None
    lowest: Facts | None
    recovery_bpm: float | None
    highest_is_at_least: bool
    highest_delay_s: float | None
    untimed_gaps_s: list[float]
    remarks: list[str]
    breathing: list[Facts]
    breaths_per_minute: float | None
    trusted_intervals: Facts
    rhythm_remarks: list[str]
    failed_reads: int
    mark_choices: list[str]
    rhythm: str | None
    lowest_is_at_most: bool
    pulse_height: float | None
    _findings: Findings = field(compare=False)
    _voice: Voice = field(default=as_flag, compare=False)  # how its texts name an option

    @classmethod
    def of(cls, analysis: Analysis, file: str | None, voice: Voice = as_flag) -> Self:
        series = analysis.series
        figures = analysis.figures
        column = series.guesses.column
        findings = Findings.of(analysis)
        parts = findings.parts
        course = findings.extremes
        delay_s = course.shortfall.delay_s if course.shortfall else None
        first_s = series.time_s[0] or -math.inf  # a mark may come before the first sample
        marks = [mark for mark in without_repeats(series.marks) if mark.time_s >= first_s]
        return cls(
            file=file,
            beats_s=analysis.beats_s.round(6).tolist(),
            bpm=_rounded(analysis.bpm),
            samples=len(series.counts),
            duration_s=round(series.duration_s, 6),
            bpm_share=round(figures.share, 4),
            hrv=_hrv_facts(figures),
            no_pulse=None if analysis.bpm else why_no_pulse(analysis).cause,
            warnings=[
                worded(text, voice)
                for text in (*analysis.warnings, *_doubts(analysis), *remarks.on_rivals(analysis), *analysis.lab.doubts)
            ],
            column=column and Facts(number=column[0], name=column[1]),
            pulse=analysis.pulse,
            scale=series.scale,
            intervals_ms=analysis.intervals_ms.tolist(),
            pulse_share=round(analysis.pulse_share, 4),
            stretches=[Facts(start_s=a, end_s=b, signal=signal.value) for a, b, signal in analysis.stretches],
            noisy=_spans(analysis.noisy),
            gaps=_spans(analysis.gaps),
            restarts=series.capture.restarts if series.capture else 0,
            clipped_samples=analysis.clipped_samples,
            skipped_lines=series.skipped.count,
            red_ir_ratio_uncalibrated=analysis.channel_ratio and round(analysis.channel_ratio, 3),
            refiltered_difference_rms=_difference_rms(analysis),
            marks=[Facts(time_s=round(mark.time_s, 6), text=mark.text) for mark in marks],
            parts=list(map(_part_facts, parts)),
            highest=course.highest and _facts(course.highest),
            lowest=course.lowest and _facts(course.lowest),
            recovery_bpm=_rounded(course.recovery_bpm),
            highest_is_at_least=course.shortfall is not None,
            highest_delay_s=_rounded(delay_s),
            untimed_gaps_s=[round(time_s, 6) for time_s in series.untimed_gaps_s],
            remarks=_remarks(parts, course) if analysis.bpm else [],
            breathing=[_facts(minute) for minute in analysis.breathing],
            breaths_per_minute=analysis.breaths_per_minute,
            trusted_intervals=_trusted_facts(analysis),
            rhythm_remarks=remarks.on_rhythm(analysis) if analysis.bpm else [],
            failed_reads=series.guesses.failed_reads,
            mark_choices=list(analysis.lab.choices),
            rhythm=figures.rhythm,
            lowest_is_at_most=bool(course.why_at_most),
            pulse_height=_height(figures.height),
            _findings=findings,
            _voice=voice,
        )

    @property
    def notes(self) -> list[str]:
        """What was guessed or passed over while reading."""
        return [worded(note, self._voice) for note in (*self._analysis.notes, *self.mark_choices)]

    @property
    def reading(self) -> str:
        """The first lines beside what was taken from them, and each guess with its reason."""
        return worded(self._analysis.reading, self._voice)

    @property
    def needs_reading(self) -> bool:
        """Whether that was asked for, or a misreading could explain the result."""
        series = self._analysis.series
        is_in_doubt = series.warnings or series.guesses.suspicion or self._analysis.rivals
        return bool(self._analysis.is_verbose or not self.bpm or self._analysis.figures.is_thin or is_in_doubt)

    @property
    def lines(self) -> Facts | None:
        """How many of the file's lines were samples, header, another channel's, or skipped."""
        counted = self._analysis.series.lines
        return counted and _facts(counted)

    @property
    def summary(self) -> str:
        """The rate or, with its cure, the reason that there is none."""
        if not self.bpm:
            cause, advice = why_no_pulse(self._analysis)
            return f"no pulse: {cause}. {worded(advice, self._voice)}"
        basis = f", from only {self.bpm_share * self.duration_s:.0f} s of the {self.duration_s:.0f} s"
        rhythm = ", as a count of pulses that come at uneven times" if self.rhythm == UNEVEN else ""
        return f"{self._analysis.bpm:.1f} bpm{basis if self._analysis.figures.is_thin else ''}{rhythm}"

    @property
    def needs_summary(self) -> bool:
        """Whether the summary says more than the rate does."""
        return not self.bpm or self._analysis.figures.is_thin or self.rhythm == UNEVEN

    @property
    def findings(self) -> Findings:
        """The same figures, with their reasons. It is for pulsegen's own tables."""
        return self._findings

    @property
    def _analysis(self) -> Analysis:
        return self._findings.analysis

    def as_copy(self, warning: str) -> Self:
        """Of another file of its class, which counts only once."""
        return replace(self, warnings=[*self.warnings, warning], _findings=replace(self._findings, is_copy=True))

    def as_dict(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self) if not each.name.startswith("_")}

    def plot(self, title: str | None = None, *, ax: "Axes | None" = None) -> "Figure":
        """Matplotlib's figure, which a notebook shows and `savefig` saves. Into `ax` it draws only the rate."""
        from pulsegen.plots.analysis_plot import draw_analyses, draw_rate

        return draw_analyses([self._findings], title) if ax is None else draw_rate(ax, self._findings, title)

    def report(self, title: str | None = None) -> "Figure":
        """One page with the figures, the rate of each beat, its spectrum, the breathing and the average pulse."""
        from pulsegen.plots.report_page import draw_report

        parts = self._findings.leading
        notes = remarks.on_parts(parts, with_powers=True) if self.bpm and parts else self.rhythm_remarks
        return draw_report(self._findings, self.summary, [*self.warnings, *notes], title)

    def __repr__(self) -> str:
        beats = f"{len(self.beats_s)} beats in {self.duration_s:.1f} s, {self.pulse_share:.0%} usable"
        warnings = "".join(f"\n Warning: {text}" for text in self.warnings)
        if self.needs_reading:
            warnings += f"\n {self.reading}"
        return f"<Result of {self.file or 'values'}: {self.summary}{f'; {beats}' if self.bpm else ''}{warnings}>"


def _doubts(analysis: Analysis) -> list[str]:
    if not (analysis.bpm and (found := analysis.series.guesses.suspicion)):
        return []
    cure = Message("If you know that it is one, name it with ", Named("column"), ".")
    return [Message(f"This may not be a pulse. {found.reason} ", cure)]


def _difference_rms(analysis: Analysis) -> float | None:
    if analysis.refiltered is None:
        return None
    return float(np.sqrt(np.mean(np.square(analysis.refiltered - analysis.filtered, dtype=np.float64))))
