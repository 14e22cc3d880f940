import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks.swings import RATE_HZ, pulse_of
from pulsegen import analyze as analysed
from tests.support import pulse_train


@pytest.fixture
def analyze(pulsegen):
    def run(counts, *flags, status=0):
        np.savetxt("in.csv", counts, "%.6g")
        return pulsegen("analyze", "in.csv", "--rate", 30, *flags, status=status)

    return run


def figures(intervals_s):
    beats_s = np.cumsum(intervals_s)
    return analysed(pulse_of(beats_s, beats_s[-1] + 0.5), rate=RATE_HZ)


def test_split_and_missed_beats_pull_no_figure():
    clean = [0.78, 0.82] * 20
    spoiled = figures([*clean, 0.3, 0.5, *clean, 1.6, *clean])
    assert spoiled.bpm == pytest.approx(75, abs=0.1)
    assert spoiled.hrv.rmssd_ms == pytest.approx(40, abs=2)
    assert spoiled.hrv.sdnn_ms == pytest.approx(20, abs=1)


def test_too_few_intervals_give_no_variability():
    found = figures([0.78, 0.82] * 8)
    assert found.bpm == pytest.approx(75, abs=0.3)
    assert found.hrv is None


def test_the_variability_of_a_known_rhythm(analyze):
    intervals = 0.85 + 0.05 * np.sin(np.arange(200) * 1.3)
    result = json.loads(analyze(pulse_train(intervals, 120)[1], "--json").stdout)
    expected = {"rmssd_ms": 1000 * np.sqrt(np.mean(np.diff(intervals) ** 2)), "sdnn_ms": 1000 * intervals.std()}
    assert {key: result["hrv"][key] for key in expected} == pytest.approx(expected, abs=2)


def test_a_rate_that_rests_on_little_says_so(analyze):
    counts = np.r_[np.random.default_rng(0).normal(600, 0.5, 6000), pulse_train([0.8], 20)[1]]
    assert "75.0 bpm, from only 1" in analyze(counts).stdout
    result = analyze(counts, "--json")
    assert (json.loads(result.stdout)["bpm_share"], "from only" in result.stderr) == (
        pytest.approx(0.07, abs=0.01),
        True,
    )
    assert "from only" not in analyze(counts, "--from", 200).stdout


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        (pulse_train([0.8], 3)[1], "too short"),
        (np.full(900, 2.5), "flat"),
        (np.full(900, 1023), "clipped"),
        (np.clip(np.random.default_rng(0).normal(4e4, 4e4, 900), 0, 65535), "clipped"),
        (np.random.default_rng(0).normal(0, 0.1, 900), "noisy"),
        (pulse_train([0.25, 0.4], 60, dicrotic=0)[1], "unclear beats"),
    ],
)
def test_no_pulse_says_why(analyze, counts, cause):
    assert json.loads(analyze(counts, "--json").stdout)["no_pulse"] == cause
    assert f"no pulse: {cause}" in analyze(counts).stdout


def test_a_part_keeps_the_files_times(analyze):
    counts = np.r_[pulse_train([1.0], 30)[1], pulse_train([0.6], 30)[1]]
    whole, part = (json.loads(analyze(counts, "--json", *span).stdout) for span in ((), ("--from", 40, "--to", 50)))
    assert part["beats_s"] == [time for time in whole["beats_s"] if 40 <= time <= 50]
    assert (round(part["bpm"]), part["samples"], part["duration_s"]) == (100, 301, 10)
    analyze(counts, "--to", 20, "--samples-csv", "part.csv", "--plot", "part.png")
    assert len(Path("part.csv").read_text("utf-8").splitlines()) == 602
    assert "within its 60.0 s" in analyze(counts, "--from", 70, status=1).stderr
    analyze(counts, "--from", 9, "--to", 3, status=2)
