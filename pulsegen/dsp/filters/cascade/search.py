"""Turns an ideal into a proven cascade, or says which one near it can be had."""

import contextlib
import warnings
from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING

from pulsegen.dsp.filters.cascade.ideals import Butterworth, FloatRows, GivenSections, Ideal
from pulsegen.dsp.filters.cascade.task import Task, Unprovable
from pulsegen.dsp.filters.naming import kind_of
from pulsegen.dsp.filters.spec import ADC_BITS, Filter, Kind
from pulsegen.errors import PulsegenError

if TYPE_CHECKING:
    from pulsegen.dsp.filters.cascade.attempts import Attempts


def design_filter(
    fs: float,
    kind: Kind = "bandpass",
    *,
    order: int = 1,
    low_hz: float | None = None,
    high_hz: float | None = None,
    at_hz: float | None = None,
    sections: Iterable[Iterable[float]] | None = None,
    input_bits: int = ADC_BITS,
) -> Filter:
    """A Butterworth filter, or any design given as SciPy's `sos`, in whole numbers that are proven safe.

    `fs`, the edges `low_hz` and `high_hz`, and a notch's `at_hz` are in Hz. `kind` is "bandpass", "lowpass", "highpass"
    or "notch", and a higher `order` is steeper. `sections` takes the place of those with rows of b0, b1, b2, a0, a1 and
    a2. `input_bits` is the width of a sample. Returns a Cascade, for `check` and `run_filter`.
    """
    if sections is None:
        return design_cascade(Butterworth(fs, kind, order, low_hz, high_hz, at_hz, input_bits))
    cascade = design_cascade(GivenSections(fs, _as_rows(sections), input_bits))
    is_ignored = {
        "kind": kind not in ("bandpass", kind_of(cascade.sections, fs, 2.0**cascade.shift)),
        "order": order != 1,
        "low_hz": low_hz is not None,
        "high_hz": high_hz is not None,
        "at_hz": at_hz is not None,
    }
    if ignored := [f"{name}=" for name in is_ignored if is_ignored[name]]:
        warnings.warn(f"The filter is given by its sections, so it ignores {' and '.join(ignored)}.", stacklevel=2)
    return cascade


def _as_rows(sections: Iterable[Iterable[float]]) -> FloatRows:
    def plain(number: float) -> float:
        return int(number) if float(number).is_integer() else float(number)

    try:
        return tuple(tuple(map(plain, row)) for row in sections)
    except (TypeError, ValueError, OverflowError):
        return ()  # refused later, with the same words as any other wrong rows


def _attempts(task: Task) -> "Attempts":
    """They load SciPy, which a build from saved sections does without."""
    from pulsegen.dsp.filters.cascade.attempts import Attempts

    return Attempts(task)


def is_faithful(aim: Ideal, spec: Filter) -> bool:
    """Whether `apply` follows the ideal at every frequency. Only a second best may not."""
    return _attempts(Task(aim)).is_faithful(spec)


@lru_cache(maxsize=16)
def design_cascade(aim: Ideal) -> Filter:
    aim.require_sense()
    try:
        task = Task(aim)
        if task.given and task.is_proven(task.given):
            return task.given
        return _attempts(task).best()
    except Unprovable as cause:
        raise PulsegenError(f"pulsegen can't prove {aim}: {cause}.\n{_cure_for(aim)}", keys=aim.keys) from None


def _cure_for(aim: Ideal) -> str:
    for easier in aim.easier():
        with contextlib.suppress(PulsegenError, Unprovable):
            easier.require_sense()
            if _attempts(Task(easier)).has_candidate():  # by the estimates alone, since a proof can take seconds
                return f"The nearest design that can be proven is {easier}. A lower fs helps too."
    return "Design it for a lower fs, or with wider bands."
