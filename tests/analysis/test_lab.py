"""A class's lab: marks, the rate's course, and many files."""

import csv
import json
import os
from pathlib import Path

import matplotlib
import pytest

from pulsegen import analyze
from pulsegen.cli import output
from pulsegen.exports import class_table
from tests.support import lab_capture


@pytest.mark.parametrize("start_us", [99996, 2**32 - 80_000_000])
def test_each_marked_part_has_its_rate(start_us):
    parts = analyze(lab_capture("a.txt", start_us=start_us)).parts[1:]
    assert [(part.name, round(part.start_s)) for part in parts] == [("rest", 5), ("exercise", 60), ("recover", 100)]
    assert [part.bpm for part in parts] == pytest.approx([65, 102.5, 115], abs=1.5)


def test_highest_lowest_and_recovery(pulsegen):
    result = analyze(lab_capture("a.txt"))
    assert (result.highest.bpm, result.highest.time_s) == pytest.approx((138, 103), abs=2)
    assert result.lowest.bpm == pytest.approx(65, abs=0.5)
    assert result.recovery_bpm == pytest.approx(30, abs=1)
    assert "exercise: 10" in pulsegen("analyze", "a.txt").stdout


def test_no_recovery_without_a_minute_after_the_highest():
    assert analyze(lab_capture("a.txt", seconds=150)).recovery_bpm is None


def test_a_mark_counts_by_its_time_and_not_by_its_line():
    with Path(lab_capture("a.txt", seconds=50)).open("a") as file:
        file.write("# mark 30099996 later\n# mark 999999999 never\n")
    result = analyze("a.txt")
    assert result.marks[1:] == [{"time_s": 30, "text": "later"}]
    assert "'never' is left out" in result.notes[0]


def test_a_part_of_a_file_keeps_the_name_of_the_mark_before_it():
    assert [part.name for part in analyze(lab_capture("a.txt"), start=70, end=90).parts] == ["exercise"]


@pytest.fixture
def files():
    Path("empty.txt").touch()
    first, second = (str(Path(folder, "before.txt")) for folder in "ab")
    return lab_capture(first, seconds=50), "empty.txt", lab_capture(second, rest=80, seconds=50)


def read_table(**dialect):
    with Path("class.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **dialect))


def test_a_bad_file_has_its_own_row_and_the_rest_go_on(pulsegen, files):
    shown = pulsegen("analyze", *files, "--table", "class.csv", status=1).stdout
    assert [line.split()[0] for line in shown.partition("\n\n")[0].splitlines()] == ["File", *files]
    rows = read_table()
    assert [(row["file"], row["bpm: rest"]) for row in rows] == list(zip(files, ["65.0", "", "80.0"], strict=True))
    assert "empty" in rows[1]["note"]


def test_the_json_names_each_file(pulsegen, files):
    results = json.loads(pulsegen("analyze", *files, "--json", status=1).stdout)
    assert [(result["file"], "error" in result) for result in results] == [(file, os.sep not in file) for file in files]


def test_patterns_need_no_shell(pulsegen, files):
    assert [result["file"] for result in json.loads(pulsegen("analyze", "*/*.txt", "--json").stdout)] == [*files[::2]]
    assert "No file matches" in pulsegen("analyze", "*.none", status=1).stderr


@pytest.mark.parametrize("name", ["=1+1.txt", "@a.txt", "+b.txt", "3-4", "007"])
def test_names_stay_text_in_excel(pulsegen, name):
    pulsegen("analyze", lab_capture(name, seconds=20), "--table", "class.csv")
    assert read_table()[0]["file"] == f"'{name}"


def test_where_the_decimal_mark_is_a_comma(pulsegen, monkeypatch):
    monkeypatch.setattr(class_table.locale, "localeconv", lambda: {"decimal_point": ","})
    pulsegen("analyze", lab_capture("Zoë.txt", seconds=50), "--table", "class.csv")
    assert [(row["file"], row["bpm"]) for row in read_table(delimiter=";")] == [("Zoë.txt", "65,0")]


def test_a_table_replaces_only_an_earlier_table(pulsegen):
    names = [lab_capture(name, seconds=20) for name in ("a.csv", "b.csv")]
    for _ in range(2):
        pulsegen("analyze", "*.csv", "--table", "class.csv")
    assert [row["file"] for row in read_table()] == names
    assert "--force" not in pulsegen("analyze", "a.csv", "--table", "b.csv", status=1).stderr


def test_a_table_is_not_given_a_workbooks_name(pulsegen):
    assert "class.csv" in pulsegen("analyze", "a.txt", "--table", "class.xlsx", status=2).stderr


def test_a_long_job_shows_progress(monkeypatch, capsys):
    clock = iter(range(0, 1000, 10))
    monkeypatch.setattr(output.time, "monotonic", lambda: next(clock))
    assert list(output.counting("ab", "Analysing")) == ["a", "b"]
    assert "Analysing 2 of 2" in capsys.readouterr().err


@pytest.mark.parametrize("count", [1, 2])
def test_the_figure_has_its_title_and_its_marks(pulsegen, monkeypatch, count):
    monkeypatch.setitem(matplotlib.rcParams, "svg.fonttype", "none")
    pulsegen("analyze", *(lab_capture(f"{n}.txt") for n in range(count)), "--plot", "f.svg", "--title", "Class $7^b$")
    assert ">Class $7^b$<" in Path("f.svg").read_text("utf-8")
    assert ">exercise<" in Path("f.svg").read_text("utf-8")
