"""Each stage of the detector by itself, and the whole-signal scan against the sample-by-sample model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pulsegen import Beat, BeatDetector, Signal
from pulsegen.dsp.detector.beats import Rails, beat_time_us, sign_of
from pulsegen.dsp.detector.cleaner import Averager, SpikeFilter
from pulsegen.dsp.detector.frozen.likeness import Likeness
from pulsegen.dsp.detector.frozen.picker import Picker
from pulsegen.dsp.detector.frozen.trust import Trust
from pulsegen.dsp.detector.peaks import Peak, PeakFinder, Slope
from pulsegen.dsp.detector.rhythm import Rhythm
from pulsegen.dsp.detector.scan import scan, signal_changes
from pulsegen.dsp.detector.signal import SignalWatch
from pulsegen.dsp.detector.tracker import Tracker
from pulsegen.dsp.detector.tuning import tune
from tests.support import ordeal

TUNING = tune(33333)
SHAPE = [-5, -5, -5, -5, -4, 0, 12, 35, 56, 64, 50, 20, -10, -25, -30]


def peak(height=200, shape=SHAPE, swing=None, fell=True):
    return Peak(32, height, swing or height, fell, shape)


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


def test_the_later_a_peak_the_lower_it_may_be():
    def is_picked(height, since_ms):
        picker = Picker()
        picker.pick(1000, 9999, 0)
        return picker.pick(height, since_ms, 800)

    assert [is_picked(500, since_ms) for since_ms in (300, 800)] == [False, True]
    assert [is_picked(200, since_ms) for since_ms in (800, 1200)] == [False, True]
    assert [is_picked(20, since_ms) for since_ms in (1200, 1600)] == [False, True]


def test_the_picker_drops_second_waves_once_they_are_a_habit():
    picker, picked, since_ms = Picker(), [], 400
    for height in [1000, 700] * 6:
        picked.append(picker.pick(height, since_ms, 400))
        since_ms = 400 if picked[-1] else 800
    assert picked == [True] * 7 + [False, True, False, True, False]


def test_the_picker_drops_an_early_wave_the_second_time():
    picker = Picker()
    offered = [(1000, 1000), (700, 300), (1000, 700), (700, 300)]
    assert [picker.pick(height, since_ms, 0) for height, since_ms in offered] == [True, True, True, False]


def test_likeness_goes_by_shape_and_by_the_ratio_of_heights():
    likeness = Likeness(len(SHAPE))
    likeness.learn(peak(), 0)
    jagged = [point + 25 * (-1) ** n for n, point in enumerate(SHAPE)]
    assert [likeness.shape_points(one) for one in (peak(), peak(fell=False), peak(shape=jagged))] == [6, 2, -3]
    assert [likeness.height_penalty(peak(height)) for height in (200, 250, 100, 400, 20)] == [0, 0, 2, 2, 4]
    assert [likeness.is_knock(peak(swing=swing)) for swing in (700, 900)] == [False, True]


def test_trust_needs_more_than_one_match_and_noise_cannot_keep_it():
    trust = Trust()
    trust.add(9, 2000, True)
    assert not trust.proven
    for _ in range(50):
        trust.add(9, 800, True)
    assert trust.is_sure
    waited = 0
    while not trust.runs_out(500):
        trust.add(0, 500, False)
        waited += 500
    assert (trust.is_sure, waited <= 24_000) == (False, True)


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
    assert rhythm.bpm() == bpm


def test_the_tracker_finds_a_pulse_and_drops_it_at_a_knock():
    tracker = Tracker(TUNING)
    assert [tracker.offer(peak(), 24 * n) for n in range(1, 9)] == [False] * 2 + [True] * 6
    assert (tracker.interval_ms, tracker.bpm, tracker.lost_at) == (800, 75, 24 * 8 + 75)
    assert not tracker.offer(peak(20, swing=2000), 24 * 8 + 10)
    assert (tracker.has_pulse, tracker.bpm) == (False, 0)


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
