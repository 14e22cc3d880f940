import importlib
import sys

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import signal

from benchmarks.movements import SHAPES, with_shape
from benchmarks.no_pulse import hard_signals, slow_noises
from pulsegen import BeatDetector, Signal, detect_beats
from pulsegen.analysis.runs import resample
from tests.support import ROOT, pulse_train


def times(counts, fs=30, pulse="down"):
    return np.array([beat.time_us / 1e6 for beat in detect_beats(counts, fs, pulse)])


def assert_all_found(truth, found, start, end):
    """Every true beat in the span is found, and nothing else is."""
    assert all(abs(found - beat).min() < 0.12 for beat in truth[(truth > start) & (truth < end)])
    assert all(abs(truth - beat).min() < 0.12 for beat in found[(found > start) & (found < end)])


def signals(counts, fs=30):
    detector = BeatDetector(round(1e6 / fs))
    return [(detector.step(0, int(x)), detector.signal)[1] for x in counts]


@pytest.mark.parametrize("fs", [25, 30, 44, 50, 100, 250])
@pytest.mark.parametrize("bpm", [30, 45, 72, 120, 180, 240])
def test_every_beat_after_five_seconds_is_found(bpm, fs):
    truth, counts = pulse_train([60 / bpm], 30, fs, first=0.9 * 60 / bpm)
    beats = detect_beats(counts, fs)
    assert_all_found(truth, times(counts, fs), 5, 29.5)
    assert all(abs(beat.bpm - bpm) <= 1 + bpm / 50 for beat in beats[5:])
    assert beats[0][1:] == (0, 0)


def test_either_polarity_gives_the_same_beats():
    _, counts = pulse_train([0.8], 20)
    assert detect_beats(1023 - counts, 30, "up") == detect_beats(counts, 30) != []


def test_beats_are_timed_between_samples():
    _, counts = pulse_train([0.8166], 60, noise=0)  # 24.5 samples
    assert all(abs(beat.interval_ms - 817) <= 4 for beat in detect_beats(counts, 30)[1:])


@pytest.mark.parametrize("bpm", [40, 60, 75, 100, 140])
def test_a_strong_dicrotic_wave_is_no_beat(bpm):
    truth, counts = pulse_train([60 / bpm], 60, dicrotic=0.7)
    assert_all_found(truth, times(counts), 5, 59.5)


@pytest.mark.parametrize("seed", range(5))
def test_an_irregular_rhythm_is_a_pulse(seed):
    truth, counts = pulse_train(np.random.default_rng(seed).uniform(0.45, 1.25, 200), 90, seed=seed)
    assert_all_found(truth, times(counts), 5, 89.5)


@pytest.mark.parametrize(("level", "noise"), [(600, 0.5), (900, 0.5), (900, 3), (3, 0.5), (1023, 0)])
def test_a_finger_taken_out_and_put_back(level, noise):
    truth, counts = pulse_train([0.83], 60)
    counts[600:1200] = np.rint(level + np.random.default_rng(1).normal(0, noise, 600))
    found, states = times(counts), signals(counts)
    assert states[599] is Signal.PULSE
    assert Signal.PULSE not in states[600 + 90 : 1200]
    assert not any((found > 20.1) & (found < 40))
    assert_all_found(truth, found, 45, 59.5)
    assert next(beat for beat in detect_beats(counts, 30) if beat.time_us > 40e6).bpm == 0  # the old rate is gone


@pytest.mark.parametrize("size", [-400, -100, 100, 400])
@pytest.mark.parametrize("samples", [3, 10, 30])
def test_recovery_from_a_knock(size, samples):
    truth, counts = pulse_train([0.83], 40)
    counts[450 : 450 + samples] += np.rint(size * np.hanning(samples)).astype(int)
    assert_all_found(truth, times(counts), 15 + samples / 30 + 5, 39.5)


NO_PULSE = {
    "dark": lambda t, noise: 3 + 0.5 * noise,
    "a flickering last bit": lambda t, noise: 500 + 0.25 * noise,
    "noisy": lambda t, noise: 500 + 3 * noise,
    "a floating pin": lambda t, noise: 500 + 150 * noise,
    "wander": lambda t, noise: 500 + 40 * np.sin(0.9 * t) + 20 * np.sin(0.3 * t) + 0.5 * noise,
    "a noiseless ramp": lambda t, noise: 300 + 1.2 * t,
    "hum folded to 10 Hz": lambda t, noise: 500 + 20 * np.sin(2 * np.pi * 10.02 * t) + 0.5 * noise,
    "hum folded to 5 Hz": lambda t, noise: 500 + 20 * np.sin(2 * np.pi * 5.01 * t) + 0.5 * noise,
}


