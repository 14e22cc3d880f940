"""Each lab gets its answer, for one student and for a class."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pulsegen import analyze
from tests.lab_course import COLD_HAND, DEEP_BREATHS, NAMES, Course, Sitting, a_breathing_class, a_class, write_sitting
from tests.support import HEADER, sample_lines


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_labs_four_rates_lead_and_no_rate_of_all_parts_is_shown(pulsegen):
    course = Course()
    shown = pulsegen("analyze", course.write("a.txt", off=course.letting_go(8))).stdout
    assert "70 bpm at rest, 119 bpm after 30 s, 104 bpm after 60 s, 93 bpm after 120 s" in shown.splitlines()[2]
    assert shown.count("after 30 s") == 1
    assert f"{analyze('a.txt').bpm:.1f}" not in shown


def test_a_fall_is_a_recovery_under_any_name(pulsegen):
    Course().write("a.txt", marks=[(10, "Ruhe"), (70, "Last"), (130, "Erholung")])
    shown = pulsegen("analyze", "a.txt").stdout
    assert shown.count("after 30 s") == 1
    assert shown.index("after 30 s") > shown.index("Erholung")


def test_each_part_has_its_own_swing_and_breaths():
    _, normal, deep = analyze(write_sitting("a.txt", DEEP_BREATHS)).parts
    assert [normal.swing_bpm, deep.swing_bpm] == pytest.approx([10, 36], abs=1.5)
    assert [normal.breaths_per_minute, deep.breaths_per_minute] == pytest.approx([14, 6], abs=0.5)
    assert [deep.lowest_bpm, deep.highest_bpm] == pytest.approx([76, 76], abs=1)


def test_two_breathing_rates_are_not_averaged_into_a_third():
    assert analyze(write_sitting("a.txt", DEEP_BREATHS, first_mark_s=0.1)).breaths_per_minute is None


def test_a_falling_rate_is_no_swing():
    recovery = analyze(Course().write("a.txt")).parts[-1]
    assert recovery.swing_bpm is None or recovery.swing_bpm < 1.5
    assert recovery.lowest_bpm == pytest.approx(93, abs=1)


def test_a_cold_hand_has_a_lower_pulse():
    found = analyze(write_sitting("a.txt", COLD_HAND), beats_csv="beats.csv")
    beats = pd.read_csv("beats.csv")
    assert [part.pulse_height for part in found.parts[1:]] == pytest.approx([120, 30, 60], rel=0.06)
    assert beats.height[beats.time_s.between(75, 115)].median() == pytest.approx(30, rel=0.06)


def test_the_height_is_in_the_files_own_units():
    write_sitting("a.txt", [Sitting("a", 30, 70)])
    volts = np.loadtxt("a.txt", usecols=1) / 1000
    assert analyze(volts, rate=30).pulse_height == pytest.approx(0.08, rel=0.08)


def test_the_summary_is_the_truth_of_the_class(pulsegen):
    """One student never pressed Rest, one has no pulse, and one handed the same file in twice."""
    courses = [Course(60 + 4 * desk, 130 + 5 * desk, 78 + 3 * desk, 30 + 4 * desk) for desk in range(6)]
    for desk, course in enumerate(courses):
        marks = list(zip(course.marks_s, NAMES, strict=True))[desk == 0 :]
        course.write(f"desk{desk}.txt", off=course.letting_go(4 + desk), marks=marks, seed=desk)
    Path("desk6.txt").write_text(HEADER + "".join(sample_lines(np.full(3000, 700))))
    shutil.copy("desk5.txt", "desk5 (1).txt")
    shown = pulsegen("analyze", ".", "--summary", "summary.csv").stdout

    rests = np.array([course.rest for course in courses[1:]])
    truths = {"bpm: rest": rests}
    for seconds in (30, 60, 120):
        rates = np.array([course.bpm(course.recover_s + seconds) for course in courses])
        truths[f"bpm after {seconds} s: recover"] = rates
        truths[f"change in bpm after {seconds} s: recover"] = rates[1:] - rests
    summary = pd.read_csv("summary.csv", index_col="figure")
    assert list(summary.columns) == ["n", "mean", "sd", "median", "lowest", "highest"]
    for figure, true in truths.items():
        assert summary.n[figure] == len(true)
        expected = [true.mean(), true.std(ddof=1), np.median(true), true.min(), true.max()]
        assert summary.loc[figure].tolist()[1:] == pytest.approx(expected, abs=1)
    assert summary.n["bpm: recover"] == 0  # each is only a bound
    assert f"{summary['mean']['bpm: rest']:.1f}" in shown.partition("The class")[2]
    assert pulsegen("analyze", ".", "--summary", "summary.csv").stdout == shown


def test_a_class_without_marks_has_a_summary_too(pulsegen):
    for bpm in (60, 80):
        Course(bpm, bpm, bpm).write(f"{bpm}.txt", marks=[])
    pulsegen("analyze", ".", "--summary", "summary.csv")
    assert list(rows_of("summary.csv")[0].values())[:4] == ["bpm", "2", "70.0", "14.1"]


def test_the_time_before_a_single_mark_is_the_first_part(pulsegen):
    for desk in range(2):
        write_sitting(f"{desk}.txt", [Sitting("", 60, 60 + desk), Sitting("task", 60, 70 + desk)], seed=desk)
        Path(f"{desk}.txt").write_text(Path(f"{desk}.txt").read_text().replace("# mark", "# remark", 1))
    pulsegen("analyze", ".", "--summary", "summary.csv")
    assert pd.read_csv("summary.csv", index_col="figure")["mean"]["change in bpm: task"] == pytest.approx(10, abs=1)


def test_the_table_leads_with_the_lab_and_says_what_is_common_once(pulsegen):
    files = [file for file in a_class(5) if file != "desk2.txt"]  # who kept a finger on the sensor
    shutil.copy(files[0], "desk9.txt")
    shown = pulsegen("analyze", *files, "desk9.txt", "--table", "class.csv").stdout
    rows = rows_of("class.csv")
    assert list(rows[0])[:5] == ["file", "bpm: rest", *(f"bpm after {seconds} s: recover" for seconds in (30, 60, 120))]
    assert [name for name in rows[0] if "exercise" in name or ("s: rest" in name and "after" in name)] == []
    assert [row["note"][:12] for row in rows] == ["", "", "", "", "It is a copy"]
    assert shown.count("exercise: no rate") == 1
    assert "exercise: no rate" in pulsegen("analyze", *files, "--table", "class.csv", "--json").stderr


def test_a_breathing_class_is_answered_with_its_swings(pulsegen):
    files = list(a_breathing_class(3))
    shown = pulsegen("analyze", *files, "--table", "class.csv").stdout
    swings = [each["parts"][-1]["swing_bpm"] for each in json.loads(pulsegen("analyze", *files, "--json").stdout)]
    assert list(rows_of("class.csv")[0])[:3] == ["file", "swing_bpm: normal", "swing_bpm: deep"]
    assert f"{np.mean(swings):.1f}" in shown.partition("swing: deep (bpm)")[2].splitlines()[0]
    assert pulsegen("analyze", ".").stdout == shown


def test_a_weak_part_comes_with_its_cure(pulsegen):
    write_sitting("a.txt", [Sitting("a", 60, 70, 1, height=3), Sitting("b", 60, 70, 1, height=3)])
    assert pulsegen("analyze", "a.txt").stdout.count("warm your hand") == 1
