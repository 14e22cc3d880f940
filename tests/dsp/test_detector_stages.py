"""Each stage of the detector by itself, and the whole-signal scan against the sample-by-sample model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pulsegen import Beat, BeatDetector, Signal
from pulsegen.dsp.detector import verdicts
from pulsegen.dsp.detector.beats import Rails, beat_time_us, sign_of
from pulsegen.dsp.detector.cleaner import Averager, SpikeFilter
from pulsegen.dsp.detector.clues import MOST, OCTAVE, POINTS, Clues, log, shape_places
from pulsegen.dsp.detector.follower import Follower
from pulsegen.dsp.detector.network import WEIGHT_SHIFT
from pulsegen.dsp.detector.peaks import Peak, PeakFinder, Slope
from pulsegen.dsp.detector.rate_weights import RATE_ROWS, VOTES
from pulsegen.dsp.detector.rhythm import Rhythm
from pulsegen.dsp.detector.scan import scan, signal_changes
from pulsegen.dsp.detector.signal import SignalWatch
from pulsegen.dsp.detector.tuning import tune
from pulsegen.dsp.detector.weights import ROWS
from tests.support import ordeal, pulse_train

TUNING = tune(33333)
SHAPE = [-5, -5, -5, -5, -4, 0, 12, 35, 56, 64, 50, 20, -10, -25, -30]


def peak(height=200, shape=SHAPE, swing=None, fell=True):
    return Peak(32, height, swing or height, fell, shape, of_fall=64)


def test_the_averager_keeps_half_counts_and_turns_dips_over():
    averager = Averager(tune(8333), -1)
    assert [averager.step(sample) for sample in (500, 501, 500, 501)] == [None, None, None, -1001]


@pytest.mark.parametrize(
    ("levels", "cleaned"),
    [
        ([0, 4, 90, 12, 16], 8),
        ([0, 0, -30, 0, 0], 0),
        ([0, 46, 100, 46, 0], 100),  # the tip of a sharp pulse
        ([0, 0, 100, 100, 100], 100),
        ([0, 0, 2, 0, 0], 2),  # the ADC's own step
    ],
)
def test_the_spike_filter_mends_only_lone_spikes(levels, cleaned):
    spikes = SpikeFilter(0)
    assert [spikes.step(level) for level in levels][-1] == cleaned


def test_the_slope_of_a_ramp_and_of_a_flicker():
    ramp, flicker = Slope(0), Slope(0)
    assert [ramp.step(3 * n) for n in range(10)][-1] == 54
    assert [flicker.step(9 * (n % 2)) for n in range(10)][-1] == 0


def peaks_of(slopes):
    finder = PeakFinder(TUNING)
    return [(step - TUNING.hold, found) for step, slope in enumerate(slopes) if (found := finder.step(slope))]


@pytest.mark.parametrize("drift", [0, 3000, -3000])
def test_a_peak_is_timed_between_steps_on_any_drift(drift):
    slopes = np.rint(drift + 1000 * np.exp(-0.5 * ((np.arange(100) - 60.25) / 2) ** 2)).astype(int)
    [found] = [found for step, found in peaks_of(slopes.tolist()) if step == 60]
    assert abs(found.phase - 48) <= 1
    assert 600 < found.height < 1100


def test_hum_and_the_adcs_own_step_give_no_peak():
    assert peaks_of([0] * 40 + [2, 6, 10, 10, 6, 2] + [0] * 40) == []
    assert [step for step, _ in peaks_of([round(500 * np.sin(n * np.pi / 2.9)) for n in range(300)]) if step > 6] == []


def test_the_logarithm_is_never_a_tenth_of_an_octave_off():
    values = np.arange(1, 2**16)
    assert np.array([log(value) for value in values.tolist()]) / OCTAVE == pytest.approx(np.log2(values), abs=0.11)


@pytest.mark.parametrize("fs", [25, 30, 40, 49, 250])
def test_the_judge_sees_a_shape_at_the_same_times_at_any_rate(fs):
    tuning = tune(round(1e6 / fs))
    times_s = (np.array(shape_places(tuning)) - tuning.lead) / tuning.steps_a_second
    assert times_s == pytest.approx(np.array([-9, -7, -5, -3, -2, -1, 1, 2, 3, 4, 5]) / 30, abs=0.021)


def clues_after_a_pulse(height, scale=1):
    clues = Clues()
    shape = SHAPE[:POINTS]
    for _ in range(5):
        clues.of(800, 200 * scale, 200 * scale, True, 64, shape)
        clues.pick(shape)
    return clues.of(800, height * scale, height * scale, True, 64, shape)


def test_the_clues_go_by_the_ratio_of_heights():
    assert clues_after_a_pulse(150, scale=32) == clues_after_a_pulse(150)
    assert clues_after_a_pulse(150) != clues_after_a_pulse(200)


def test_no_sum_of_the_judge_overflows_on_the_chip():
    sizes = abs(np.array(ROWS + RATE_ROWS))
    assert np.abs(VOTES).sum() * MOST < 2**15
    assert sizes.max() <= MOST
    assert sizes.sum(axis=1).max() * MOST >> WEIGHT_SHIFT < 2**15


@pytest.mark.parametrize(
    ("intervals", "bpm"),
    [
        ([800, 800], 0),
        ([800, 790, 810], 75),
        ([800, 800, 220, 580, 800, 800, 1600, 800], 75),
        ([400, 800, 1200, 450, 820, 1500], 0),
        ([857] * 9 + [353] * 5, 170),
    ],
)
def test_the_rate_leaves_out_split_and_missed_intervals(intervals, bpm):
    rhythm = Rhythm()
    for interval in intervals:
        rhythm.add(interval)
    assert rhythm.rate().bpm == bpm


def test_only_a_pulse_is_announced_at_once():
    watch = SignalWatch(15)
    seen = [(Signal.TOO_DARK, 14), (Signal.TOO_DARK, 5), (Signal.PULSE, 1), (Signal.NO_PULSE, 9), (Signal.SATURATED, 9)]
    assert [watch.see(*run) for run in seen] == [0, 1, 1, 1, 0]


@given(st.sampled_from([25, 30, 49, 100, 250]), st.sampled_from(["down", "up"]), st.integers(0, 99), st.floats(0, 1))
def test_the_scan_equals_the_model(fs, pulse, seed, share):
    samples = ordeal(fs, 8, seed)
    samples = samples[: int(share * len(samples))]
    tuning, model, beats, changes = tune(round(1e6 / fs)), BeatDetector(round(1e6 / fs), pulse), [], []
    for index, sample in enumerate(samples.tolist()):
        before = model.signal
        beats += filter(None, [model.step(index, sample)])
        changes += [(index, model.signal)] if model.signal is not before else []
    found = scan(samples, tuning, sign_of(pulse))
    assert [Beat(beat_time_us(tuning, index, phase), *rest) for index, phase, *rest in found.beats] == beats
    assert list(signal_changes(samples, samples >= 1000, found, tuning, Rails())) == changes


def test_a_pulse_is_found_and_dropped_at_a_knock():
    follower = Follower(TUNING)
    assert [bool(follower.offer(peak(), 24 * n)) for n in range(1, 9)] == [False] * 2 + [True] * 6
    assert follower.bpm == 75
    assert not follower.offer(peak(20, swing=2000), 24 * 8 + 10)
    assert follower.bpm == 0


def test_a_peak_that_began_before_the_signal_is_left_out_of_the_rate():
    follower = Follower(TUNING)
    follower.offer(peak(), 16)  # a step late, as when its rise is cut off
    rates = {follower.bpm for n in range(1, 9) if follower.offer(peak(), 15 + 24 * n)}
    assert rates == {0, 75}


@pytest.mark.parametrize(
    "samples", [ordeal(30, 400), np.tile(pulse_train([0.8], 8, noise=0)[1][-24:], 7000)], ids=["wild", "exact"]
)
def test_stretches_side_by_side_give_what_one_peak_after_another_does(samples, monkeypatch):
    monkeypatch.setattr(verdicts, "_BLOCKS_A_STRETCH", 4)
    side_by_side = scan(samples, TUNING, -1)
    monkeypatch.setattr(verdicts, "_LEAST_STRETCHES", 10**6)
    assert scan(samples, TUNING, -1) == side_by_side
    assert len(side_by_side.beats) > 3000
