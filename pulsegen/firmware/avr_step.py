"""The filter step in AVR assembly, made for one filter's coefficients and proven ranges.

Sums are scaled so that the binary point lies between two bytes. Dividing by M is then only a choice of
registers, M x needs no multiplication, and the carried remainder is the bytes below the point.
"""

from dataclasses import dataclass

from pulsegen.dsp.bounds import Bounds, bits_for
from pulsegen.dsp.spec import Filter
from pulsegen.firmware.avr_arithmetic import Number, Program

_SAMPLE = [24, 25]
_RESULT = [22, 23, 24, 25]
_SPARE = [26, 27, 19, 18, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 17, 16]


@dataclass(frozen=True)
class AvrStep:
    """The sample arrives in r24:r25, Z points at the state, and the result leaves in r22 to r25."""

    lines: list[str]
    clobbers: list[int]
    cycles: int
    whole_bits: int
    fraction_bits: int


class _Step:
    def __init__(self, spec: Filter, bounds: Bounds) -> None:
        self.spec = spec
        self.carry = spec.rounding == "carry"
        self.size = bits_for(max(bounds.state, bounds.output // spec.multiplier) + 1) // 8
        self.point = -(-spec.shift // 8)
        self.scale_bits = 8 * self.point - spec.shift
        self.code = code = Program()
        code.release(_SPARE)
        width = self.point + self.size
        self.acc = _RESULT[:width] + code.take(max(0, width - 4))
        self.fraction, self.whole = self.acc[: self.point], self.acc[self.point :]
        self.y = [20, *code.take(self.size - 2), 21]  # the top byte must be within mulsu's reach

    def add_product(self, total: Number, coefficient: int) -> None:
        self.code.add_product(total, self.y, coefficient << self.scale_bits)

    def divide(self, name: str, whole: Number) -> None:
        self.code.note(f"{name} = acc / {self.spec.multiplier}, {'rounded down' if self.carry else 'toward zero'}")
        self.code.settle(self.acc)
        self.code.move(whole, self.whole)
        if self.fraction and not self.carry:
            self.code.round_toward_zero(whole, self.fraction)

    def begin_with_remainder(self, offset: int) -> None:
        if self.carry:
            self.code.load(self.fraction, offset)
        else:
            self.code.blank(self.fraction)

    def direct(self) -> None:
        """Transposed: the state is the parts of the next two sums that are already known."""
        code, (m, a1, a2), width = self.code, self.spec.denominator, len(self.acc)
        code.note(f"acc = {m} x + next")
        x = sorted(code.take(2)) + code.take(self.size - 2)
        code.move(x, _SAMPLE)
        code.release(_RESULT[width:])
        code.load(self.acc, 0)
        code.add(self.whole, x)
        self.divide("y", self.y)

        code.note(f"next = {-a1} y - later{' + remainder' * self.carry}")
        upcoming = code.take(width)
        if upcoming[-2:] == [19, 18]:  # as a pair they load in one cycle
            upcoming[-2:] = [18, 19]
        code.blank(upcoming)
        if self.carry:
            code.move(upcoming[: self.point], self.fraction)
        self.add_product(upcoming, -a1)
        code.subtract_stored(upcoming, width)
        code.store(upcoming, 0)
        code.release(upcoming)

        code.note(f"later = {m} x + {a2} y")
        later = code.blank(code.take(self.point)) + x
        self.add_product(later, a2)
        code.store(later, width)

    def canonical(self) -> None:
        code, (m, a1, a2) = self.code, self.spec.denominator
        w1, w2, remainder = 0, self.size, 2 * self.size
        code.note(f"acc = {m} x{' + remainder' * self.carry}")
        code.move(self.whole, _SAMPLE)
        code.release(_RESULT[len(self.acc) :])
        self.begin_with_remainder(remainder)
        for name, offset, coefficient in (("w2", w2, a2), ("w1", w1, a1)):
            code.note(f"acc += {-coefficient} {name}")
            code.load(self.y, offset)
            self.add_product(self.acc, -coefficient)
        self.divide("w", self.whole)
        code.store(self.whole, w1)
        if self.carry:
            code.store(self.fraction, remainder)
        code.note(f"acc = {m} (w - w2); w2 = w1")
        code.subtract_stored(self.whole, w2)
        code.store(self.y, w2)
        code.blank(self.fraction)

    def lowpass(self) -> None:
        code = self.code
        code.note(f"acc = x + {-self.spec.a1} y1{' + remainder' * self.carry}")
        code.move(self.y, _SAMPLE)
        code.release(_RESULT[len(self.acc) :])
        self.begin_with_remainder(self.size)
        code.blank(self.whole)
        self.add_product(self.acc, 1)
        code.load(self.y, 0)
        self.add_product(self.acc, -self.spec.a1)
        self.divide("y1", self.y)
        code.store(self.y, 0)
        if self.carry:
            code.store(self.fraction, self.size)


def compile_step(spec: Filter, bounds: Bounds) -> AvrStep:
    step = _Step(spec, bounds)
    {"direct": step.direct, "canonical": step.canonical, "lowpass": step.lowpass}[spec.structure]()
    code = step.code
    code.note("return acc, on its own scale")
    code.shift_right(step.acc, step.scale_bits)
    code.move(_RESULT, step.acc[:4])
    code.clear(1)
    clobbers = sorted(code.written - {0, 1, *_RESULT})
    return AvrStep(code.lines, clobbers, code.cycles, 8 * step.size, 8 * step.point)
