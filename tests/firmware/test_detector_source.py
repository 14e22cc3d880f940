"""The library's detector against the model."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from pulsegen import BeatDetector, Signal
from pulsegen.capture.lines import parse_beat, parse_sample, parse_signal
from pulsegen.firmware.plan import make_plan
from pulsegen.firmware.render import render_sketch
from pulsegen.settings.options import Settings
from tests.support import HEARTPY, ordeal

pytestmark = pytest.mark.slow

MAIN = """#include <stdio.h>
#include "src/pulsegen/detector/detector.h"
namespace pulsegen {
%s
}
using namespace pulsegen;
int main() {
  detector::Detector<Tuning> detector;
  detector.reset();
  for (int x; scanf("%%d", &x) == 1;) {
    const Beat beat = detector.step(x, x >= TOP_READING, model()) ? detector.beat(1000000) : Beat();
    printf("%%d %%u %%u %%u\\n", int(detector.signal()), beat.timeUs, beat.intervalMs, beat.bpm);
  }
}"""


@pytest.mark.parametrize(("fs", "pulse"), [(25, "down"), (30, "up"), (49, "down"), (100, "up"), (250, "down")])
def test_on_the_pc_without_undefined_behaviour(fs, pulse):
    plan, samples = make_plan(Settings(fs=fs, pulse=pulse)), ordeal(fs, 60).tolist()
    files = render_sketch(plan)
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    settings = re.findall(r"constexpr Model model.*|(?s:struct Tuning \{.*?\n\};)", files["settings.h"])
    Path("main.cpp").write_text(MAIN % "\n".join(settings))
    subprocess.run(
        ["g++", "-Wall", "-Werror", "-fsanitize=undefined", "-fno-sanitize-recover=all", "main.cpp"], check=True
    )
    printed = subprocess.check_output(["./a.out"], input=" ".join(map(str, samples)), text=True)
    model, codes = BeatDetector(plan.timing.period_us, pulse), [None, *Signal]
    expected = [(model.step(1000000, x) or (0, 0, 0), codes.index(model.signal)) for x in samples]
    assert printed.splitlines() == [" ".join(map(str, (code, *beat))) for beat, code in expected]
    assert sum(beat[2] > 0 for beat, _ in expected) > 200


def assert_chip_equals_model(rig, light, seconds, at_least):
    lines = rig.power_up(light).run(seconds).decode().splitlines()
    last = max(n for n, line in enumerate(lines[:-1]) if parse_sample(line))
    model, expected = BeatDetector(rig.plan.timing.period_us, rig.plan.settings.pulse), []
    for sample in filter(None, map(parse_sample, lines[:last])):
        before = model.signal
        beat = model.step(sample.time_us, sample.raw)
        expected += [model.signal] * (model.signal is not before) + [beat] * bool(beat)
    assert [event for line in lines[:last] if (event := parse_beat(line) or parse_signal(line))] == expected
    assert len(expected) >= at_least


@pytest.mark.parametrize("fs", [25, 30, 100])
def test_the_chips_beats_on_a_real_recording(rig, fs):
    milliseconds, values = np.loadtxt(HEARTPY / "data2.csv", delimiter=",", skiprows=1).T.copy()
    assert_chip_equals_model(rig(fs=fs, pulse="up"), lambda t: np.interp(1000 * t, milliseconds, values), 128, 60)


def test_the_chips_16_bit_arithmetic_at_the_extremes(rig):
    counts = ordeal(30, 20)
    assert_chip_equals_model(rig(), lambda t: counts[int(t * 30)], len(counts) / 30 - 1, 80)
