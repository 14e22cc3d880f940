"""Names are weighed, and a file that can't be read is named for what it is. Every pulse is 72 bpm at 50 Hz."""

import json
from pathlib import Path

import edfio
import numpy as np
import openpyxl
import pytest

from pulsegen import PulsegenError, analyze
from tests.recordings.test_not_a_pulse import PULSE, RIGHT, TIMES, WALK, table, written
from tests.support import pulse_train

SWAY = np.sin(2 * np.pi * 1.9 * TIMES)


@pytest.mark.parametrize("name", ["my pulse", "Gravity PPG", "my data", "Gravity sensor", "PPG filtered", "pulse (g)"])
def test_a_pulse_outweighs_a_word_that_might_mean_motion(name):
    result = analyze(table(f"time_s,{name}", TIMES, PULSE))
    assert result.bpm == RIGHT
    assert result.warnings == []


@pytest.mark.parametrize("header", ["az", "gravity_z", "ax,ay,az", "my accelerometer", "ppg_acc_z"])
def test_a_walk_is_still_refused_or_warned_of(header):
    result = analyze(table(f"time_s,{header}", TIMES, *WALK[2 - header.count(",") :]))
    assert result.no_pulse == "motion" or "acceleration" in result.warnings[0]


@pytest.mark.parametrize(("name", "called"), [("EEG Fz", "an EEG"), ("emg1", "an EMG"), ("Respiration", "breathing")])
def test_another_signals_name_is_weighed_as_such(name, called):
    assert f"is named as {called}" in analyze(table(f"time_s,{name}", TIMES, SWAY)).summary
    assert f"is named as {called}" in analyze(table(f"time_s,{name}", TIMES, PULSE)).warnings[0]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("in.xlsx")
    return "in.xlsx"


def test_the_sheet_that_holds_a_pulse_is_chosen():
    noise = np.random.default_rng(0).normal(size=(1000, 5)).tolist()
    result = analyze(workbook(Noise=noise, Small=[[int(x)] for x in PULSE]), rate=50)
    assert result.bpm == RIGHT
    assert "'Small'" in " ".join(result.notes)


def test_of_two_peoples_sheets_the_larger_is_chosen():
    shorter = 1100 - pulse_train([0.6], 20, 50, height=200)[1]
    assert analyze(workbook(A=shorter[:, None].tolist(), B=PULSE[:, None].tolist()), rate=50).bpm == RIGHT


VALUES = PULSE.tolist()
RECORDS = [{"t_ms": 20 * n, "ir": x} for n, x in enumerate(VALUES)]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=1),
        json.dumps({"data": RECORDS}),
        json.dumps([{"pulse": {"values": VALUES}}]),
        json.dumps({"t": TIMES.tolist(), "ir": VALUES}, indent=1),
        json.dumps(list(enumerate(VALUES))),
        json.dumps(RECORDS)[:9000],
        "\n".join(json.dumps({"t": n / 50, "ir": VALUES[n : n + 5]}) for n in range(0, 1500, 5)),
    ],
    ids=range(8),
)
def test_json_is_named(text):
    with pytest.raises(PulsegenError, match=r"is JSON.*CSV"):
        analyze(written([text]), rate=50)


@pytest.mark.parametrize(
    "text", [json.dumps(VALUES), json.dumps({"ir": VALUES}), json.dumps(RECORDS).replace("{", "\n{")], ids=range(3)
)
def test_json_that_is_plain_enough_goes_on_working(text):
    assert analyze(written([text]), rate=50).bpm == RIGHT


def test_a_wfdb_header_is_named():
    with pytest.raises(PulsegenError, match=r"WFDB header.*rdsamp"):
        analyze(written(["# age: 40", "a103l 2 250 82500", "a103l.mat 16+24 7247/mV 16 0 -171 0 0 II", "a103l.mat 16"]))


def test_an_edf_of_annotations_is_named():
    edfio.Edf([], annotations=[edfio.EdfAnnotation(0, 30, "Sleep stage W")]).write(Path("in.edf"))
    with pytest.raises(PulsegenError, match=r"only annotations.*no signal"):
        analyze("in.edf")


@pytest.mark.parametrize(("rows", "width"), [(17, 400), (300, 200), (20, 1200)])
def test_a_recording_in_each_row_is_named(rows, width):
    starts = np.random.default_rng(0).integers(0, 200, rows)
    lines = [",".join(map(str, [n, 72, *PULSE[start : start + width]])) for n, start in enumerate(starts)]
    with pytest.raises(PulsegenError, match="recording in each row"):
        analyze(written(lines), rate=50)


@pytest.mark.parametrize(("rows", "size"), [(5, 300), (15, 100), (18, 60)])
def test_a_few_rows_of_packets(rows, size):
    packets = PULSE[: rows * size].reshape(rows, size)
    result = analyze(written(",".join(map(str, [n * size / 50, 98, *row, *row * 3])) for n, row in enumerate(packets)))
    assert result.bpm == RIGHT
    assert result.samples == rows * size


@pytest.mark.parametrize("rate", [5, 12.5, 1000])
def test_a_wrong_rate_is_suspected(rate):
    assert "give that as rate=" in analyze(PULSE, rate=rate).summary


def test_noise_is_not_blamed_on_the_rate():
    assert "rate=" not in analyze(np.random.default_rng(0).normal(500, 20, 6000), rate=50).summary


TIMED = {
    "stamps without zeros": [f"9:9:{n / 50:.3f} -> {x}" for n, x in enumerate(PULSE)],
    "the same in a column": [f"9:9:{n / 50:.3f},{x}" for n, x in enumerate(PULSE)],
    "stamps on some lines": [x if n % 5 else f"13:53:{n / 50:06.3f} -> {x}" for n, x in enumerate(PULSE)],
    "times in some rows": ["time_s,ppg", *(f"{'' if n % 5 == 3 else n / 50},{x}" for n, x in enumerate(PULSE))],
    "an interval below its name": [
        "'sample interval','PLETH'",
        "'20 ms','mV'",
        *(f"{n},{x}" for n, x in enumerate(PULSE)),
    ],
    "unknown units": [f"'{n / 50:.2f}秒',{x} lux" for n, x in enumerate(PULSE)],
}


@pytest.mark.parametrize("kind", TIMED)
def test_stamps_and_stated_intervals(kind):
    result = analyze(written(TIMED[kind]))
    assert result.bpm == RIGHT
    assert result.samples == len(PULSE)
    assert result.skipped_lines == 0


def test_a_table_may_have_as_many_columns_as_the_limit():
    idle = np.zeros((998, 500), int)
    assert analyze(table("", TIMES[:500], *idle, PULSE[:500])).bpm == RIGHT
