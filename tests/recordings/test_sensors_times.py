"""A stamp says when a row was written. The times are the sensor's own, and its events are marks."""

from pathlib import Path

import edfio
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from pulsegen import PulsegenError, analyze
from tests.recordings.test_not_a_pulse import PULSE, RIGHT, TIMES, table, workbook, written
from tests.support import pulse_train

INTERVALS = 60 / 72 + 0.02 * np.sin(1.7 * np.arange(200))
FINE_HZ = 1000
FINE = 1100 - pulse_train(list(INTERVALS), 61, FINE_HZ, height=300, noise=0.3)[1]
RMSSD_MS = 1000 * np.sqrt(np.mean(np.diff(INTERVALS[:72]) ** 2))


def sampled(times_s):
    return np.interp(times_s * FINE_HZ, range(len(FINE)), FINE).round(1)


def assert_true(result, duration_s=60):
    assert result.bpm == pytest.approx(72, abs=0.5)
    assert result.duration_s == pytest.approx(duration_s, abs=0.4)
    assert result.hrv.rmssd_ms == pytest.approx(RMSSD_MS, abs=5)


def arrivals(chance, times_s):
    """When a logger would stamp each sample."""
    way = chance.choice(["packets", "polling", "coarse", "stalls", "exact"])
    if way == "packets":
        size = chance.choice([3, 8, 20, 40])
        packet = np.arange(len(times_s)) // size
        late_s = chance.exponential(chance.choice([0.002, 0.02]), packet[-1] + 1)
        sent_s = times_s[np.minimum(size * (packet + 1), len(times_s)) - 1]
        return np.maximum.accumulate(sent_s + late_s[packet] + 0.0002 * (np.arange(len(times_s)) % size))
    if way == "polling":
        polls_s = np.cumsum(chance.uniform(0.5, 1.5, 10_000) * chance.choice([0.016, 0.1, 0.4]))
        return polls_s[np.searchsorted(polls_s, times_s)]
    if way == "coarse":
        tick_s = chance.choice([0.015625, 0.1, 1])
        return (times_s + chance.uniform(0, 1)) // tick_s * tick_s
    stamps_s = times_s.copy()
    for start_s in chance.uniform(5, 55, 6) if way == "stalls" else ():
        stamps_s[(times_s > start_s) & (times_s < start_s + 0.7)] = start_s + 0.7
    return np.maximum.accumulate(stamps_s)


def any_log(chance):
    """Its header, its columns, and the rate that must be given."""
    rate = chance.choice([32, 50, 100, 128])
    numbers = np.arange(60 * rate)
    is_kept = np.ones(len(numbers), bool)
    columns = {"ppg": sampled(numbers / rate)}
    if chance.random() < 0.5:
        wrap = chance.choice([16, 256, 65_536])
        columns[chance.choice(["n", "seq", "Nummer"])] = (numbers + chance.integers(wrap)) % wrap
        is_kept[1:-1] = chance.random(len(numbers) - 2) > chance.choice([0, 0.02, 0.08])
    way = chance.choice(["stamps", "stamps", "stated", "two rates", "given"])
    if way == "stamps":
        columns[chance.choice(["time_s", "Aika", "時間"])] = arrivals(chance, numbers / rate).round(4)
    above = {"stated": f"# ECG fs=250, PPG fs={rate}\n", "two rates": f"# fs = {2 * rate}\n# resampled to {rate} Hz\n"}
    names = chance.permutation(list(columns))
    header = above.get(way, "") + ",".join(names)
    return header, [columns[name][is_kept] for name in names], rate if way == "given" else None, way


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_bursts_counters_and_several_rates_are_right_or_it_asks(seed):
    header, columns, rate, way = any_log(np.random.default_rng(seed))
    try:
        result = analyze(table(header, *columns), rate=rate)
    except PulsegenError as error:
        assert "rate=" in str(error)
        assert way == "two rates" or "time_s" not in header
        assert way not in ("stated", "given")
    else:
        assert_true(result)


