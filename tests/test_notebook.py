"""The Python calls, as a researcher uses them."""

import json
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

import pulsegen as pg
from tests.support import HEARTPY, pulse_train

COUNTS = pulse_train([60 / 72], 30, 100, height=80)[1]
VOLTS = COUNTS * 5 / 1023
RIGHT = pytest.approx(72, abs=0.3)


def test_its_attributes_are_the_commands_json(pulsegen, capfd):
    shown = json.loads(pulsegen("analyze", HEARTPY / "data3.csv", "--json", "--from", 20, "--fs", 50).stdout)
    result = pg.analyze(HEARTPY / "data3.csv", start=20, fs=50)
    assert {key: getattr(result, key) for key in shown} == shown
    assert result.hrv.rmssd_ms == shown["hrv"]["rmssd_ms"]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "values",
    [
        COUNTS.tolist(),
        VOLTS,
        VOLTS.reshape(-1, 1),
        pd.Series(VOLTS, index=range(500, 3500)),
        np.where(np.arange(3000) % 97, VOLTS, np.nan),
        [None if n % 97 == 0 else x for n, x in enumerate(COUNTS)],
    ],
)
def test_values_of_any_kind(values):
    assert pg.analyze(values, rate=100).bpm == RIGHT


def test_a_series_brings_its_own_times_and_name():
    series = pd.Series(VOLTS, pd.date_range("2024-05-01", periods=3000, freq="10ms"))
    assert pg.analyze(series).bpm == RIGHT
    assert pg.analyze(series.rename("gyro_x")).no_pulse == "motion"


TIMES = np.arange(3000) / 100
KEPT = np.arange(3000) % 5 > 0


@pytest.mark.parametrize(
    "values",
    [
        pd.Series(VOLTS, TIMES),
        pd.Series(VOLTS, TIMES)[KEPT],
        pd.Series(VOLTS, pd.Index(range(0, 30_000, 10), name="time_ms")),
        pd.DataFrame({"ppg": VOLTS}, TIMES),
        pd.DataFrame({"time_s": TIMES, "temperature": 21.5, "ppg": VOLTS})[KEPT],
        pd.DataFrame({0: 21.5, 1: VOLTS}, pd.date_range("2024-05-01", periods=3000, freq="10ms")),
    ],
)
def test_numbers_as_an_index_and_a_data_frame(values):
    result = pg.analyze(values)
    assert result.bpm == RIGHT
    assert result.warnings == []


def test_a_rate_that_disagrees_with_the_times_is_warned_of():
    assert "rate=" in pg.analyze(pd.Series(VOLTS, TIMES)[KEPT], rate=100).warnings[0]
    assert pg.analyze(pd.Series(VOLTS, TIMES), rate=100).warnings == []


def test_dropped_rows_keep_their_time():
    result = pg.analyze(pd.Series(VOLTS)[KEPT], rate=100)
    assert result.bpm == RIGHT
    assert "599 rows are missing" in result.notes[0]


def test_a_plot_goes_into_the_callers_axes():
    from matplotlib.figure import Figure

    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert pg.analyze(VOLTS, rate=100).plot("Mine", ax=right) is figure
    assert np.nanmedian(right.lines[0].get_ydata()) == RIGHT
    assert not left.lines


def test_the_repr_is_short_and_gives_the_rate():
    assert repr(pg.analyze(VOLTS, rate=100)).startswith("<Result of values: 72.0 bpm; 3")


def test_a_plot_shows_in_a_notebook_and_leaves_its_style_alone():
    before = dict(matplotlib.rcParams)
    assert pg.analyze(VOLTS, rate=100).plot("Mine")._repr_png_().startswith(b"\x89PNG")
    assert dict(matplotlib.rcParams) == before


def test_the_exports_are_keywords_too():
    pg.analyze(VOLTS, rate=100, beats_csv="beats.csv", plot="f.svg")
    assert Path("beats.csv").read_text("utf-8").startswith("time_s,")
    assert Path("f.svg").exists()


@pytest.mark.parametrize(
    ("source", "flags", "cure"),
    [
        (VOLTS, {}, "rate=100"),
        (VOLTS, {"fs": 100}, "rate=100"),
        (VOLTS, {"rate": 0}, "above 0"),
        (VOLTS, {"rate": "fast"}, "above 0"),
        (VOLTS, {"rte": 100}, "Did you mean rate"),
        (VOLTS, {"rate": 100, "pulse": "sideways"}, "down"),
        (VOLTS, {"rate": 100, "start": 99}, "start= and end="),
        (VOLTS, {"rate": 100, "plot": "f.doc"}, ".png"),
        (np.ones((5, 5)), {"rate": 100}, "one column"),
        ([], {"rate": 100}, "fewer than two"),
        (["a", "b"], {"rate": 100}, "numbers"),
        (None, {}, "path"),
        ("missing.csv", {}, "missing.csv"),
        ("nul\0.csv", {}, "name"),
    ],
)
def test_it_raises_only_its_own_error(source, flags, cure):
    with pytest.raises(pg.PulsegenError, match=cure):
        pg.analyze(source, **flags)


def test_importing_pulsegen_stays_light():
    subprocess.run([sys.executable, "-c", "import sys, pulsegen; assert 'numpy' not in sys.modules"], check=True)


def step_through(samples):
    detector = pg.BeatDetector(10_000)
    return [beat for n, x in enumerate(samples) if (beat := detector.step(10_000 * n, x))]


CALLS = [lambda xs: pg.detect_beats(xs, 100), lambda xs: pg.run_filter(pg.Filter(), xs), step_through]


@pytest.mark.parametrize("call", CALLS)
def test_counts_that_arrive_as_floats_keep_working(call):
    assert call(COUNTS.astype(float)) == call(COUNTS.tolist())


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(("samples", "cause"), [(VOLTS, "volts"), ([*COUNTS, np.nan], "nan"), (["x"] * 99, "numbers")])
def test_what_is_not_counts_is_refused(call, samples, cause):
    with pytest.raises(pg.PulsegenError, match=cause):
        call(samples)


def test_a_direction_in_capitals_is_that_direction():
    assert pg.detect_beats(COUNTS, 100, "Down") == pg.detect_beats(COUNTS, 100, "down")


@pytest.mark.parametrize("arguments", [(0,), (-30,), (np.nan,), (np.inf,), (None,), (1e9,), (100, "dwn")])
def test_an_impossible_rate_or_direction(arguments):
    with pytest.raises(pg.PulsegenError):
        pg.detect_beats(COUNTS, *arguments)


def test_the_table_is_a_keyword_too():
    pg.analyze(VOLTS, rate=100, table="class.csv")
    assert Path("class.csv").read_text("utf-8-sig").splitlines()[1].startswith("values,72.0,")


def test_sections_say_what_they_ignore():
    with pytest.warns(UserWarning, match="ignores kind= and order="):
        pg.design_filter(100, "notch", order=2, sections=[[1, 1, 0, 2, 0, 0]])
