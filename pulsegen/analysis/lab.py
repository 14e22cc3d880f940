"""The one rule for the lab's marks: which of them count, whatever slips a student made."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pulsegen.capture.lines import EXERCISE, RECOVER, REST, STEPS
from pulsegen.recordings.series import Mark

SLIP_S = 8  # time enough to notice a wrong button, and to press the right one
# A step that is shorter than this was only tried.
LEAST_S = {REST: 20, EXERCISE: 15, RECOVER: 30}
WHOLE_RECOVERY_S = 120
SURE_REST_S = 30  # where nothing marks its end: half of the minute that the lab asks for


class _Step(NamedTuple):
    mark: Mark
    end_s: float  # at the next of the lab's own marks

    @property
    def length_s(self) -> float:
        return self.end_s - self.mark.time_s

    @property
    def name(self) -> str:
        return step_of(self.mark)

    @property
    def is_real(self) -> bool:
        return self.length_s >= LEAST_S[self.name]


class Lab(NamedTuple):
    marks: list[Mark]  # each begins a part
    rest: Mark | None = None
    recover: Mark | None = None
    recovery_end_s: float = 0
    rest_end_s: float = math.inf  # unless the next mark comes sooner
    choices: Sequence[str] = ()
    doubts: Sequence[str] = ()


def step_of(mark: Mark) -> str:
    """Empty for a name that was typed."""
    return mark.text.casefold() if mark.text.casefold() in STEPS else ""


def without_repeats(marks: list[Mark]) -> list[Mark]:
    """A mark that is given twice in a row counts once."""
    return marks[:1] + [mark for before, mark in pairwise(marks) if mark.text.casefold() != before.text.casefold()]


def find_lab(pressed: Sequence[Mark], end_s: float) -> Lab:
    """The marks are in the order of their times, and include those that were taken back."""
    standing = [mark for mark in pressed if not mark.is_undone]
    meant = _without_slips(_buttons(pressed), end_s)
    steps = _steps(without_repeats(meant), end_s)
    recover = _longest(_recoveries(steps), WHOLE_RECOVERY_S)
    before = steps[: steps.index(recover)] if recover else []
    rest, exercise = _leading_to_recovery(before)
    kept = [step for step in steps if step in (rest, exercise) or step not in before]
    if not recover:
        rest = next((step for step in steps if step.name == REST), None)

    typed = [mark for mark in standing if not step_of(mark) and not _is_note(mark, rest, end_s)]
    counted = _counted(sorted([*meant, *typed], key=lambda mark: mark.time_s), steps, kept)
    choices = [_why_not(mark, counted) for mark in standing if mark not in counted]
    if not recover:
        return Lab(counted, rest.mark if rest else None, choices=choices)

    rest_end_s = math.inf
    if rest and not exercise and rest.length_s > SURE_REST_S:
        rest_end_s = rest.mark.time_s + SURE_REST_S
        choices.append(f"No mark says when the exercise began, so only the rest's first {SURE_REST_S} s count.")
    rivals = [step.mark for step in _recoveries(steps) if step.is_real]
    rivals += [mark for mark in meant if step_of(mark) == RECOVER and (not rest or mark > rest.mark)]
    doubts = _doubts(recover.mark, [mark for mark in rivals if mark is not recover.mark])
    return Lab(counted, rest.mark if rest else None, recover.mark, recover.end_s, rest_end_s, choices, doubts)


def _buttons(pressed: Sequence[Mark]) -> list[Mark]:
    """A wrong one that was taken back still tells when the right one was meant."""
    buttons = [mark for mark in pressed if step_of(mark)]
    standing = [mark for mark in buttons if not mark.is_undone]

    def was_corrected(wrong: Mark) -> bool:
        right = next((mark for mark in standing if mark.time_s > wrong.time_s), wrong)
        return step_of(right) != step_of(wrong) and right.time_s - wrong.time_s < SLIP_S

    return [mark for mark in buttons if not mark.is_undone or was_corrected(mark)]


def _without_slips(marks: list[Mark], end_s: float) -> list[Mark]:
    """Of buttons that are pressed in quick succession the last is meant, from the moment of the first."""
    meant: list[Mark] = []
    quick: list[Mark] = []
    for step in _steps(marks, end_s):
        quick.append(step.mark)
        is_cut_off = step.mark is marks[-1] and RECOVER not in map(step_of, meant)  # by the end of the recording
        if step.length_s >= SLIP_S or is_cut_off:
            goes_on = meant and step_of(meant[-1]) == step.name
            has_slip = any(step_of(mark) != step.name for mark in quick)
            if not (goes_on and has_slip):
                meant.append(Mark(quick[0].time_s, step.mark.text))
            quick = []
    return meant


def _is_note(typed: Mark, rest: _Step | None, end_s: float) -> bool:
    """It was typed so soon after Rest that it speaks of the rest, and doesn't end it."""
    if not rest:
        return False
    does_lab_go_on = rest.end_s < end_s
    return 0 <= typed.time_s - rest.mark.time_s < min(LEAST_S[REST] if does_lab_go_on else SLIP_S, rest.length_s)


