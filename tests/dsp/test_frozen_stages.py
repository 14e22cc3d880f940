"""Stages that a release had go on working, for code that imports them."""

from pulsegen.dsp.detector.frozen.likeness import Likeness
from pulsegen.dsp.detector.frozen.picker import Picker
from pulsegen.dsp.detector.frozen.trust import Trust
from tests.dsp.test_detector_stages import SHAPE, peak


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
