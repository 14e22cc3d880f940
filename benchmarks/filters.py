"""Designed filters on the simulated chip, beside a float cascade and a plain int32 one: python -m benchmarks.filters"""

import math
import random
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from scipy import signal

from benchmarks.measuring import PULSEGEN, print_table, run
from benchmarks.on_chip import counted_cycles, run_step
from pulsegen import Filter, PulsegenError, check, run_exact, run_filter
from pulsegen.dsp.filters.cascade.ideals import Butterworth
from pulsegen.dsp.filters.cascade.search import design_cascade
from pulsegen.firmware.filter.avr_step import sample_bits
from pulsegen.firmware.render import render_filter

BASELINE = (Path(__file__).with_name("baselines") / "cascade.h").read_text()
DESIGNS = {
    "Band-pass, 0.5 to 4 Hz, order 2, fs = 100": Butterworth(100, "bandpass", 2, 0.5, 4),
    "Notch at 50 Hz, fs = 500, 12 bits": Butterworth(500, "notch", at=50, input_bits=12),
    "High-pass, 0.5 Hz, order 2, fs = 250": Butterworth(250, "highpass", 2, 0.5),
    "Low-pass, 40 Hz, order 4, fs = 500, 16 bits": Butterworth(500, "lowpass", 4, high=40, input_bits=16),
    "Band-pass, 300 to 3400 Hz, order 2, fs = 8000": Butterworth(8000, "bandpass", 2, 300, 3400),
}
WIDE_DESIGNS = {
    "Low-pass, 1 Hz, order 2, fs = 80, 24 bits": Butterworth(80, "lowpass", 2, high=1, input_bits=24),
    "Band-pass, 0.05 to 150 Hz, order 2, fs = 2000, 12 bits": Butterworth(
        2000, "bandpass", 2, 0.05, 150, input_bits=12
    ),
    "The same for 24 bits": Butterworth(2000, "bandpass", 2, 0.05, 150, input_bits=24),
}
_REFUSED = (
    "--fs 8000 --kind highpass --low 0.01 --order 8 --input-bits 24",
    "--fs 8000 --kind lowpass --high 0.1 --order 8 --input-bits 24",
    "--fs 48000 --low 0.05 --high 150 --order 4 --input-bits 24",
    "--fs 8000 --at 50 --low 49.99 --high 50.01 --order 4",
)
_EMPTY = """#include <stdint.h>
struct PulseFilter {
  void reset(SAMPLE) {}
  int32_t step(SAMPLE x) { return x; }
  int32_t apply(int32_t x) { return x; }
};
"""
_SAMPLES = 300
_PLAIN_SHIFT = 14
_RANDOM_DESIGNS = 300


def baseline(aim: Butterworth, number: str, bits: int) -> str:
    scale, scaled = (1, "") if number == "float" else (1 << _PLAIN_SHIFT, f">> {_PLAIN_SHIFT}")
    rows = [[scale * value if number == "float" else round(scale * value) for value in row] for row in aim.ideal()]
    table = ", ".join("{" + ", ".join(map(repr, row[:3] + row[4:] + [0] * 4)) + "}" for row in rows)
    defines = {"SAMPLE": f"int{bits}_t", "NUMBER": number, "SCALED": scaled, "COUNT": len(rows), "ROWS": table}
    return "".join(f"#define {name} {value}\n" for name, value in defines.items()) + BASELINE


def command_s(aim: Butterworth) -> float:
    flags = {"fs": aim.fs, "kind": aim.kind, "order": aim.order, "input-bits": aim.input_bits, **aim.frequencies}
    command = [PULSEGEN, "filter", *(f"--{name}={value}" for name, value in flags.items())]
    with tempfile.TemporaryDirectory() as folder:
        return median(run(command, Path(folder))[0] for _ in range(3))


def errors(aim: Butterworth) -> tuple[float, float]:
    """The worst decibels from SciPy's design in the pass band, and what rounding adds in input counts, RMS."""
    spec, hz = design_cascade(aim), np.linspace(0, aim.fs / 2, 20_000)
    gain, rows = check(spec, aim.fs).gain, np.array(spec.sections, float)
    ours, ideal = (abs(signal.sosfreqz(sos, hz, fs=aim.fs)[1]) for sos in (rows / rows[:, 3:4], aim.ideal()))
    passed = ideal > math.sqrt(0.5)
    samples = np.random.default_rng(0).integers(-spec.full_scale, spec.full_scale, 20_000)
    rounding = np.subtract(run_filter(spec, samples), run_exact(spec, samples)) / gain
    return abs(20 * np.log10(ours[passed] / gain / ideal[passed])).max(), math.sqrt(np.mean(rounding**2))


