from pathlib import Path

import matplotlib
import pytest

from tests.support import HEADER, HEARTPY, real_counts, sample_lines


@pytest.fixture(autouse=True)
def _text_as_text(monkeypatch):
    monkeypatch.setitem(matplotlib.rcParams, "svg.fonttype", "none")


@pytest.mark.parametrize(("name", "magic"), [("f.png", b"\x89PNG"), ("f.PDF", b"%PDF"), ("f.svg", b"<?xml")])
def test_each_format(pulsegen, name, magic):
    pulsegen("design", "--low", 0.4, "--high", 4, "--plot", name)
    assert Path(name).read_bytes().startswith(magic)


@pytest.mark.parametrize(("flags", "label"), [((), "3.13 Hz, 188 bpm"), (("--kind", "lowpass"), "0.639 Hz, 38 bpm")])
def test_the_edges_are_marked(pulsegen, flags, label):
    pulsegen("check", "--plot", "f.svg", *flags)
    assert label in Path("f.svg").read_text("utf-8")
    assert "UNSTABLE" not in Path("f.svg").read_text("utf-8")


@pytest.mark.parametrize("flags", [("--a2", 15), ("--a2", 16, "--form", "canonical"), ("--a2", 32), ("--a1", 2000000)])
def test_an_unstable_filter_is_drawn_and_still_fails(pulsegen, flags):
    pulsegen("check", "--plot", "f.svg", *flags, status=1)
    assert "UNSTABLE" in Path("f.svg").read_text("utf-8")


def test_files_are_overlaid_and_their_names_stay_text(pulsegen):
    odd = "_$a^{b$ 心.txt"
    Path(odd).write_text(HEADER + "".join(sample_lines(real_counts())))
    Path("flat.txt").write_text(HEADER + "".join(sample_lines([500] * 30)))
    pulsegen("analyze", odd, "flat.txt", HEARTPY / "data3.csv", "--form", "canonical", "--plot", "f.svg")
    assert all(
        text in Path("f.svg").read_text("utf-8") for text in (f"{odd}: 5", "flat.txt: no pulse", "data3.csv", "through")
    )


def test_a_long_file_gets_a_close_up_of_ten_seconds(pulsegen, monkeypatch):
    figures = []
    monkeypatch.setattr("pulsegen.plots.figure.as_bytes", lambda figure, _: figures.append(figure) or b"")
    pulsegen("analyze", HEARTPY / "data3.csv", "--plot", "f.png")
    wave, beats = figures[0].axes[0].lines
    assert max(wave.get_xdata()) - min(wave.get_xdata()) == pytest.approx(10, abs=0.1)
    assert 14 <= len(beats.get_xdata()) <= 19
