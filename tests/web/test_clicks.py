"""No click loses anything, on either page."""

from pathlib import Path

import numpy as np
import pytest

from pulsegen import analyze
from tests.lab_course import PERIOD_S, Course
from tests.support import HEADER, wait_until
from tests.web.boards import printed
from tests.web.desk import DOUBLE_S, Desk
from tests.web.looking import expect

COURSE = Course()
TEXTS = printed(COURSE.counts(COURSE.letting_go(5)))
TRUTH = [COURSE.rest, *COURSE.bpm(COURSE.recover_s + np.array([30, 60, 120]))]
FIXED = "#handover button, #steps button, #mark, #marks"


class Student:
    """The board's lines come in bursts, as if they had been held up, so the lab takes seconds."""

    def __init__(self, desk, send):
        self.desk = desk
        self.page = desk.page
        self.send = send
        self.played = 0
        self.downloads = []
        self.page.on("download", lambda download: self.downloads.append(download.url))

    def play_until(self, time_s):
        end = round(time_s / PERIOD_S)
        self.send("".join(TEXTS[self.played : end]))
        self.played = end
        newest_s = (min(end, len(TEXTS)) - 1) * PERIOD_S
        self.page.wait_for_function(f"() => Math.abs(pulse.dataset.newest - {newest_s}) < 0.01")

    def double_click(self, name):
        self.desk.wait(DOUBLE_S)
        self.page.get_by_role("button", name=name, exact=True).last.dblclick(delay=30)

    def mark(self, name):
        """Just after a sample, as with a board that runs."""
        count = self.page.locator("#marks li").count()
        self.play_until((self.played + 1) * PERIOD_S)
        self.page.get_by_role("button", name=name, exact=True).dblclick()
        expect(self.page.locator("#marks li")).to_have_count(count + 1)

    def places(self):
        return [each.bounding_box() for each in self.page.locator(FIXED).all()]


@pytest.fixture(params=["one file", "served"])
def student(request, browser, wire):
    if request.param == "served":
        desk = Desk(browser.new_context())
        _, desk.address = request.getfixturevalue("serve")(wire.port, "--output", "out.txt")
        desk.open()
        own = Student(desk, wire.send)
    else:
        desk = request.getfixturevalue("desk")(wire.port)
        desk.page.get_by_role("button", name="Connect").dblclick()
        own = Student(desk, desk.pour)
    desk.sees("#connect", "Disconnect")
    own.send(HEADER)
    yield own
    assert desk.faults == []


def double_click_the_rest(student):
    """Every control that leaves the lab as it is, or that a second double click takes back."""
    page = student.page
    standing = page.locator("#marks span:not(.undone)").all_inner_texts()
    last = standing[-1].split(maxsplit=1)[1]
    student.double_click(f"Undo {last}")
    expect(page.locator("#marks span:not(.undone)")).to_have_count(len(standing) - 1)
    student.double_click(f"Put back {last}")
    expect(page.locator("#marks span:not(.undone)")).to_have_text(standing)
    downloads = len(student.downloads)
    student.double_click("Download capture")
    student.double_click("New recording")
    student.double_click("Carry on with it")
    assert len(student.downloads) == downloads + 1
    assert page.evaluate("document.activeElement.id") == "anew"


@pytest.mark.slow
@pytest.mark.parametrize(("width", "height"), [(1366, 768), (360, 640)])
def test_a_lab_of_double_clicks(student, width, height):
    page = student.page
    page.set_viewport_size({"width": width, "height": height})
    places = student.places()
    for step, time_s in zip(("Rest", "Exercise", "Recover"), COURSE.marks_s, strict=True):
        student.play_until(time_s)
        student.mark(step)
        student.play_until(time_s + 3)
        page.fill("#name", "a note")
        if step == "Rest":
            student.mark("Add mark")
        else:
            page.press("#name", "Enter")
            page.press("#name", "Enter")
        expect(page.locator("#marks li").last).to_contain_text("a note")
        student.play_until(time_s + 25)
        assert ("still" in page.inner_text("#shown").lower()) <= (step != "Exercise")
        double_click_the_rest(student)
        assert student.places() == places
    student.play_until(1000)
    student.desk.sees("#advice", "long enough")
    student.double_click("Rest")
    expect(page.locator("#question")).to_be_visible()
    page.keyboard.press("Escape")
    student.double_click("Disconnect")
    student.desk.sees("#state", "recording kept")

    expect(page.locator("#marks li")).to_have_count(6)
    assert page.locator("#marks button").last.bounding_box()["height"] >= 32
    assert student.desk.rates() == pytest.approx(TRUTH, abs=1)
    parts = {part.name: part for part in analyze(student.desk.download()).parts}
    assert [parts["rest"].bpm, *parts["recover"].bpm_after.values()] == pytest.approx(TRUTH, abs=1)


def test_the_next_student_sees_nothing_of_the_last(student):
    student.play_until(10)
    student.mark("Rest")
    student.play_until(40)
    student.desk.sees("#results", "70 bpm")
    student.page.fill("#name", "half a note")
    student.desk.press("New recording")
    student.double_click(student.page.inner_text("#start-anew"))
    expect(student.page.locator("#lab")).to_be_hidden()
    expect(student.page.locator("#marks li")).to_have_count(0)
    expect(student.page.locator("#name")).to_have_value("")


def test_the_served_page_keeps_each_recording_in_a_file_of_its_own(browser, serve, wire):
    desk = Desk(browser.new_context())
    _, desk.address = serve(wire.port, "--output", "out.txt")
    desk.open()
    wire.send(HEADER + "".join(TEXTS[:900]))
    desk.sees("#bpm", "70")
    desk.press("New recording")
    desk.press("Start anew")
    wait_until(Path("out-2.txt").exists)
    wire.send("".join(TEXTS[900:1500]))
    desk.sees("#elapsed", "0:19")
    assert analyze("out.txt").samples == 900
    assert desk.download().read_text() == Path("out-2.txt").read_text()
    assert analyze("out-2.txt").bpm == pytest.approx(70, abs=0.5)


def test_the_countdown_runs_while_the_board_is_away(student):
    student.play_until(10)
    student.mark("Recover")
    student.desk.sees("#results", "Rest was not pressed")
    student.desk.sees("#advice", "Keep still for 2:02 more")


def test_advice_goes_when_its_cause_does(student):
    student.play_until(10)
    student.desk.sees("#hint", "reset button")
    student.send("".join(TEXTS[300:1200]))
    student.desk.sees("#bpm", "70")
    assert "reset" not in student.page.inner_text("#hint")
