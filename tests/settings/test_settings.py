import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pulsegen.settings.layers import read_layers
from pulsegen.settings.options import KEYS, Settings

CLEAN = '# Größe\nfs = 25\nboard = "uno"\n\n[filter]\nmultiplier = 32\na1 = -44\na2 = 14\n\n[beats]\nenabled = false\n'
FILE = Path("pulsegen.toml")
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.replace("-44", "–44").replace('"uno"', "“uno”").encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "letter case": CLEAN.replace("fs", "FS")
    .replace("[filter]", "[Filter]")
    .replace("a1", "A1")
    .replace("uno", "Uno")
    .encode(),
    "quoted": CLEAN.replace("25", '"25 Hz"').replace("-44", "'-44'").replace("false", '"No"').encode(),
    "pasted": CLEAN.replace("-44", "−44").replace('"uno"', "‘uno’").replace(" = ", "\u00a0=\u00a0").encode(),
    "mains": CLEAN.replace("fs = 25", "mains = 50").encode(),
    "dotted keys": b"fs = 25.0\nfilter = {multiplier = 32, a1 = -44, a2 = 14}\nbeats.enabled = false",
}


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(form):
    FILE.write_bytes(SAVED[form])
    assert read_layers(None, {}).settings == Settings(fs=25, multiplier=32, a1=-44, a2=14, enabled=False)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("[filter]\n\nmultipler = 32", 3, "Did you mean multiplier?"),
        ("[fliter]\na1 = 3", 1, "Did you mean filter?"),
        ("baud = 9600", 1, "under [serial]"),
        ("[serial]\nfs = 30", 2, "to the top"),
        ("beats = false", 1, "[beats]"),
        ("[filter]\na1 = -48\nA1 = -47", 3, "set twice"),
        ("\nboard = uno", 2, "in quotes"),
        ("[filter]\nlow = 0,4", 2, "a point for decimals"),
        ("fs = true", 1, "such as 30"),
        ("fs = nan", 1, "such as 30"),
        ("fs = 30\nmains = 50", 2, "Keep one"),
        ("[filter]\na1 = -48\nlow = 1", 3, "Keep one"),
        ("[filter]\nmultiplier = 48", 2, "Use 32 or 64"),
        ("[filter]\na1 = -48.5", 2, "whole number"),
        ("[filter]\na1 = -48\na2 = 15", 3, "a pole lies at 1.056"),
        ("fs = 0.01", 1, "too slow for Timer1"),
        ("fs = 5000", 1, "too fast for the ADC"),
        ("fs = 1000", 1, "Use baud = 500000"),
        ('fs = 1600\nboard = "pro8MHzatmega328"', 1, "processor"),
        ("[serial]\nbaud = 921600", 2, "Use baud = 1000000"),
        ("[sensor]\nled_pin = 1", 2, "clashes with the serial port"),
        ("[sensor]\nled_pin = 30", 2, "from 2 to 19"),
        ("[sensor]\nled_pin = 14", 2, "both A0"),
        ('[sensor]\ninput_pin = "A6"', 2, '"A0" to "A5"'),
        ('[sensor]\nled_pin = "5); evil("', 2, "not an output"),
        ('board = "nanoat"', 1, "nano or nano-old"),
        ('board = "uno\\nextra_scripts = x"', 1, "not supported"),
        ("fs = 10\n[beats]\nenabled = true", 3, "--no-beats"),
    ],
)
def test_refusals_give_the_line_and_the_cure_and_write_nothing(pulsegen, text, line, words):
    FILE.write_text(text)
    message = pulsegen("build", status=1).stderr
    assert f"pulsegen.toml, line {line}: " in message
    assert words in message
    assert list(Path().iterdir()) == [FILE]


def checked(pulsegen, *flags):
    return json.loads(pulsegen("check", "--json", *flags).stdout)


