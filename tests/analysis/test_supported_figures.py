"""Each figure is right, or a bound, or absent with its true reason."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.swings import RATE_HZ, pulse_of, swinging_beats, true_figures
from pulsegen import analyze
from tests.support import HEADER, pulse_train, sample_lines

SECONDS = 150


def analysed(beats_s, breaths=0, **flags):
    return analyze(pulse_of(beats_s, beats_s[-1] + 0.5, breaths), rate=RATE_HZ, **flags)


def capture_of(counts):
    Path("capture.txt").write_text(HEADER + "".join(sample_lines(counts, 99996)))
    return analyze("capture.txt")


def calm_heart(height):
    beats_s = swinging_beats(72, 3, 14, SECONDS)
    return true_figures(beats_s)[1], pulse_train(np.diff(beats_s), SECONDS, height=height)[1]


@pytest.mark.parametrize("height", [3, 5, 10, 40])
def test_a_weak_pulses_noise_is_not_given_as_variability(height):
    rmssd_ms, counts = calm_heart(height)
    found = capture_of(counts)
    given = found.hrv and found.hrv.rmssd_ms
    assert found.bpm == pytest.approx(72, abs=0.5)
    assert given is None or given == pytest.approx(rmssd_ms, abs=4)
    assert (given is None) == ("too weak" in " ".join(found.rhythm_remarks))
    assert given or height < 10


def test_pulses_that_point_against_the_header_are_turned_over():
    rmssd_ms, counts = calm_heart(40)
    found = capture_of(1023 - counts)
    assert found.hrv.rmssd_ms == pytest.approx(rmssd_ms, abs=3)
    assert "upload --pulse up" in " ".join(found.notes + found.warnings)


@pytest.mark.parametrize(
    "lengths_s",
    [np.random.default_rng(1).uniform(0.45, 0.95, 200), np.resize([0.62, 0.86], 200)],
    ids=["at random", "every second one early"],
)
def test_clean_pulses_at_uneven_times_are_counted(lengths_s):
    found = analysed(np.cumsum(lengths_s), 15)
    assert found.rhythm == "uneven"
    assert found.bpm == pytest.approx(60 / lengths_s.mean(), rel=0.02)
    assert found.hrv is None
    assert found.breaths_per_minute is None
    assert "uneven times" in found.summary


@pytest.mark.parametrize(("bpm", "swing", "breaths"), [(55, 25, 12), (70, 40, 6), (85, 40, 15), (100, 40, 4)])
def test_a_heart_that_only_breathes_deeply_is_even(bpm, swing, breaths):
    assert analysed(swinging_beats(bpm, swing, breaths, SECONDS), breaths).rhythm == "even"


def test_an_even_heart_loses_just_its_early_beats():
    beats_s = swinging_beats(72, 10, 14, SECONDS)
    rmssd_ms = true_figures(beats_s)[1]
    beats_s[15::19] -= 0.17
    found = analysed(beats_s, 14)
    assert found.rhythm == "even"
    assert found.hrv.rmssd_ms == pytest.approx(rmssd_ms, rel=0.08)
    assert found.bpm_share > 0.8


@pytest.mark.parametrize("places", [[30, 60, 61, 110], [2, 3, 4]], ids=["here and there", "at the very start"])
def test_split_beats_are_no_deep_breaths(places):
    beats_s = swinging_beats(64, 4, 14, SECONDS)
    bpm, rmssd_ms, _ = true_figures(beats_s)
    found = analysed(np.sort([*beats_s, *(beats_s[places] + 0.48)]))
    assert found.bpm == pytest.approx(bpm, abs=0.3)
    assert found.hrv.rmssd_ms == pytest.approx(rmssd_ms, abs=4)


def test_a_clean_fast_minute_is_kept():
    found = analysed(np.cumsum([*[1.0] * 60, *[60 / 165] * 165, *[1.0] * 60]))
    assert found.highest.bpm == pytest.approx(165, abs=1)
    assert found.lowest.bpm == pytest.approx(60, abs=1)
    assert found.bpm_share > 0.85


@pytest.mark.parametrize("breaths", [4, 5, 6])
@pytest.mark.parametrize("mark_s", [20, 23, 26])
def test_slow_breaths_are_no_fall(breaths, mark_s):
    found = analysed(swinging_beats(70, 25, breaths, SECONDS), breaths, marks={mark_s: "recover"})
    assert found.recovery_bpm is None
    assert found.highest.bpm - found.lowest.bpm < 4
    assert list(found.parts[-1].bpm_after.values()) == pytest.approx([70, 70, 70], abs=1.5)


def test_a_fall_into_a_weak_pulse_makes_the_lowest_a_bound():
    beats_s = np.cumsum([*[0.75] * 60, *np.linspace(0.75, 0.85, 15), *[1.3] * 25, *[0.8] * 40])
    wave = pulse_of(beats_s, beats_s[-1])
    wave[57 * RATE_HZ : 89 * RATE_HZ] = np.random.default_rng(0).normal(0.2, 0.01, 32 * RATE_HZ)
    assert analyze(wave, rate=RATE_HZ).lowest_is_at_most


def test_a_breath_outside_the_band_is_the_reason_for_no_hf():
    found = analysed(swinging_beats(75, 10, 28, SECONDS), 28)
    assert found.hrv.hf_ms2 is None
    assert "28 times a minute" in " ".join(found.rhythm_remarks)


def test_an_ecg_is_no_pulse_wave():
    since = np.arange(60 * 250) / 250 % (60 / 70)
    waves = [(0.15, 0.1, 0.025), (1, 0.26, 0.01), (-0.2, 0.29, 0.01), (0.3, 0.52, 0.05)]
    found = analyze(sum(size * np.exp(-0.5 * ((since - at) / width) ** 2) for size, at, width in waves), rate=250)
    assert found.bpm is None
    assert "ECG" in found.summary


def test_a_heart_past_the_limit_is_called_too_fast():
    times = np.arange(30 * 500) / 500
    wave = np.sin(2 * np.pi * 6 * times) + 0.3 * np.sin(4 * np.pi * 6 * times)
    np.savetxt("rat.csv", np.c_[times, wave], "%.4f", ",", header="time_s,ppg", comments="")
    found = analyze("rat.csv")
    assert found.no_pulse == "too fast"
    assert "faster than 240" in found.summary