def _counted(marks: list[Mark], steps: list[_Step], kept: list[_Step]) -> list[Mark]:
    """A return to rest, after a typed mark such as "stand", begins a part too."""
    counted = []
    for index, mark in enumerate(marks):
        is_return = index > 0 and not step_of(marks[index - 1]) and step_of(mark) != RECOVER
        step = _step_at(mark, steps) if step_of(mark) else None
        if not step or (step in kept and (step.mark is mark or is_return)):
            counted.append(mark)
    return without_repeats(counted)


def _steps(marks: list[Mark], end_s: float) -> list[_Step]:
    ends_s = [*(mark.time_s for mark in marks[1:]), end_s]
    return [_Step(mark, end) for mark, end in zip(marks, ends_s, strict=False)]


def _step_at(mark: Mark, steps: list[_Step]) -> _Step:
    return [step for step in steps if step.mark.time_s <= mark.time_s][-1]


def _recoveries(steps: list[_Step]) -> list[_Step]:
    """Those that are real, and follow a real exercise. Failing any, all of them."""
    after_exercise = [step for last, step in pairwise(steps) if last.name == EXERCISE and last.is_real]
    recoveries = [step for step in steps if step.name == RECOVER]
    return [step for step in recoveries if step.is_real and step in after_exercise] or recoveries


def _longest(steps: list[_Step], enough_s: float) -> _Step | None:
    """Of those that are long enough, the first."""
    return max(steps, key=lambda step: min(step.length_s, enough_s), default=None)


def _leading_to_recovery(steps: list[_Step]) -> tuple[_Step | None, _Step | None]:
    """The last real rest that an exercise follows, and the first exercise after it."""
    exercises = [step for step in steps if step.name == EXERCISE]
    earlier = steps[: steps.index(exercises[-1])] if exercises else steps
    rest = _longest([step for step in reversed(earlier) if step.name == REST], LEAST_S[REST])
    later = [step for step in exercises if not rest or step.mark > rest.mark]
    return rest, _longest(later, LEAST_S[EXERCISE])


def _why_not(mark: Mark, counted: list[Mark]) -> str:
    alike = [each for each in counted if each.time_s <= mark.time_s and bool(step_of(each)) == bool(step_of(mark))]
    if alike and alike[-1].text.casefold() == mark.text.casefold():
        return f"The mark {mark.text!r} at {mark.time_s:.0f} s counts from the press at {alike[-1].time_s:.0f} s."
    if not step_of(mark):
        return f"The mark {mark.text!r} at {mark.time_s:.0f} s is taken as a note on the rest."
    return f"The mark {mark.text!r} at {mark.time_s:.0f} s is passed over, as a slip or a trial."


def _doubts(recover: Mark, others: list[Mark]) -> list[str]:
    if not others:
        return []
    return [
        f"Recover was marked at {recover.time_s:.0f} s and at {others[0].time_s:.0f} s, so the rates after it are in "
        f"doubt. They count from {recover.time_s:.0f} s. If the other is meant, press Undo beside this one on the "
        "page, or delete its '# mark' line from the capture."
    ]
