"""The filter step in AVR assembly, made for one filter's coefficients and proven ranges.

Sums are scaled so that the binary point lies between two bytes. Dividing by M is then only a choice of
registers, M x needs no multiplication, and the carried remainder is the bytes below the point.
"""

from dataclasses import dataclass
from typing import NamedTuple

from pulsegen.dsp.filters.bounds import INT32_MAX, Bounds, SectionBounds, bits_for
from pulsegen.dsp.filters.spec import Filter, Section, written
from pulsegen.firmware.filter.avr_arithmetic import Program
from pulsegen.firmware.filter.avr_program import SCRATCH, SIGNED_REGISTERS, ZERO, Number, OutOfRegisters, Z

_RESULT = [22, 23, 24, 25]  # where GCC expects an int32_t
_LOW_OF_Y = 20
_TOP_OF_Y = 21  # within mulsu's reach
_PAIR = [18, 19]  # in this order, they load in one cycle
_THIS = 24  # the first of the two registers in which a call passes it
_SPARE = [*range(2, 20), 26, 27]  # all that hold neither y, the result, nor a pointer of GCC's
_REACH = 64  # bytes beyond Z


@dataclass(frozen=True)
class Field:
    """Some bytes of the state, and what they hold at rest: so many times the section's input and its y or w."""

    name: str
    size: int
    inputs: int = 0
    outputs: int = 0


@dataclass(frozen=True)
class AvrStep:
    """Z points at the state, and the result is left in r22 to r25."""

    lines: list[str]
    sample_register: int  # of its lowest byte
    clobbers: list[int]
    cycles: int
    fields: list[list[Field]]  # for each section, in the order in which they lie
    moves_z: bool


class _Input(NamedTuple):
    """Most numerators are 1, 2 or 0 times their first number, so one product serves all three."""

    lead: int  # that number, without its sign
    product: Number  # x times it, without the low bytes that are always 0
    x: Number  # empty unless some other number needs it


def _take_sum_and_y(code: Program, gives_sum: bool, point: int, size: int) -> tuple[Number, Number]:
    """A section that gives its sum builds it where the result goes, and divides a copy."""
    width = point + size
    if gives_sum:
        acc = _RESULT[:width] + code.take(max(0, width - len(_RESULT)))
        return acc, [_LOW_OF_Y, *code.take(size - 2), _TOP_OF_Y]
    top = code.take_signed()
    acc = [*code.take(width - 1), top]
    return acc, acc[point:]


