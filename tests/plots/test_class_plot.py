from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

from tests.lab_course import Course, a_class


@pytest.fixture
def drawn(pulsegen, monkeypatch):
    figures = []
    monkeypatch.setattr("pulsegen.plots.figure.as_bytes", lambda figure, _: figures.append(figure) or b"")

    def draw(*files):
        pulsegen("analyze", *files, "--plot", "f.png")
        return figures[-1]

    return draw


def titles(figure):
    return [axes.get_title("left") for axes in figure.axes]


def test_each_part_has_a_panel_with_time_from_its_own_mark(drawn):
    early, late = Course(), Course(first_mark_s=100)
    figure = drawn(early.write("a.txt", off=early.letting_go(20)), late.write("b.txt"))
    assert titles(figure) == ["rest", "exercise", "recover", "1. a.txt", "2. b.txt", "Heart rate (bpm)"]
    for line, measured_from_s in zip(figure.axes[2].lines, (25, 5), strict=True):
        times, rates = line.get_xydata()[~np.isnan(line.get_ydata())].T
        assert rates == pytest.approx(early.bpm(early.recover_s + times), abs=1)
        assert 0 <= times.min() - measured_from_s < 5
    assert np.isnan(figure.axes[1].lines[0].get_ydata()).all()


def test_a_crowd_has_a_median_and_no_close_ups(drawn):
    figure = drawn(*a_class(7))
    assert titles(figure) == ["rest", "exercise", "recover", "Heart rate (bpm)"]
    *thin, median = figure.axes[0].lines
    assert np.nanmedian(median.get_ydata()) == pytest.approx(
        np.median([np.nanmean(t.get_ydata()) for t in thin]), abs=0.2
    )
    assert len(figure.axes[1].lines) == 7  # two who held on are too few for a median
    assert figure.axes[1].texts[0].get_text() == "measured in 2 of 7"


def test_an_odd_name_is_drawn_with_the_likely_one_and_says_so(drawn):
    course = Course()
    course.write("c.txt", marks=[(10, "rest"), (70, "excercise"), (130, "recover")])
    figure = drawn(course.write("a.txt"), course.write("b.txt"), "c.txt")
    assert len(figure.axes[1].lines) == 3
    assert "In c.txt, “excercise” is drawn as “exercise”." in [text.get_text() for text in figure.findobj(Text)]


@pytest.mark.parametrize("count", [1, 2])
def test_long_and_foreign_names_do_not_spoil_it(drawn, count):
    marks = [(10, "Spoczynek żółw"), (70, "long " * 12), (130, "\U000130a7 休息")]
    figure = drawn(*(Course().write(f"{n}.txt", marks=marks) for n in range(count)))
    figure.savefig(Path("f.png"))  # a missing letter would warn
    texts = [text for text in figure.findobj(Text) if "long" in text.get_text()]
    assert max(text.get_window_extent().width for text in texts) < figure.bbox.width / 3