@pytest.mark.parametrize("kind", NO_PULSE)
def test_no_heartbeat_is_invented(kind):
    t = np.arange(0, 600, 1 / 30)
    assert (
        detect_beats(np.clip(np.rint(NO_PULSE[kind](t, np.random.default_rng(7).normal(size=len(t)))), 0, 1023), 30)
        == []
    )


@pytest.mark.parametrize(
    ("level", "expected"), [(3, Signal.TOO_DARK), (500, Signal.NO_PULSE), (1010, Signal.SATURATED)]
)
def test_signal_states(level, expected):
    assert signals([level] * 30)[-1] is expected


@pytest.mark.parametrize("seed", range(3))
def test_harder_signals_give_few_false_beats(seed):
    for name, counts in hard_signals(seed, minutes=60).items():
        assert len(detect_beats(counts, 30)) <= 0.3 * 60, name


@pytest.mark.parametrize("seed", range(3))
def test_slow_noise_hardly_ever_shows_a_rate(seed):
    """False rates come in rare runs, so an hour of each noise is too little to judge them one by one."""
    noises = slow_noises(seed, minutes=60).values()
    rates = [sum(beat.bpm > 0 for beat in detect_beats(counts, 30)) for counts in noises]
    assert np.mean(rates) <= 0.1 * 60


