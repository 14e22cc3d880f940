"""The attempts at a cascade for an ideal, from the smallest to the widest. The first good one is taken."""

import contextlib
import math
from collections.abc import Iterator

from pulsegen.dsp.filters.bounds import MOST_STATE_BITS
from pulsegen.dsp.filters.cascade.denominators import find_denominators
from pulsegen.dsp.filters.cascade.scaling import Demands, Scaled, Scaler
from pulsegen.dsp.filters.cascade.target import Target
from pulsegen.dsp.filters.cascade.task import Task, Unprovable
from pulsegen.dsp.filters.spec import Cascade, Filter, Taps, dropping_row
from pulsegen.dsp.filters.units import level_error, level_gain
from pulsegen.errors import PulsegenError

_ASSEMBLY_BYTES = 4
_WIDEST_BYTES = MOST_STATE_BITS // 8
# Counts. Below a half, a constant comes back. The widest leave room for the rounding of a section that drops bits.
_MOST_AT_REST = {_ASSEMBLY_BYTES: 0.45, _WIDEST_BYTES: 0.25}


class Attempts:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._loose = Target(task.ideal, task.aim.fs)
        self._strict = Target(task.ideal, task.aim.fs, is_strict=True)

    def best(self) -> Filter:
        tried = []
        for cascade in self._in_order():
            if self.is_faithful(cascade) and self._task.is_proven(cascade) and _returns_level(cascade):
                return cascade
            tried.append(cascade)
        return self._second_best(tried)

    def has_candidate(self) -> bool:
        return any(self._cascades(self._loose, _WIDEST_BYTES))

    def is_faithful(self, cascade: Filter) -> bool:
        unit = float(level_gain(cascade)) if cascade.keeps_level else 2.0**cascade.shift
        return unit > 0 and self._loose.is_followed_by(cascade.sections, 1 / unit)

    def _in_order(self) -> Iterator[Filter]:
        for most_bytes in (_ASSEMBLY_BYTES, _WIDEST_BYTES):
            found = self._cascades(self._loose, most_bytes)
            yield from found
            if found:  # otherwise the strict target would fail too
                yield from self._cascades(self._strict, most_bytes)

    def _second_best(self, tried: list[Filter]) -> Filter:
        for cascade in sorted(tried, key=self.is_faithful, reverse=True):
            if self._task.is_proven(cascade):
                return cascade
        if not self._bottoms(self._loose):
            raise Unprovable("its poles lie too near the unit circle for a multiplier of 2^32 to place them")
        raise Unprovable(
            f"no whole numbers were found that keep its shape, fit {MOST_STATE_BITS} bits and keep rounding "
            "below one count"
        )

    def _bottoms(self, target: Target) -> list[Taps] | None:
        if self._task.given:
            return [section.denominator for section in self._task.given.stages]
        return find_denominators(self._task.ideal, target)

    def _cascades(self, target: Target, most_bytes: int) -> list[Filter]:
        """The one with the fewest bytes first."""
        bottoms = self._bottoms(target)
        if not bottoms:
            return []
        own_gain = self._loose.own_gain
        most_at_rest = _MOST_AT_REST[most_bytes] / own_gain if self._task.keeps_level else math.inf
        demands = Demands(own_gain, most_bytes, most_at_rest)
        # SciPy puts the sharpest section last, which mostly needs the fewest bytes. Sometimes the reverse needs fewer.
        forward = list(range(len(bottoms)))
        orders = [forward, forward[::-1]] if len(forward) > 1 else [forward]
        largest = (1 << self._task.aim.input_bits) - 1
        tried = [Scaler(bottoms, order, target, demands, largest, self._task.length).smallest() for order in orders]
        cascades = []
        for scaled in sorted(filter(None, tried), key=lambda scaled: sum(scaled.sizes)):
            with contextlib.suppress(PulsegenError):  # it has more sections or larger numbers than a cascade may
                cascades.append(self._as_cascade(scaled))
        return cascades

    def _as_cascade(self, scaled: Scaled) -> Filter:
        """A result of more than 32 bits gets one more section, which drops the excess."""
        shift = round(math.log2(self._loose.pass_band_gain(scaled.rows) / self._loose.own_gain))
        dropped = scaled.excess_bits
        rows = (*scaled.rows, dropping_row(dropped)) if dropped else tuple(scaled.rows)
        return Cascade(rows, self._task.aim.input_bits, shift - dropped, self._task.keeps_level)


def _returns_level(cascade: Filter) -> bool:
    return not cascade.keeps_level or level_error(cascade) == 0
