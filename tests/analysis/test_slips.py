"""A slip in the lab costs nothing, and a teacher's work is kept."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pulsegen import analyze
from pulsegen.analysis.lab import find_lab
from pulsegen.plots import lettering
from pulsegen.recordings.series import Mark
from tests.lab_course import NAMES, Course

COURSE = Course(first_mark_s=50)
PLAIN = list(zip(COURSE.marks_s, NAMES, strict=True))  # at 50, 110 and 170 s
TRUTH = [COURSE.rest, *COURSE.bpm(COURSE.recover_s + np.array([30, 60, 120]))]
FOUR = ["bpm: rest", *(f"bpm after {seconds} s: recover" for seconds in (30, 60, 120))]
SLIPS = {
    "a note": [(188, "felt dizzy")],
    "a wrong button": [(172, "exercise"), (173, "recover")],
    "a wrong button later on": [(215, "rest"), (219, "recover")],
    "a note just after Rest": [(52, "sitting")],
    "a note that was slow to type": [(66, "sitting")],
    "quick trials": [(5, "rest"), (7, "exercise"), (9, "recover")],
    "slow trials": [(1, "rest"), (23, "exercise"), (35, "recover")],
    "a wrong button that is never mended": [(145, "rest")],
    "a last click": [(297, "rest")],
}


def with_marks(path, more):
    return COURSE.write(path, marks=sorted([*PLAIN, *more]))


def rows_of(pulsegen, *files):
    pulsegen("analyze", *files, "--table", "class.csv")
    return list(csv.DictReader(Path("class.csv").read_text("utf-8-sig").splitlines()))


def test_every_slip_lands_in_the_same_columns(pulsegen):
    rows = rows_of(pulsegen, *(with_marks(f"{name}.txt", marks) for name, marks in SLIPS.items()))
    for row in rows:
        assert [float(row[column]) for column in FOUR] == pytest.approx(TRUTH, abs=2), row["file"]
        assert "mark" in row["note"]
        assert "are in doubt" not in row["note"]
    assert [column for column in rows[0] if "(2)" in column or " s: felt" in column] == []


def four_rates(path):
    parts = {part.name: part for part in analyze(path).parts}
    return [parts["rest"].bpm, *parts["recover"].bpm_after.values()]


@pytest.mark.parametrize("wrong", ["rest", "exercise"])
@pytest.mark.parametrize("is_taken_back", [False, True])
def test_a_wrong_button_that_is_corrected_counts_from_its_own_moment(wrong, is_taken_back):
    text = Path(COURSE.write("a.txt", marks=[*PLAIN[:2], (170, wrong), (177, "recover")])).read_text()
    line = [line for line in text.splitlines() if line.endswith(wrong)][-1]
    Path("a.txt").write_text(text + f"{line.replace('mark', 'unmark')}\n" * is_taken_back)
    assert four_rates("a.txt") == pytest.approx(TRUTH, abs=1)


@pytest.mark.parametrize("off", [[], COURSE.letting_go(5)])
def test_a_missed_exercise_costs_no_resting_rate(off):
    assert four_rates(COURSE.write("a.txt", marks=PLAIN[::2], off=off)) == pytest.approx(TRUTH, abs=1)


def any_slips(chance):
    slips = [(chance.uniform(0, 295), "a note") for _ in range(chance.integers(3))]
    slips += [(time_s + chance.uniform(0.1, 1), name) for time_s, name in PLAIN if chance.random() < 0.3]
    for wrong_s in chance.uniform(52, 290, chance.integers(3)):
        right_s = wrong_s + chance.uniform(0.5, 6)
        slips += [(wrong_s, chance.choice(NAMES)), (right_s, NAMES[np.searchsorted(COURSE.marks_s, right_s) - 1])]
    return slips + [(chance.uniform(0, 49), chance.choice(NAMES)) for _ in range(chance.integers(5))]


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_the_four_rates_are_right_or_the_note_says_why_not(pulsegen, seed):
    [row] = rows_of(pulsegen, with_marks("a.txt", any_slips(np.random.default_rng(seed))))
    for column, truth in zip(FOUR, TRUTH, strict=True):
        if row.get(column):
            is_explained = "counts from the press" in row["note"] or "are in doubt" in row["note"]
            assert float(row[column]) == pytest.approx(truth, abs=2) or is_explained
        else:
            assert f"{column.rpartition(' ')[2]}: " in row["note"]


def test_a_recovery_that_goes_on_ends_just_where_the_recording_does():
    """In floats, 60.1 + (126.3 - 60.1) falls short."""
    assert find_lab([Mark(60.1, "recover")], 126.3).recovery_end_s == 126.3


def test_a_typed_step_and_the_return_from_it_are_parts_of_their_own():
    result = analyze(with_marks("a.txt", [(75, "stand"), (92, "rest")]))
    assert [part.name for part in result.parts] == ["", "rest", "stand", "rest", "exercise", "recover"]


def test_two_recovers_far_apart_are_a_doubt_everywhere(pulsegen):
    shown = pulsegen("analyze", with_marks("a.txt", [(230, "recover")]), "--plot", "a.svg")
    assert "in doubt" in shown.stderr
    assert "in doubt" in Path("a.svg").read_text("utf-8")
    assert "in doubt" in analyze("a.txt").warnings[0]
    assert "in doubt" in rows_of(pulsegen, "a.txt")[0]["note"]


def test_of_two_whole_runs_the_one_with_the_longer_recovery_counts_with_a_doubt():
    result = analyze(with_marks("a.txt", [(1, "exercise"), (17, "recover")]))
    assert [part.name for part in result.parts] == ["", *NAMES]
    assert "They count from 170 s" in result.warnings[0]


def test_a_mark_that_was_taken_back_does_not_count():
    text = Path(with_marks("a.txt", [(140, "recover")])).read_text("utf-8")
    wrong = next(line for line in text.splitlines() if line.endswith("recover"))
    Path("a.txt").write_text(f"{text}{wrong.replace('mark', 'unmark')}\n", "utf-8")
    assert [round(mark.time_s) for mark in analyze("a.txt").marks] == [50, 110, 170]


def test_one_students_figure_shows_the_four_rates():
    result = analyze(with_marks("a.txt", []))
    drawn = " ".join(text.get_text() for axes in result.plot().axes for text in axes.texts)
    assert "rest\n70 bpm" in drawn
    assert " ".join(f"{bpm:.0f}" for bpm in result.parts[-1].bpm_after.values()) in drawn


def test_what_was_changed_by_hand_is_kept_and_the_rest_is_replaced(pulsegen):
    Path("photo.png").write_bytes(b"a photo")
    command = ["analyze", with_marks("a.txt", []), "--table", "class.csv", "--plot", "photo.png"]
    assert "photo.png is kept as photo.png.1.bak" in pulsegen(*command).stderr
    assert Path("photo.png.1.bak").read_bytes() == b"a photo"
    assert "is kept" not in pulsegen(*command, "--from", 5).stderr
    graded = Path("class.csv").read_bytes().replace(b"note", b"note,grade")
    Path("class.csv").write_bytes(graded)
    assert "class.csv is kept" in pulsegen(*command).stderr
    assert [path.read_bytes() for path in Path().glob("class.csv.*")] == [graded]


def test_a_folder_is_analysed_and_its_copies_are_named(pulsegen):
    whole = Path(with_marks("desk1.txt", []))
    shutil.copy(whole, "desk1 (1).txt")
    Path("early.txt").write_bytes(whole.read_bytes()[:90_000])
    Path("photo.png").write_bytes(b"a photo")
    rows_of(pulsegen, ".")
    notes = {row["file"]: row["note"] for row in rows_of(pulsegen, ".")}
    assert sorted(notes) == ["desk1 (1).txt", "desk1.txt", "early.txt"]
    assert "a copy of desk1.txt" in notes["desk1 (1).txt"]
    assert "the first part of desk1.txt" in notes["early.txt"]


def test_a_file_that_a_pattern_misses_for_its_capital_is_named(pulsegen):
    shown = pulsegen("analyze", with_marks("desk1.txt", []).replace("1", "*"), with_marks("Desk3.txt", []))
    assert "passes over Desk3.txt" in shown.stderr or Path("desk3.txt").exists()


def test_the_class_figure_says_when_it_cuts_a_recording_short(pulsegen):
    files = [Course(recovery_s=300 if desk == 0 else 130).write(f"d{desk}.txt", seed=desk) for desk in range(7)]
    pulsegen("analyze", *files, "--plot", "class.svg")
    assert "are cut short: 1 in “recover”" in Path("class.svg").read_text("utf-8")


def test_a_name_that_no_font_can_draw_is_warned_of(monkeypatch):
    monkeypatch.setattr(lettering, "_family_with", lambda letter: "DejaVu Sans" if letter.isascii() else None)
    assert "No font on this computer can draw '王.txt'" in analyze(with_marks("王.txt", []), plot="a.png").warnings[0]
