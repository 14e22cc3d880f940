import numpy as np
import pytest
from scipy import signal

from pulsegen import Filter, run_exact, run_filter
from tests.support import pulse_train, real_counts, recurrence

X = [600, 600, 590, 570, 565, 572, 580, 588, 594, 598, 600, 601]


def error_db(spec, samples):
    exact = 32 * signal.lfilter([32.0, 0, -32], [32, -48, 17], samples - samples[0])
    return 10 * np.log10(np.sum((run_filter(spec, samples) - exact) ** 2) / np.sum(exact**2))


def test_known_sequences():
    original = run_filter(Filter(rounding="truncate"), X)
    assert original == [0, 0, -320, -1440, -2790, -3347, -3033, -2232, -1266, -379, 327, 763]
    carried = run_filter(Filter(), X)
    assert carried == [0, 0, -320, -1440, -2790, -3369, -3089, -2327, -1398, -541, 127, 560]


def test_direct_form_is_the_originals_recurrence():
    assert run_filter(Filter(), real_counts()) == recurrence(real_counts().tolist())


def test_lowpass_is_the_originals_recurrence():
    y, expected = X[0], []
    for x in X:
        expected.append(x + 7 * y)
        y = expected[-1] // 8
    assert run_filter(Filter.lowpass(rounding="truncate"), X) == expected


def test_exact_filter_agrees_with_scipy():
    x = real_counts()
    assert run_exact(Filter(), x) == pytest.approx(
        32 * signal.lfilter([32.0, 0, -32], [32, -48, 17], x - x[0]), abs=1e-6
    )


def test_carry_is_15_db_nearer_on_a_weak_pulse():
    _, weak = pulse_train([0.85], 60, height=5)
    assert error_db(Filter(), weak) <= error_db(Filter(rounding="truncate"), weak) - 15


@pytest.mark.parametrize("rounding", ["truncate", "carry"])
def test_canonical_form_follows_a_real_recording(rounding):
    assert error_db(Filter(form="canonical", rounding=rounding), real_counts()) < -20


@pytest.mark.parametrize("coefficients", [(32, -48, 17), (64, -89, 28), (2048, -3747, 1706)])
def test_canonical_form_starts_without_a_jump(coefficients):
    for level in range(-1023, 1024, 11):
        assert set(run_filter(Filter(*coefficients, "canonical", "truncate"), [level] * 20)) == {0}
