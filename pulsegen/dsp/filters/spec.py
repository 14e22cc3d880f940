"""What an integer filter is: a cascade of second-order sections, of which the pulse filter is the smallest case."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

from pulsegen.errors import PulsegenError, bad_setting, did_you_mean

Kind = Literal["bandpass", "lowpass", "highpass", "notch"]
Form = Literal["direct", "canonical"]
Rounding = Literal["truncate", "carry"]
Taps = tuple[int, int, int]  # of now, one sample earlier, and two

ADC_BITS = 10
FULL_SCALE = (1 << ADC_BITS) - 1
INPUT_BITS = range(8, 25)
MAX_MULTIPLIER = 65536  # of a filter that gives its sum, which must fit 32 bits
MAX_SECTION_MULTIPLIER = 1 << 32
MOST_SECTIONS = 12
DEFAULT_FS = 30
HIGHEST_EDGE = 0.475  # of fs: offered when an edge is asked for at or beyond half of fs
DEFAULT_MULTIPLIER = 32
DEFAULT_A1 = -48
DEFAULT_A2 = 17
DEFAULT_LOWPASS_MULTIPLIER = 8


class Section(NamedTuple):
    """acc = b0 x + b1 x1 + b2 x2 - a1 y1 - a2 y2, and y = acc / M. M is the first number of the denominator."""

    numerator: Taps
    denominator: Taps
    form: Form = "direct"
    rounding: Rounding = "carry"
    gives_sum: bool = False  # its result is acc and not y, which keeps the bits that the division drops

    @property
    def multiplier(self) -> int:
        return self.denominator[0]

    @property
    def shift(self) -> int:
        return self.multiplier.bit_length() - 1

    @property
    def order(self) -> int:
        return 2 if self.numerator[2] or self.denominator[2] else 1

    @property
    def carries(self) -> bool:
        return self.rounding == "carry" and self.multiplier > 1

    @property
    def transfer_function(self) -> str:
        top, bottom = (written(zip(taps, ("", "z^-1", "z^-2"), strict=True)) for taps in self.halves)
        return f"({top}) / ({bottom})"

    @property
    def halves(self) -> tuple[Taps, Taps]:
        return self.numerator, self.denominator


@dataclass(frozen=True, init=False)
class Filter:
    """Any filter. This makes the band-pass M (1 - z^-2) / (M + a1 z^-1 + a2 z^-2), and `Cascade` makes any other."""

    stages: tuple[Section, ...]
    input_bits: int
    # What the stages don't tell of the design that they follow.
    shift: int = field(compare=False, repr=False)  # a step gives about 2^shift times its output
    keeps_level: bool = field(compare=False, repr=False)  # its gain at 0 Hz is 1

    def __init__(
        self,
        multiplier: int = DEFAULT_MULTIPLIER,
        a1: int = DEFAULT_A1,
        a2: int = DEFAULT_A2,
        form: Form = "direct",
        rounding: Rounding = "carry",
        kind: Kind = "bandpass",
        input_bits: int = ADC_BITS,
    ) -> None:
        m = _whole("multiplier", multiplier)
        denominator = (m, _whole("a1", a1), _whole("a2", a2))
        for key, value, choices in (("form", form, Form), ("rounding", rounding, Rounding), ("kind", kind, Kind)):
            if value not in get_args(choices):
                raise PulsegenError(f"{key} = {value} is unknown. {did_you_mean(value, get_args(choices))}")
        require_multiplier(m)
        require_input_bits(input_bits)
        if kind not in ("bandpass", "lowpass"):
            raise PulsegenError(f"A {kind} has no a1 and a2 of its own. Make one with design_filter.")
        if form == "canonical" and input_bits > ADC_BITS:
            raise bad_setting("form", '"canonical"', f'is for samples of up to {ADC_BITS} bits. Use form = "direct".')
        if kind == "lowpass" and (a1, a2, form) != (1 - m, 0, "direct"):
            raise PulsegenError("A low-pass is set by its multiplier alone. Use Filter.lowpass(multiplier).")
        numerator = (1, 0, 0) if kind == "lowpass" else (m, 0, -m)
        section = Section(numerator, denominator, form, rounding, gives_sum=True)
        self._set((section,), input_bits, section.shift, keeps_level=kind == "lowpass")

    def _set(self, stages: tuple[Section, ...], input_bits: int, shift: int, keeps_level: bool) -> None:
        vars(self).update(stages=stages, input_bits=input_bits, shift=shift, keeps_level=keeps_level)  # it is frozen

    @staticmethod
    def lowpass(
        multiplier: int = DEFAULT_LOWPASS_MULTIPLIER, rounding: Rounding = "carry", input_bits: int = ADC_BITS
    ) -> "Filter":
        """y = (x + (M - 1) y1) / M."""
        return Filter(multiplier, 1 - multiplier, 0, "direct", rounding, "lowpass", input_bits)

    @property
    def sections(self) -> tuple[tuple[int, ...], ...]:
        return tuple(section.numerator + section.denominator for section in self.stages)

    @property
    def full_scale(self) -> int:
        return (1 << self.input_bits) - 1

    @property
    def gives_sum(self) -> bool:
        """It is a single section, whose step gives acc."""
        return self.stages[0].gives_sum

    @property
    def result_scale(self) -> int:
        """The result of a step, over the last section's output."""
        return self.multiplier if self.gives_sum else 1

    @property
    def transfer_function(self) -> str:
        if self.gives_sum and self.kind == "bandpass":
            m = self.multiplier
            return f"H(z) = {m} (1 - z^-2) / ({m} {signed(self.a1)} z^-1 {signed(self.a2)} z^-2)"
        return "H(z) = " + " * ".join(section.transfer_function for section in self.stages)

    def __str__(self) -> str:
        if not self.gives_sum:
            return f"the filter of {len(self.stages)} section{'' if len(self.stages) == 1 else 's'}"
        if self.kind == "lowpass":
            return f"the low-pass with multiplier {self.multiplier}"
        return f"a1 = {self.a1}, a2 = {self.a2} with multiplier {self.multiplier}"

    # The rest are its first section's, which is all that a filter has that gives its sum.

    @property
    def numerator(self) -> Taps:
        return self.stages[0].numerator

    @property
    def denominator(self) -> Taps:
        return self.stages[0].denominator

    @property
    def multiplier(self) -> int:
        return self.denominator[0]

    @property
    def a1(self) -> int:
        return self.denominator[1]

    @property
    def a2(self) -> int:
        return self.denominator[2]

    @property
    def form(self) -> Form:
        return self.stages[0].form

    @property
    def rounding(self) -> Rounding:
        return self.stages[0].rounding

    @property
    def kind(self) -> Kind:
        return "lowpass" if self.keeps_level else "bandpass"

    def changed(self, **changes: Any) -> "Filter":
        names = ("multiplier", "a1", "a2", "form", "rounding", "kind", "input_bits")
        return Filter(**{name: getattr(self, name) for name in names} | changes)


