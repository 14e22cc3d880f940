"""The types and sums of each section, as the portable code has them."""

from dataclasses import dataclass

from pulsegen.dsp.filters.bounds import Bounds, SectionBounds, bits_for
from pulsegen.dsp.filters.models import REST_BITS, rest_factor
from pulsegen.dsp.filters.spec import Filter, Section, Taps, written


def c_type(bits: int, filter_name: str) -> str:
    """Only an AVR has a type of 24 bits, so each header gives it a name."""
    return f"{filter_name}_int24" if bits == 24 else f"int{64 if bits > 32 else bits}_t"


def _delays(taps: Taps) -> int:
    return max(index for index, tap in enumerate(taps) if tap)


@dataclass(frozen=True)
class SectionSource:
    section: Section
    bounds: SectionBounds
    filter_name: str
    suffix: str  # its number, where there are several
    input_name: str
    input_type: str
    level_arrives: bool  # a constant sample gives it an input other than 0

    @property
    def state_type(self) -> str:
        return c_type(bits_for(self.bounds.state), self.filter_name)

    @property
    def _sum_bits(self) -> int:
        return bits_for(max(self.bounds.partial_sum, self.bounds.output))

    @property
    def has_long_sum(self) -> bool:
        """No type of the language holds it."""
        return bits_for(self.bounds.largest) > 64

    @property
    def has_long_rest(self) -> bool:
        """Likewise for the product that gives its resting state."""
        return self.rests_above_zero and self.rests_at_a_fraction and self.state_type == "int64_t"

    @property
    def needs_long_sums(self) -> bool:
        return self.has_long_sum or self.has_long_rest

    @property
    def acc_type(self) -> str:
        widest = 32 if bits_for(self.bounds.largest) <= 32 else 64
        return c_type(min(self._sum_bits, widest), self.filter_name)

    @property
    def result_type(self) -> str:
        return self.acc_type if self.section.gives_sum or self.section.form == "canonical" else self.state_type

    @property
    def wraps(self) -> bool:
        return self._sum_bits > (64 if self.acc_type == "int64_t" else 32)

    @property
    def remainder_type(self) -> str:
        return f"uint{next(bits for bits in (8, 16, 32) if self.section.shift <= bits)}_t"

    @property
    def rests_above_zero(self) -> bool:
        return self.level_arrives and (self.section.form == "canonical" or sum(self.section.numerator) != 0)

    @property
    def rests_at_a_fraction(self) -> bool:
        """Of its input, in the direct form."""
        return self.section.form == "direct" and rest_factor(self.section) % (1 << REST_BITS) != 0

    @property
    def rest_factors(self) -> tuple[int, int]:
        """By which a direct section's output follows a constant input: the whole part, and the binary fraction."""
        return divmod(rest_factor(self.section), 1 << REST_BITS)

    @property
    def rest(self) -> str:
        """Where a direct section's output rests."""
        if self.rests_at_a_fraction:
            return f"(x * {rest_factor(self.section)}LL + (1L << {REST_BITS - 1})) >> {REST_BITS}"
        whole, _ = self.rest_factors
        widened = "(int64_t)x" if self.state_type == "int64_t" else "(int32_t)x"
        return written([(whole, widened if abs(whole) > 1 else "x")], " * ")

    @property
    def earlier_inputs(self) -> list[str]:
        return [] if self.section.form == "canonical" else ["x1", "x2"][: _delays(self.section.numerator)]

    @property
    def earlier_outputs(self) -> list[str]:
        if self.section.form == "canonical":
            return ["w1", "w2"]
        return ["y1", "y2"][: max(1, _delays(self.section.denominator))]

    @property
    def reset_statements(self) -> list[str]:
        level = self.input_name if self.level_arrives else "0"
        rest = f"rest{self.suffix}" if self.rests_above_zero else "0"
        remainders = ["remainder"] if self.section.carries else []
        values = ((self.earlier_inputs, level), (self.earlier_outputs, rest), (remainders, "0"))
        return [f"state->section{self.suffix}.{name} = {value}" for names, value in values for name in names]

    @property
    def delay_statements(self) -> list[str]:
        kept = self.earlier_inputs + self.earlier_outputs
        moves = (("x2", "s->x1"), ("x1", "x"), ("y2", "s->y1"))
        return [f"s->{name} = {newer}" for name, newer in moves if name in kept]

    @property
    def products(self) -> list[tuple[int, str]]:
        """The factor and the value of each term of the sum, but for the remainder."""
        top, (m, a1, a2) = self.section.halves
        if self.section.form == "canonical":
            return [(m, "x"), (-a1, "s->w1"), (-a2, "s->w2")]
        return list(zip((*top, -a1, -a2), ("x", "s->x1", "s->x2", "s->y1", "s->y2"), strict=True))

    @property
    def sum(self) -> str:
        products = [*self.products, (int(self.section.carries), "s->remainder")]
        text = written([(factor, f"(term_t){value}") for factor, value in products], " * ")
        # A compiler warns of a negative factor before an unsigned term.
        return f"0 - {text[1:]}" if self.wraps and text.startswith("-") else text


def section_sources(spec: Filter, bounds: Bounds, filter_name: str, sample_type: str) -> list[SectionSource]:
    parts: list[SectionSource] = []
    input_name = "x"
    input_type = sample_type
    level_arrives = True
    for number, (section, own_bounds) in enumerate(zip(spec.stages, bounds.sections, strict=True), 1):
        suffix = str(number) if len(spec.stages) > 1 else ""
        part = SectionSource(section, own_bounds, filter_name, suffix, input_name, input_type, level_arrives)
        parts.append(part)
        input_name = f"rest{suffix}"
        input_type = part.state_type
        level_arrives = part.rests_above_zero
    return parts
