"""apply() in the compiled header: against SciPy, on the PC under the sanitizer, and on the simulated chip."""

import random

import numpy as np
import pytest
from scipy import signal

from benchmarks.filters import random_aim
from benchmarks.on_chip import run_step
from pulsegen import Filter, check, design_filter, run_filter
from pulsegen.dsp.filters.cascade.ideals import Butterworth, GivenSections
from pulsegen.dsp.filters.cascade.search import design_cascade
from pulsegen.firmware.render import render_filter
from tests.firmware.test_cascade_source import assert_all_agree, worst_inputs
from tests.firmware.test_filter_source import run_on_pc
from tests.support import a_weighting, peaking, seeds

pytestmark = pytest.mark.slow

INT32 = (-(2**31), 2**31 - 1)


def given(fs, sos, bits):
    return GivenSections(fs, tuple(map(tuple, np.array(sos).tolist())), bits)


AIMS = {
    "Bessel": given(500, signal.bessel(4, 20, fs=500, output="sos"), 12),
    "notch": Butterworth(500, "notch", at=50, input_bits=12),
    "narrow notch": given(1000, signal.tf2sos(*signal.iirnotch(60, 10, fs=1000)), 10),
    "peak": given(8000, peaking(1000 / 8000, 1, 6), 12),
    "high peak": given(8000, peaking(1600 / 8000, 0.7, 12), 12),
    "A-weighting": given(16000, a_weighting(16000), 16),
    "24 bits": Butterworth(80, "lowpass", 2, high=1, input_bits=24),
    "24 bits, narrow": Butterworth(1000, "lowpass", 4, high=0.5, input_bits=24),
    "ECG": Butterworth(2000, "bandpass", 2, 0.05, 150, input_bits=24),
    "upside down and loud": given(1000, signal.butter(2, 50, fs=1000, output="sos") * [-900, -900, -900, 1, 1, 1], 10),
}
each_aim = pytest.mark.parametrize("aim", AIMS.values(), ids=AIMS)


def applied(aim, reset, samples):
    return run_on_pc(render_filter(check(design_cascade(aim), aim.fs)), reset, samples, "apply")


@each_aim
def test_it_follows_sosfilt_with_no_scaling(aim):
    sos, length = np.array(aim.ideal()), 8000
    tones = np.geomspace(aim.fs / 1500, aim.fs / 2.1, 24)
    gains = abs(signal.sosfreqz(sos, tones, fs=aim.fs)[1])
    height = 0.9 * 2**aim.input_bits
    tones = tones[gains > max(0.1 if "notch" in str(aim) else 0.01, 40 / height) * gains.max()]
    samples = np.concatenate([height * np.sin(2 * np.pi * hz / aim.fs * np.arange(length)) for hz in tones]).round()
    ours = np.array(applied(aim, 0, samples.astype(int))).reshape(-1, length)
    ideal = signal.sosfilt(sos, samples).reshape(-1, length)
    assert abs(20 * np.log10(ours.std(axis=1) / ideal.std(axis=1))).max() <= 0.3
    assert np.corrcoef(ours.ravel(), ideal.ravel())[0, 1] > 0.999


def assert_constants_come_back(aim):
    report = check(design_cascade(aim), aim.fs)
    limit, length = report.filter.full_scale, round((aim.input_bits + 8) / (1 - abs(report.poles[0]))) + 100
    levels = [limit - 95, limit, -limit, 0, 1, *random.Random(0).sample(range(-limit, limit), 8)]
    results = np.array(applied(aim, levels[0], np.repeat(levels, length))).reshape(len(levels), length)
    assert set(results[0]) == {levels[0]}
    assert [set(row[-length // 8 :]) for row in results] == [{level} for level in levels]


@pytest.mark.parametrize("name", ["Bessel", "notch", "narrow notch", "peak", "high peak", "24 bits", "24 bits, narrow"])
def test_a_constant_comes_back_exactly(name):
    assert_constants_come_back(AIMS[name])


@pytest.mark.parametrize("seed", seeds(12, 30))
def test_random_designs_of_up_to_24_bits(seed):
    aim = random_aim(random.Random(f"wide {seed}"), most_bits=24, least_bits=17 if seed % 2 else 8)
    spec = design_cascade(aim)
    assert_all_agree(spec, aim.fs, 150)
    assert_the_chip_applies_as_the_pc_does(spec, aim.fs)
    if aim.kind in ("lowpass", "notch"):
        assert_constants_come_back(aim)


@each_aim
def test_a_sample_out_of_range_counts_as_the_limit(aim):
    spec = design_cascade(aim)
    within = worst_inputs(spec, 300)
    widest = [INT32[sample > 0] for sample in within]
    widest_reset = INT32[0] if spec.input_bits >= 16 else -(2**15)
    assert applied(aim, widest_reset, widest) == applied(aim, -spec.full_scale, within)


def assert_the_chip_applies_as_the_pc_does(spec, fs):
    header = render_filter(check(spec, fs))
    samples = [*worst_inputs(spec, 100), *INT32, spec.full_scale + 1, *range(-20, 20)]
    assert run_step(header, 32000, samples, ("-Os", "-DCALL=apply")).results == run_on_pc(
        header, 32000, samples, "apply"
    )


@pytest.mark.parametrize("compiler", ["system", pytest.param("7.3", marks=pytest.mark.release)])
@each_aim
def test_the_chip_gives_what_the_pc_gives(request, aim, compiler):
    if compiler == "7.3":
        request.getfixturevalue("gcc_7_3")
    assert_the_chip_applies_as_the_pc_does(design_cascade(aim), aim.fs)
    assert_all_agree(design_cascade(aim), aim.fs, 100)


@pytest.mark.parametrize(
    "spec",
    [
        Filter(),
        Filter(1, 0, 0),
        Filter(64, -89, 28, "canonical", "carry"),
        Filter(8, -7, 0, kind="lowpass", input_bits=24),
    ],
    ids=str,
)
def test_the_pulse_filter_gives_its_sum_over_the_multiplier(spec):
    samples = worst_inputs(spec, 100)
    exact = np.array(run_filter(spec, samples, reset=0)) / spec.multiplier
    assert abs(run_on_pc(render_filter(check(spec)), 0, samples, "apply") - exact).max() < 1
    assert_the_chip_applies_as_the_pc_does(spec, 30)


def test_the_simple_low_pass_returns_a_constant_if_it_carries():
    results = run_on_pc(render_filter(check(Filter.lowpass(8, "carry"))), 0, [777] * 200 + [-3] * 200, "apply")
    assert (results[199], results[-1]) == (777, -3)


@pytest.mark.parametrize("own_gain", [1e-30, 1e-3, 1e9])
def test_extreme_gains_still_compile(own_gain):
    spec = design_filter(100, sections=[[own_gain, own_gain, 0, 1, -0.5, 0]])
    assert_all_agree(spec, 100, 50)
