"""beat_detector.h against the model."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from pulsegen import BeatDetector, Signal
from pulsegen.capture.stream_format import parse_beat, parse_sample, parse_signal
from pulsegen.firmware.plan import make_plan
from pulsegen.firmware.render import render_sketch
from pulsegen.settings.schema import Settings
from tests.support import HEARTPY, pulse_train

MAIN = """#include <stdio.h>
#include "beat_detector.h"
int main() {
  BeatDetector detector;
  detector.reset();
  for (int x; scanf("%d", &x) == 1;) {
    const Beat beat = detector.step(x, x >= SATURATED_FROM) ? detector.beat(1000000) : Beat();
    printf("%d %u %u %u\\n", int(detector.signal()), beat.timeUs, beat.intervalMs, beat.bpm);
  }
}"""


def ordeal(fs, seconds_each):
    """Pulses of every rate and size, each followed by something that is none."""
    chance, parts, count = np.random.default_rng(3), [], round(seconds_each * fs / 2)
    for bpm, height in ((30, 40), (70, 5), (240, 590), (100, 300), (55, 1600), (150, 12)):
        intervals = 60 / bpm * chance.uniform(0.9, 1.1, 50)
        parts.append(pulse_train(intervals, seconds_each, fs, height=height, seed=bpm)[1])
        parts.append(
            [
                chance.integers(-1023, 1024, count),
                500 + np.cumsum(chance.normal(0, 3, count)),
                np.full(count, 1023),
                np.where(np.arange(count) // round(fs / 3) % 2, 1023, -1023),
                chance.normal(3, 1, count),
                500 + chance.normal(0, 3, count),
            ][len(parts) // 2]
        )
    return np.clip(np.concatenate(parts), -1023, 1023).astype(int)


@pytest.mark.parametrize(("fs", "pulse"), [(25, "down"), (30, "up"), (49, "down"), (100, "up"), (250, "down")])
def test_on_the_pc_without_undefined_behaviour(fs, pulse):
    plan, samples = make_plan(Settings(fs=fs, pulse=pulse)), ordeal(fs, 60).tolist()
    Path("beat_detector.h").write_text(render_sketch(plan)["beat_detector.h"])
    Path("main.cpp").write_text(MAIN)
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
