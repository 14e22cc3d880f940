import json
from itertools import compress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.recordings.test_table_reader import SAME
from tests.support import HEADER, pulse_train, real_counts, sample_lines
from tests.web.boards import header_of, printed

LINES = sample_lines(real_counts())
CLEAN = HEADER + "".join(LINES)
ORIGINAL_HEADER = (
    "# bandpass IIR filter\r\n# fs=30 Hz, period=33332 usec\n#  H(z) = 32(1-z^-2)/(32 + -48z^-1 + 17z^-2)\r\n"
    "# using direct implementation\n#  microsec raw   filtered\r\n"
)
PLOTTED = "".join("raw:{1},filtered:{2},bpm:0\n".format(*line.split()) for line in LINES)
PLOTTER_HEADER = HEADER.replace("columns", "plotter").replace("# microsec raw filtered\n", "")


def stamped(text, arrow):
    return "".join(f"10:15:{n / 30:06.3f} {arrow} {line}\n" for n, line in enumerate(text.splitlines()))


@pytest.fixture
def analyze(pulsegen):
    def run(content, *flags, status=0):
        Path("in.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        result = pulsegen("analyze", "--json", "in.txt", *flags, status=status)
        return result.stderr if result.exit_code else json.loads(result.stdout)

    return run


LOGS = {
    "the original's": (ORIGINAL_HEADER + "".join(LINES).replace("\n", "\r\n"), 0),
    "no header": ("".join(LINES), 0),
    "UTF-16": (CLEAN.encode("utf-16"), 0),
    "PuTTY": ("=~=~=~=~=~= PuTTY log 2026.12.20 10:15:00 =~=~=~=~=~=\r\n" + CLEAN.replace("\n", "\r\r\n"), 1),
    "pio device monitor": ("--- Terminal on /dev/ttyACM0 | 115200 8-N-1\n--- Quit: Ctrl+C\n" + stamped(CLEAN, ">"), 2),
    "Arduino IDE": (stamped(CLEAN, "->"), 0),
    "reset noise": (b"\xff\xfe\x00\x80\n\xf8\x00\x13" + CLEAN.encode(), 2),
    "first line cut to two fields": ("12 -40\n" + "".join(LINES), 1),
    "first line cut within its time": ("3332 600 0\n" + "".join(sample_lines(real_counts(), 5_066_664)), 1),
    "last line cut to two fields": (CLEAN + "24900000 60", 1),
    "last line cut within its value": (HEADER + "".join(sample_lines([*real_counts(), 100]))[:-3], 1),
    "no last line end": (CLEAN.rstrip(), 0),
    "the clock's wrap": (HEADER + "".join(sample_lines(real_counts(), 2**32 - 10_000_000)), 0),
    "a repeated line": (CLEAN.replace(LINES[300], 2 * LINES[300]), 1),
    "through a spreadsheet": (HEADER + "".join(LINES).replace(" ", ";"), 0),
    "plotter": (PLOTTER_HEADER.replace("\n", " :\n") + "# signal no pulse :\n" + PLOTTED, 0),
    "plotter, with no colon after comments": (PLOTTER_HEADER + "# signal no pulse\n" + PLOTTED, 0),
}


@pytest.mark.parametrize("form", LOGS)
def test_captures_as_programs_log_them(analyze, form):
    content, skipped = LOGS[form]
    expected = analyze(CLEAN)
    assert len(expected["beats_s"]) >= 20
    assert analyze(content) == expected | {"skipped_lines": skipped}


MARKED = HEADER + "".join(LINES[:200]) + f"# mark {LINES[199].split()[0]} at rest\n" + "".join(LINES[200:])


@pytest.mark.parametrize("mark", ["\t", ",", ";"])
def test_a_capture_that_a_spreadsheet_saved_keeps_its_header_and_its_marks(analyze, mark):
    rows = [line.split() for line in MARKED.splitlines()]
    assert analyze("".join(mark.join(row + [""] * (7 - len(row))) + "\r\n" for row in rows)) == analyze(MARKED)


def test_a_mark_in_one_cell_of_a_spreadsheet_keeps_its_text(analyze):
    lines = [f'"{line}, calm",,' if "mark" in line else f"{line},," for line in MARKED.splitlines()]
    assert analyze("\n".join(lines))["marks"][0]["text"] == "at rest, calm"


@pytest.mark.parametrize("overlap", [1, 3, 40, 150])
def test_lines_that_were_pasted_twice_count_once(analyze, overlap):
    lines = MARKED.splitlines(keepends=True)
    pasted = lines[:210] + lines[210 - overlap : 400] + lines[400 - overlap :]
    assert analyze("".join(pasted)) | {"skipped_lines": 0} == analyze(MARKED)


@pytest.mark.parametrize("lost_from", [0, 1800])
def test_lost_lines_of_the_plotter_format_leave_its_rate_and_no_variability(analyze, lost_from):
    texts = printed(pulse_train([60 / 72], 120)[1], "plotter")
    is_kept = (np.random.default_rng(0).random(len(texts)) > 0.09) | (np.arange(len(texts)) < lost_from)
    result = analyze(header_of("plotter") + "".join(compress(texts, is_kept)))
    assert result["bpm"] == pytest.approx(72, abs=1)
    assert result["hrv"] is None


def test_a_plotter_log_without_a_header_needs_a_rate(analyze):
    assert "--rate" in analyze(PLOTTED, status=1)
    for result in (analyze(PLOTTED, "--rate", 30), analyze(stamped(PLOTTED, "->"))):
        assert result["beats_s"] == pytest.approx(analyze(CLEAN)["beats_s"], abs=0.003)


@pytest.mark.parametrize("second", [CLEAN, "".join(LINES)], ids=["header", "none"])
@pytest.mark.parametrize("first_start_us", [133328, 3_000_000_000])
def test_a_restart_in_mid_file(analyze, second, first_start_us):
    once, twice = analyze(CLEAN), analyze(HEADER + "".join(sample_lines(real_counts(), first_start_us)) + second)
    assert (twice["samples"], twice["restarts"], len(twice["gaps"])) == (2 * len(LINES), 1, 1)
    assert twice["intervals_ms"] == 2 * once["intervals_ms"]
    assert twice["duration_s"] == pytest.approx(2 * once["duration_s"], abs=0.04)


@pytest.mark.parametrize("spoiled", ["\x00\x81garbled\n", LINES[400][3:]])
def test_one_spoiled_line_costs_no_beat(analyze, spoiled):
    result = analyze(CLEAN.replace(LINES[400], spoiled))
    assert (result["skipped_lines"], result["restarts"], len(result["gaps"])) == (1, 0, 1)
    assert result["beats_s"] == pytest.approx(analyze(CLEAN)["beats_s"], abs=0.01)


def test_no_interval_spans_lost_samples(analyze):
    result = analyze(HEADER + "".join(LINES[:300]) + "# lost 45\n" + "".join(LINES[345:]))
    assert result["gaps"] == [{"start_s": pytest.approx(299 * 0.033332), "end_s": pytest.approx(345 * 0.033332)}]
    assert max(result["intervals_ms"]) < 1200


def test_the_originals_jittery_clock(analyze):
    jitter = np.random.default_rng(0).choice([0, 4, 8], len(LINES))
    lines = [
        f"{int(line.split()[0]) + late} {line.partition(' ')[2]}" for line, late in zip(LINES, jitter, strict=True)
    ]
    assert analyze(ORIGINAL_HEADER + "".join(lines))["intervals_ms"] == analyze(CLEAN)["intervals_ms"]


def test_a_newer_format_is_refused(analyze):
    assert "newer pulsegen" in analyze(CLEAN.replace("format=1", "format=2"), status=1)


SEEDS = [
    content if isinstance(content, bytes) else content.encode()
    for content in (*SAME.values(), *(log for log, _ in LOGS.values()))
]
PIECES = st.sampled_from(
    [
        *'\n,;\t .:-#"e09',
        "1e308",
        "9" * 30,
        HEADER,
        "# lost 9999999999\n",
        "# gap:\n",
        "raw:1,filtered:2\n",
        "period_us=1",
    ]
)
EDITS = st.lists(
    st.tuples(st.integers(0, 1500), st.integers(0, 40), PIECES.map(str.encode) | st.binary(max_size=4)), max_size=6
)
FLAGS = st.sampled_from(
    [
        (),
        (),
        ("--rate", 100),
        ("--scale", "auto"),
        ("--column", 1),
        ("--decimal", "comma"),
        ("--time-unit", "us"),
        ("--time-column", 2),
    ]
)


@pytest.mark.slow
@settings(max_examples=1200)
@given(st.sampled_from([b"", *SEEDS]), st.integers(0, 1500), EDITS, FLAGS)
def test_any_file_gives_a_result_or_a_clear_error(analyze, seed, length, edits, flags):
    content = bytearray(seed[:length])
    for place, removed, inserted in edits:
        position = place % (len(content) + 1)
        content[position : position + removed] = inserted
    result = analyze(bytes(content), *flags, "--samples-csv", "out.csv", status=None)
    assert (
        "Error: in.txt" in result if isinstance(result, str) else result["samples"] >= 2 and result["duration_s"] >= 0
    )


def test_saturation_ends_at_a_restart(analyze):
    saturated = CLEAN + "# signal ADC saturated\n" + "".join(sample_lines([0] * 60, 99996 + 33332 * len(LINES)))
    alone, restarted = analyze(saturated), analyze(saturated + CLEAN)
    assert alone["clipped_samples"] == restarted["clipped_samples"] == 60
