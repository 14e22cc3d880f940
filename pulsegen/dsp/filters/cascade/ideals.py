"""The ideal that a cascade is to follow: a Butterworth design, or sections that the user brings."""

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import get_args

from pulsegen.dsp.filters.naming import KIND_NAMES
from pulsegen.dsp.filters.spec import ADC_BITS, HIGHEST_EDGE, MOST_SECTIONS, Kind, has_few_enough, require_input_bits
from pulsegen.dsp.filters.stability import inside_triangle, unstable_section
from pulsegen.errors import PulsegenError, bad_setting, did_you_mean

FloatRows = tuple[tuple[float, ...], ...]

_HIGHEST_ORDER = {"bandpass": 4, "lowpass": 8, "highpass": 8, "notch": 4}
_EDGES = {"bandpass": ("low", "high"), "lowpass": ("high",), "highpass": ("low",), "notch": ("low", "high")}
_NOTCH_WIDTH = 0.1  # of its frequency, unless edges are given
_LEAST_ROOM = 1 / 100_000  # of fs: no edge or width below this can be proven
_MOST_DOUBLINGS = 15  # of that room, which then reaches a sixth of fs
_STEEPEST_TANGENT = 1e14  # beyond it, floating point can't tell an edge from half of fs
_USUAL_BITS = (18, 16, 12, 10, 8)  # that are offered in place of more
_LEAST_NUMBER = 1e-100  # of a gain or a share of fs. Floating point can't square much less
_LOST_IN_NUMERATOR = 1e-15  # of its largest number: floating point can't tell this from 0 in their sum
_LOST_IN_DENOMINATOR = 1e-30
_LARGEST_NUMBER = 1e19  # in a given section: about what 64 bits hold


def _require_rate_and_bits(fs: float, input_bits: int) -> None:
    require_input_bits(input_bits)
    if not 0 < fs < math.inf:
        raise bad_setting("fs", fs, "must be a number of Hz above 0.")


@dataclass(frozen=True)
class Butterworth:
    fs: float
    kind: Kind = "bandpass"
    order: int = 1
    low: float | None = None
    high: float | None = None
    at: float | None = None
    input_bits: int = ADC_BITS

    def __str__(self) -> str:
        places = ", ".join(f"{name} = {hz:.4g}" for name, hz in self._own_frequencies.items())
        places += f" and a notch at {self.at:.4g}" if self._adds_notch else ""
        design = f"a {KIND_NAMES[self.kind]} of order {self.order}"
        return f"{design} with {places} at fs = {self.fs:g}, for {self.input_bits} bits"

    @property
    def frequencies(self) -> dict[str, float]:
        named = {"at": self.at, "low": self.low, "high": self.high}
        return {name: hz for name, hz in named.items() if hz is not None}

    @property
    def _adds_notch(self) -> bool:
        """Any other kind takes `at` for a plain notch beside itself."""
        return self.at is not None and self.kind != "notch"

    @property
    def _own_frequencies(self) -> dict[str, float]:
        return {name: hz for name, hz in self.frequencies.items() if name != "at" or not self._adds_notch}

    @property
    def keys(self) -> list[str]:
        return ["order", *self.frequencies]

    def require_sense(self) -> None:
        _require_rate_and_bits(self.fs, self.input_bits)
        if self.kind not in get_args(Kind):
            raise PulsegenError(f"kind = {self.kind} is unknown. {did_you_mean(str(self.kind), get_args(Kind))}")
        highest_order = _HIGHEST_ORDER[self.kind]
        if self.order not in range(1, highest_order + 1):
            cure = f"Give 1 to {highest_order}, or bring a steeper design as `sections`."
            raise bad_setting("order", self.order, f"can't be used for a {KIND_NAMES[self.kind]}. {cure}")
        self._require_its_frequencies()
        self._require_possible_frequencies()

    def _require_its_frequencies(self) -> None:
        edges = set(_EDGES[self.kind])
        allowed = [edges]
        wanted = " and ".join(f"`{edge}`" for edge in _EDGES[self.kind]) + ", in Hz, and no other edge"
        if self.kind == "notch":
            allowed += [{"at"}, {"at", *edges}]
            wanted = "its frequency as `at`, or its edges as `low` and `high`"
        if set(self._own_frequencies) not in allowed:
            raise PulsegenError(f"A {KIND_NAMES[self.kind]} needs {wanted}.", keys=["kind", *self.keys])

    def _require_possible_frequencies(self) -> None:
        given = self.frequencies
        for key, hz in given.items():
            if not _LEAST_NUMBER < hz / self.fs < 0.5:
                cause = f"is not between 0 and half of fs ({self.fs / 2:g} Hz), beyond which samples hold nothing"
                cure = (
                    f"Raise fs, or use {key} = {HIGHEST_EDGE * self.fs:.4g} or less."
                    if hz >= self.fs / 2
                    else "Raise it."
                )
                raise bad_setting(key, f"{hz:g}", f"{cause}. {cure}", also=["fs"])
        keys = [key for key in ("low", "at", "high") if key in self._own_frequencies]
        rising = [given[key] for key in keys]
        if rising != sorted(set(rising)):
            raise PulsegenError(
                f"The {KIND_NAMES[self.kind]} has no band: it needs {' below '.join(keys)}.", keys=given
            )

    def ideal(self) -> FloatRows:
        """With 1 for each a0."""
        from scipy import signal

        if self._adds_notch:
            return replace(self, at=None).ideal() + Butterworth(self.fs, "notch", at=self.at).ideal()
        edges = self._notch_edges(self.at) if self.at else list(self.frequencies.values())
        kind = "bandstop" if self.kind == "notch" else self.kind
        rows = signal.butter(self.order, edges if len(edges) > 1 else edges[0], kind, fs=self.fs, output="sos")
        return tuple(map(tuple, rows.tolist()))

    def _notch_edges(self, at_hz: float) -> list[float]:
        """As far apart as they were asked to be, and placed so that the notch sits on its frequency."""
        width_hz = self.high - self.low if self.high and self.low else _NOTCH_WIDTH * at_hz
        # In the analog prototype, whose frequencies are tangents, the notch lies at its edges' geometric mean.
        centre = math.tan(math.pi * at_hz / self.fs)
        half_width = math.tan(math.pi * width_hz / self.fs) * (1 + centre**2) / 2
        middle = math.hypot(half_width, centre)
        upper = middle + half_width
        return [self.fs / math.pi * math.atan(min(edge, _STEEPEST_TANGENT)) for edge in (centre**2 / upper, upper)]

    def easier(self) -> Iterator["Butterworth"]:
        """Ever further from this one: fewer sections, then edges further from 0, from half of fs and each other."""
        for order in range(self.order - 1, 0, -1):
            yield replace(self, order=order)
        for doublings in range(_MOST_DOUBLINGS):
            moved = self._frequencies_with(room_hz=self.fs * _LEAST_ROOM * 2**doublings)
            if moved != self.frequencies:
                rounded = {name: float(f"{hz:.4g}") for name, hz in moved.items()}
                yield replace(self, low=rounded.get("low"), high=rounded.get("high"), at=rounded.get("at"))

    def _frequencies_with(self, room_hz: float) -> dict[str, float]:
        def kept_inside(hz: float, margin_hz: float) -> float:
            return min(max(hz, margin_hz), self.fs / 2 - margin_hz)

        moved = {name: kept_inside(hz, room_hz) for name, hz in self.frequencies.items()}
        if "low" not in moved or "high" not in moved or moved["high"] - moved["low"] >= room_hz:
            return moved
        middle = moved["at"] if "at" in self._own_frequencies else (moved["low"] + moved["high"]) / 2
        middle = kept_inside(middle, room_hz + room_hz / 2)
        widened = {"low": middle - room_hz / 2, "at": middle, "high": middle + room_hz / 2}
        return moved | {name: widened[name] for name in self._own_frequencies}


