"""The training sees what the detector sees. Only the fitting itself needs JAX, and is not run here."""

from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from pulsegen.dsp.detector import weights
from tests.support import pulse_train
from training import movements, people, pulses
from training.__main__ import as_module
from training.clips import Field, make_clip
from training.practice import Practice


@pytest.fixture
def person():
    beats_s, counts = pulse_train(np.random.default_rng(0).uniform(0.7, 0.9, 99), 90, 100, height=250)
    np.savez("bidmc01.npz", pleth=600 - counts, beats_s=beats_s - 0.5, artifacts_s=np.zeros((0, 2)))
    return people.read_person(Path("bidmc01.npz")), beats_s


def test_an_ecgs_beats_are_moved_to_the_steepest_rise(person):
    read, tips_s = person
    assert read.beats_s == pytest.approx(tips_s - 0.06, abs=0.025)


def test_only_open_recordings_that_are_not_set_aside_are_used():
    assert {people.use_of("resting", "bidmc01", n) for n in (1, 4, 7)} == {people.UNSEEN}
    assert {people.use_of(*each, n) for each in (("resting", "capno"), ("awake", "marsh")) for n in range(6)} == {
        people.UNSEEN
    }
    assert [people.use_of("restless", "c002", n) for n in (0, 5)] == [people.TRAINED, people.CHOOSING]


@pytest.mark.parametrize("seed", range(10))
def test_a_breath_that_moves_the_beats_moves_their_answers_too(seed, monkeypatch):
    monkeypatch.setattr(movements, "_BREATH_SIZES", (1e-6, 1e-6))
    beats_s = np.arange(0.5, 40, 0.5)
    still = pulses.Pulse(np.cos(4 * np.pi * pulses.TIMES_S), beats_s, pulses.NO_SPANS)
    moved = movements._panting(np.random.default_rng(seed), still)
    tips_s = pulses.TIMES_S[signal.find_peaks(moved.values)[0]]
    assert tips_s[:60] == pytest.approx(moved.beats_s[:60], abs=0.03)


def test_a_clip_depends_only_on_its_number(person):
    assert (make_clip(4, [person[0]]) == make_clip(4, [person[0]])).all()


def test_the_weights_are_as_the_training_wrote_them():
    assert Path(weights.__file__).read_text("utf-8") == as_module(weights.ROWS)


def test_a_clip_that_went_badly_comes_up_more_often_unless_it_is_a_persons():
    clips = np.zeros((3, 1, len(Field)), np.int16)  # two without a pulse, and a person's
    clips[2, :, Field.HAS_PULSE] = 1
    practice = Practice(clips, np.random.default_rng(0))
    practice.note(np.array([1, 2]), np.array([9, 9]))
    counts = np.bincount(next(practice.batches(4000)))
    assert counts == pytest.approx([500, 3000, 500], rel=0.15)
