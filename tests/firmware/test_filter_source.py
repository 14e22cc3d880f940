"""pulse_filter.h against the model: on the PC under the sanitizer, and on the simulated chip."""

import random
import re
import subprocess
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from benchmarks.on_chip import run_step
from pulsegen import Filter, check, run_filter
from pulsegen.dsp.filters.models import resting_state
from pulsegen.firmware.filter.source import REST_SHIFT, rest_ratio
from pulsegen.firmware.render import render_filter
from tests.support import stable_filters, worst_case_input

IN_C = """#include "pulse_filter.h"
static PulseFilter_state state;
void c_reset(int32_t x) { PulseFilter_reset(&state, x); }
int32_t c_call(int32_t x) { return PulseFilter_%(call)s(&state, (%(type)s)x); }
"""
MAIN = """#include "pulse_filter.h"
extern "C" {
int scanf(const char*, ...);
int printf(const char*, ...);
void c_reset(int32_t);
int32_t c_call(int32_t);
}
int main() {
  PulseFilter filter;
  int x;
  if (scanf("%%d", &x) != 1) return 1;
  filter.reset(%(sample)s(x));
  c_reset(x);
  while (scanf("%%d", &x) == 1) printf("%%d %%d\\n", filter.%(call)s(%(type)s(x)), c_call(x));
}"""
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
SPREAD_OF_WIDTHS = [
    Filter(),
    Filter(rounding="truncate"),
    Filter(1, 0, 0),
    Filter(2, 1, 1),
    Filter(32, -48, 17, "canonical", "truncate"),
    Filter(64, -89, 28, "canonical"),
    Filter(256, -510, 255, rounding="truncate"),
    Filter(256, 510, 255),
    Filter(128, -254, 127, "canonical", "truncate"),
    Filter(2048, -3747, 1706),
    Filter(16384, -32255, 15872, rounding="truncate"),  # its terms pass 32 bits, and its sum only just fits
    Filter(65536, -100000, 40000, rounding="truncate"),
    Filter.lowpass(8, "truncate"),
    Filter.lowpass(65536),
]


def hard_input(spec, seed=0):
    chance, worst = random.Random(seed), worst_case_input(spec, 700)
    small = [500 + chance.randint(-3, 3) for _ in range(100)]
    return [*worst, *(-x for x in worst), *(chance.randint(-1023, 1023) for _ in range(200)), *small]


def run_on_pc(header, reset, samples, call="step"):
    """What the C and the C++ both give."""
    sample_type = re.search(r"PulseFilter_step\(PulseFilter_state\* state, (\w+)", header)[1]
    words = {"call": call, "sample": sample_type, "type": sample_type if call == "step" else "int32_t"}
    Path("pulse_filter.h").write_text(header)
    Path("in_c.c").write_text(IN_C % words)
    Path("main.cpp").write_text(MAIN % words)
    flags = [*STRICT, "-fsanitize=undefined", "-fno-sanitize-recover=all"]
    subprocess.run(["gcc", "-std=c99", *flags, "-c", "in_c.c"], check=True)
    subprocess.run(["g++", "-std=c++11", *flags, "main.cpp", "in_c.o"], check=True)
    on_avr = ["avr-g++", "-mmcu=atmega328p", "-std=gnu++11", "-Wall", "-Wextra", "-Wconversion", "-Werror"]
    subprocess.run([*on_avr, "-fsyntax-only", "-xc++", "pulse_filter.h"], check=True)
    printed = subprocess.check_output(["./a.out"], input=" ".join(map(str, [reset, *samples])), text=True)
    results = list(map(int, printed.split()))
    assert results[::2] == results[1::2]
    return results[::2]


def with_the_spread(test):
    for spec in SPREAD_OF_WIDTHS:
        test = example(spec, -1023)(test)
    return test


@pytest.mark.slow
@settings(max_examples=40)
@with_the_spread
@given(stable_filters(), st.integers(-1023, 1023))
def test_on_the_pc_without_undefined_behaviour(spec, reset):
    report, samples = check(spec), hard_input(spec, reset)
    results = run_on_pc(render_filter(report), reset, samples)
    assert results == run_filter(spec, samples, reset=reset)
    assert max(map(abs, results)) <= report.bounds.output


@pytest.mark.slow
@settings(max_examples=120)
@with_the_spread
@given(stable_filters(), st.integers(-1023, 1023))
def test_the_assembly_on_the_chip(spec, reset):
    samples = hard_input(spec, reset)
    run = run_step(render_filter(check(spec)), reset, samples)
    assert run.results == run_filter(spec, samples, reset=reset)
    assert "div" not in run.symbols
    assert run.worst_cycles <= 200 or spec.multiplier > 256


@pytest.mark.slow
@pytest.mark.parametrize("flags", [("-Os", "-DPULSE_FILTER_PORTABLE"), ("-O0",), ("-O3", "-flto")])
@pytest.mark.parametrize("spec", SPREAD_OF_WIDTHS, ids=str)
def test_the_portable_code_and_other_optimisations_on_the_chip(spec, flags):
    samples = hard_input(spec)
    assert run_step(render_filter(check(spec)), 1023, samples, flags).results == run_filter(spec, samples, reset=1023)


@pytest.mark.slow
def test_the_default_step_keeps_its_cycle_count():
    assert run_step(render_filter(check(Filter())), 0, hard_input(Filter())).worst_cycles <= 79


@given(stable_filters())
def test_the_resting_state_needs_no_division(spec):
    whole, fraction = rest_ratio(spec)
    assert fraction * 1023 < 2**32
    assert all(x * whole + (x * fraction >> REST_SHIFT) == resting_state(spec, x) for x in range(1024))
