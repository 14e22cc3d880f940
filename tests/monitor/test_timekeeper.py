"""What only the computer knows. The tests play its clock, so they wait for nothing."""

from pathlib import Path

import numpy as np
import pytest

from pulsegen import analyze
from pulsegen.capture.lines import Undo, undo_line
from tests.lab_course import PERIOD_S
from tests.monitor.played import Played
from tests.support import HEADER, pulse_train, sample_lines
from tests.web.boards import header_of, printed

COUNTS = pulse_train([0.8], 10)[1]


class Session(Played):
    def hear_ten_seconds(self, start_us=99996, step_s=PERIOD_S):
        for line in sample_lines(COUNTS, start_us):
            self.hear(line, step_s)

    def result(self):
        Path("a.txt").write_text(self.text())
        return analyze("a.txt")


@pytest.fixture
def session():
    session = Session()
    session.hear(HEADER)
    return session


@pytest.mark.parametrize(
    ("said", "start_us"),
    [(HEADER, 99996), ("", 99996), ("# sensor lost\n", 30_099_596), ("", 30_099_596), ("", 10_099_596)],
    ids=["restart", "restart with no header", "sensor", "silence", "stopped clock"],
)
def test_the_marks_and_analyze_count_the_time_away(session, said, start_us):
    session.hear_ten_seconds()
    session.hear(after_s=5)
    session.mark("meanwhile")
    session.hear(said, after_s=15)
    session.hear_ten_seconds(start_us)
    session.mark("after")
    result = session.result()
    assert session.capture.duration_s == pytest.approx(40, abs=0.1)
    assert result.duration_s == pytest.approx(40, abs=0.1)
    assert [mark.time_s for mark in result.marks] == pytest.approx([15, 40], abs=0.1)
    assert result.untimed_gaps_s == []


def test_samples_that_were_only_held_up_are_no_time_away(session):
    session.hear_ten_seconds()
    session.hear(after_s=10)
    session.hear_ten_seconds(10_099_596, step_s=0.0001)
    session.hear_ten_seconds(20_099_196)
    assert session.result().gaps == []
    assert session.capture.duration_s == pytest.approx(30, abs=0.1)


def test_a_mark_before_the_first_sample_is_kept(session):
    session.mark("rest")
    session.hear(after_s=3)
    session.hear_ten_seconds()
    assert [(mark.text, round(mark.time_s)) for mark in session.result().marks] == [("rest", -3)]


def test_of_two_marks_with_the_cable_out_either_can_be_taken_back_and_put_back(session):
    session.hear_ten_seconds()
    for _ in range(2):
        session.hear(after_s=5)
        session.mark("recover")
    session.hear(HEADER, after_s=5)
    session.hear_ten_seconds()
    first, second = (mark.line for mark in session.capture.marks)
    session.keeper.write(undo_line(Undo(first, is_undone=True)))
    assert [round(mark.time_s) for mark in session.result().marks] == [20]
    session.keeper.write(undo_line(Undo(second, is_undone=True)))
    session.keeper.write(undo_line(Undo(first, is_undone=False)))
    assert [round(mark.time_s) for mark in session.result().marks] == [15]


@pytest.mark.parametrize("names", [("rest", "rest"), ("a note", ""), ("", "")])
def test_a_key_that_is_pressed_twice_makes_one_mark(session, names):
    session.hear_ten_seconds()
    for name in names:
        session.mark(name)
    assert len(session.capture.marks) == 1


@pytest.mark.parametrize("output", ["columns", "plotter"])
@pytest.mark.parametrize("pace", [0.9, 1, 1.03, 1.136, 2])
def test_a_wrong_clock_is_corrected(output, pace):
    session = Session()
    session.hear(header_of(output))
    for index, text in enumerate(printed(pulse_train([60 / 72 / pace], 60 / pace)[1], output)):
        session.hear(text, PERIOD_S * pace, late_s=0.016 * (index % 3))
        if index == round(40 / pace / PERIOD_S):
            session.mark("at forty")
    result = session.result()
    assert result.bpm == pytest.approx(72, abs=0.3)
    assert result.duration_s == pytest.approx(60, abs=0.2)
    assert result.marks[0].time_s == pytest.approx(40, abs=0.2)
    assert session.capture.bpm == (pytest.approx(72, abs=1) if output == "columns" or pace == 1 else 0)
    assert ("# clock" in session.text()) == (pace != 1)


def test_a_clock_that_turns_slow_and_recovers_keeps_each_rate():
    paces = np.repeat([1, 1.2, 1], [1800, 1500, 1800])
    true_s = np.cumsum(paces) * PERIOD_S
    counts = np.rint(np.interp(200 * true_s, range(36200), pulse_train([0.8], 181, 200)[1])).astype(int)
    session = Session()
    session.hear(HEADER)
    for line, pace in zip(sample_lines(counts), paces, strict=True):
        session.hear(line, PERIOD_S * pace)
    Path("a.txt").write_text(session.text())
    for start_s in (5, 85, 145):
        assert analyze("a.txt", start=start_s, end=start_s + 25).bpm == pytest.approx(75, abs=0.5)


def test_a_pause_of_the_computer_is_no_slow_clock(session):
    for index, line in enumerate(sample_lines(np.tile(COUNTS, 3))):
        session.hear(line, PERIOD_S + 1.2 * (index == 300))
    assert "# clock" not in session.text()


def test_a_replay_in_a_hurry_is_no_fast_clock(session):
    for line in sample_lines(np.tile(COUNTS, 9)):
        session.hear(line, PERIOD_S / 4)
    assert session.result().bpm == pytest.approx(75, abs=0.5)
