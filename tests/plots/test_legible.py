"""In each lab's report and class figure, no text overlaps another, an axis or the page's edge."""

from itertools import combinations
from pathlib import Path

import pytest
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from pulsegen import analyze
from pulsegen.plots.analysis_plot import draw_analyses
from tests.lab_course import COLD_HAND, DEEP_BREATHS, Course, Sitting, a_breathing_class, a_class, write_sitting

TOUCH_DOTS = 0.5


def drawn_texts(figure, monkeypatch):
    """A figure also holds texts that it never draws, such as spare ticks."""
    figure.draw_without_rendering()
    boxes = {}
    draw = Text.draw

    def noting(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes[text] = text.get_window_extent(renderer).padded(-TOUCH_DOTS)

    with monkeypatch.context() as patch:
        patch.setattr(Text, "draw", noting)
        figure.draw_without_rendering()
    return boxes


def faults_in(figure, monkeypatch):
    boxes = drawn_texts(figure, monkeypatch)
    assert len(boxes) > 20
    lines = []
    for left, bottom, right, top in (axes.bbox.extents for axes in figure.axes):
        lines += [Bbox([[left, bottom], [right, bottom]]), Bbox([[left, bottom], [left, top]])]
    faults = [(one, other) for one, other in combinations(boxes, 2) if boxes[one].overlaps(boxes[other])]
    faults += [(text, "an axis") for text, box in boxes.items() if box.count_overlaps(lines)]
    inside = figure.bbox
    return faults + [
        (text, "the edge") for text, box in boxes.items() if Bbox.union([box, inside]).bounds != inside.bounds
    ]


def an_exercise(path, **course):
    return Course(**course).write(path, off=Course(**course).letting_go(8))


ONE_STUDENT = {
    "exercise": an_exercise,
    "exercise after a long wait": lambda path: an_exercise(path, first_mark_s=500, recovery_s=122),
    "deep breaths": lambda path: write_sitting(path, DEEP_BREATHS),
    "a cold hand": lambda path: write_sitting(path, COLD_HAND),
    "no marks": lambda path: Course().write(path, marks=[]),
    "many long names": lambda path: write_sitting(
        path, [Sitting(f"Sitting with my eyes shut {n}", 3 + 9 * n, 60 + n) for n in range(8)]
    ),
}


@pytest.mark.parametrize("lab", ONE_STUDENT)
def test_a_report(lab, monkeypatch):
    assert faults_in(analyze(ONE_STUDENT[lab]("desk1.txt")).report("Our lab"), monkeypatch) == []


def a_cold_class(count):
    return [write_sitting(f"desk{desk}.txt", COLD_HAND, seed=desk) for desk in range(count)]


@pytest.mark.parametrize(
    ("lab", "count"), [(a_class, 30), (a_class, 3), (a_breathing_class, 30), (a_breathing_class, 4), (a_cold_class, 8)]
)
def test_a_class_figure(lab, count, monkeypatch):
    files = list(lab(count))
    figure = draw_analyses([analyze(file).findings for file in files], "Our lab")
    assert faults_in(figure, monkeypatch) == []
    assert {Path(file).stem for file in files} <= {text.get_text().strip() for text in figure.axes[-1].texts}


@pytest.mark.parametrize(("name", "font"), [("Zoë.txt", b"Helvetica"), ("Żaneta.txt", b"DejaVu")])
def test_a_pdf_has_a_font_for_the_students_name(name, font):
    analyze(write_sitting(name, COLD_HAND), report="page.pdf")
    assert font in Path("page.pdf").read_bytes()