class _Section:
    def __init__(self, code: Program, section: Section, bounds: SectionBounds) -> None:
        self.code = code
        self.section = section
        largest = max(bounds.state, bounds.output // section.multiplier) + 1 if section.gives_sum else bounds.state
        self.size = bits_for(largest) // 8
        self.point = -(-section.shift // 8)  # bytes below the binary point
        self.width = self.point + self.size
        self.scale_bits = 8 * self.point - section.shift
        self.top, (_, self.a1, self.a2) = ([tap << self.scale_bits for tap in taps] for taps in section.halves)
        self.remainder = " + remainder" if section.carries else ""
        self.acc, self.y = _take_sum_and_y(code, section.gives_sum, self.point, self.size)
        self.fraction = self.acc[: self.point]
        self.whole = self.acc[self.point :]

    def divide(self, name: str, whole: Number) -> None:
        carry = self.section.rounding == "carry"
        self.code.note(f"{name} = acc / {self.section.multiplier}, {'rounded down' if carry else 'toward zero'}")
        self.code.settle(self.acc)
        self.code.move(whole, self.whole)
        if self.fraction and not carry:
            self.code.round_toward_zero(whole, self.fraction)


class _Transposed(_Section):
    """Any section in the direct form. Its state is the parts of the next two sums that are already known."""

    def write(self, x: Number, offset: int) -> list[Field]:
        code = self.code
        b0, b1, b2 = self.top
        width = self.width
        plain_top, (_, plain_a1, plain_a2) = self.section.halves
        code.note(f"acc = {written([(plain_top[0], 'x'), (1, 'next')])}")
        source = self._multiply_input(x)
        code.load(self.acc, offset)
        self._add_input(self.acc, source, b0)
        self.divide("y", self.y)

        # Where b2 is below 0, `later` is kept with the other sign, so that it can start as the product itself.
        sign = -1 if b2 < 0 else 1 if b2 or self.a2 else 0
        code.note(f"next = {written([(plain_top[1], 'x'), (-plain_a1, 'y'), (sign, 'later')])}{self.remainder}")
        upcoming = self._begin_next()
        self._add_input(upcoming, source, b1)
        code.add_product(upcoming, self.y, -self.a1)
        if sign:
            code.add_stored(upcoming, offset + width, negative=sign < 0)
        code.store(upcoming, offset)
        code.release(upcoming)

        fields = [Field("next", width, b1 + b2, -self.a1 - self.a2)]
        if sign:
            code.note(f"later = {written([(sign * plain_top[2], 'x'), (-sign * plain_a2, 'y')])}")
            if abs(b2) == source.lead:
                later = code.blank(code.take(width - len(source.product))) + source.product
            else:
                later = code.blank(code.take(width))
                self._add_input(later, source, abs(b2))
            code.add_product(later, self.y, -sign * self.a2)
            code.store(later, offset + width)
            code.release(later)
            fields.append(Field("later", width, abs(b2), -sign * self.a2))
        code.release(source.product + source.x)
        return fields

    def _multiply_input(self, x: Number) -> _Input:
        code = self.code
        lead = abs(next(tap for tap in self.top if tap))
        zero_bytes = ((lead & -lead).bit_length() - 1) // 8
        factor = lead >> 8 * zero_bytes
        length = self.width - zero_bytes
        keeps_x = any(abs(tap) not in (0, lead, 2 * lead) for tap in self.top)
        if (keeps_x or factor > 1) and x[-1] not in SIGNED_REGISTERS:
            reachable = [*x[:-1], code.take_signed()]
            code.move(reachable, x)
            code.release(x[-1:])
            x = reachable
        if factor > 1:
            product = code.blank(code.take(length))
            code.add_product(product, x, factor)
            code.settle(product)
        elif keeps_x or self.section.gives_sum:
            product = sorted(code.take(2)) + code.take(length - 2)
            code.move(product, x)
        else:
            product = x[:length] + code.take(max(0, length - len(x)))
            code.move(product, x)
        kept_x = x if keeps_x else []
        unused = _RESULT if self.section.gives_sum else x
        code.release([register for register in unused if register not in kept_x + product + self.acc])
        return _Input(lead, product, kept_x)

    def _add_input(self, total: Number, source: _Input, tap: int) -> None:
        lead, product, x = source
        if abs(tap) in (0, lead, 2 * lead):
            for _ in range(abs(tap) // lead):
                self.code.add(total[self.width - len(product) :], product, negative=tap < 0)
        else:
            self.code.add_product(total, x, tap)

    def _begin_next(self) -> Number:
        code = self.code
        if not self.section.gives_sum:  # the remainder is in place already
            return self.fraction + code.blank(code.take(self.size))
        upcoming = code.take(self.width)
        if upcoming[-2:] == _PAIR[::-1]:
            upcoming[-2:] = _PAIR
        code.blank(upcoming)
        if self.section.carries:
            code.move(upcoming[: self.point], self.fraction)
        return upcoming


class _FeedbackOnly(_Section):
    """A sum that holds no earlier input. Its state is its earlier results, which are shorter than sums."""

    def write(self, x: Number, offset: int) -> list[Field]:
        code = self.code
        is_canonical = self.section.form == "canonical"
        m, a1, a2 = self.section.denominator
        names = ("w1", "w2") if is_canonical else ("y1",)
        remainder = len(names) * self.size
        code.note(f"acc = {written([(m if is_canonical else self.section.numerator[0], 'x')])}{self.remainder}")
        code.move(self.whole if is_canonical else self.y, x)
        code.release(_RESULT[self.width :])
        if self.section.carries:
            code.load(self.fraction, remainder)
        else:
            code.blank(self.fraction)
        if not is_canonical:
            code.blank(self.whole)
            code.add_product(self.acc, self.y, self.top[0])
        for index, name in reversed(list(enumerate(names))):
            code.note(f"acc += {-(a1, a2)[index]} {name}")
            code.load(self.y, index * self.size)
            code.add_product(self.acc, self.y, -(self.a1, self.a2)[index])
        result = self.whole if is_canonical else self.y
        self.divide("w" if is_canonical else "y1", result)
        code.store(result, 0)
        if self.section.carries:
            code.store(self.fraction, remainder)
        if is_canonical:
            code.note(f"acc = {m} (w - w2); w2 = w1")
            code.add_stored(self.whole, self.size, negative=True)
            code.store(self.y, self.size)
            code.blank(self.fraction)
        earlier = [Field(name, self.size, outputs=1) for name in names]
        return [*earlier, Field("remainder", self.point)] if self.section.carries else earlier


def sample_bits(spec: Filter) -> int:
    """Of the C++ type that a step takes."""
    return 16 if spec.input_bits < 16 else 32


def _sample_registers(spec: Filter) -> Number:
    """Where a function's argument arrives: a cascade's step is called, so there it comes after `this`."""
    end = _RESULT[-1] + 1 if spec.stages[0].gives_sum else _THIS
    first = end - sample_bits(spec) // 8
    return list(range(first, first + bits_for(spec.full_scale) // 8))


def compile_step(spec: Filter, bounds: Bounds) -> AvrStep | None:
    """None where the filter's numbers are too wide for the assembly."""
    if bounds.state > INT32_MAX:
        return None
    try:
        return _compile(spec, bounds)
    except OutOfRegisters:
        return None


def _compile(spec: Filter, bounds: Bounds) -> AvrStep:
    code = Program()
    fields = []
    offset = 0
    sample = _sample_registers(spec)
    x = sample
    code.release(_SPARE)
    if not spec.stages[0].gives_sum:
        code.release([register for register in (_LOW_OF_Y, _TOP_OF_Y, *_RESULT) if register not in x])
    for number, (section, own_bounds) in enumerate(zip(spec.stages, bounds.sections, strict=True), 1):
        if len(spec.stages) > 1:
            code.note(f"SECTION {number}")
        has_no_taps = section.gives_sum and (section.form == "canonical" or not any(section.numerator[1:]))
        writer = (_FeedbackOnly if has_no_taps else _Transposed)(code, section, own_bounds)
        if offset + 2 * writer.width >= _REACH:
            code.emit("adiw", Z, str(offset))
            offset = 0
        fields.append(writer.write(x, offset))
        offset += sum(field.size for field in fields[-1])
        x = writer.y
    code.note(f"return {'acc, on its own scale' if section.gives_sum else 'y'}")
    if section.gives_sum:
        code.shift_right(writer.acc, writer.scale_bits)
    code.move(_RESULT, writer.acc[: len(_RESULT)] if section.gives_sum else x)
    code.clear(ZERO)
    clobbers = sorted(code.written - {SCRATCH, ZERO, Z, *_RESULT, *sample})
    return AvrStep(code.lines, sample[0], clobbers, code.cycles, fields, moves_z=Z in code.written)
