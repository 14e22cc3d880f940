"""Each figure that a student hands in is right, is a true bound, or is blank with its reason."""

import csv
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pulsegen import analyze
from tests.lab_course import PERIOD_S, Course, a_class
from tests.support import HEADER

COURSE = Course()


def recovery(result):
    return next(part for part in result.parts if part.name == "recover")


def table_of(pulsegen, *files):
    pulsegen("analyze", *files, "--table", "class.csv")
    with Path("class.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("back_after_s", [2, 8, 20])
def test_the_rates_after_the_mark_are_the_same_however_late_the_finger_came(back_after_s):
    result = analyze(COURSE.write("a.txt", off=COURSE.letting_go(back_after_s)))
    assert recovery(result).bpm_after == pytest.approx({"30": 118.3, "60": 103.4, "120": 93.0}, abs=1)
    assert result.highest_is_at_least
    assert 0 < result.highest_delay_s - back_after_s < 5  # the detector needs a few beats


def test_with_the_finger_on_throughout_nothing_is_in_doubt():
    result = analyze(COURSE.write("a.txt"))
    assert not result.highest_is_at_least
    assert result.remarks == []
    assert all(part.bpm_share > 0.95 for part in result.parts[1:])


def test_a_part_has_its_own_variability():
    result = analyze(COURSE.write("a.txt"))
    assert result.parts[1].hrv.sdnn_ms < 5
    assert result.hrv.sdnn_ms > 100


def test_a_part_with_little_pulse_has_no_rate(pulsegen):
    COURSE.write("a.txt", off=[(82, 132)])
    row = table_of(pulsegen, "a.txt", COURSE.write("b.txt", seed=1))[0]
    assert row["bpm: exercise"] == ""
    assert float(row["usable_percent: exercise"]) == pytest.approx(20, abs=3)
    assert "exercise: no rate, since there was a pulse for only 1" in row["note"]


def test_a_short_lift_of_the_finger_blanks_nothing():
    result = analyze(COURSE.write("a.txt", off=[(189, 191)]))
    assert recovery(result).bpm_after["60"] == pytest.approx(103.4, abs=1)
    assert result.recovery_bpm is not None


def with_a_restart(note):
    """The board is away from 15 to 45 s after the last mark."""
    before = COURSE.lines()[: round(145 / PERIOD_S)]
    after = [line.split() for line in COURSE.lines(marks=[])[round(175 / PERIOD_S) :]]
    again = [f"{int(time) - int(after[0][0]) + 99996} {raw} {filtered}\n" for time, raw, filtered in after]
    return COURSE.write("a.txt", [*before, "# gap: the port was lost\n", HEADER, note, *again])


def test_no_figure_is_measured_across_a_gap_of_unknown_length():
    result = analyze(with_a_restart(""))
    assert recovery(result).bpm is None
    assert set(recovery(result).bpm_after.values()) == {None}
    assert result.recovery_bpm is None
    assert result.untimed_gaps_s == [pytest.approx(145, abs=0.1)]
    assert "unknown length" in result.remarks[0]


def test_a_gap_that_was_timed_counts():
    result = analyze(with_a_restart("# away 30.03 s\n"))
    assert result.duration_s == pytest.approx(260, abs=0.1)
    assert recovery(result).bpm_after == pytest.approx({"30": None, "60": 103.4, "120": 93.0}, abs=1)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_any_course_gives_true_figures(seed):
    chance = np.random.default_rng(seed)
    rest = chance.uniform(55, 90)
    course = Course(rest, chance.uniform(120, 180), rest + chance.uniform(5, 25), chance.uniform(25, 80))
    off = [(start, start + chance.choice([2, 10, 40])) for start in chance.uniform(20, 250, 2)]
    result = analyze(course.write("a.txt", off=off, seed=seed))
    said = " ".join(result.remarks)
    for part in result.parts[1:]:
        truth = course.mean(part.start_s, part.end_s)
        if part.bpm is None:
            assert f"{part.name}: no rate" in said
        elif f"{part.name}: at least" in said:
            assert part.bpm < truth + 2
        elif f"{part.name}: at most" in said:
            assert part.bpm > truth - 2
        else:
            assert part.bpm == pytest.approx(truth, abs=2)
    for seconds, bpm in recovery(result).bpm_after.items():
        assert bpm in (None, pytest.approx(course.bpm(course.recover_s + int(seconds)), abs=2))
    assert result.highest_is_at_least or result.highest.bpm == pytest.approx(course.top, abs=3)


def test_files_sort_as_people_count(pulsegen):
    files = list(a_class(2))
    Path(files[0]).rename("desk10.txt")
    for given_files in (["desk*.txt"], ["desk10.txt", "desk2.txt"]):
        assert [row["file"] for row in table_of(pulsegen, *given_files)] == ["desk2.txt", "desk10.txt"]


def test_a_mark_given_twice_in_a_row_is_one():
    result = analyze(COURSE.write("a.txt", marks=[(10, "rest"), (130, "recover"), (131, "Recover")]))
    assert [mark.text for mark in result.marks] == ["rest", "recover"]
    assert "counts from the press at 130 s" in result.notes[0]


@pytest.mark.parametrize("name", ["excercise", "squats"])
def test_a_name_that_nobody_else_used_is_pointed_out_and_kept(pulsegen, name):
    COURSE.write("c.txt", marks=[(10, "rest"), (70, name), (130, "recover")])
    rows = table_of(pulsegen, COURSE.write("a.txt"), COURSE.write("b.txt"), "c.txt")
    assert f"Nobody else has the mark '{name}': is it 'exercise'?" in rows[2]["note"]
    assert float(rows[2][f"bpm: {name}"]) == pytest.approx(COURSE.mean(70, 130), abs=1)


def test_a_real_mark_called_start_keeps_its_name(pulsegen):
    row = table_of(pulsegen, COURSE.write("a.txt", marks=[(70, "start"), (130, "stop")]))[0]
    assert float(row["bpm: start"]) == pytest.approx(COURSE.mean(70, 130), abs=1)
    assert float(row["bpm: before the first mark"]) == pytest.approx(70, abs=1)