@settings(max_examples=150)
@given(
    st.integers(30, 240),
    st.sampled_from([25, 30, 50, 100]),
    st.floats(0.055, 0.09),
    st.floats(0.1, 0.2),
    st.floats(0, 0.55),
    st.integers(8, 1000),
    st.integers(0, 1000),
)
def test_any_shape_rate_and_height(bpm, fs, rise, fall, dicrotic, height, seed):
    # The limit that docs/analysing.md states: the fastest pulses need more steps a second, and more than a few counts.
    assume(bpm <= 200 or (fs in (30, 100) and height >= 20))

    def beats_at(height):
        shape = {"rise": rise, "fall": fall, "dicrotic": dicrotic}
        truth, counts = pulse_train([60 / bpm], 30, fs, height=height, seed=seed, first=seed / 1000, **shape)
        return truth, detect_beats(np.clip(counts + 420, 0, 1023), fs)

    rates = [beat.bpm for beat in beats_at(height)[1] if beat.bpm]
    assert rates == pytest.approx([bpm] * max(len(rates), bpm // 6), rel=0.03)
    truth, low = beats_at(40)
    middle = truth[(truth > 8) & (truth < 29)]
    for beats in (low, beats_at(max(height, 40))[1]):
        found = np.array([beat.time_us / 1e6 for beat in beats])
        assert np.array([abs(found - beat).min() for beat in middle]).max() < 0.12
        assert np.sum((found > middle[0] - 0.15) & (found < middle[-1] + 0.05)) == len(middle)


def shown(counts):
    """The rate on show at each sample."""
    detector = BeatDetector(33333)
    return np.array([(detector.step(0, int(x)), detector.bpm)[1] for x in counts])


@pytest.mark.parametrize(
    ("before", "after", "dicrotic"),
    [(70, 170, 0.3), (170, 70, 0.3), (60, 120, 0.3), (150, 75, 0.6), (170, 85, 0.7), (120, 60, 0.7)],
)
def test_a_new_rate_is_followed_even_at_half_or_double(before, after, dicrotic):
    first, second = pulse_train([60 / before], 20)[1], pulse_train([60 / after], 30, dicrotic=dicrotic)[1]
    rates = shown(np.concatenate([first, second]))
    assert rates[599] == pytest.approx(before, abs=2)
    assert abs(rates[600 + 7 * 30 :] - after).max() <= 2


def test_stray_samples_change_neither_beats_nor_rate():
    truth, counts = pulse_train([0.857], 60)
    counts[np.arange(10, len(counts), 31)] += np.resize([40, -40, 25], len(counts[10::31]))
    assert_all_found(truth, times(counts), 6, 59.5)
    assert abs(shown(counts)[300:] - 70).max() <= 1


def test_a_pulse_of_three_counts():
    assert abs(shown(pulse_train([0.857], 60, height=3, noise=0.3)[1])[450:] - 70).max() <= 2


def test_a_pulse_that_dissolves_into_noise_of_its_own_size_is_let_go():
    noise = hard_signals(0, minutes=2)["Noise of 0.5 to 4 Hz, the pulse's own band"] + 100
    counts = np.concatenate([pulse_train([0.8], 30)[1], noise])
    assert times(counts).max() < 30 + 45
    assert np.mean(shown(counts)[900 + 90 : 900 + 1800] > 0) < 0.1


@pytest.fixture
def scorer(monkeypatch):
    folder = ROOT.parent / "shared/pulse"
    if not folder.exists():
        pytest.skip("the labelled recordings are not part of the project, and ../shared/pulse is absent")
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    return importlib.import_module


@pytest.mark.slow
def test_scores_on_many_people(scorer):
    bench, folder = scorer("people_bench"), ROOT.parent / "shared/pulse/people"
    results = bench.evaluate(folder)
    for condition, least_f1, least_right in zip(bench.CONDITIONS, (95.5, 91, 95.5, 95), (94, 90, 94, 94), strict=True):
        f1, right, wrong = bench.overall(results, condition)
        assert (f1 >= least_f1, right >= least_right, wrong <= 1.5) == (True, True, True)
    _, right, wrong = bench.mean(results["irregular", "clean"])
    assert (right >= 72, wrong <= 18, bench.false_per_minute(folder) <= 0.2) == (True, True, True)


def test_scores_on_the_labelled_recordings(scorer):
    bench = scorer("pulse_bench")
    score = bench.evaluate(bench.shared_records(), lambda x: times(resample(np.arange(len(x)) / 100, x, 33333)[1]))
    assert score["f1_clean"] >= 99.7
    assert min(score["f1_weak"], score["f1_drift"]) >= 99.2
    assert score["interval_ms_clean"] <= 8
    assert score["false_per_min"] <= 0.4


@pytest.mark.parametrize("bpm", [72, 90])
def test_the_rebound_of_a_ringing_filter_is_no_beat(bpm):
    _, counts = pulse_train([60 / bpm], 60, 120, height=300, dicrotic=0, rise=0.09, fall=0.16)
    ringing = signal.lfilter(*signal.butter(2, [1, 5], "band", fs=120), counts - 600)[::4]
    rates = [beat.bpm for beat in detect_beats(np.rint(512 + ringing).astype(int), 30)[3:]]
    assert rates == pytest.approx([bpm] * max(len(rates), round(0.8 * bpm)), abs=2)


@pytest.mark.parametrize("bpm", [45, 55, 65])
@pytest.mark.parametrize(("rise", "fall"), [(0.12, 0.14), (0.12, 0.2), (0.15, 0.2), (0.15, 0.3)])
def test_a_slow_round_pulse_behind_a_ringing_filter_has_its_rate(bpm, rise, fall):
    _, counts = pulse_train([60 / bpm], 60, 120, height=300, dicrotic=0, rise=rise, fall=fall)
    ringing = signal.lfilter(*signal.butter(2, [1, 5], "band", fs=120), counts - 600)[::4]
    assert shown(np.rint(512 + ringing))[15 * 30 :] == pytest.approx(bpm, abs=2)


def assert_mostly_right(counts, bpm):
    rates = shown(counts)[10 * 30 :]
    is_right = abs(rates - bpm) <= 0.1 * bpm
    assert is_right.mean() >= 0.75
    assert np.mean((rates > 0) & ~is_right) <= 0.015


@pytest.mark.parametrize(
    ("bpm", "hz", "size"), [(150, 0.65, 2.5), (120, 0.5, 3), (170, 0.9, 2), (72, 1.8, 0.5), (66, 4, 1), (72, 6, 2)]
)
def test_a_body_that_pants_walks_or_trembles_has_its_rate(bpm, hz, size):
    _, counts = pulse_train([60 / bpm], 120, height=40, fall=0.16)
    sway = 40 * size / 2 * np.sin(2 * np.pi * hz * np.arange(len(counts)) / 30)
    assert_mostly_right(np.rint(counts + sway), bpm)


@pytest.mark.parametrize("name", SHAPES)
def test_so_has_one_that_moves_as_the_training_never_did(name):
    bpm = SHAPES[name].bpm or 70
    _, counts = pulse_train([60 / bpm], 120, height=40, fall=0.16)
    assert_mostly_right(with_shape(counts, 40, SHAPES[name], seed=0), bpm)


@pytest.mark.parametrize(("bpm", "steps"), [(70, 100), (80, 115), (60, 83), (120, 90)])
def test_a_sway_that_is_as_good_a_pulse_as_the_hearts_gives_no_rate(bpm, steps):
    _, counts = pulse_train([60 / bpm], 120, height=60)
    sway = 55 * np.sin(2 * np.pi * steps / 60 * np.arange(len(counts)) / 30)
    assert np.mean(shown(np.rint(counts + sway)) > 0) <= 0.1


def test_the_swing_of_a_runners_arm_is_not_shown_as_the_rate():
    _, counts = pulse_train([60 / 130], 120, height=40, fall=0.16)
    strides = 2 * np.pi * 1.35 * np.arange(len(counts)) / 30
    rates = shown(np.rint(counts + 30 * np.sin(strides) + 12 * np.sin(2 * strides + 1)))
    assert np.mean((rates > 0) & (abs(rates - 130) > 13)) <= 0.015
