"""Each term of the proof is pinned, where it can be by a case whose true values would pass the bound without it."""

from typing import NamedTuple

import pytest

from pulsegen import Cascade, Filter, run_exact, run_filter
from pulsegen.dsp.filters.bounds import prove
from pulsegen.dsp.filters.models import resting_output, resting_state


class Reached(NamedTuple):
    state: int
    acc: int
    output: int
    rounding_error: float


def trace(spec, samples):
    """The largest values in a filter of one section, by the recurrence as docs/filters.md gives it."""
    [section] = spec.stages
    (b0, b1, b2), (m, a1, a2) = section.halves
    is_canonical = section.form == "canonical"
    x1 = x2 = samples[0]
    y1 = y2 = (resting_state if is_canonical else resting_output)(section, samples[0])
    remainder = 0
    states, sums = [], []
    for x in samples:
        acc = (m * x if is_canonical else b0 * x + b1 * x1 + b2 * x2) - a1 * y1 - a2 * y2 + remainder
        y = acc // m if section.carries else int(acc / m)
        remainder = acc - m * y if section.carries else 0
        x1, x2, y1, y2 = x, x1, y, y1
        states.append(abs(y))
        sums.append(abs(acc))
    results = run_filter(spec, samples)
    errors = [abs(ours - exact) for ours, exact in zip(results, run_exact(spec, samples), strict=True)]
    return Reached(max(states), max(sums), max(map(abs, results)), max(errors))


def swing(first, signs):
    return [first, *(1023 if sign == "+" else -1023 for sign in signs)]


def one_section(*row):
    return Cascade((row,))


def canonical(m, a1, a2, rounding="carry"):
    return Filter(m, a1, a2, "canonical", rounding)


# The term, a filter and its samples, what is bounded, and what that bound would be without the term.
CASES = {
    "rounding in y": (one_section(1, 0, 0, 2, 0, 0), swing(500, "+" * 14), "state", 511),
    "the remainder in acc": (one_section(1, -1, 0, 4, 0, 0), swing(394, "------+-"), "acc", 2048),
    "carried noise": (one_section(8, 0, 0, 4, 1, 3), [4, 5, 2, 8, -3, 6, -7, -1], "rounding_error", 0),
    "the rounded rest": (one_section(3, 3, 0, 16, -11, 0), [6, 0, -1, 0, -3, -5, 3, -8], "rounding_error", 0.94),
    "rounding in a sum": (Filter(4, 2, 0, rounding="carry"), swing(-40, "+-" * 14 + "-+"), "acc", 12276),
    "a sum's mean error": (Filter(16, 5, -2, rounding="carry"), swing(-1023, "+-" * 9 + "-+"), "rounding_error", 19.2),
    "rounding in w": (canonical(4, -3, 1), swing(1023, "----+++++----++++-----++++----"), "state", 2281),
    "w's remainder in acc": (canonical(2, -2, 1), swing(1023, "--" + "+++++---" * 3 + "++++"), "acc", 6820),
    "w's dropped bits": (canonical(2, -1, 0, "truncate"), [9, -3, 9, 5, -4, 7, -8, 3], "rounding_error", 0),
    "rounding in w's output": (canonical(4, -1, -2, "truncate"), swing(1023, "++++-+--"), "output", 10357),
}


@pytest.mark.parametrize(("spec", "samples", "bounded", "without_term"), CASES.values(), ids=CASES)
def test_a_term_is_needed(spec, samples, bounded, without_term):
    reached = getattr(trace(spec, samples), bounded)
    assert reached > without_term
    assert reached <= getattr(prove(spec), bounded)


# No input is known that needs the terms below, so each is worked out by hand.


def test_the_canonical_forms_rounded_rest():
    """With no poles but at 0, w is x. The rest may be 15/16 off, and so may each division."""
    bounds = prove(canonical(16, 0, 0, "truncate"))
    assert bounds.state == int(1023 + 15 / 16 + 15 / 16)
    assert bounds.rounding_error == pytest.approx(16 * 2 * (15 / 16 + 15 / 16))


def test_a_weighted_mean_has_room_for_its_remainder():
    bounds = prove(Filter.lowpass(8, "carry"))
    assert bounds.acc == 8 * 1023 + 7
    assert bounds.state == 1024  # rounded down, -acc / 8 goes that far
    assert bounds.terms == (1023, 7 * 1024, 0, 7)


def test_the_rests_factor_is_rounded_too():
    """1/3 in 31 bits is 2^-31 / 3 off. An input of 2^40 makes that many counts."""
    bounds = prove(Cascade(((1 << 30, 0, 0, 1, 0, 0), (1, 0, 0, 4, -1, 0))))
    assert bounds.rounding_error > 1023 * 2**30 * 2**-31 / 3