def test_a_true_gap_among_bursts_stays_one():
    times_s = np.arange(3000) / 50
    is_kept = (times_s < 20) | (times_s >= 23)
    stamps_s = (np.arange(3000) // 10 + 1) * 0.2 + 0.0004 * (np.arange(3000) % 10)
    result = analyze(table("time_s,ppg", stamps_s[is_kept].round(4), sampled(times_s)[is_kept]))
    assert result.gaps == [pytest.approx({"start_s": 19.98, "end_s": 23}, abs=0.01)]
    assert_true(result)


@pytest.mark.parametrize("kind", ["a slow loop", "a camera that drops frames", "a camera that wavers"])
def test_samples_that_are_truly_uneven_keep_their_times(kind):
    chance = np.random.default_rng(0)
    frames_s = np.arange(1800) / 30
    times_s = {
        "a slow loop": np.cumsum(chance.uniform(0.004, 0.036, 3000)),
        "a camera that drops frames": frames_s[chance.random(1800) > 0.1],
        "a camera that wavers": frames_s + chance.uniform(0, 0.025, 1800),
    }[kind]
    result = analyze(table("time_s,ppg", times_s.round(4), sampled(times_s)))
    assert "evenly spaced" not in result.reading
    assert_true(result, np.ptp(times_s))


def test_each_array_has_the_rate_that_is_named_after_it():
    ecg = np.random.default_rng(0).normal(size=3000)
    savemat("in.mat", {"fs": 100, "ecg": ecg, "fs_ppg": 50, "ppg": PULSE})
    assert analyze("in.mat").bpm == RIGHT
    savemat("in.mat", {"fs": 100, "ecg": ecg, "ppg": PULSE})
    with pytest.raises(PulsegenError, match="states 100 Hz, but not plainly"):
        analyze("in.mat")


def test_an_empty_cell_of_a_sheet_keeps_its_time():
    rows = [[None if n % 13 == 5 else int(x)] for n, x in enumerate(PULSE)]
    assert analyze(workbook([["ppg"], *rows]), rate=50).bpm == RIGHT


PARTS = np.where(TIMES < 15, "base", "task")
EVENTS = {
    "a column of labels": lambda: table("time_s,ppg,phase", TIMES, PULSE, PARTS),
    "a column with a few": lambda: table("time_s,ppg,note", TIMES, PULSE, np.where(TIMES % 15 == 0, PARTS, "")),
    "lines": lambda: written(["# fs=50", "# mark 0 base", *PULSE[:750], "# mark task", *PULSE[750:]]),
    "a sheet": lambda: workbook(zip(TIMES.tolist(), PULSE.tolist(), PARTS.tolist(), strict=True)),
    "a frame": lambda: pd.DataFrame({"time_s": TIMES, "ppg": PULSE, "phase": PARTS}),
}


@pytest.mark.parametrize("kind", EVENTS)
def test_a_files_own_events_are_marks(kind):
    assert analyze(EVENTS[kind]()).marks == [{"time_s": 0, "text": "base"}, {"time_s": 15, "text": "task"}]


def test_so_are_an_edfs_annotations_and_a_numbered_trigger():
    signal = edfio.EdfSignal(PULSE * 1.0, 50, label="ppg")
    edfio.Edf([signal], annotations=[edfio.EdfAnnotation(15, None, "task")]).write(Path("in.edf"))
    assert analyze("in.edf").marks == [{"time_s": 15, "text": "task"}]
    assert analyze(table("time_s,ppg,trigger", TIMES, PULSE, 2 * (TIMES == 15))).marks[0].text == "trigger 2"


def test_a_mark_can_be_added_to_any_file(pulsegen):
    shown = pulsegen("analyze", table("time_s,ppg", TIMES, PULSE), "--mark", "15=a=b", "--mark", "99=late")
    assert "a=b" in shown.stdout
    assert "'late' at 99 s is left out" in shown.stderr
    assert "60=task" in pulsegen("analyze", "in.csv", "--mark", "task", status=2).stderr
    assert [part.name for part in analyze(PULSE, rate=50, marks={15: "task"}).parts] == ["", "task"]


def test_another_persons_pulse_is_pointed_out_and_the_same_persons_is_not():
    other = 1100 - pulse_train([60 / 95], 30, 50, height=80)[1]
    assert "holds another pulse" in analyze(table("time_s,a,b", TIMES, PULSE, other)).warnings[0]
    assert analyze(table("time_s,red,ir", TIMES, PULSE, 3 * PULSE)).warnings == []


def test_values_that_wrap_at_16_bits_are_joined_up():
    assert analyze(table("time_s,ir", TIMES, (62_800 + 5 * PULSE) % 2**16)).bpm == RIGHT


def test_lines_of_text_may_follow_one_long_line():
    assert analyze(written([" ".join(map(str, PULSE.repeat(4))), "Mean period: 833"]), rate=200).bpm == RIGHT


def test_no_column_is_named_before_any_was_tried():
    with pytest.raises(PulsegenError, match="one of the 2 that could be a signal"):
        analyze(table("EDA,PPG", PULSE[::-1] // 9, PULSE))


def test_a_span_of_a_long_file_has_the_figures_that_the_whole_has_there():
    values = 1100 - pulse_train([0.8] * 1500 + [0.6] * 2000, 2400, 30, height=80)[1]
    part = analyze(values, rate=30, start=1500, end=1560, marks={100: "early"})
    assert part.bpm == pytest.approx(100, abs=0.2)
    assert part.beats_s[0] == pytest.approx(1500, abs=0.6)
    assert part.parts[0].name == "early"
    assert "72,000 samples" in part.reading


def test_the_callers_values_are_left_as_they_were():
    frame = pd.DataFrame({"time_ms": 5000 + 1000 * TIMES, "ppg": np.where(TIMES == 9, 0.0, PULSE + 5000)})
    before = frame.copy()
    analyze(frame)
    analyze(frame["ppg"].to_numpy(), rate=50)
    assert frame.equals(before)


def test_a_table_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("pulsegen.recordings.table.MOST_ROWS", 1000)
    with pytest.raises(PulsegenError, match="limit of 1,000 rows"):
        analyze(table("time_s,ppg", TIMES, PULSE))
