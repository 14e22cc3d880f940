"""Time runs on by the computer's clock. The tests play that clock, so they wait for nothing."""

from pathlib import Path

import pytest

from pulsegen import analyze
from pulsegen.monitor import timekeeper
from pulsegen.monitor.decoder import Stream
from tests.lab_course import PERIOD_S
from tests.support import HEADER, pulse_train, sample_lines

COUNTS = pulse_train([0.8], 10)[1]


class Session:
    def __init__(self):
        self.now = 1000.0
        self.stream = Stream()
        self.lines = []

    def hear(self, text="", after_s=0.0):
        self.now += after_s
        self.lines += self.keeper.timed(self.stream.feed(text.encode()), self.now, self.now)

    def hear_ten_seconds(self, start_us=99996, step_s=PERIOD_S):
        for line in sample_lines(COUNTS, start_us):
            self.hear(line, step_s)

    def result(self):
        Path("a.txt").write_text("".join(f"{line}\n" for line in self.lines + self.keeper.flush()))
        return analyze("a.txt")


@pytest.fixture
def session(monkeypatch):
    session = Session()
    session.keeper = timekeeper.Timekeeper(session.stream.tally, lambda: session.now)
    session.hear(HEADER)
    return session


@pytest.mark.parametrize(
    ("said", "start_us"),
    [(HEADER, 99996), ("", 99996), ("# sensor lost\n", 30_099_596), ("", 30_099_596), ("", 10_099_596)],
    ids=["restart", "restart with no header", "sensor", "silence", "stopped clock"],
)
def test_the_page_the_marks_and_analyze_count_the_time_away(session, said, start_us):
    session.hear_ten_seconds()
    session.hear(after_s=5)
    session.keeper.mark("meanwhile")
    session.hear()
    assert session.keeper.elapsed_s == pytest.approx(15, abs=0.1)
    session.hear(said, after_s=15)
    session.hear_ten_seconds(start_us)
    session.keeper.mark("after")
    session.hear()
    assert session.keeper.elapsed_s == pytest.approx(40, abs=0.1)
    result = session.result()
    assert result.duration_s == pytest.approx(40, abs=0.1)
    assert [mark.time_s for mark in result.marks] == pytest.approx([15, 40], abs=0.1)
    assert result.untimed_gaps_s == []


def test_samples_that_were_only_held_up_are_no_time_away(session):
    session.hear_ten_seconds()
    session.hear(after_s=10)
    session.hear_ten_seconds(10_099_596, step_s=0.0001)
    session.hear_ten_seconds(20_099_196)
    assert session.result().gaps == []
    assert session.keeper.elapsed_s == pytest.approx(30, abs=0.1)


def test_a_mark_before_the_first_sample_is_kept(session):
    session.keeper.mark("rest")
    session.hear()
    session.hear(after_s=3)
    session.hear_ten_seconds()
    assert [(mark.text, round(mark.time_s)) for mark in session.result().marks] == [("rest", -3)]
