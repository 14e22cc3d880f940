"""The one rule for the lab's marks: which of them count, whatever slips a student made."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pulsegen.recordings.series import Mark
from pulsegen.stream.lines import EXERCISE, RECOVER, REST, STEPS

_SLIP_S = 8  # time enough to notice a wrong button, and to press the right one
# A step that is shorter than this was only tried.
_LEAST_S = {REST: 20, EXERCISE: 15, RECOVER: 30}


class _Step(NamedTuple):
    mark: Mark
    length_s: float  # until the next of the lab's own marks

    @property
    def name(self) -> str:
        return step_of(self.mark)

    @property
    def is_real(self) -> bool:
        return self.length_s >= _LEAST_S[self.name]


class Lab(NamedTuple):
    marks: list[Mark]  # each begins a part
    rest: Mark | None = None
    recover: Mark | None = None
    recovery_end_s: float = 0
    choices: Sequence[str] = ()
    doubts: Sequence[str] = ()


def step_of(mark: Mark) -> str:
    """Empty for a name that was typed."""
    return mark.text.casefold() if mark.text.casefold() in STEPS else ""


def without_repeats(marks: list[Mark]) -> list[Mark]:
    """A mark that is given twice in a row counts once."""
    return marks[:1] + [mark for before, mark in pairwise(marks) if mark.text.casefold() != before.text.casefold()]


def find_lab(marks: list[Mark], end_s: float) -> Lab:
    """`marks` are in the order of their times."""
    meant = _without_slips([mark for mark in marks if step_of(mark)], end_s)
    steps = _steps(without_repeats(meant), end_s)
    recover = _real_recovery(steps)
    before = steps[: steps.index(recover)] if recover else []
    rest, exercise = _leading_to_recovery(before)
    dropped = {step.mark for step in before} - {rest, exercise}
    kept = [step.mark for step in steps if step.mark not in dropped]
    # A return to rest, after a typed mark such as "stand", begins a part too.
    returns = [mark for earlier, mark in pairwise(marks) if mark in meant and not step_of(earlier)]
    kept += [mark for mark in returns if step_of(mark) != RECOVER and _step_at(mark, steps).mark in kept]
    counted = without_repeats([mark for mark in marks if mark in kept or not step_of(mark)])
    choices = [_why_not(mark, counted) for mark in marks if mark not in counted]
    if not recover:
        return Lab(counted, next((step.mark for step in steps if step.name == REST), None), choices=choices)
    ends_s = recover.mark.time_s + recover.length_s
    doubts = _doubts(recover.mark, [mark for mark in meant if not rest or mark.time_s > rest.time_s])
    return Lab(counted, rest, recover.mark, ends_s, choices, doubts)


def _without_slips(marks: list[Mark], end_s: float) -> list[Mark]:
    """Of buttons that are pressed in quick succession the last is meant, from the first time that it was pressed."""
    meant: list[Mark] = []
    quick: list[Mark] = []
    for step in _steps(marks, end_s):
        quick.append(step.mark)
        if step.length_s >= _SLIP_S or (step.mark is marks[-1] and not _has_recovery(meant)):
            only_mends_a_slip = (
                meant and step_of(meant[-1]) == step.name and any(step_of(m) != step.name for m in quick)
            )
            if not only_mends_a_slip:
                meant.append(next(mark for mark in quick if step_of(mark) == step.name))
            quick = []
    return meant


def _has_recovery(marks: list[Mark]) -> bool:
    return any(step_of(mark) == RECOVER for mark in marks)


def _steps(marks: list[Mark], end_s: float) -> list[_Step]:
    ends_s = [*(mark.time_s for mark in marks[1:]), end_s]
    return [_Step(mark, end - mark.time_s) for mark, end in zip(marks, ends_s, strict=False)]


def _step_at(mark: Mark, steps: list[_Step]) -> _Step:
    return [step for step in steps if step.mark.time_s <= mark.time_s][-1]


def _real_recovery(steps: list[_Step]) -> _Step | None:
    """The first that follows a real exercise, and is real itself. Failing that, the longest."""
    real = [step for last, step in pairwise(steps) if last.name == EXERCISE and last.is_real and step.is_real]
    recoveries = [step for step in steps if step.name == RECOVER]
    longest = max(recoveries, key=lambda step: step.length_s, default=None)
    return next((step for step in recoveries if step in real), longest)


def _leading_to_recovery(steps: list[_Step]) -> tuple[Mark | None, Mark | None]:
    """The last real rest, and the first exercise after it."""
    rests = [step for step in steps if step.name == REST]
    rest = max(rests[::-1], key=lambda step: min(step.length_s, _LEAST_S[REST]), default=None)
    later = steps[steps.index(rest) :] if rest else steps
    exercises = [step for step in later if step.name == EXERCISE]
    exercise = max(
        exercises, key=lambda step: min(step.length_s, _SLIP_S if rest else _LEAST_S[EXERCISE]), default=None
    )
    return rest and rest.mark, exercise and exercise.mark


def _why_not(mark: Mark, counted: list[Mark]) -> str:
    alike = [each for each in counted if each.time_s <= mark.time_s and bool(step_of(each)) == bool(step_of(mark))]
    if alike and alike[-1].text.casefold() == mark.text.casefold():
        later_s = mark.time_s - alike[-1].time_s
        return f"The mark {mark.text!r} was given again {later_s:.0f} s later. Only the first counts."
    return f"The mark {mark.text!r} at {mark.time_s:.0f} s is passed over, as a slip or a trial."


def _doubts(recover: Mark, marks: list[Mark]) -> list[str]:
    others = [mark for mark in marks if step_of(mark) == RECOVER and mark is not recover]
    if not others:
        return []
    return [
        f"Recover was marked at {recover.time_s:.0f} s and at {others[0].time_s:.0f} s, so the rates after it are in "
        f"doubt. They count from {recover.time_s:.0f} s. If the other is meant, delete this one's '# mark' line from "
        "the capture, or take it back on the page."
    ]
