"""Designed filters, compiled: against SciPy, against the model, and against their own proof."""

import random

import numpy as np
import pytest
from scipy import signal

from benchmarks.filters import DESIGNS, flash_of, random_aim
from benchmarks.on_chip import run_step
from pulsegen import Cascade, Filter, check, design_filter, run_exact, run_filter
from pulsegen.dsp.filters.cascade.search import design_cascade
from pulsegen.firmware.render import render_filter
from tests.firmware.test_filter_source import run_on_pc
from tests.support import seeds

pytestmark = pytest.mark.slow

each_design = pytest.mark.parametrize("aim", DESIGNS.values(), ids=DESIGNS)
SCIPYS = [
    signal.butter(2, [0.5, 4], "bandpass", fs=100, output="sos"),
    signal.tf2sos(*signal.iirnotch(50, 10, fs=500)),
    signal.butter(2, 0.5, "highpass", fs=250, output="sos"),
    signal.butter(4, 40, fs=500, output="sos"),
    signal.butter(2, [300, 3400], "bandpass", fs=8000, output="sos"),
]
BROUGHT = {
    "elliptic": signal.ellip(7, 0.5, 70, 100, fs=1000, output="sos"),
    "chebyshev": signal.cheby2(5, 50, 20, "highpass", fs=1000, output="sos"),
    "twelve sections": signal.butter(12, [100, 200], "bandpass", fs=1000, output="sos"),
    "no feedback, a delay and a minus": [[0, -1, -1, 2, 0, 0], [0.3, 0.5, 0.1, 1, 0, 0]],
}


def as_floats(rows):
    rows = np.array(rows, float)
    return rows / rows[:, 3:4]


def worst_inputs(spec, length):
    """For each section in turn, full scale with the sign of the response up to there, backwards."""
    responses = (
        signal.sosfilt(as_floats(spec.sections[:count]), signal.unit_impulse(length))
        for count in range(1, len(spec.sections) + 1)
    )
    return [spec.full_scale * (1 if value >= 0 else -1) for response in responses for value in response[::-1]]


def assert_within_the_proof(report, reset, samples):
    spec = report.filter
    for count, bounds in enumerate(report.bounds.sections, 1):
        first = Cascade(spec.sections[:count], spec.input_bits)
        outputs = np.array(run_filter(first, samples, reset=reset))
        assert abs(outputs).max() <= bounds.state
        assert abs(outputs - run_exact(first, [reset, *samples])[1:]).max() <= bounds.rounding_error + 0.5


def assert_all_agree(spec, fs, length, flag_sets=(("-Os",),)):
    report, reset, samples = check(spec, fs), -spec.full_scale, worst_inputs(spec, length)
    header, modelled = render_filter(report), run_filter(spec, samples, reset=reset)
    assert run_on_pc(header, reset, samples) == modelled
    for flags in flag_sets:
        run = run_step(header, reset, samples, flags)
        assert run.results == modelled
        assert "div" not in run.symbols
    assert_within_the_proof(report, reset, samples)
    return modelled


@each_design
def test_the_chip_the_pc_and_the_model_agree_on_the_worst_inputs(aim):
    spec, flag_sets = design_cascade(aim), [("-Os",), ("-Os", "-DPULSE_FILTER_PORTABLE"), ("-O0",)]
    results = assert_all_agree(spec, aim.fs, 1200, flag_sets)
    assert max(map(abs, results)) > 0.98 * check(spec, aim.fs).bounds.output


@pytest.mark.parametrize(("aim", "sos"), list(zip(DESIGNS.values(), SCIPYS, strict=True)), ids=DESIGNS)
def test_the_compiled_header_follows_scipy(aim, sos):
    report, length = check(design_cascade(aim), aim.fs), 20_000
    limit = report.filter.full_scale
    impulse = run_on_pc(render_filter(report), 0, [limit, *[0] * round(4 * report.settling_s * aim.fs)])
    hz, ours = np.fft.rfftfreq(10 * length, 1 / aim.fs), abs(np.fft.rfft(impulse, 10 * length)) / limit / report.gain
    ideal = abs(signal.sosfreqz(sos, hz, fs=aim.fs)[1])
    passed = ideal > 0.5**0.5
    assert abs(20 * np.log10(ours[passed] / ideal[passed])).max() <= 0.3
    edges, wanted = (hz[1:][np.diff(gains > 0.5**0.5)] for gains in (ours, ideal))
    assert edges == pytest.approx(wanted, rel=0.02)
    assert report.gain == pytest.approx(2 ** round(np.log2(report.gain)), rel=0.01)
    assert not aim.at or ours[hz == aim.at].item() < 0.01


