from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from pulsegen import PulsegenError
from pulsegen.recordings.reader import read_series
from pulsegen.recordings.series import ReadOptions

TIMES = np.arange(600) / 100
VALUES = np.round(500 + 40 * np.sin(7 * TIMES), 1)
MIDNIGHT = datetime(2026, 12, 31, 23, 59, 57)


def table(row, header="", end="\n"):
    return header + "".join(row(t, v) + end for t, v in zip(TIMES, VALUES, strict=True))


def stamp(t):
    return MIDNIGHT + timedelta(seconds=float(t))


def read(content, **options):
    Path("in.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_series(Path("in.csv"), ReadOptions(**options))


CLEAN = table(lambda t, v: f"{t:.2f},{v}", "time_s,counts\n")
SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": table(lambda t, v: f"{t * 1e6:.0f};{v}", "Zeit (µs);Größe\n").encode("cp1252"),
    "CR alone": CLEAN.replace("\n", "\r"),
    "spaces": table(lambda t, v: f"  {t * 1000:.0f}   {v}", "time (ms)  counts\n"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "decimal commas in quotes": table(lambda t, v: f'"{t:.2f}","{v}"'.replace(".", ","), "t,v\n"),
    "title": "Pulse lab, group 4\nrecorded 2026-12-20 10:15\n\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "commented header": "# " + CLEAN,
    "row of units": table(lambda t, v: f"{t * 1000:.0f},{v}", "Time,Light\nms,counts\n"),
    "no header": table(lambda t, v: f"{t:.2f},{v}"),
    "milliseconds unnamed": table(lambda t, v: f"{t * 1000 + 5000:.0f},{v}"),
    "microseconds that wrap": table(lambda t, v: f"{(round(t * 1e6) - 3_000_000) % 2**32},{v}", "micros,value\n"),
    "epoch": table(lambda t, v: f"{1.8e9 + t:.2f},{v}", "timestamp,ppg\n"),
    "thousands": table(lambda t, v: f"{t * 1000:,.0f};{v}", "ms;counts\n"),
    "empty rows": CLEAN.replace("\n1.00", "\n\n,\n1.00") + ",\n\n",
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "value first": table(lambda t, v: f"{v},{t:.2f}", "ppg,time\n"),
    "row numbers and a label": table(lambda t, v: f"{t * 100:.0f},{t:.2f},{v},left", ",time,light,hand\n"),
    "a sparse notes column": CLEAN.replace("counts", "counts,note").replace("\n2.01", ",moved\n2.01"),
    "ISO stamps": table(lambda t, v: f"{stamp(t).isoformat()},{v}", "when,hr\n"),
    "local stamps": table(lambda t, v: f"{stamp(t):%d.%m.%Y %H:%M:%S,%f};{v}"),
    "twelve-hour stamps": table(lambda t, v: f"{stamp(t):%m/%d/%Y %I:%M:%S.%f %p},{v}"),
    "stamps that repeat": table(lambda t, v: f"{stamp(t):%Y-%m-%d %H:%M:%S},{v}", "datetime,hr\n"),
    "newest first": "time_s,counts\n" + "\n".join(CLEAN.splitlines()[:0:-1]),
}


@pytest.mark.parametrize("form", SAME)
def test_tables_as_people_save_them(form):
    series = read(SAME[form])
    assert series.time_s == pytest.approx(TIMES, abs=1e-6)
    assert series.counts == pytest.approx(VALUES)
    assert (series.skipped.count, len(series.gaps_at)) == (0, 0)


@pytest.mark.parametrize(
    ("content", "flag", "options"),
    [
        (table(lambda t, v: f"{v}"), "--rate", {"rate": 100}),
        (table(lambda t, v: f"{v}".replace(".", ","), "Wert\n"), "--rate", {"rate": 100}),
        (table(lambda t, v: f"{v}".replace(".", ",")), "--decimal comma", {"rate": 100, "decimal": "comma"}),
        (table(lambda t, v: f"{t * 100:.0f},{v}"), "--rate", {"rate": 100}),
        (table(lambda t, v: f"{t * 1000:.0f},{v}", "time_s,counts\n"), "--time-unit", {"time_unit": "ms"}),
        (table(lambda t, v: f"{t * 1000:.0f};{v:.3f}".replace(".", ",")), "--decimal", {"decimal": "comma"}),
        (table(lambda t, v: f"{t:.2f} ticks,{v}", "time,counts\n"), "--rate", {"rate": 100}),
    ],
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(content, flag, options):
    with pytest.raises(PulsegenError, match=flag):
        read(content)
    series = read(content, **options)
    assert series.time_s == pytest.approx(TIMES)
    assert series.counts == pytest.approx(VALUES)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (table(lambda t, v: f"{t:.2f},{v / 2},{v}", "t,red,ir\n"), {"column": "IR"}),
        (table(lambda t, v: f"{t:.2f},{v / 2},{v}"), {"column": "3"}),
        (table(lambda t, v: f"{t:.2f},{v * 100:.0f}"), {"scale": 0.01}),
    ],
)
def test_a_flag_overrules_what_would_be_worked_out(content, options):
    assert read(content, **options).counts == pytest.approx(VALUES)