def test_flags_beat_the_file_and_given_coefficients_stay(pulsegen):
    FILE.write_text(CLEAN)
    result = checked(pulsegen, "--fs", 200, "--a2", 15)
    assert [result[key] for key in ("fs", "multiplier", "a1", "a2")] == [200, 32, -44, 15]
    assert "misses ordinary heart rates" in result["warnings"][0]


@pytest.mark.parametrize("fs", [25, 50, 100, 250])
def test_another_fs_keeps_the_default_band_even_after_init(pulsegen, fs):
    pulsegen("init")
    result = checked(pulsegen, "--fs", fs)
    assert (result["low_hz"], result["high_hz"]) == pytest.approx((0.2898, 3.1265), rel=0.05)


def test_a_band_in_the_file_is_designed_for(pulsegen):
    FILE.write_text('[filter]\nlow = "24 bpm"\nhigh = 4')
    result = checked(pulsegen)
    assert (result["low_hz"], result["high_hz"]) == pytest.approx((0.4, 4), rel=0.05)
    assert checked(pulsegen, "--a1", -44, "--a2", 14)["a1"] == -44


def test_init_writes_the_defaults_or_the_flags_and_overwrites_nothing(pulsegen):
    before = checked(pulsegen)
    pulsegen("init")
    assert checked(pulsegen) == before
    assert "--force" in pulsegen("init", status=1).stderr
    pulsegen("init", "--mains", 50, "--board", "leonardo", "--force")
    assert (read_layers(None, {}).settings.fs, read_layers(None, {}).settings.board) == (25, "leonardo")


@pytest.mark.parametrize(
    "saved", [*SAVED.values(), b"", b"[filter]\nlow = 1 # mine\nHIGH = 3\n[serial]\nbaud = 57600\n"]
)
def test_design_writes_into_any_file_and_keeps_its_comments(pulsegen, saved):
    FILE.write_bytes(saved)
    comments = [line.partition("#")[2] for line in read_layers(None, {}).file.text.splitlines()]
    designed = json.loads(pulsegen("design", "--fs", 30, "--low-bpm", 24, "--high", 4, "--write", "--json").stdout)
    assert all(comment in FILE.read_text("utf-8") for comment in comments)
    assert (b"\r\n" in FILE.read_bytes()) == (b"\r\n" in saved)
    assert designed["edge_error"] <= 0.05
    assert all(checked(pulsegen)[key] == designed[key] for key in ("fs", "multiplier", "a1", "a2"))


def test_a_huge_file_is_refused(pulsegen):
    FILE.write_text("#" * 100_000)
    assert "limit" in pulsegen("check", status=1).stderr


VALUES = st.one_of(
    st.integers(-70_000, 70_000),
    st.sampled_from([1, 2, 32, 65536, 10**30, 1e-300, "true", "[1]", "{a = 1}", "1979-05-27", "inf"]),
    st.floats(0, 2000),
    st.floats(),
    st.text(max_size=8).map(json.dumps),
    st.sampled_from(["lowpass", "canonical", "carry", "leonardo", "A3", "24 bpm"]).map(json.dumps),
)
ENTRIES = st.dictionaries(st.sampled_from(list(KEYS)), VALUES, max_size=4).map(
    lambda entries: "".join(
        f"{KEYS[key].table}.{key} = {value}\n".lstrip(".") for key, value in entries.items()
    ).encode()
)
DAMAGED = st.tuples(st.sampled_from(list(SAVED.values())), st.integers(0, 150), st.binary(max_size=6)).map(
    lambda parts: parts[0][: parts[1]] + parts[2] + parts[0][parts[1] + 1 :]
)


@settings(max_examples=500)
@given(ENTRIES | DAMAGED | st.binary(max_size=60))
def test_any_file_gives_a_result_or_a_clear_error(pulsegen, content):
    FILE.write_bytes(content)
    result = pulsegen("check", "--json", status=None)
    assert json.loads(result.stdout)["stable"] if result.exit_code == 0 else "Error: " in result.stderr
