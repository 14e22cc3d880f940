"""Files that repeat but hold no pulse, and files that one guess would misread. Every pulse is 72 bpm at 50 Hz."""

import datetime
import zipfile
from pathlib import Path

import edfio
import numpy as np
import openpyxl
import pytest

from benchmarks.disguise import walk
from pulsegen import PulsegenError, analyze
from tests.support import HEADER, pulse_train, sample_lines

PULSE = 1100 - pulse_train([60 / 72], 30, 50, height=80)[1]
TIMES = np.arange(len(PULSE)) / 50
WALK = walk(TIMES, np.random.default_rng(1))
SQUARE = 5 * (TIMES % 0.5 < 0.2) + np.random.default_rng(2).normal(0, 0.002, len(TIMES))
RIGHT = pytest.approx(72, abs=0.3)


def written(lines):
    Path("in.csv").write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return "in.csv"


def table(header, *columns, delimiter=","):
    return written([header, *(delimiter.join(map(str, row)) for row in zip(*columns, strict=True))])


@pytest.mark.parametrize(
    ("header", "columns", "cause"),
    [
        ("time_s,accel", WALK[2:], "motion"),
        ("time_s,a [m/s^2]", WALK[2:], "motion"),
        ("time_s,X,Y,Z", WALK, "motion"),
        ("time_s,a,b,c", WALK, "motion"),
        ("time_s,ch1", [SQUARE], "marker"),
    ],
)
def test_what_is_no_pulse_gets_no_rate(header, columns, cause):
    result = analyze(table(header, TIMES, *columns))
    assert (result.bpm, result.no_pulse) == (None, cause)


def test_a_named_column_always_wins():
    assert analyze(table("time_s,accel", TIMES, PULSE), column="accel").bpm == RIGHT


@pytest.mark.parametrize("others", [WALK, [SQUARE]])
def test_a_pulse_beats_motion_and_markers(others):
    assert analyze(table("time_s,a,b,c,d", TIMES, *others, PULSE)).bpm == RIGHT


def test_what_nothing_settles_has_a_warning_in_the_json_too(pulsegen):
    shown = pulsegen("analyze", table("time_s,a", TIMES, np.sin(11 * TIMES)), "--json")
    assert "may not be a pulse" in shown.stdout
    assert "may not be a pulse" in shown.stderr


def test_the_jump_of_a_finger_that_arrives_is_no_marker():
    assert analyze(table("time_s,a", TIMES, PULSE + 90_000 * (TIMES > 1))).bpm == RIGHT


def test_a_pulse_that_is_clipped_at_its_top_is_a_pulse():
    assert analyze(table("time_s,a", TIMES, np.minimum(PULSE, 540))).bpm == RIGHT


@pytest.mark.parametrize(
    ("header", "columns", "kind"),
    [
        ("rr", [0.8 + 0.04 * np.sin(np.arange(90))], "intervals between beats"),
        ("time_s,value", [range(90), np.rint(70 + 4 * np.sin(np.arange(90)))], "heart rates"),
    ],
)
def test_a_list_is_told_that_it_is_one(pulsegen, header, columns, kind):
    said = pulsegen("analyze", table(header, *columns), status=1).stderr
    assert f"list of {kind}" in said
    assert "--rate" not in said


MISREAD = {
    "like a capture": lambda: table(
        "micros temp pulse", np.rint(TIMES * 1e6).astype(int), PULSE * 0 + 300, PULSE, delimiter=" "
    ),
    "units in cells": lambda: written(f"{t:.2f} s,{x / 200} V" for t, x in zip(TIMES, PULSE, strict=True)),
    "units in the times alone": lambda: table("time,counts", [f"{t:.2f} s" for t in TIMES], PULSE),
    "a clock in columns": lambda: written(f"15\t3\t{n // 50}\t{n % 50 * 20}\t{x}" for n, x in enumerate(PULSE)),
    "packets": lambda: table("time_s,a,b,c", TIMES[::3], *PULSE.reshape(-1, 3).T),
    "names far above": lambda: table(
        "ChannelTitle=\tMarker\tPulse\nBottomValue=\t*\t*", TIMES, SQUARE, PULSE, delimiter="\t"
    ),
}
WITHOUT_TIMES = {
    "a start time": lambda: written([1700000000, *PULSE]),
    "other sensors' rows": lambda: written(["a,b", *(f"{x},7" + "\n," * (n % 7) for n, x in enumerate(PULSE))]),
    "letters in two cases": lambda: written(f"a{x}" + "\nA72" * (n % 42 == 41) for n, x in enumerate(PULSE)),
    "one line": lambda: written([", ".join(map(str, PULSE))]),
}


@pytest.mark.parametrize("kind", MISREAD)
def test_layouts_that_need_no_flag(kind):
    assert analyze(MISREAD[kind]()).bpm == RIGHT


@pytest.mark.parametrize("kind", WITHOUT_TIMES)
def test_without_evidence_the_rate_is_asked_for(kind):
    with pytest.raises(PulsegenError, match="rate=HZ"):
        analyze(WITHOUT_TIMES[kind]())
    result = analyze("in.csv", rate=50)
    assert (result.samples, result.bpm) == (len(PULSE), RIGHT)


@pytest.mark.parametrize("clock", ["135003332", "33", "4000000000"])
def test_one_garbled_time_costs_one_line(clock):
    lines = sample_lines(pulse_train([60 / 72], 20)[1])
    lines[300] = f"{clock} {lines[300].split(maxsplit=1)[1]}"
    result = analyze(written([HEADER + "".join(lines)]))
    assert (round(result.duration_s), result.restarts, result.skipped_lines) == (20, 0, 1)


def test_too_short_never_rounds_up_to_enough():
    assert "this has 9.9 s" in analyze([500] * 300, rate=30).summary


def workbook(rows):
    book = openpyxl.Workbook()
    book.active.append(["About this study"])
    sheet = book.create_sheet("Data")
    for row in rows:
        sheet.append(row)
    book.save("in.xlsx")
    return "in.xlsx"


@pytest.mark.parametrize(
    "moment", [float, lambda t: datetime.datetime(2024, 5, 1, 23, 59, 50) + datetime.timedelta(seconds=t)]
)
def test_a_workbook(moment):
    rows = [["My lab"], [], ["time", "pulse"], *([moment(t), x / 1000] for t, x in zip(TIMES, PULSE, strict=True))]
    assert analyze(workbook(rows)).bpm == RIGHT
    with pytest.raises(PulsegenError, match="holds no numbers"):
        analyze("in.xlsx", sheet=1)


def test_a_small_workbook_that_unpacks_to_a_huge_one():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save("in.xlsx")
    with pytest.raises(PulsegenError, match="unpacks to more than the limit"):
        analyze("in.xlsx")


def test_edf_with_a_rate_for_each_signal():
    signals = [edfio.EdfSignal(WALK[2][::2], 25, label="Acc Z"), edfio.EdfSignal(PULSE * 1.0, 50, label="ch2")]
    edfio.Edf(signals).write(Path("in.edf"))
    result = analyze("in.edf")
    assert (result.column.name, result.bpm) == ("ch2", RIGHT)


def test_another_binary_file_is_told_how_to_get_in():
    np.save("in.npy", PULSE)
    Path("in.wav").write_bytes(b"RIFF" + bytes(99))
    with pytest.raises(PulsegenError, match=r"binary.*CSV"):
        analyze("in.wav", rate=50)
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.write("in.npy")
    with pytest.raises(PulsegenError, match=r"archive.*CSV"):
        analyze("in.zip")
