"""What an integer filter is: a cascade of second-order sections, of which the pulse filter is the smallest case."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, get_args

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


class Stages:
    """What every filter has. All that is proven, modelled or generated starts from these."""

    input_bits: int

    @property
    def stages(self) -> tuple[Section, ...]:
        raise NotImplementedError

    @property
    def full_scale(self) -> int:
        return (1 << self.input_bits) - 1

    @property
    def result_scale(self) -> int:
        """The result of a step, over the last section's output."""
        last = self.stages[-1]
        return last.multiplier if last.gives_sum else 1

    @property
    def transfer_function(self) -> str:
        return "H(z) = " + " * ".join(section.transfer_function for section in self.stages)


@dataclass(frozen=True)
class Cascade(Stages):
    """Rows of b0, b1, b2, a0, a1, a2 in whole numbers, where each a0 is a power of two."""

    sections: tuple[tuple[int, ...], ...]
    input_bits: int = ADC_BITS
    # What the rows don't tell of the design that they follow.
    shift: int = field(default=0, compare=False, repr=False)  # they give about 2^shift times its output
    keeps_level: bool = field(default=False, compare=False, repr=False)  # its gain at 0 Hz is 1

    def __post_init__(self) -> None:
        require_input_bits(self.input_bits)
        try:
            rows = tuple(tuple(number.__index__() for number in row) for row in self.sections)
        except (AttributeError, TypeError):
            rows = ()
        if not has_few_enough(rows) or not all(map(_is_row, rows)):
            raise PulsegenError(
                f"A cascade has 1 to {MOST_SECTIONS} rows of six whole numbers, of which the fourth is a power of two "
                "up to 2^32. design_filter(fs, sections=...) makes those from any others.",
                keys=["sections"],
            )
        object.__setattr__(self, "sections", rows)

    @cached_property
    def stages(self) -> tuple[Section, ...]:
        return tuple(Section((b0, b1, b2), (a0, a1, a2)) for b0, b1, b2, a0, a1, a2 in self.sections)

    def __str__(self) -> str:
        return f"the filter of {len(self.sections)} section{'' if len(self.sections) == 1 else 's'}"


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


@dataclass(frozen=True)
class Filter(Stages):
    """The bandpass M (1 - z^-2) / (M + a1 z^-1 + a2 z^-2), or the low-pass of `Filter.lowpass`."""

    multiplier: int = 32
    a1: int = -48
    a2: int = 17
    form: Form = "direct"
    rounding: Rounding = "truncate"
    kind: Kind = "bandpass"
    input_bits: int = ADC_BITS

    def __post_init__(self) -> None:
        for key in ("multiplier", "a1", "a2"):
            value = getattr(self, key)
            if not hasattr(value, "__index__") or abs(value) >= 2**31:
                raise bad_setting(key, value, "must be a whole number that fits 32 bits.")
            object.__setattr__(self, key, int(value))  # NumPy's integers would wrap in the proofs
        for key, choices in (("form", Form), ("rounding", Rounding), ("kind", Kind)):
            value = getattr(self, key)
            if value not in get_args(choices):
                raise PulsegenError(f"{key} = {value} is unknown. {did_you_mean(value, get_args(choices))}")
        require_multiplier(self.multiplier)
        require_input_bits(self.input_bits)
        if self.kind not in ("bandpass", "lowpass"):
            raise PulsegenError(f"A {self.kind} has no a1 and a2 of its own. Make one with design_filter.")
        if self.form == "canonical" and self.input_bits > ADC_BITS:
            raise bad_setting("form", '"canonical"', f'is for samples of up to {ADC_BITS} bits. Use form = "direct".')
        if self.kind == "lowpass" and (self.a1, self.a2, self.form) != (1 - self.multiplier, 0, "direct"):
            raise PulsegenError("A low-pass is set by its multiplier alone. Use Filter.lowpass(multiplier).")

    @classmethod
    def lowpass(cls, multiplier: int = DEFAULT_LOWPASS_MULTIPLIER, rounding: Rounding = "truncate") -> "Filter":
        """y = (x + (M - 1) y1) / M."""
        return cls(multiplier, 1 - multiplier, 0, "direct", rounding, "lowpass")

    @property
    def stages(self) -> tuple[Section, ...]:
        return (Section(self.numerator, self.denominator, self.form, self.rounding, gives_sum=True),)

    @property
    def sections(self) -> tuple[tuple[int, ...], ...]:
        return (self.numerator + self.denominator,)

    @property
    def shift(self) -> int:
        return self.multiplier.bit_length() - 1

    @property
    def keeps_level(self) -> bool:
        return self.kind == "lowpass"

    @property
    def numerator(self) -> tuple[int, int, int]:
        return (1, 0, 0) if self.kind == "lowpass" else (self.multiplier, 0, -self.multiplier)

    @property
    def denominator(self) -> tuple[int, int, int]:
        return (self.multiplier, self.a1, self.a2)

    def __str__(self) -> str:
        if self.kind == "lowpass":
            return f"the low-pass with multiplier {self.multiplier}"
        return f"a1 = {self.a1}, a2 = {self.a2} with multiplier {self.multiplier}"

    @property
    def transfer_function(self) -> str:
        m = self.multiplier
        if self.kind == "lowpass":
            return f"H(z) = 1 / ({m} - {m - 1} z^-1)"
        return f"H(z) = {m} (1 - z^-2) / ({m} {signed(self.a1)} z^-1 {signed(self.a2)} z^-2)"


AnyFilter = Filter | Cascade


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
