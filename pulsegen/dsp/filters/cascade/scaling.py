"""Chooses how many bytes each section's output has, and scales the signal to fill them.

A section's scale says how many times the ideal's value its output is. A larger scale makes rounding matter less,
until the output no longer fits its bytes. The estimates here are in floating point, for speed. The proof then checks
the result in integers.
"""

import math
from collections.abc import Container
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import signal

from pulsegen.dsp.filters.cascade.numerators import Found, Numerator
from pulsegen.dsp.filters.cascade.target import Floats, Target
from pulsegen.dsp.filters.models import REST_BITS
from pulsegen.dsp.filters.spec import MAX_SECTION_MULTIPLIER, Taps

# These two leave a margin for what the estimates miss.
_MOST_ERROR = 0.97  # input counts
_FILL = 0.985  # of a type's range

_GAIN_TOLERANCE = 0.006  # so that the promised 1% holds
_LEAST_BYTES = 2
_PLAIN_BYTES = 4
_BYTE = 256
_FULL_BYTE_BITS = 7  # a number that has so many bits in its top byte is within a 128th of any size
_NOISE_FLOOR = 1e-200  # added to a dying response, since smaller numbers are slow to work with
_NO_LEVEL = 1e-12  # of a numerator's size: a sum below this is a zero at 0 Hz
_REMAINDERS_PATH = (0.5, -0.5, 0)  # a carried remainder enters as a difference, and lies within half a bit of its mean

Row = tuple[float, ...]


class Demands(NamedTuple):
    own_gain: float  # of the pass band. The cascade gets a power of two times this
    most_bytes: int  # of a section's output
    most_at_rest: float  # that rounding may leave under a constant input, in input counts


class Scaled(NamedTuple):
    rows: list[tuple[int, ...]]
    sizes: list[int]  # bytes of each section's output
    errors: Floats  # the most that each section's rounding adds to the result, in input counts
    at_rest: float  # how much of their sum can last
    largest_result: float

    def meets(self, demands: Demands) -> bool:
        return bool(self.errors.sum() <= _MOST_ERROR) and self.at_rest <= demands.most_at_rest

    @property
    def excess_bits(self) -> int:
        """Of its result, beyond the 32 that a step can return."""
        return max(0, math.ceil(math.log2(self.largest_result / (_FILL * 2**31))))

    @property
    def fraction_bytes(self) -> int:
        """That the sections' sums have below their binary points."""
        return sum(math.ceil(math.log2(row[3]) / 8) for row in self.rows)


class _ScaledRow(NamedTuple):
    row: tuple[int, ...]
    scale: float


@lru_cache(maxsize=1024)
def _worst_gains(rows: tuple[Row, ...], length: int) -> list[float]:
    """The sum of the absolute impulse response, after each section."""
    response = signal.unit_impulse(length)
    sums = []
    for row in rows:
        response = signal.lfilter(row[:3], row[3:], response + _NOISE_FLOOR)
        sums.append(float(np.abs(response).sum()))
    return sums


def _noise_gains(rows: tuple[Row, ...], length: int) -> tuple[Floats, Floats]:
    """From the last bit of each section's output, a row, to each later output. bounds.py proves the same paths.

    The first is for its divisions, and the second for the rounding of its resting state.
    """
    lasting = np.zeros((len(rows), len(rows)))
    passing = np.zeros((len(rows), len(rows)))
    level_arrives = True
    for index, row in enumerate(rows):
        top = row[:3]
        bottom = row[3:]
        later = rows[index + 1 :]
        lasting[index, index:] = _worst_gains(((*_REMAINDERS_PATH, *bottom), *later), length)
        level_arrives = level_arrives and abs(sum(top)) > _NO_LEVEL * max(map(abs, top))
        if level_arrives:
            passing[index, index:] = _worst_gains(((sum(bottom), 0, 0, *bottom), *later), length)
    return lasting, passing


