"""One recording's answer: which of its parts and figures lead."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.course import Extremes, extremes
from pulsegen.analysis.marked_parts import AFTER_S, Part, marked_parts, whole_part
from pulsegen.analysis.rates import steady_rates
from pulsegen.recordings.series import Floats, Mark

RATE = "bpm"
SWING = "swing_bpm"
HEIGHT = "pulse_height"
_TELLING_RATIO = 1.5  # between two parts' swings or heights. Sitting still changes them by less
_TELLING_SWING_BPM = 8  # at least, in the part with the largest
_BASELINE_SHARE = 0.5  # of the first marked part's length. Less time before the first mark is only a wait


@dataclass(frozen=True)
class Findings:
    analysis: Analysis
    parts: list[Part]
    steady: tuple[Floats, Floats]  # the time of each beat, and the steady rate there
    extremes: Extremes
    is_copy: bool = False  # of another file of its class

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        parts = marked_parts(analysis)
        steady = steady_rates(analysis)
        return cls(analysis, parts, steady, extremes(analysis, parts, steady))

    @property
    def rest(self) -> Part | None:
        return self._begun_by(self.analysis.lab.rest)

    @property
    def recovery(self) -> Part | None:
        return self._begun_by(self.analysis.lab.recover)

    def _begun_by(self, mark: Mark | None) -> Part | None:
        return next((part for part in self.parts if Mark(part.mark_s, part.name) == mark), None)

    @property
    def lab_rates(self) -> dict[str, float | None]:
        """The exercise lab's four, by when they are taken. Empty for any other recording."""
        if not self.recovery:
            return {}
        later = {f"after {seconds} s": self.recovery.bpm_after[seconds] for seconds in AFTER_S}
        return {"at rest": self.rest.bpm if self.rest else None} | later

    @property
    def leading(self) -> list[Part]:
        """The parts that are the result. Empty if there are no marks."""
        named = [part for part in self.parts if part.name]
        if not named:
            return []
        is_baseline = not self.rest and self.parts[0].length_s >= _BASELINE_SHARE * named[0].length_s
        return self.parts if is_baseline else named

    @cached_property
    def shown(self) -> list[Part]:
        """Those, or else the whole recording as one part."""
        return self.leading or [whole_part(self.analysis)]

    @property
    def point(self) -> str:
        """The figure that the lab is about."""
        return RATE if self.recovery else point_among(lambda figure: [part.numbers[figure] for part in self.leading])


def point_among(values_of: Callable[[str], Sequence[float | None]]) -> str:
    """The swing or the pulse's height, whichever differs more between the parts. The rate if neither differs much."""
    ratios = {RATE: _TELLING_RATIO}
    for figure in (SWING, HEIGHT):
        known = [value for value in values_of(figure) if value and value > 0]
        if known and (figure != SWING or max(known) >= _TELLING_SWING_BPM):
            ratios[figure] = max(known) / min(known)
    return max(ratios, key=ratios.__getitem__)
