"""The statements that put the assembly's state at rest.

A sum of more than four bytes would bring in the compiler's 64-bit arithmetic, which is larger than the filter itself.
Such a filter is reset by one small function instead, which multiplies a byte at a time.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pulsegen.dsp.filters.bounds import bits_for
from pulsegen.dsp.filters.models import REST_BITS, rest_factor
from pulsegen.dsp.filters.spec import written
from pulsegen.firmware.filter.avr_step import Field
from pulsegen.firmware.filter.section import SectionSource

_LONGEST_PLAIN = 4  # bytes
_FRACTION_BITS = 32  # of the factor that roundedProduct takes

Stage = tuple[SectionSource, list[Field]]


class Reset(NamedTuple):
    statements: list[str]
    word_bytes: int = 0  # of the numbers that addProduct takes, or 0 if it isn't used
    rounds: bool = False  # it uses roundedProduct


def reset_of(stages: Sequence[Stage], largest_sample: int) -> Reset:
    resting = [part for part, _ in stages if _needs_rest(part, stages)]
    rounds = any(part.rests_at_a_fraction for part in resting)
    if not rounds and all(field.size <= _LONGEST_PLAIN for _, fields in stages for field in fields):
        return Reset([line for stage in stages for line in _plainly(stage, stage[0] in resting)])
    word_bytes = 3 if bits_for(largest_sample) <= 24 and all(map(_fits_three_bytes, resting)) else 4
    lines = [line for stage in stages for line in _by_bytes(stage, stage[0] in resting, word_bytes)]
    return Reset(["state = {};", *lines], word_bytes, rounds)


def _needs_rest(part: SectionSource, stages: Sequence[Stage]) -> bool:
    """Whether its output at rest goes into its own state, or into a later section's."""
    parts = [each for each, _ in stages]
    index = parts.index(part)
    if not part.rests_above_zero:
        return False
    if any(field.outputs for field in stages[index][1]):
        return True
    if index + 1 == len(stages):
        return False
    later, its_fields = stages[index + 1]
    return any(field.inputs for field in its_fields) or _needs_rest(later, stages)


def _fits_three_bytes(part: SectionSource) -> bool:
    """Its output does, and its factor fits twice that."""
    return bits_for(part.bounds.state) <= 24 and bits_for(2 * abs(_rest_factor(part))) <= 48


def _rest_factor(part: SectionSource) -> int:
    return rest_factor(part.section) << (_FRACTION_BITS - REST_BITS)


def _portable_rest(part: SectionSource) -> str:
    return f"{part.filter_name}_rest{part.suffix}({part.input_name})"


def _plainly(stage: Stage, needs_rest: bool) -> Iterator[str]:
    """Only a field's low bytes are kept, so its sum may wrap."""
    part, fields = stage
    rest = f"rest{part.suffix}"
    if needs_rest:
        yield f"const auto {rest} = {_portable_rest(part)};"
    for field in fields:
        inputs = field.inputs if part.level_arrives else 0
        outputs = field.outputs if needs_rest else 0
        # The sign goes to the sample, because a small processor multiplies by -256 and only shifts for 256.
        products = [
            (abs(factor), f"uint32_t({'-' if factor < 0 else ''}{name})")
            for factor, name in ((inputs, part.input_name), (outputs, rest))
        ]
        total = written(products, " * ")
        yield f"state.{field.name}{part.suffix} = ({total}) & 0x{'FF' * field.size};"


def _by_bytes(stage: Stage, needs_rest: bool, word_bytes: int) -> Iterator[str]:
    """The input is done with before the output is needed, so that only one of them takes up registers."""
    part, fields = stage

    def products(field: Field, factor: int, value: str) -> Iterator[str]:
        for place, word in _words(factor, field.size, word_bytes):
            start = f"state.{field.name}{part.suffix}" + (f" + {place}" if place else "")
            yield f"addProduct({start}, {field.size - place}, {word}, word_t({value}));"

    if part.level_arrives:
        for field in fields:
            yield from products(field, field.inputs, part.input_name)
    if needs_rest:
        rest = _rounded(part, word_bytes) if part.rests_at_a_fraction else _portable_rest(part)
        yield f"const word_t rest{part.suffix} = word_t({rest});"
        for field in fields:
            yield from products(field, field.outputs, f"rest{part.suffix}")


def _rounded(part: SectionSource, word_bytes: int) -> str:
    factor = _rest_factor(part)
    low = _signed(factor, word_bytes)
    high = _signed((factor - low) >> 8 * word_bytes, word_bytes)
    return f"roundedProduct({high}, {low}, word_t({part.input_name}))"


def _words(factor: int, size: int, word_bytes: int) -> Iterator[tuple[int, int]]:
    """The factor as far as it counts in `size` bytes: in signed pieces, each after the byte that it begins at."""
    rest = _signed(factor, size)
    for place in range(size):
        if rest % 256:
            word = _signed(rest, word_bytes)
            yield place, word
            rest -= word
        rest >>= 8


def _signed(number: int, size: int) -> int:
    """Its lowest bytes, as a signed number."""
    modulus = 1 << 8 * size
    return (number + modulus // 2) % modulus - modulus // 2
