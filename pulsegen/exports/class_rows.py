"""What a class's tables share: its files in order, and a note on each."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pulsegen.analysis import remarks
from pulsegen.analysis.class_answer import ClassAnswer
from pulsegen.analysis.class_marks import UNNAMED, as_people_count
from pulsegen.analysis.findings import RATE
from pulsegen.analysis.marked_parts import Part
from pulsegen.result import Result

_COMMON_FROM = 2 / 3  # of the files with a pulse
_NUMBER = re.compile(r"(?<= )(\d+)(?=[ .,])")


@dataclass(frozen=True)
class Failure:
    file: str
    error: str

    def as_dict(self) -> dict[str, Any]:
        return {"file": self.file, "bpm": None, "error": self.error}


Outcome = Result | Failure


class Notes(NamedTuple):
    own: list[str]  # for each file, what is particular to it
    common: list[str]


class ClassRows:
    def __init__(self, outcomes: Sequence[Outcome]) -> None:
        self.outcomes = [outcomes[index] for index in as_people_count([each.file or "" for each in outcomes])]
        self.answer = ClassAnswer([each.findings if isinstance(each, Result) else None for each in self.outcomes])
        self.marks = self.answer.marks

    def notes(self, keys: Sequence[str], is_whole: bool) -> Notes:
        """The reason for each blank and each doubt, in a table of these parts. The screen's is not the whole table."""
        shown = {key: self.answer.seconds_after(key) for key in keys}
        files = list(zip(self.outcomes, self.marks.files, strict=True))
        reasons = [self._reasons(outcome, own, shown, is_whole) for outcome, own in files]
        alike = defaultdict(list)
        for sentence in (sentence for each in reasons for sentence in each):
            alike[_pattern_of(sentence)].append(sentence)
        pulses = sum(isinstance(each, Result) and bool(each.bpm) for each in self.outcomes)
        common = {pattern: each for pattern, each in alike.items() if len(each) >= max(2, _COMMON_FROM * pulses)}
        own_notes = [
            " ".join([*self._doubts(outcome, own, shown), *(each for each in said if _pattern_of(each) not in common)])
            for (outcome, own), said in zip(files, reasons, strict=True)
        ]
        return Notes(own_notes, [f"For {len(each)} of {pulses}: {_as_one(each)}" for each in common.values()])

    def _doubts(self, outcome: Outcome, own: dict[str, Part], shown: dict[str, list[int]]) -> list[str]:
        if isinstance(outcome, Failure):
            return [outcome.error]
        is_mixed = outcome.bpm and len(outcome.findings.leading) > 1
        summary = [f"{outcome.summary.removesuffix('.')}."] if outcome.needs_summary and not is_mixed else []
        return [*outcome.warnings, *summary, *outcome.mark_choices, *self._on_names(own, shown)]

    def _reasons(
        self, outcome: Outcome, own: dict[str, Part], shown: dict[str, list[int]], is_whole: bool
    ) -> list[str]:
        if isinstance(outcome, Failure) or not outcome.bpm:
            return []
        said = [each for key in own if key in shown for each in remarks.on_part(own[key], shown[key], is_whole)]
        extremes = outcome.findings.extremes
        if is_whole or not shown:
            said += remarks.on_bounds(extremes)
        if is_whole and not shown:
            said += remarks.on_missing(extremes) + outcome.rhythm_remarks
        return said

    def _on_names(self, own: dict[str, Part], shown: dict[str, list[int]]) -> list[str]:
        said = []
        explained = {UNNAMED, *own}
        for key, part in own.items():
            if key != UNNAMED and key not in shown:
                said.append(f"{part.name}: {part.bounded(RATE, 1) if part.bpm else 'no'} bpm.")
            if self.marks.is_odd(key):
                likely = self.marks.likely_for(key, own)
                explained.add(likely or key)
                said.append(f"Nobody else has the mark {part.name!r}" + (f": is it {likely!r}?" if likely else "."))
        lacking = [repr(key) for key in shown if key not in explained and not self.marks.is_odd(key)]
        return said + ([f"It has no mark {' or '.join(lacking)}."] if lacking else [])


def _pattern_of(sentence: str) -> tuple[str, ...]:
    """Its words. A number counts as one in a part's name, and in the seconds after a mark."""
    return tuple(piece.casefold() for piece in _pieces(sentence)[::2])


def _pieces(sentence: str) -> list[str]:
    """Words and numbers by turns."""
    fixed = re.match(r"(.*: )?(none after .*? s)?", sentence)
    start = fixed.end() if fixed else 0
    first, *rest = _NUMBER.split(sentence[start:])
    return [sentence[:start] + first, *rest]


def _as_one(sentences: list[str]) -> str:
    """With a range for each number in which they differ."""
    text = ""
    for place, pieces in enumerate(zip(*map(_pieces, sentences), strict=True)):
        is_number = place % 2
        ends = dict.fromkeys([min(pieces, key=int), max(pieces, key=int)]) if is_number else pieces[:1]
        text += "-".join(ends)
    return text
