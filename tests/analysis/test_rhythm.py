"""A heart that breathes, and what only looks like one."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import PchipInterpolator
from scipy.signal import welch

from benchmarks.swings import RATE_HZ, pulse_of, swinging_beats, true_figures
from pulsegen import analyze
from pulsegen.analysis.rhythm.spectrum import spectrum_of
from tests.support import lab_capture, pulse_train


def heart(bpm=70, swing=10, breaths=12, seconds=130):
    return pulse_of(swinging_beats(bpm, swing, breaths, seconds), seconds, breaths)


def analysed(values, **flags):
    return analyze(values, rate=RATE_HZ, **flags)


@pytest.mark.parametrize(("bpm", "swing", "breaths"), [(73, 40, 6), (90, 35, 14), (62, 30, 15), (65, 40, 4)])
def test_deep_breaths_pull_no_figure(bpm, swing, breaths):
    beats_s = swinging_beats(bpm, swing, breaths, 130)
    found = analysed(pulse_of(beats_s, 130, breaths))
    rate, rmssd, sdnn = true_figures(beats_s)
    assert found.bpm == pytest.approx(rate, abs=1)
    assert found.hrv.rmssd_ms == pytest.approx(rmssd, rel=0.1)
    assert found.hrv.sdnn_ms == pytest.approx(sdnn, rel=0.1)
    assert found.warnings == []


def test_a_missed_beat_is_dropped_from_a_swinging_heart():
    beats_s = swinging_beats(75, 30, 6, 130)
    place = 41 + int(np.diff(beats_s)[40:55].argmin())
    whole, missed = (
        analysed(pulse_of(each, 130)).trusted_intervals.ms for each in (beats_s, np.delete(beats_s, place))
    )
    assert max(missed) == pytest.approx(max(whole), abs=10)
    assert len(missed) >= len(whole) - 4


@pytest.mark.parametrize("normal_between", [2, 3, 6, 20])
def test_regular_premature_beats_are_no_swing(normal_between):
    beats_s = np.cumsum(np.resize([*[0.8] * normal_between, 0.52, 1.08], 150))
    found = analysed(pulse_of(beats_s, 120))
    assert found.bpm == pytest.approx(75, abs=1)
    assert found.hrv is None or found.hrv.rmssd_ms < 5
    assert found.breaths_per_minute is None


def test_every_figure_follows_from_the_exported_intervals():
    beats_s = np.delete(swinging_beats(70, 12, 10, 130), [30, 90])
    found = analysed(pulse_of(beats_s, 130), beats_csv="beats.csv")
    table = pd.read_csv("beats.csv")
    kept = table.interval_ms.where(table.trusted == 1)
    changes = kept.diff().dropna()
    assert kept.dropna().tolist() == found.trusted_intervals.ms
    assert table.time_s[kept.notna()].tolist() == pytest.approx(found.trusted_intervals.times_s, abs=1e-4)
    assert found.bpm == pytest.approx(60_000 / kept.mean(), abs=0.01)
    assert found.hrv.rmssd_ms == pytest.approx(np.sqrt(np.mean(changes**2)), abs=0.1)
    assert found.hrv.sdnn_ms == pytest.approx(kept.std(), abs=0.1)
    assert found.hrv.pnn50_percent == pytest.approx(100 * np.mean(abs(changes) > 50), abs=0.1)
    assert found.hrv.sd1_ms == pytest.approx(changes.std() / 2**0.5, abs=0.1)
    assert found.hrv.sd2_ms == pytest.approx((2 * kept.var() - changes.var() / 2) ** 0.5, rel=0.03)


def test_an_export_of_an_earlier_release_is_replaced():
    Path("beats.csv").write_text("time_s,interval_ms,bpm\n1.0,,\n")
    analysed(heart(seconds=20), beats_csv="beats.csv")
    assert Path("beats.csv").read_text("utf-8").startswith("time_s,interval_ms,bpm,trusted,height\n")


def test_the_spectrum_is_scipys():
    intervals = 800 + 40 * np.random.default_rng(0).normal(size=400)
    times = np.cumsum(intervals) / 1000
    even = PchipInterpolator(times, intervals)(np.arange(times[0], times[-1], 0.25))
    _, density = welch(even, 4, nperseg=400, detrend="linear")
    assert spectrum_of(times, intervals).density[1:60] == pytest.approx(density[1:60], rel=0.01)


@pytest.mark.parametrize(("breaths", "band", "other"), [(6, "lf_ms2", "hf_ms2"), (12, "hf_ms2", "lf_ms2")])
def test_a_swing_lies_in_its_band(breaths, band, other):
    found = analysed(heart(80, 8, breaths))
    assert found.hrv[band] == pytest.approx(found.hrv.sdnn_ms**2, rel=0.15)
    assert found.hrv[other] is None
    assert found.hrv.lf_hf is None
    reason = "outside that band" if breaths == 6 else "too small for a pulse to measure"
    assert reason in " ".join(found.rhythm_remarks)


def test_a_short_recording_says_what_it_lacks():
    found = analysed(heart(seconds=30))
    assert found.hrv.hf_ms2 is None
    assert "no HF, since it needs 60 s" in " ".join(found.rhythm_remarks)
    assert "needs a whole minute" in " ".join(found.rhythm_remarks)


def test_a_broken_recording_has_no_spectrum():
    values = heart(seconds=200)
    values[(np.arange(len(values)) // (20 * RATE_HZ)) % 2 == 1] = 0
    found = analysed(values)
    assert found.hrv.hf_ms2 is None
    assert "too broken" in " ".join(found.rhythm_remarks)


@pytest.mark.parametrize("breaths", [7, 12, 18, 26])
def test_the_breathing_rate(breaths):
    found = analysed(heart(80, 8, breaths))
    assert [(minute.start_s, minute.end_s) for minute in found.breathing] == [(0, 60), (60, 120)]
    assert found.breaths_per_minute == pytest.approx(breaths, abs=0.5)
    assert ("blood pressure" in " ".join(found.rhythm_remarks)) == (breaths == 7)


def test_breaths_that_change_within_the_minute_give_no_rate():
    times = np.arange(0, 61, 1 / RATE_HZ)
    breath = np.sin(2 * np.pi * np.cumsum(12 + times / 3) / 60 / RATE_HZ) * np.exp(-times / 25)
    cycles = np.cumsum(80 + 8 * breath) / 60 / RATE_HZ
    wave = pulse_of(np.interp(np.arange(1, cycles[-1]), cycles, times), 61)
    assert analysed(wave * (1 + 0.3 * breath) + 0.3 * breath).breaths_per_minute is None


@pytest.mark.parametrize("bpm", [65, 88, 131])
def test_an_even_pulse_has_no_breathing(bpm):
    assert analyze(pulse_train([60 / bpm], 62, height=60)[1], rate=30).breaths_per_minute is None


def test_a_ripple_is_not_averaged_in():
    values = heart(67, 2, seconds=50)
    values[: 30 * RATE_HZ] = np.sin(2 * np.pi * np.arange(30 * RATE_HZ) / RATE_HZ / 0.26)
    found = analysed(values, pulse="up")
    assert found.bpm == pytest.approx(67, abs=1)
    assert "gives 231 bpm" in found.warnings[-1]


def test_a_blinking_light_on_an_empty_sensor_is_left_out():
    blinks = 600 - 150 * pulse_of(np.arange(0, 45, 1.0), 45)
    values = np.r_[100_000 - 300 * heart(72, 2, seconds=25), blinks]
    assert "may be no pulse" in analysed(values, pulse="down", start=30).warnings[0]
    assert analysed(values, pulse="down", end=24).warnings == []
    found = analysed(values, pulse="down")
    assert found.bpm == pytest.approx(72, abs=1)
    assert "hardly any of the finger's light" in found.warnings[0]


def test_rest_and_exercise_are_one_heart():
    lab_capture(Path("lab.txt"), rest=55, top=180)
    lines = Path("lab.txt").read_text("utf-8").splitlines(keepends=True)
    Path("lab.txt").write_text("".join(line for line in lines if "# mark" not in line))
    assert analyze("lab.txt").warnings == []


def test_a_heart_may_change_while_the_finger_is_away():
    found = analysed(np.r_[heart(60, 2, seconds=40), np.zeros(30 * RATE_HZ), heart(150, 2, seconds=40)])
    assert found.warnings == []
    assert found.highest.bpm == pytest.approx(150, abs=2)


def test_each_part_and_the_table_have_the_new_figures(pulsegen):
    lab_capture(Path("lab.txt"))
    found = json.loads(pulsegen("analyze", "lab.txt", "--json", "--table", "class.csv").stdout)
    assert found["parts"][1]["hrv"].keys() == found["hrv"].keys()
    assert "no LF, since it needs 120 s" in found["parts"][1]["rhythm_remarks"][0]
    columns = list(pd.read_csv("class.csv").columns)
    assert columns[-6:] == ["pnn50_percent", "lf_ms2", "hf_ms2", "lf_hf", "breaths_per_minute", "note"]


def test_the_callers_times_are_left_as_they_are():
    values = pd.Series(heart(seconds=20), index=5000 + 10.0 * np.arange(20 * RATE_HZ))
    analyze(values)
    assert values.index[0] == 5000


def test_a_long_signal_is_the_same_in_pieces(monkeypatch):
    whole = analysed(heart())
    monkeypatch.setattr("pulsegen.signals.resampling._PIECE", 700)
    monkeypatch.setattr("pulsegen.dsp.detector.scan._STEPS", 100)
    assert analysed(heart()).beats_s == whole.beats_s