class Scaler:
    """For sections in one order."""

    def __init__(
        self, bottoms: list[Taps], order: list[int], target: Target, demands: Demands, largest_sample: int, length: int
    ) -> None:
        ideal = target.rows
        self._bottoms = [bottoms[index] for index in order]
        self._tops = [Numerator(ideal[index][:3], target.tops[index], target, 1 / len(order)) for index in order]
        self._demands = demands
        self._largest_sample = largest_sample
        # The ideal zeros, over the poles that were chosen.
        rows = tuple((*ideal[index][:3], *(tap / bottoms[index][0] for tap in bottoms[index])) for index in order)
        self._gain = target.pass_band_gain(rows)
        self._signal_gains = _worst_gains(rows, length)
        self._lasting_gains, self._passing_gains = _noise_gains(rows, length)
        self._noise_gains = self._lasting_gains + self._passing_gains

    def smallest(self) -> Scaled | None:
        """The fewest bytes that keep rounding within what is demanded."""
        sizes = [_LEAST_BYTES] * len(self._bottoms)
        while True:
            scaled = self._scaled(sizes)
            if scaled and scaled.meets(self._demands):
                return self._with_less_multiplying(scaled)
            growing = [index for index, size in enumerate(sizes) if size < self._demands.most_bytes]
            if not growing:
                return None
            # The noisiest section gains a byte or, while nothing fits at all, the narrowest.
            needs = scaled.errors.tolist() if scaled else [-size for size in sizes]
            sizes[max(growing, key=needs.__getitem__)] += 1

    def _with_less_multiplying(self, best: Scaled) -> Scaled:
        """Each section in turn gives up some bits for a rounder numerator, where that costs no byte."""
        rounded: set[int] = set()
        for index in range(len(best.sizes)):
            trial = self._scaled(best.sizes, rounded | {index})
            if trial and trial.meets(self._demands) and trial.fraction_bytes <= best.fraction_bytes:
                best = trial
                rounded.add(index)
        return best

    def _scaled(self, sizes: list[int], rounded: Container[int] = ()) -> Scaled | None:
        rows = []
        scales: list[float] = []
        for index, size in enumerate(sizes):
            largest_scale = self._largest_scale(index, size, scales)
            scale_before = scales[-1] if scales else 1
            found = self._row(index, scale_before, largest_scale, index in rounded) if largest_scale > 0 else None
            if not found:
                return None
            rows.append(found.row)
            scales.append(found.scale)
        # The factor for a resting state has too few bits for a wide input, which makes that state less exact.
        wide_inputs = [0, *(2.0 ** (8 * size - 2 - REST_BITS) if size > _PLAIN_BYTES else 0 for size in sizes[:-1])]
        errors = (self._noise_gains[:, -1] + self._passing_gains[:, -1] * wide_inputs) / scales / self._gain
        at_rest = (self._lasting_gains[:, -1] / scales).sum() / self._gain
        largest_result = self._largest_sample * self._signal_gains[-1] * scales[-1]
        return Scaled(rows, list(sizes), errors, float(at_rest), largest_result)

    def _largest_scale(self, index: int, size: int, earlier_scales: list[float]) -> float:
        """At which the worst input, with all rounding so far, just fills the section's bytes."""
        largest_output = _FILL * 2 ** (8 * size - 1)
        own_noise = self._noise_gains[index, index]
        earlier_noise = (self._noise_gains[:index, index] / earlier_scales).sum()
        arriving = self._largest_sample * self._signal_gains[index] + earlier_noise
        return float((largest_output - own_noise) / arriving)

    def _row(self, index: int, scale_before: float, largest_scale: float, is_rounded: bool) -> _ScaledRow | None:
        """The multiplier grows a byte at a time, until it gives the numerator fine enough steps."""
        top = self._tops[index]
        bottom = self._bottoms[index]
        is_last = index == len(self._bottoms) - 1
        while bottom[0] <= MAX_SECTION_MULTIPLIER:
            size_per_scale = abs(top.lead) * bottom[0] / scale_before
            largest_size = largest_scale * size_per_scale
            if is_last:
                unit_size = size_per_scale * self._demands.own_gain / self._gain
                found = _last_numerator(top, largest_size, unit_size, is_rounded)
            else:
                found = _inner_numerator(top, largest_size, is_rounded)
            if found:
                return _ScaledRow(_in_lowest_terms((*found.taps, *bottom)), found.size / size_per_scale)
            bottom = (_BYTE * bottom[0], _BYTE * bottom[1], _BYTE * bottom[2])
        return None


def _inner_numerator(top: Numerator, largest_size: float, is_rounded: bool) -> Found | None:
    """Its size is free, since the last section makes up for it. A power of 256 needs no multiplying at all."""
    if is_rounded and largest_size >= 1:
        size = _BYTE ** math.floor(math.log(largest_size, _BYTE))
        if found := top.find(size, size, size):
            return found
    return top.find(largest_size, largest_size / 2, largest_size)


def _last_numerator(top: Numerator, largest_size: float, unit_size: float, is_rounded: bool) -> Found | None:
    """At `unit_size` the cascade would have the ideal's own gain. It gets a power of two times that."""
    shift = math.floor(math.log2(largest_size / unit_size))
    size = unit_size * 2.0**shift
    # It is halved until one byte gives it closely.
    while is_rounded and size > _BYTE and math.log2(size) % 8 < _FULL_BYTE_BITS:
        size /= 2
    return top.find(size, size * (1 - _GAIN_TOLERANCE), size * (1 + _GAIN_TOLERANCE))


def _in_lowest_terms(row: tuple[int, ...]) -> tuple[int, ...]:
    common = math.gcd(*row)
    return tuple(number // common for number in row)
