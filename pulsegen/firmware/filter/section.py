"""The types and sums of each section, as the portable class has them."""

from dataclasses import dataclass

from pulsegen.dsp.filters.bounds import Bounds, SectionBounds, bits_for
from pulsegen.dsp.filters.models import REST_BITS, rest_factor
from pulsegen.dsp.filters.spec import AnyFilter, Section, Taps, written


def cpp_type(bits: int) -> str:
    return "Int24" if bits == 24 else f"int{64 if bits > 32 else bits}_t"


def _delays(taps: Taps) -> int:
    return max(index for index, tap in enumerate(taps) if tap)


@dataclass(frozen=True)
class SectionSource:
    section: Section
    bounds: SectionBounds
    suffix: str  # its number, where there are several
    input_name: str
    input_type: str
    level_arrives: bool  # a constant sample gives it an input other than 0

    @property
    def state_type(self) -> str:
        return cpp_type(bits_for(self.bounds.state))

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
        if self.has_long_sum:
            return "long_sum_t"
        return cpp_type(min(self._sum_bits, 32 if bits_for(self.bounds.largest) <= 32 else 64))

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
    def rest(self) -> str:
        """Where a direct section's output rests."""
        if not self.rests_at_a_fraction:
            whole = rest_factor(self.section) >> REST_BITS
            widened = "int64_t(x)" if self.state_type == "int64_t" else "int32_t(x)"
            return written([(whole, widened if abs(whole) > 1 else "x")], " * ")
        if self.has_long_rest:
            whole, fraction = divmod(rest_factor(self.section), 1 << REST_BITS)
            return f"{whole}LL * x + (long_sum_t{{0, 1UL << {REST_BITS - 1}}}.plus({fraction}, x) >> {REST_BITS})"
        return f"(x * {rest_factor(self.section)}LL + (1L << {REST_BITS - 1})) >> {REST_BITS}"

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
        chains = [[*self.earlier_inputs, "x"], [*self.earlier_outputs, "rest"]]
        statements = [" = ".join(chain) for chain in chains if len(chain) > 1]
        return [*statements, "remainder = 0"] if self.section.carries else statements

    @property
    def delay_statements(self) -> list[str]:
        kept = self.earlier_inputs + self.earlier_outputs
        return [f"{name} = {newer}" for name, newer in (("x2", "x1"), ("x1", "x"), ("y2", "y1")) if name in kept]

    @property
    def sum(self) -> str:
        top, (m, a1, a2) = self.section.halves
        if self.has_long_sum:
            products = zip((*top, -a1, -a2), ("x", "x1", "x2", "y1", "y2"), strict=True)
            return "Acc{0, remainder}" + "".join(f".plus({factor}, {name})" for factor, name in products if factor)
        if self.section.form == "canonical":
            terms = [(m, "Term(x)"), (-a1, "Term(w1)"), (-a2, "Term(w2)")]
        else:
            terms = list(zip((*top, -a1, -a2), (f"Term({n})" for n in ("x", "x1", "x2", "y1", "y2")), strict=True))
        return written([*terms, (int(self.section.carries), "remainder")], " * ")


def section_sources(spec: AnyFilter, bounds: Bounds, sample_type: str) -> list[SectionSource]:
    parts: list[SectionSource] = []
    input_name = "x"
    input_type = sample_type
    level_arrives = True
    for number, (section, own_bounds) in enumerate(zip(spec.stages, bounds.sections, strict=True), 1):
        suffix = str(number) if len(spec.stages) > 1 else ""
        part = SectionSource(section, own_bounds, suffix, input_name, input_type, level_arrives)
        parts.append(part)
        input_name = f"rest{suffix}"
        input_type = part.state_type
        level_arrives = part.rests_above_zero
    return parts
