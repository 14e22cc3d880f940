"""The attempts at a cascade for an ideal, from the smallest to the widest.

The first one settles the gain of `step`, which users have written into their code, so its rules must never change.
The later ones are for a design that `apply` needs more exact, and they keep that gain.
"""

import contextlib
import math
from collections.abc import Iterator
from itertools import chain, product

from pulsegen.dsp.filters.bounds import MOST_STATE_BITS
from pulsegen.dsp.filters.cascade.denominators import find_denominators
from pulsegen.dsp.filters.cascade.scaling import Demands, Scaled, Scaler
from pulsegen.dsp.filters.cascade.target import Target
from pulsegen.dsp.filters.cascade.task import Task, Unprovable
from pulsegen.dsp.filters.spec import Cascade, Taps, dropping_row
from pulsegen.dsp.filters.units import level_error, level_gain
from pulsegen.errors import PulsegenError

_KEPT_GAIN_WITHIN = 0.003  # of the first attempt's, which leaves it within 1% of a power of two
_ASSEMBLY_BYTES = 4
_WIDEST_BYTES = MOST_STATE_BITS // 8
_ALWAYS_ASSEMBLY_BITS = 18  # up to here, a design that has assembly keeps it: a program may need its speed
# Counts. Below a half, a constant comes back. The widest leave room for the rounding of a section that drops bits.
_MOST_AT_REST = {_ASSEMBLY_BYTES: 0.45, _WIDEST_BYTES: 0.25}


class Attempts:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._loose = Target(task.ideal, task.aim.fs)
        self._strict = Target(task.ideal, task.aim.fs, is_strict=True)

    def best(self) -> Cascade:
        task = self._task
        first = next(filter(task.is_proven, self._first_attempts()), None)
        if first:
            return self._best_of(chain([first], self._attempts_keeping_gain(first)))
        if task.given and task.is_proven(task.given):
            return task.given
        return self._best_of(self._wide_attempts(self._loose, self._strict))

    def _best_of(self, attempts: Iterator[Cascade]) -> Cascade:
        tried = []
        for cascade in attempts:
            if self.is_faithful(cascade) and self._task.is_proven(cascade) and _returns_level(cascade):
                return cascade
            tried.append(cascade)
        return self._second_best(tried)

    def _second_best(self, tried: list[Cascade]) -> Cascade:
        for cascade in sorted(tried, key=self.is_faithful, reverse=True):
            if self._task.is_proven(cascade):
                return cascade
        if not self._bottoms(self._loose):
            raise Unprovable("its poles lie too near the unit circle for a multiplier of 2^32 to place them")
        raise Unprovable(
            f"no whole numbers were found that keep its shape, fit {MOST_STATE_BITS} bits and keep rounding "
            "below one count"
        )

    def has_candidate(self) -> bool:
        return any(self._wide_attempts(self._loose))

    def _in_bytes(self, most_bytes: int, demands: Demands) -> Demands:
        most_at_rest = _MOST_AT_REST[most_bytes] / self._loose.own_gain if self._task.keeps_level else math.inf
        return demands._replace(most_bytes=most_bytes, most_at_rest=most_at_rest)

    def _first_attempts(self) -> Iterator[Cascade]:
        for scaled in self._scaled(self._loose, Demands(self._loose.own_gain)):
            yield from self._as_cascade(scaled, dropped=0)

    def _attempts_keeping_gain(self, first: Cascade) -> Iterator[Cascade]:
        targets = [self._loose, self._strict] if self.is_faithful(first) else [self._strict]
        may_be_wide = self._task.aim.input_bits > _ALWAYS_ASSEMBLY_BITS
        widths = [_ASSEMBLY_BYTES, _WIDEST_BYTES] if may_be_wide else [_ASSEMBLY_BYTES]
        gain = self._loose.pass_band_gain(first.sections) / 2**first.shift
        # With its shift free, the result may be finer than the first attempt's. One more section then drops those bits.
        for most_bytes, target, shift in product(widths, targets, [first.shift, None]):
            demands = self._in_bytes(most_bytes, Demands(gain, _KEPT_GAIN_WITHIN, shift))
            for scaled in self._scaled(target, demands):
                dropped = self._shift_of(scaled) - first.shift
                if dropped >= 0:
                    yield from self._as_cascade(scaled, dropped)

    def _wide_attempts(self, *targets: Target) -> Iterator[Cascade]:
        """Where no first attempt could be proven."""
        for target in targets:
            found = self._scaled(target, self._in_bytes(_WIDEST_BYTES, Demands(self._loose.own_gain)))
            if not found:  # a stricter target would fail too
                return
            for scaled in found:
                yield from self._as_cascade(scaled, scaled.excess_bits)

    def _bottoms(self, target: Target) -> list[Taps] | None:
        if self._task.given:
            return [section.denominator for section in self._task.given.stages]
        return find_denominators(self._task.ideal, target)

    def _scaled(self, target: Target, demands: Demands) -> list[Scaled]:
        """The one with the fewest bytes first."""
        bottoms = self._bottoms(target)
        if not bottoms:
            return []
        # SciPy puts the sharpest section last, which mostly needs the fewest bytes. Sometimes the reverse needs fewer.
        forward = list(range(len(bottoms)))
        orders = [forward, forward[::-1]] if len(forward) > 1 else [forward]
        largest = (1 << self._task.aim.input_bits) - 1
        tried = [Scaler(bottoms, order, target, demands, largest, self._task.length).smallest() for order in orders]
        return sorted(filter(None, tried), key=lambda scaled: sum(scaled.sizes))

    def _shift_of(self, scaled: Scaled) -> int:
        return round(math.log2(self._loose.pass_band_gain(scaled.rows) / self._loose.own_gain))

    def _as_cascade(self, scaled: Scaled, dropped: int) -> Iterator[Cascade]:
        """Nothing if it has more sections or larger numbers than a cascade may."""
        rows = (*scaled.rows, dropping_row(dropped)) if dropped else tuple(scaled.rows)
        with contextlib.suppress(PulsegenError):
            yield Cascade(rows, self._task.aim.input_bits, self._shift_of(scaled) - dropped, self._task.keeps_level)

    def is_faithful(self, cascade: Cascade) -> bool:
        unit = float(level_gain(cascade)) if cascade.keeps_level else 2.0**cascade.shift
        return unit > 0 and self._loose.is_followed_by(cascade.sections, 1 / unit)


def _returns_level(cascade: Cascade) -> bool:
    return not cascade.keeps_level or level_error(cascade) == 0
