"""One set of cases for the page's JavaScript and for the Python that it mirrors, so that they can't drift apart."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from pulsegen import analyze
from pulsegen.analysis.lab import find_lab
from pulsegen.analysis.rhythm.rivals import without_rivals
from pulsegen.analysis.rhythm.trust import are_trusted
from pulsegen.capture import lines
from pulsegen.dsp.detector.signal import Beat, Signal
from pulsegen.monitor.clock_watch import ClockWatch
from pulsegen.monitor.decoder import Stream
from pulsegen.recordings.reader import read_series
from pulsegen.recordings.series import Mark, ReadOptions
from pulsegen.settings.options import Settings
from pulsegen.web.feed import current_step
from pulsegen.web.lab_results import results_in
from pulsegen.web.single_file import script_for
from tests.lab_course import NAMES, PERIOD_S, Course
from tests.support import HEADER, ROOT, pulse_train, run_node, sample_lines
from tests.web.boards import header_of, printed

LINES = [
    *HEADER.splitlines(),
    *("5 -1023 7", "5\t1 2", "5 1024 7", "4294967295 1 1", "4294967296 1 1", "1 2", "1 2 3 4", "٥ 1 2"),
    *("9 150 0 100 201", "9 151 0 100 201", "9 262144 0 262144 262144", "9 0 0 0 0"),
    *("raw:586,filtered:-288,bpm:72", "raw:-5,filtered:0", "red:4,ir:7,filtered:1,bpm:0", "raw:2000,filtered:1"),
    *("# beat 9000000 800 75", "# beat 1 2", "# signal pulse", "# signal no finger :", "# signal constructor"),
    *("# lost 3", "# lost=3 :", "# lost 0", "# paused", "# paused :", "# gap: why", "# away 1.25 s", "# away -1 s"),
    *("# sensor missing", "# sensor bus stuck :", "# sensor MAX30102", "# sensor other"),
    *("# mark 5 <b>é</b>", "# mark 5", "# mark 5 a\x1bb", "# unmark 5 rest", "# mark x"),
    *(
        "\ufffd\0# pulsegen format=2",
        "#bandpass IIR filter",
        "# section1=1,2,-1,4,0,0 gain=7.5",
        "hello",
        "constructor",
    ),
]
MARK_TEXTS = [
    "rest",
    " a \t b\n",
    "1 2 3\r\n# pulsegen format=9\u2028\x1b",
    "“ｒｅｓｔ”\u200b",
    "😀" * 70,
    "$& $1",
    "\0",
]


def in_javascript(job, cases):
    script = script_for(Settings(), "news.js")
    return run_node("page_twins.js", json.dumps({"script": script, "job": job, "cases": cases}))


def as_in_json(value):
    return json.loads(json.dumps(value))


def as_the_page_has_it(meaning):
    match meaning:
        case lines.Sample(time_us, _, filtered, bpm, channels):
            values = {"timeUs": time_us, "filtered": filtered, "bpm": bpm, "hasChannels": bool(channels)}
            return {"kind": "sample", **values}
        case Beat(time_us, interval_ms, bpm):
            return {"kind": "beat", "timeUs": time_us, "intervalMs": interval_ms, "bpm": bpm}
        case lines.MarkLine(time_us, text):
            return {"kind": "mark", "timeUs": time_us, "text": text}
        case lines.Unmark(mark):
            return as_the_page_has_it(mark) | {"kind": "unmark"}
        case Signal():
            return {"kind": "signal", "signal": meaning}
        case lines.Start(line):
            return {"kind": "start", "line": line}
        case lines.Comment():
            return {"kind": "comment", "settings": meaning.settings}
        case lines.SensorNews(state):
            return {"kind": "sensor", "state": state}
        case lines.Lost() | lines.Away():
            return {"kind": type(meaning).__name__.lower(), **meaning._asdict()}
    return meaning and {"kind": type(meaning).__name__.lower()}


def test_a_line_means_the_same():
    assert in_javascript("meaning", LINES) == [as_the_page_has_it(lines.meaning_of(line)) for line in LINES]


def test_a_mark_is_written_the_same():
    assert in_javascript("markLine", MARK_TEXTS) == [lines.mark_line(7, text) for text in MARK_TEXTS]


def damaged_stream(chance):
    texts = printed(pulse_train([0.8], 8)[1], start_us=chance.choice([99996, 2**32 - 4_000_000]))
    for index in chance.choice(range(5, len(texts)), 12, replace=False):
        rest = texts[index].partition(" ")[2]
        spoiled = f"{chance.integers(2**32)} {rest}"
        faults = [
            "",
            spoiled,
            2 * spoiled,
            "\xff\xfe" + rest,
            "a print\n",
            "no end 72",
            "# lost 1\n",
            "x" * 900 + "\n",
            HEADER,
        ]
        texts[index] = faults[chance.integers(len(faults))]
    return (HEADER + "".join(texts)).replace("\n", "\r\n")


def cut_anywhere(text, chance):
    cuts = [0, *np.sort(chance.integers(len(text), size=len(text) // 9)), len(text)]
    return [text[start:end] for start, end in pairwise(cuts)]


def test_the_same_lines_are_kept_of_a_damaged_stream():
    chance = np.random.default_rng(0)
    streams = [cut_anywhere(damaged_stream(chance), chance) for _ in range(40)]
    scripts = [[(0, "open"), *((0, "bytes", piece) for piece in pieces), (0, "close")] for pieces in streams]
    for pieces, heard in zip(streams, in_javascript("listen", scripts), strict=True):
        stream = Stream()
        kept = [line for piece in pieces for line in stream.feed(piece.encode("latin-1"))] + stream.flush()
        assert [line for line in heard["lines"] if not line.startswith("# away")] == kept


def test_a_wrong_clock_is_noticed_alike():
    chance = np.random.default_rng(0)
    cases = []
    for _ in range(60):
        boards_s = np.arange(0, chance.uniform(3, 50), 0.1)
        pause_s = chance.choice([0, 5]) * (boards_s > 4)
        computers_s = (
            boards_s * chance.choice([0.5, 0.97, 1, 1.015, 1.1]) + pause_s + chance.uniform(0, 0.04, len(boards_s))
        )
        cases.append(np.column_stack([boards_s, computers_s]).tolist())
    for moments, slowness in zip(cases, in_javascript("slowness", cases), strict=True):
        watch = ClockWatch()
        for moment in moments:
            watch.add(*moment)
        assert slowness == pytest.approx(watch.slowness)


def any_marks(chance):
    count = chance.integers(12)
    times_s = np.cumsum(chance.choice([1, 5, 10, 18, 25, 40, 130], count) * chance.uniform(0.8, 1.2, count))
    names = chance.choice([*NAMES, *NAMES, "Rest", "stand"], count)
    return [Mark(float(time_s), str(name)) for time_s, name in zip(times_s, names, strict=True)]


def test_the_same_marks_count():
    chance = np.random.default_rng(0)
    every = [any_marks(chance) for _ in range(3000)]
    cases = [(marks, (marks[-1].time_s if marks else 0) + float(chance.choice([-2, 3, 20, 200]))) for marks in every]
    for (marks, end_s), found in zip(cases, in_javascript("lab", cases), strict=True):
        lab = find_lab(marks, end_s)
        expected = [lab.marks, lab.rest, lab.recover, lab.recovery_end_s, bool(lab.doubts), current_step(marks)]
        assert found == as_in_json(expected), marks


def any_beats(chance):
    """Stretches of different rates, that swing with breaths, with missed and premature beats, and pauses."""
    beats = []
    time_us = 0
    for _ in range(chance.integers(1, 5)):
        count = chance.choice([1, 3, 12, 40, 90])
        swing = chance.choice([0, 0.05, 0.25]) * np.sin(2 * np.pi * np.arange(count) / chance.uniform(2.5, 12))
        slips = chance.choice([1, 0.6, 1.15, 2], count, p=[0.94, 0.02, 0.02, 0.02])
        lengths = chance.uniform(260, 1700) * (1 + swing + chance.normal(0, 0.02, count)) * slips
        time_us += int(chance.choice([1, 5, 30]) * 1e6)
        beats.append(Beat(time_us, 0, 0))
        is_sure = chance.random() < 0.9
        for index, ms in enumerate(np.rint(lengths).astype(int).tolist()):
            time_us += 1000 * ms
            beats.append(Beat(time_us, ms, 70 if is_sure and index >= 2 else 0))
    return beats


def test_the_same_intervals_count():
    chance = np.random.default_rng(0)
    cases = [(any_beats(chance), any_marks(chance)[:1]) for _ in range(400)]
    series = read_series(ROOT / "tests/data/capture-format-1.txt", ReadOptions())
    rivals = 0
    for (beats, marks), counted in zip(cases, in_javascript("counted", cases), strict=True):
        series.capture.marks[:] = marks
        times_us, intervals_ms, _ = np.array(beats, float).T
        trusted, found = without_rivals(series, times_us / 1e6, intervals_ms, are_trusted(beats))
        rivals += len(found)
        assert counted == np.flatnonzero(trusted).tolist()
    assert rivals > 20


def any_lab(chance, output):
    """As far as it has come, with a lifted finger and a stray press or two."""
    rest = chance.uniform(55, 85)
    course = Course(rest, chance.uniform(120, 170), rest + 15, chance.uniform(30, 60))
    lifted_s = chance.uniform(0, 260)
    off = [*course.letting_go(chance.uniform(2, 25)), (lifted_s, lifted_s + chance.choice([0, 0, 3, 40]))]
    texts = printed(course.counts(off), output)
    strays = [(chance.uniform(0, 255), chance.choice([*NAMES, "a note"])) for _ in range(chance.integers(3))]
    for time_s, name in [*zip(course.marks_s, NAMES, strict=True), *strays]:
        index = round(time_s / PERIOD_S)
        texts[index] += f"# mark {texts[index].split()[0] if output == 'columns' else index} {name}\n"
    return header_of(output) + "".join(texts[: round(chance.choice([50, 150, 200, 260, 260, 260]) / PERIOD_S)])


def test_the_four_rates_and_the_advice_are_the_same():
    chance = np.random.default_rng(0)
    captures = [any_lab(chance, "columns") for _ in range(25)]
    for capture, found in zip(captures, in_javascript("read", captures), strict=True):
        Path("lab.txt").write_text(capture)
        expected = results_in(Path("lab.txt"))
        assert found["rates"] == pytest.approx(expected["rates"], abs=0.05)
        assert found["advice"] == expected["advice"].strip()


def test_the_plotter_formats_rates_are_within_one_bpm():
    """It has no beats, so where the pulse has only just come back, one of the two may still lack a rate."""
    chance = np.random.default_rng(0)
    captures = [any_lab(chance, "plotter") for _ in range(25)]
    pairs = []
    for capture, found in zip(captures, in_javascript("read", captures), strict=True):
        Path("lab.txt").write_text(capture)
        pairs += zip(found["rates"], results_in(Path("lab.txt"))["rates"], strict=True)
    known = [(shown, bpm) for shown, bpm in pairs if isinstance(bpm, float)]
    errors = [abs(shown - bpm) for shown, bpm in known if isinstance(shown, float)]
    assert len(errors) > 0.9 * len(known)
    assert max(errors) < 1


def arriving(texts, from_s):
    return [(from_s + index * PERIOD_S, "bytes", text) for index, text in enumerate(texts)]


def interruptions(output):
    """What happens from 10 s to 40 s, by name. Each has samples until 50 s."""
    counts = pulse_train([0.8], 50)[1]
    going_on = printed(counts, output)
    header = header_of(output)
    restarted = [(39.9, "bytes", header), *arriving(printed(counts[:300], output), 40)]
    reopened = [(10, "close"), (38, "open")]
    return {
        "a pulled cable": [*reopened, *restarted],
        "a reset": restarted,
        "old lines before a reset": [*reopened, (38, "bytes", "".join(going_on[300:305])[:-3]), *restarted],
        "a board that answers": [*reopened, (39.9, "bytes", header), *arriving(going_on[1200:], 40)],
        "a board that goes on": [*reopened, (38, "bytes", "".join(going_on[300:304])), *arriving(going_on[1200:], 40)],
        "sleep": arriving(going_on[1200:], 40),
        "sleep with a full buffer": [(40, "bytes", "".join(going_on[300:400])), *arriving(going_on[1200:], 40)],
        "a tab that was kept waiting": [(40, "bytes", "".join(going_on[300:1200])), *arriving(going_on[1200:], 40)],
        "a pause with a standing clock": [(10, "bytes", "# paused\n"), *arriving(going_on[300:600], 40)],
    }


@pytest.mark.parametrize("output", ["columns", "plotter"])
def test_time_away_is_counted_by_the_page_and_by_analyze(output):
    begun = [(-1, "open"), (-0.1, "bytes", header_of(output))]
    begun += arriving(printed(pulse_train([0.8], 10)[1], output), 0)
    marks = [(5, "mark", "before"), (25, "mark", "meanwhile"), (45, "mark", "after"), (50, "close")]
    cases = interruptions(output)
    scripts = [sorted([*begun, *events, *marks], key=lambda event: event[0]) for events in cases.values()]
    for name, heard in zip(cases, in_javascript("listen", scripts), strict=True):
        Path("heard.txt").write_text("".join(f"{line}\n" for line in heard["lines"]))
        result = analyze("heard.txt")
        assert [mark.time_s for mark in result.marks] == pytest.approx([5, 25, 45], abs=0.1), name
        assert [time_s for time_s, _ in heard["marks"]] == pytest.approx([5, 25, 45], abs=0.1), name
        assert heard["duration_s"] == pytest.approx(result.duration_s, abs=0.05), name
        assert result.untimed_gaps_s == [], name
        assert heard["requests"] == (name == "a board that goes on"), name


@pytest.mark.parametrize(
    "texts",
    [
        [f"{512 + n % 7} 498 600\n" for n in range(300)],
        [f"{33 * n} 498 600\n" for n in range(300)],
        printed(pulse_train([0.8], 10)[1], "plotter"),
    ],
    ids=["three axes", "milliseconds", "the plotter format with no header"],
)
def test_numbers_that_cannot_be_timed_are_not_recorded(texts):
    [heard] = in_javascript("listen", [[(0, "open"), *arriving(texts, 0), (10, "close")]])
    assert heard["lines"] == []


def test_a_board_with_no_header_is_recorded_from_its_first_new_line():
    texts = sample_lines(pulse_train([0.8], 10)[1], 50_000_000)
    [heard] = in_javascript("listen", [[(0, "open"), *arriving([texts[0][4:], *texts[1:]], 0)]])
    assert heard["lines"] == [text.strip() for text in texts[-len(heard["lines"]) :]]
    assert len(heard["lines"]) > 285
