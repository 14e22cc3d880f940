"""--sections, in each way that people have them."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import signal

from pulsegen import design_filter
from pulsegen.settings.sections import read_sections

SOS = signal.butter(4, 40, fs=500, output="sos")
LINES = [" ".join(map(repr, row)) for row in SOS.tolist()]
TEXTS = {
    "tolist": str(SOS.tolist()),
    "print": str(SOS),
    "repr": repr(SOS),
    "assigned": f"sos = np.{SOS!r}",
    "float32": repr(SOS.astype(np.float32)),
    "list of arrays": repr(list(SOS)),
    "list of NumPy's numbers": repr([list(row) for row in SOS]),
    "tuples": repr(tuple(map(tuple, SOS.tolist()))),
    "MATLAB": f"sos = [{'; '.join(LINES)}];",
    "lines": "\n".join(LINES),
    "CSV with a heading": "b0,b1,b2,a0,a1,a2\n" + "\n".join(LINES).replace(" ", ","),
    "a typographic minus": str(SOS).replace("-", "−"),
}

FILTER = ("filter", "--input-bits", 10)


def made(pulsegen, *flags):
    return json.loads(pulsegen(*FILTER, "--fs", 500, *flags, "--json").stdout)


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_as_text_and_as_a_file(text):
    Path("design.txt").write_text(text, "utf-16")
    assert np.array(read_sections(text)) == pytest.approx(SOS, rel=1e-5)
    assert read_sections("design.txt") == read_sections(text)


@pytest.mark.parametrize(
    "text", [str(SOS[1]), str(SOS[1].tolist()), LINES[1], LINES[1].replace(" ", ","), str(SOS[1:])]
)
def test_a_single_row(text):
    assert np.array(read_sections(text)) == pytest.approx(SOS[1:], rel=1e-7)


@pytest.mark.parametrize(("name", "save"), [("sos.txt", np.savetxt), ("sos", np.savetxt), ("sos.npy", np.save)])
def test_numpys_files(pulsegen, name, save):
    save(name, SOS)
    result = made(pulsegen, "--sections", name)
    assert result["sections"] == list(map(list, design_filter(500, sections=SOS).sections))
    assert name not in Path(result["header"]).read_text("utf-8").split("Made with:")[1].split("\n")[0]


def test_a_settings_file_names_one_beside_itself(pulsegen):
    Path("project").mkdir()
    np.savetxt("project/sos.txt", SOS)
    Path("project/p.toml").write_text('[filter]\nsections = "sos.txt"')
    assert made(pulsegen, "--config", "project/p.toml")["high_hz"] == pytest.approx(40, rel=0.02)


@pytest.mark.parametrize(
    "text",
    [
        "[[1 2 1 1 0 0]\n ...\n [1 2 1 1 0 0]]",
        "[1, 2, 1, 0.5, 0.2]",
        "1 2 1 1 0 0 1 2 1 1 0 0",
        "([0.1, 0.2, 0.1], [1, -0.5, 0.2])",
        "[[1, 2, 1, 1, 0, 0], 7]",
        "0,1;0,2;0,1;1;-0,5;0,2",
        "[[1, 2, 1, 1, nan, 0]]",
        "",
        "#N/A,2,1,1,0,0\n1,2,1,1,0,0",
        "1 2 1\n1 0 0",
    ],
)
def test_what_could_be_misread_is_refused(pulsegen, text):
    assert "rows of six numbers" in pulsegen(*FILTER, "--sections", text, status=1).stderr


def test_a_missing_or_wrong_file_is_named(pulsegen):
    Path("notes.txt").write_text("a low-pass, 40 Hz")
    assert "Can't read sos.txt" in pulsegen(*FILTER, "--sections", "sos.txt", status=1).stderr
    assert "notes.txt holds no rows" in pulsegen(*FILTER, "--sections", "notes.txt", status=1).stderr


def test_too_few_digits_are_pointed_out(pulsegen):
    sos = signal.butter(2, 0.1, fs=500, output="sos")
    assert "savetxt" in made(pulsegen, "--sections", str(sos))["warnings"][0]
    assert made(pulsegen, "--sections", sos.tolist())["warnings"] == []
    assert made(pulsegen, "--sections", str(SOS))["warnings"] == []


EXTREMES = st.sampled_from([0, 0, 1, 1, -1, 2, 0.5, -0.5, 1e-320, 5e-324, 1e-200, 1e-40, 1e-18, 1e-9, 1e9, 9e18, 1e308])
POLES = st.sampled_from([(1, 0, 0), (1, -0.5, 0), (1, -1.2, 0.5), (1, 1e-320, 1e-320), (1e-18, 0, 0), (9e18, 1, 1)])
ROWS = st.tuples(st.tuples(EXTREMES, EXTREMES, EXTREMES), POLES | st.tuples(EXTREMES, EXTREMES, EXTREMES))


@pytest.mark.filterwarnings("error")
@settings(max_examples=120)
@example([((1e-320, 0, 0), (1, 0, 0))], 500)
@example([((1e-320, 1, 1), (1, -0.5, 0))], 500)
@example([((1, 2, 1), (1, -0.5, 0))], 1e-320)
@example([((5e-324, 0, 1e-25), (1, 0, 0))], 500)
@given(st.lists(ROWS, min_size=1, max_size=3), st.just(500))
def test_no_value_gives_a_traceback(pulsegen, rows, fs):
    sections = [[*top, *bottom] for top, bottom in rows]
    assert pulsegen(*FILTER, "--fs", fs, "--sections", sections, status=None).exit_code in (0, 1)
