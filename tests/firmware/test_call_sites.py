"""The assembly against the portable class, wherever a program may call it from."""

import random
import struct
import subprocess
from pathlib import Path

import pytest

from benchmarks.on_chip import compile_bare
from pulsegen import Filter, check, design_filter
from pulsegen.firmware.render import render_filter

pytestmark = pytest.mark.slow

SPECS = {
    "the monitor's": Filter,
    "a low-pass of 18 bits in one sum": lambda: Filter(8, -7, 0, kind="lowpass", input_bits=18),
    "a notch": lambda: design_filter(500, "notch", at_hz=50, input_bits=12),
    "two sections of 16 bits": lambda: design_filter(500, "lowpass", order=4, high_hz=40, input_bits=16),
}
LEVELS = ["-O0", "-O1", "-Og", "-O2", "-O3", "-Os"]
SITES = 14
ROUNDS = 5
PROGRAM = """
#include <avr/interrupt.h>
#include "pulse_filter.h"

// The compiler can't know these, so it must call its library to divide by them, which spoils registers.
volatile uint8_t three = 3;
volatile int32_t seven = 7;

// One copy, so that the program fits the chip.
struct Plain : PortablePulseFilter {
  __attribute__((noinline)) int32_t step(%(sample)s x) { return PortablePulseFilter::step(x); }
  __attribute__((noinline)) void reset(%(sample)s x) { PortablePulseFilter::reset(x); }
};

template <class F> struct World {
  F filters[3];
  struct { char gap; F inner[2]; } nested[3];
  F* pointers[3] = {filters + 2, nested[1].inner, filters};
  int32_t (F::*volatile member)(%(sample)s) = &F::step;
  F interrupts;
  volatile int32_t fromInterrupt;
  void interrupt(uint8_t i) { fromInterrupt = (&interrupts + i %% 3 / three)->step(i * 5) + seven / three; }
  %(sites)s
};
World<PulseFilter> quick;
World<Plain> plain;
volatile uint8_t ticks;

ISR(TIMER0_OVF_vect) {
  quick.interrupt(ticks);
  plain.interrupt(ticks);
  ++ticks;
  TCNT0 = 0;
  TIFR0 = _BV(TOV0);
}

static void send(int32_t value) {
  for (uint8_t byte = 0; byte < 4; ++byte, value >>= 8) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = value;
  }
}

int main() {
  UCSR0B = _BV(TXEN0);
  TCCR0B = _BV(CS00);
  TIMSK0 = _BV(TOIE0);
  sei();
  for (volatile uint8_t i = 0; i < %(rounds)d; ++i) {
    %(calls)s
  }
  cli();
  send(quick.fromInterrupt);
  send(plain.fromInterrupt);
  for (;;) asm volatile("nop");
}
"""


def an_object(chance):
    index = chance.choice(["i % 3", "i % three", "(i * seven) % 3", "i / 2", "1", "uint8_t(i * 1.5f) % 3"])
    return chance.choice([f"filters[{index}].", f"nested[{index}].inner[i & 1].", f"pointers[{index}]->"])


def a_sample(chance, depth):
    simple = ["1000", "-999", "i * 200", "seven * i * 900 / 31", "5000 % (i + seven)", "int(i * 99.5f)"]
    if depth and chance.random() < 0.4:
        return f"{a_call(chance, depth - 1)} % 1000"
    return chance.choice(simple)


def a_call(chance, depth=1):
    target = an_object(chance)
    if chance.random() < 0.1:
        return f"({target.removesuffix('->').removesuffix('.')}{'->*' if target.endswith('>') else '.*'}member)(77)"
    return f"{target}step({a_sample(chance, depth)})"


def a_site(chance):
    """Arithmetic on either side of the call, since the compiler may move that in beside the assembly."""
    call = a_call(chance)
    return chance.choice(
        [
            f"return {call};",
            f"const int32_t a = seven, b = three; return a / b + {call};",
            f"const int32_t a = seven, b = three; return {call} - 100000 * a % b;",
            f"return i & 1 ? {call} / seven : i;",
            f"int32_t sum = 0; for (uint8_t n = 0; n < 2; ++n, i = (i + 1) % {ROUNDS}) sum += {call}; return sum;",
            f"F own; own.reset(i * 9); return own.step({call} % 500) ^ own.step(i);",
        ]
    )


def results_of(header, seed, flags, sample="int16_t"):
    """The assembly's and the portable class's."""
    chance = random.Random(seed)
    bodies = ["return filters[i % 3].step(1000);", *(a_site(chance) for _ in range(SITES - 1))]
    sites = "\n".join(f"int32_t site{n}(uint8_t i) {{ (void)i; {body} }}" for n, body in enumerate(bodies))
    calls = "\n".join(f"send(quick.site{n}(i)); send(plain.site{n}(i));" for n in range(SITES))
    source = PROGRAM % {"sites": sites, "calls": calls, "rounds": ROUNDS, "sample": sample}
    sent = compile_bare(source, {"pulse_filter.h": header}, flags).output(8 * (SITES * ROUNDS + 1))
    assert len(sent) == 8 * (SITES * ROUNDS + 1)
    return tuple(zip(*struct.iter_unpack("<ii", sent), strict=True))


@pytest.mark.parametrize("compiler", ["system", pytest.param("7.3", marks=pytest.mark.release)])
@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("name", SPECS)
def test_varied_call_sites(request, name, level, compiler):
    if compiler == "7.3":
        request.getfixturevalue("gcc_7_3")
    spec = SPECS[name]()
    header = render_filter(check(spec))
    for flags in ([level], [level, "-flto"]):
        quick, plain = results_of(header, f"{name} {flags}", flags, "int16_t" if spec.input_bits < 16 else "int32_t")
        assert quick == plain
        assert len(set(plain)) > SITES


def test_clang_is_given_no_assembly():
    Path("filter.h").write_text(render_filter(check(Filter())))

    def seen(*flags):
        return subprocess.check_output(["avr-g++", "-mmcu=atmega328p", "-xc++", "-E", *flags, "filter.h"], text=True)

    assert "asm" in seen()
    assert "asm" not in seen("-D__clang__")