@each_design
def test_rounding_is_small_and_the_output_comes_to_rest(aim):
    report = check(design_cascade(aim), aim.fs)
    spec, level = report.filter, report.filter.full_scale - 20
    samples = [level] * 50 + np.random.default_rng(1).integers(-level, level, 3000).tolist() + [level] * 6000
    counts = np.array(run_on_pc(render_filter(report), level, samples)) / report.gain
    assert np.sqrt(np.mean((counts - np.array(run_exact(spec, samples)) / report.gain) ** 2)) <= 1
    rest = level if aim.kind in ("lowpass", "notch") else 0
    assert abs(counts[:50] - rest).max() <= 1
    assert abs(counts[-1000:] - rest).max() <= report.bounds.at_rest / report.gain + 1e-6 <= 1


@pytest.mark.parametrize("aim", [aim for aim in DESIGNS.values() if aim.input_bits <= 12], ids=str)
def test_a_section_takes_at_most_200_cycles(aim):
    spec = design_cascade(aim)
    assert run_step(render_filter(check(spec, aim.fs)), 0, [1, -1]).worst_cycles <= 200 * len(spec.sections)


def test_a_design_that_is_too_wide_for_the_registers_has_only_the_portable_class():
    spec = design_filter(1000, "bandpass", order=4, low_hz=141, high_hz=495, input_bits=24)
    assert "asm" not in render_filter(check(spec, 1000))
    assert_all_agree(spec, 1000, 400)


def test_the_flash_of_the_five_designs():
    sizes = [flash_of(design_cascade(aim), aim.fs) for aim in DESIGNS.values()]
    assert sum(size.whole for size in sizes) <= 3250
    assert max(size.further_call for size in sizes) <= 40


@pytest.mark.parametrize("seed", seeds(16, 40))
def test_random_designs(seed):
    aim = random_aim(random.Random(seed))
    report = check(design_cascade(aim), aim.fs)
    assert_all_agree(report.filter, aim.fs, 400)
    hz = np.geomspace(0.1, 500, 5000)
    ours, ideal = (
        abs(signal.sosfreqz(as_floats(rows), hz, fs=1000)[1]) for rows in (report.filter.sections, aim.ideal())
    )
    assert abs(20 * np.log10(ours[ideal > 0.5**0.5] / report.gain / ideal[ideal > 0.5**0.5])).max() <= 0.3
    assert (report.low_hz, report.high_hz) == pytest.approx((aim.low or 0, aim.high or 500), rel=0.02)
    assert report.kind == aim.kind
    assert report.bounds.rounding_error <= report.gain


@pytest.mark.parametrize("name", BROUGHT)
def test_designs_brought_from_scipy(name):
    spec = design_filter(1000, sections=BROUGHT[name], input_bits=14)
    assert_all_agree(spec, 1000, 300)
    ours, ideal = (abs(signal.sosfreqz(as_floats(rows), 4000)[1]) for rows in (spec.sections, BROUGHT[name]))
    ours, ideal = ours / ours.max(), ideal / ideal.max()
    assert (abs(ours - ideal) <= 0.1 * ideal + 0.003).all()
    assert design_filter(1000, sections=spec.sections, input_bits=14) == spec


def test_an_elliptic_stop_band_stays_down():
    spec = design_filter(1000, sections=BROUGHT["elliptic"])
    gains = abs(signal.sosfreqz(as_floats(spec.sections), np.linspace(150, 500, 999), fs=1000)[1])
    assert 20 * np.log10(gains.max() / check(spec, 1000).gain) < -69


@pytest.mark.parametrize("spec", [Filter(), Filter(64, -89, 28, rounding="carry"), Filter.lowpass(8, "carry")], ids=str)
@pytest.mark.parametrize("bits", [8, 15, 18])
def test_the_pulse_filter_for_other_widths(spec, bits):
    spec = spec.changed(input_bits=bits)
    samples, report = worst_inputs(spec, 300), check(spec)
    modelled = run_filter(spec, samples, reset=-spec.full_scale)
    assert run_on_pc(render_filter(report), -spec.full_scale, samples) == modelled
    assert run_step(render_filter(report), -spec.full_scale, samples).results == modelled
    assert max(map(abs, modelled)) <= report.bounds.output