class Cascade(Filter):
    """Makes a Filter from rows of b0, b1, b2, a0, a1, a2 in whole numbers, where each a0 is a power of two."""

    def __init__(
        self, sections: Iterable[Iterable[Any]], input_bits: int = ADC_BITS, shift: int = 0, keeps_level: bool = False
    ) -> None:
        require_input_bits(input_bits)
        try:
            rows = tuple(tuple(number.__index__() for number in row) for row in sections)
        except (AttributeError, TypeError):
            rows = ()
        if not has_few_enough(rows) or not all(map(_is_row, rows)):
            raise PulsegenError(
                f"A cascade has 1 to {MOST_SECTIONS} rows of six whole numbers, of which the fourth is a power of two "
                "up to 2^32. design_filter(fs, sections=...) makes those from any others.",
                keys=["sections"],
            )
        stages = tuple(Section((b0, b1, b2), (a0, a1, a2)) for b0, b1, b2, a0, a1, a2 in rows)
        self._set(stages, input_bits, shift, keeps_level)


def _whole(key: str, value: Any) -> int:
    if not hasattr(value, "__index__") or abs(value) >= 2**31:
        raise bad_setting(key, value, "must be a whole number that fits 32 bits.")
    return int(value)  # NumPy's integers would wrap in the proofs


def dropping_row(bits: int) -> tuple[int, ...]:
    """A last section that only makes the result coarser."""
    return (1, 0, 0, 1 << bits, 0, 0)


def has_few_enough(rows: Sequence[Sequence[float]]) -> bool:
    """Such a last section doesn't count."""
    last = tuple(rows[-1]) if rows else ()
    drops = any(last == dropping_row(bits) for bits in range(1, MAX_SECTION_MULTIPLIER.bit_length()))
    return 0 < len(rows) <= MOST_SECTIONS + drops


def _is_row(row: tuple[int, ...]) -> bool:
    if len(row) != 6 or not any(row[:3]) or max(map(abs, row)) >= 2**62:
        return False
    return 0 < row[3] <= MAX_SECTION_MULTIPLIER and row[3].bit_count() == 1


def written(terms: Iterable[tuple[int, str]], times: str = " ") -> str:
    """A sum of multiples, as one writes it by hand: "32 x - y1"."""
    parts = []
    for factor, name in terms:
        if factor:
            size = name if name and abs(factor) == 1 else f"{abs(factor)}{times}{name}".strip()
            parts.append(f"{'-' if factor < 0 else '+'} {size}")
    text = " ".join(parts)
    return f"-{text[2:]}" if text.startswith("-") else text[2:] or "0"


def require_input_bits(bits: int) -> None:
    if not isinstance(bits, int) or bits not in INPUT_BITS:
        raise PulsegenError(f"input_bits = {bits} can't be used. Give {INPUT_BITS[0]} to {INPUT_BITS[-1]}.")


def signed(term: int) -> str:
    """A term as it is written in a sum: "+ 17" or "- 48"."""
    return f"{'-' if term < 0 else '+'} {abs(term)}"


def require_multiplier(multiplier: int) -> None:
    if multiplier > MAX_MULTIPLIER:
        cause = "is too large for the chip's arithmetic"
        raise bad_setting("multiplier", multiplier, f"{cause}. Use {MAX_MULTIPLIER} or less.")
    if multiplier < 1 or multiplier & (multiplier - 1):
        below = 1 << (max(multiplier, 2).bit_length() - 1)
        cause = "is not a power of two, so the chip can't divide by it with a shift"
        cure = f"Use {below} or {2 * below}, with a1 and a2 scaled to match."
        raise bad_setting("multiplier", multiplier, f"{cause}. {cure}")