@dataclass(frozen=True)
class GivenSections:
    fs: float
    sections: FloatRows
    input_bits: int = ADC_BITS

    def __str__(self) -> str:
        return f"these sections, for {self.input_bits} bits"

    @property
    def keys(self) -> list[str]:
        return ["sections"]

    def require_sense(self) -> None:
        _require_rate_and_bits(self.fs, self.input_bits)
        if not has_few_enough(self.sections) or not all(map(_is_row, self.sections)):
            raise PulsegenError(
                f"sections needs 1 to {MOST_SECTIONS} rows of b0, b1, b2, a0, a1, a2, as SciPy's `sos.tolist()` gives "
                "them, where neither a0 nor all of the b's are 0.",
                keys=["sections"],
            )
        denominators = [[number if row[3] > 0 else -number for number in row[3:]] for row in self.sections]
        if not all(inside_triangle(*denominator) for denominator in denominators):
            raise unstable_section(denominators)
        sizes = accumulate((max(map(abs, row[:3])) / abs(row[3]) for row in self.sections), operator.mul)
        if not all(_LEAST_NUMBER < size < 1 / _LEAST_NUMBER for size in sizes):
            raise PulsegenError(
                "The sections' gain is too far from 1 to work with. Check each row's b0, b1 and b2, and scale them.",
                keys=["sections"],
            )

    def ideal(self) -> FloatRows:
        """With 1 for each a0."""
        return tuple(map(_normalised, self.sections))

    def easier(self) -> Iterator["GivenSections"]:
        for bits in _USUAL_BITS:
            if bits < self.input_bits:
                yield replace(self, input_bits=bits)


def _normalised(row: tuple[float, ...]) -> tuple[float, ...]:
    """A number that is too small to count becomes 0, since it would put a zero or a pole out of all range."""
    least_top = _LOST_IN_NUMERATOR * max(map(abs, row[:3]))
    least_bottom = _LOST_IN_DENOMINATOR * abs(row[3])
    limits = [least_top] * 3 + [least_bottom] * 3
    return tuple(number / row[3] if abs(number) >= least else 0.0 for number, least in zip(row, limits, strict=True))


def _is_row(row: tuple[float, ...]) -> bool:
    if len(row) != 6 or not all(abs(number) < _LARGEST_NUMBER for number in row):
        return False
    return any(row[:3]) and abs(row[3]) > 1 / _LARGEST_NUMBER


Ideal = Butterworth | GivenSections