def test_a_factor_that_leaves_the_adcs_range_is_refused():
    with pytest.raises(PulsegenError, match="--scale"):
        read(CLEAN, scale=10)


def test_points_that_group_thousands_are_not_read_as_decimals():
    content = "ms;counts\n" + "".join(f"{10 * n:,};{990 + n % 20:,}\n" for n in range(300)).replace(",", ".")
    with pytest.raises(PulsegenError, match=r"line 12: 1.000 could be 1 or 1000.*--decimal"):
        read(content)
    assert read(content, decimal="comma").counts.max() == 1009


@pytest.mark.parametrize("cell", ["", "NaN", "#N/A", "inf", "5_0"])
def test_a_row_without_a_value_is_counted_and_keeps_its_place(cell):
    lines = CLEAN.splitlines()
    lines[101] = f"1.00,{cell}"
    for options in ({}, {"rate": 100}):
        series = read("\n".join(lines), **options)
        assert series.time_s == pytest.approx(np.delete(TIMES, 100))
        assert "Skipped 1 line that holds no sample: line 102." in series.notes


def test_uneven_sampling_is_kept_and_a_pause_is_a_gap():
    times = np.cumsum(np.random.default_rng(0).uniform(0.002, 0.03, 600)) + 3 * (np.arange(600) >= 400)
    series = read("".join(f"{t:.6f},{v}\n" for t, v in zip(times, VALUES, strict=True)))
    assert series.time_s == pytest.approx(times - times[0], abs=2e-6)
    assert series.gaps_at.tolist() == [400]


def test_time_that_goes_backwards_names_its_line():
    with pytest.raises(PulsegenError, match="line 602: time goes backwards"):
        read(CLEAN + CLEAN.partition("\n")[2])


def test_for_the_simulator_only_volts_and_values_out_of_range_are_scaled():
    assert read(table(lambda t, v: f"{t:.2f},{700 + v / 100:.3f}"), as_light=True).scale == 1
    for factor in (1 / 204.8, 256):
        counts = read(table(lambda t, v, k=factor: f"{t:.2f},{v * k:.4f}"), as_light=True).counts
        assert (np.ptp(counts), counts.mean()) == (pytest.approx(85, abs=15), pytest.approx(512, abs=5))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no numbers"),
        (bytes(range(256)) * 9, "not a text"),
        (b"PK\x03\x04xl", "spreadsheet"),
        (b"1" * 20_000, "line 1: .* longer"),
        (b"time_s,v\n0,1\n", "too few"),
    ],
)
def test_what_is_no_table(content, words):
    with pytest.raises(PulsegenError, match=words):
        read(content)


def test_a_file_beyond_the_size_limit_is_refused_unread():
    with Path("big.txt").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(PulsegenError, match="limit"):
        read_series(Path("big.txt"), ReadOptions())
