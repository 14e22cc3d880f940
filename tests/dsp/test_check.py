import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from pulsegen import Filter, PulsegenError, check, run_exact, run_filter
from pulsegen.dsp.filters.bounds import absolute_sum, prove
from pulsegen.dsp.filters.response import butterworth
from pulsegen.dsp.filters.stability import is_stable, nearest_stable
from tests.support import stable_filters, worst_case_input


def test_known_values_of_the_default():
    report = check(Filter(), 30)
    assert [round(pole.real, 5) for pole in report.poles] == [0.92678, 0.57322]
    figures = (report.peak_hz, report.peak_gain, report.low_hz, report.high_hz, report.impulse_sum)
    assert [round(figure, 4) for figure in figures] == [0.9663, 4.2667, 0.2898, 3.1265, 7.0801]
    assert round(report.peak_db, 2) == 12.60
    assert report.warnings == ()
    assert butterworth(30, 0.4, 4) == pytest.approx((-1.3802466192, 0.4327386423), abs=1e-10)


def test_stability_agrees_with_the_roots_over_a_whole_lattice():
    for a1 in range(-36, 37):
        for a2 in range(-19, 20):
            spec = Filter(16, a1, a2)
            assert is_stable(spec) == (np.abs(np.roots([16, a1, a2])).max() < 1 - 1e-6)
            assert is_stable(nearest_stable(spec))


@given(stable_filters(st.integers(1, 12)))
def test_peak_and_edges_agree_with_scipy(spec):
    report = check(spec, 100)
    gains = abs(
        signal.freqz(spec.numerator, spec.denominator, [report.peak_hz, report.high_hz, report.low_hz], fs=100)[1]
    )
    assert gains[0] == pytest.approx(report.peak_gain)
    assert gains[1] == pytest.approx(report.peak_gain / 2**0.5)
    assert gains[2] == pytest.approx(gains[0 if spec.kind == "lowpass" else 1])
    assert abs(signal.freqz(spec.numerator, spec.denominator)[1]).max() <= report.peak_gain * (1 + 1e-9)


def test_settling_time_agrees_with_scipy():
    step = abs(signal.lfilter([1, 0, -1], [32, -48, 17], np.ones(300)))
    assert check(Filter()).settling_s == (np.flatnonzero(step > step.max() / 100)[-1] + 1) / 30


@given(stable_filters(st.integers(0, 8)))
def test_impulse_sum_is_a_tight_upper_bound(spec):
    true = abs(signal.lfilter(spec.numerator, spec.denominator, signal.unit_impulse(600_000))).sum()
    assert true * (1 - 1e-9) <= absolute_sum(spec.numerator, spec.denominator) <= true * 1.01


@given(stable_filters(), st.integers(-1023, 1023), st.lists(st.integers(-1023, 1023), max_size=200))
def test_no_input_passes_the_bounds(spec, first, noise):
    samples, bounds = [first, *noise, *worst_case_input(spec, 2000)], prove(spec)
    printed = np.array(run_filter(spec, samples))
    assert abs(printed).max() <= bounds.output
    assert abs(printed - run_exact(spec, samples)).max() <= bounds.rounding_error + 1e-6 * bounds.output


def test_the_worst_case_input_nearly_reaches_the_default_bound():
    reached = run_filter(Filter(), worst_case_input(Filter(), 300))[-1]
    assert 0.99 * prove(Filter()).acc < reached <= prove(Filter()).acc


def test_overflow_is_refused():
    with pytest.raises(PulsegenError, match=r"overflow 32 bits[^$]*smaller multiplier"):
        check(Filter(32768, -65212, 32445), 250)


def test_swamping_is_warned_of_until_the_cure_is_taken():
    assert "--rounding carry" in check(Filter(2048, -3747, 1706, rounding="truncate"), 100).warnings[0]
    assert check(Filter(2048, -3747, 1706, rounding="carry"), 100).warnings == ()


@pytest.mark.parametrize("wrong", [{"multiplier": 0}, {"a1": 1.5}, {"form": "drect"}, {"kind": "lowpass"}])
def test_a_filter_that_makes_no_sense_is_refused(wrong):
    with pytest.raises(PulsegenError):
        Filter(**wrong)
