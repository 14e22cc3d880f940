"""A text opens with its own letters, however it was saved."""

from pathlib import Path

import pytest

from pulsegen import analyze
from tests.support import HEADER, pulse_train, sample_lines

COUNTS = pulse_train([0.8], 20, 50)[1]
CAPTURE = HEADER + "".join(sample_lines(pulse_train([0.8], 20)[1]))


@pytest.mark.parametrize(
    ("encoding", "clock", "signal"),
    [
        ("cp1251", "Время, с", "Пульс"),
        ("cp932", "時間(秒)", "脈波"),
        ("cp1252", "Zeit (s)", "Größe (µV)"),
        ("cp1252", "Durée (s)", "Intensité"),
        ("cp1252", "tiempo (s)", "señal"),
        ("utf-8", "time (s)", "✓✓ → ①"),
        ("utf-16", "Время, с", "Пульс"),
        ("utf-16-be", "time (s)", "脈波"),
        ("utf-32", "time (s)", "Größe"),
    ],
)
def test_a_tables_names_keep_their_letters(encoding, clock, signal):
    rows = "".join(f"{n / 50:.2f};{value}\n" for n, value in enumerate(COUNTS))
    Path("table.csv").write_text(f"{clock};{signal}\n{rows}", encoding)
    result = analyze("table.csv")
    assert result.column["name"] == signal
    assert result.bpm == pytest.approx(75, abs=0.5)


@pytest.mark.parametrize(("encoding", "name"), [("utf-8", "💓 Übung"), ("cp1252", "Übung")])
def test_a_late_mark_keeps_its_letters(encoding, name):
    Path("capture.txt").write_text(f"{CAPTURE}# mark 15000000 {name}\n", encoding)
    assert analyze("capture.txt").marks[0].text == name


@pytest.mark.parametrize("shift", range(3))
def test_a_long_file_whose_start_ends_inside_a_character(shift):
    remarks = ("# " + "脈" * 1000 + "\n") * 400
    Path("capture.txt").write_text(f"{CAPTURE}# mark 15000000 é\n#{' ' * shift}\n{remarks}", "utf-8")
    assert analyze("capture.txt").marks[0].text == "é"


def test_utf_16_that_is_cut_inside_a_character():
    Path("capture.txt").write_bytes(CAPTURE.encode("utf-16")[:-9])
    assert analyze("capture.txt").bpm == pytest.approx(75, abs=0.5)