class Flash(NamedTuple):
    whole: int
    further_call: int


def samples_for(spec: Filter) -> list[int]:
    chance = random.Random(0)
    return [chance.randint(-spec.full_scale, spec.full_scale) for _ in range(_SAMPLES)]


def cost(header: str, spec: Filter, *flags: str) -> tuple[int, int]:
    """The cycles of a call, and the flash beyond that of a filter that does nothing."""
    bits = sample_bits(spec)
    empty = run_step(_EMPTY.replace("SAMPLE", f"int{bits}_t"), 0, samples_for(spec), ("-Os", *flags))
    measured = run_step(header, 0, samples_for(spec), ("-Os", *flags))
    return measured.worst_cycles, measured.flash_bytes - empty.flash_bytes


def flash_of(spec: Filter, fs: float, *flags: str) -> Flash:
    header = render_filter(check(spec, fs))
    once, twice = (run_step(header, 0, [0], ("-Os", *flags, *more)).flash_bytes for more in ([], ["-DFURTHER_CALL"]))
    return Flash(cost(header, spec, *flags)[1], twice - once)


def rows() -> Iterator[tuple[object, ...]]:
    for name, aim in DESIGNS.items():
        spec = design_cascade(aim)
        header = render_filter(check(spec, aim.fs))
        baselines = [baseline(aim, number, sample_bits(spec)) for number in ("float", "int32_t")]
        costs = [cost(header, spec), cost(header, spec, "-DCALL=apply"), *(cost(each, spec) for each in baselines)]
        cells = [f"{cycles:,} / {flash:,}" for cycles, flash in costs]
        yield name, len(spec.sections), *cells, "{:.2f} dB, {:.2f}".format(*errors(aim)), f"{command_s(aim):.1f} s"


def totals() -> tuple[object, ...]:
    sizes = [flash_of(design_cascade(aim), aim.fs) for aim in DESIGNS.values()]
    return f"{sum(size.whole for size in sizes):,}", max(size.further_call for size in sizes)


def wide_rows() -> Iterator[tuple[object, ...]]:
    for name, aim in WIDE_DESIGNS.items():
        spec = design_cascade(aim)
        header = render_filter(check(spec, aim.fs))
        cycles, flash = cost(header, spec, "-DCALL=apply")
        yield name, "assembly" if "asm" in header else "portable", f"{cycles:,} / {flash:,}", f"{command_s(aim):.1f} s"


def refusal_s() -> str:
    """The slowest."""
    seconds = []
    for flags in _REFUSED:
        began = time.perf_counter()
        done = subprocess.run(
            [PULSEGEN, "filter", "--input-bits", "10", *flags.split()], capture_output=True, check=False
        )
        assert done.returncode == 1
        seconds.append(time.perf_counter() - began)
    return f"{max(seconds):.1f} s"


def random_aim(chance: random.Random, most_bits: int = 18, least_bits: int = 8) -> Butterworth:
    """With an edge anywhere from a thousandth of fs to nearly half of it."""
    kind: Any = chance.choice(["lowpass", "highpass", "bandpass", "notch"])
    low = 1000 * math.exp(chance.uniform(math.log(0.001), math.log(0.48)))
    high = min(495, low * math.exp(chance.uniform(0.05, 0.4 if kind == "notch" else 4)))
    edges = {"lowpass": (None, low), "highpass": (low, None)}.get(kind, (low, high))
    order = chance.randint(1, 8 if None in edges else 4)
    return Butterworth(1000, kind, order, *edges, input_bits=chance.randint(least_bits, most_bits))


def spread() -> tuple[object, ...]:
    """By the generator's own count of cycles."""
    chance, cycles = random.Random(0), []
    for _ in range(_RANDOM_DESIGNS):
        try:
            spec = design_cascade(random_aim(chance, 12))
        except PulsegenError:
            continue
        cycles.append(counted_cycles(spec) / len(spec.sections))
    shares = [f"{np.mean(np.array(cycles) <= most):.0%}" for most in (100, 200)]
    return f"{len(cycles)} of {_RANDOM_DESIGNS}", f"{median(cycles):.0f}", f"{max(cycles):.0f}", *shares


if __name__ == "__main__":
    print_table(["Design", "Sections", "`step`", "`apply`", "Float", "Plain int32", "Errors", "The command"], rows())
    print_table(["Flash of the five, with `step`", "A further call", "The slowest refusal"], [(*totals(), refusal_s())])
    print_table(["Design", "Class", "`apply`", "The command"], wide_rows())
    print_table(["Random designs proven", "Median cycles a section", "Most", "Within 100", "Within 200"], [spread()])
