"""The page that a student hands in."""

import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from benchmarks.swings import RATE_HZ, pulse_of, swinging_beats
from pulsegen import analyze
from tests.support import lab_capture


def heart(bpm=70, seconds=130):
    return pulse_of(swinging_beats(bpm, 12, 12, seconds), seconds, 12)


def words_on(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


def test_the_page_has_the_results_own_figures():
    found = analyze(np.delete(heart(), slice(3000, 3030)), rate=RATE_HZ)
    page = found.report("A $5 heart")
    assert "A $5 heart" in words_on(page)
    assert f"{found.bpm:.1f} bpm, 12 breaths a minute" in words_on(page)
    assert f"{found.hrv.hf_ms2:.0f}" in words_on(page)
    assert f"{len(found.trusted_intervals.ms)} kept" in words_on(page)
    assert len(page.axes) == 5


@pytest.mark.parametrize(
    ("values", "words"),
    [(heart(seconds=20), "needs a whole minute"), (np.random.default_rng(0).normal(500, 3, 3000), "no pulse: noisy")],
)
def test_a_page_says_what_it_lacks(values, words):
    assert words in words_on(analyze(values, rate=RATE_HZ).report())


def test_no_text_leaves_the_page():
    name = "Wide" * 30 + ".txt"
    lab_capture(Path(name))
    page = analyze(name).report("Rest and exercise, as we all measured it on the first morning of term. " * 3)
    page.draw_without_rendering()
    assert max(text.get_window_extent().x1 for text in page.texts) < page.bbox.x1


@pytest.mark.parametrize(("name", "start"), [("page.png", b"\x89PNG"), ("page.svg", b"<?xml"), ("page.PDF", b"%PDF")])
def test_each_format(name, start):
    analyze(heart(seconds=20), rate=RATE_HZ, report=name, title="Mine")
    assert Path(name).read_bytes().startswith(start)


def test_a_pdf_has_a_page_for_each_file(pulsegen):
    for name in ("a.txt", "b.txt"):
        lab_capture(Path(name), seconds=30)
    assert (
        "Name the report class.pdf" in pulsegen("analyze", "a.txt", "b.txt", "--report", "class.png", status=2).stderr
    )
    pulsegen("analyze", "a.txt", "b.txt", "--report", "class.pdf")
    assert re.search(rb"/Count (\d+)", Path("class.pdf").read_bytes())[1] == b"2"


def test_two_results_on_one_axes_both_show():
    axes = Figure().add_subplot()
    analyze(heart(55, 60), rate=RATE_HZ).plot(ax=axes)
    analyze(heart(130, 30), rate=RATE_HZ).plot(ax=axes)
    assert axes.get_xlim()[1] > 59
    assert axes.get_ylim()[0] < 50
    assert axes.get_ylim()[1] > 135
    assert len({line.get_color() for line in axes.lines}) == 2
    assert len(axes.get_legend().get_texts()) == 2


def test_minutes_that_differ_are_shown_as_a_range():
    values = np.concatenate([pulse_of(swinging_beats(70, 12, breaths, 60), 60, breaths) for breaths in (16, 6)])
    assert "6 to 16 breaths a minute" in words_on(analyze(values, rate=RATE_HZ).report())
