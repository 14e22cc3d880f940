"""Chooses among a file's signals and a workbook's sheets, by trying each for a pulse."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings import suspicion
from pulsegen.recordings.account import Refusal
from pulsegen.recordings.column_names import is_sure_pulse, promise
from pulsegen.recordings.series import Series
from pulsegen.recordings.suspicion import Suspicion
from pulsegen.signals.evidence import ENOUGH_S, Evidence

_AXES = 3
_MOST_NOTED = 3  # sheets, or columns
_STEADY_SHARE = 0.6  # of the time with a rate
_SAME_HEART_WITHIN = 0.05

_NAME_WEIGHT = 2.0  # a name that suggests a pulse doubles a signal's merit, and one against it halves that
_AXIS_PENALTY = 4  # for seeming to be an axis of a movement
# Shape can only move a signal's merit within these bounds, so that it never outweighs having a steady rate.
_MERIT_OF_A_SINE = 0.5
_FULL_LEAN = 0.7  # what a usual pulse has
_FULL_SMOOTHNESS = 0.6  # likewise
_LEAST_SMOOTHNESS = -0.5  # what an ECG has. It leaves a sixth of the merit of a signal of smoothness 0


class _Rank(NamedTuple):
    """Each of these counts only where those above it are equal."""

    has_pulse: bool
    merit: float
    moves: bool
    promise_of_name: int
    is_unreadable: bool  # its refusal tells more than a column that never moves


def choose(names: Sequence[str], trials: Sequence[Sequence[Evidence]]) -> tuple[int, Suspicion | None]:
    """The index of the best, and what its neighbours say against it. Each has its evidence from every stretch."""
    best = [max(evidences, key=_merit, default=Evidence()) for evidences in trials]
    as_axes = _suspected_axes(names, best)
    ranks = [_rank(*signal) for signal in zip(names, trials, best, as_axes, strict=True)]
    chosen = ranks.index(max(ranks))
    return chosen, as_axes[chosen]


def other_pulses(names: Sequence[str], trials: Sequence[Sequence[Evidence]], chosen: int) -> list[tuple[int, float]]:
    """The index and the rate of each that is plainly a pulse too, and another heart's."""
    found = []
    for index, (name, evidences) in enumerate(zip(names, trials, strict=True)):
        pairs = zip(evidences, trials[chosen], strict=False)
        both = [(own, other) for own, other in pairs if _is_plain_pulse(name, own) and other.repeats]
        if both and all(abs(own.bpm / other.bpm - 1) > _SAME_HEART_WITHIN for own, other in both):
            found.append((index, both[0][0].bpm))
    return found[:_MOST_NOTED]


def _is_plain_pulse(name: str, evidence: Evidence) -> bool:
    is_shaped = evidence.is_lopsided and evidence.smoothness > 0
    return is_shaped and evidence.share >= _STEADY_SHARE and not suspicion.of_one(name, evidence)


def best_sheet(sheets: Iterable[tuple[str, Callable[[], Series]]]) -> Series:
    """They come from the largest down, each with the call that reads it."""
    found: dict[str, Series] = {}
    faults: dict[str, PulsegenError] = {}
    for name, read in sheets:
        try:
            found[name] = read()
        except PulsegenError as error:
            faults[name] = error
    if len(found) + len(faults) == 1:
        if faults:
            raise faults.popitem()[1]
        return found.popitem()[1]

    another = Message(Named("sheet"), " chooses another.")
    # One that is named as the pulse gives way to no other signal.
    likeliest = max([*found, *faults], key=is_sure_pulse)
    if not found or likeliest in faults:
        fault = faults[likeliest]
        cause = PulsegenError(Message(_cause(fault), f" That is in its sheet {likeliest[:30]!r}. ", another))
        raise Refusal(cause, fault.account) if isinstance(fault, Refusal) else cause
    merits = {name: _merit_of_sheet(name, series) for name, series in found.items()}
    best = max(merits.values())
    # Sheets that each hold a pulse are often different people's, so only a far better one displaces a larger.
    name = next(name for name, merit in merits.items() if merit == best or _NAME_WEIGHT * merit > best)
    if best:
        return found[name].noting(Message(f"Using its sheet {name[:30]!r}, which holds a pulse. ", another))
    untried = [Message(f"Its sheet {other[:30]!r} can't be read: ", _cause(fault)) for other, fault in faults.items()]
    chosen = Message(f"Using its sheet {name[:30]!r}, since no pulse was found in any. ", another)
    return found[name].noting(chosen, *untried[:_MOST_NOTED])


def _cause(fault: PulsegenError) -> Message:
    return (fault.cause if isinstance(fault, Refusal) else fault).message


def _merit_of_sheet(name: str, series: Series) -> float:
    """0 unless it holds a pulse."""
    guesses = series.guesses
    if _is_certain(guesses.suspicion) or series.duration_s < ENOUGH_S:
        return 0
    column = guesses.column[1] if guesses.column else ""
    rank = _rank(f"{name} {column}", [guesses.evidence], guesses.evidence, None)
    return rank.merit if rank.has_pulse else 0


def _suspected_axes(names: Sequence[str], evidences: Sequence[Evidence]) -> list[Suspicion | None]:
    """For each signal, the strongest doubt from any three side by side that it is among."""
    doubts: list[Suspicion | None] = [None] * len(names)
    for first in range(len(names) - _AXES + 1):
        three = slice(first, first + _AXES)
        found = suspicion.of_axes(names[three], evidences[three])
        for index in range(first, first + _AXES):
            if found and (found.is_certain or not _is_certain(doubts[index])):
                doubts[index] = found
    return doubts


def _rank(name: str, evidences: Sequence[Evidence], best: Evidence, as_axis: Suspicion | None) -> _Rank:
    is_refused = _is_certain(as_axis) or _is_certain(suspicion.of_one(name, best))
    merit = sum(map(_merit, evidences)) * _NAME_WEIGHT ** promise(name)
    if as_axis:
        merit /= _AXIS_PENALTY
    return _Rank(best.repeats and not is_refused, merit, best.height > 0, promise(name), not evidences)


def _is_certain(found: Suspicion | None) -> bool:
    return bool(found and found.is_certain)


def _merit(evidence: Evidence) -> float:
    """Other signals keep the heart's time too. A pulse is lopsided, unlike a sine, and smooth, unlike an ECG."""
    lean = min(abs(evidence.lean), _FULL_LEAN)
    smoothness = max(_LEAST_SMOOTHNESS, min(evidence.smoothness, _FULL_SMOOTHNESS))
    return evidence.share * (_MERIT_OF_A_SINE + lean) * (_FULL_SMOOTHNESS + smoothness)
