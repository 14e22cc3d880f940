"""One set of cases for the page's JavaScript and for the Python that it mirrors, so that they can't drift apart."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pulsegen import analyze
from pulsegen.analysis.lab import find_lab
from pulsegen.analysis.marked_parts import AFTER_S
from pulsegen.analysis.request import Request
from pulsegen.capture import lines
from pulsegen.dsp.detector.signal import Beat, Signal
from pulsegen.recordings.series import Mark
from pulsegen.settings.layers import read_layers
from pulsegen.settings.options import Settings
from pulsegen.web.single_file import script_for
from tests.lab_course import NAMES, PERIOD_S, Course
from tests.monitor.played import Played
from tests.support import HEADER, pulse_train, run_node, sample_lines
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
    *("# restore 5 rest", "# clock 1.1364 for 6.00 s", "# clock 0.1 for 6 s"),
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
    script = [script_for(Settings(), entry) for entry in ("news.js", "alone/session.js")]
    return run_node("page_twins.js", json.dumps({"script": script, "job": job, "cases": cases}))


def as_in_json(value):
    return json.loads(json.dumps(value))


def as_the_page_has_it(meaning):
    match meaning:
        case lines.Sample(time_us, raw, filtered, bpm, channels):
            values = {"timeUs": time_us, "raw": raw, "filtered": filtered, "bpm": bpm, "hasChannels": bool(channels)}
            return {"kind": "sample", **values}
        case Beat(time_us, interval_ms, bpm):
            return {"kind": "beat", "timeUs": time_us, "intervalMs": interval_ms, "bpm": bpm}
        case lines.MarkLine(time_us, text):
            return {"kind": "mark", "timeUs": time_us, "text": text}
        case lines.Undo(mark, is_undone):
            return as_the_page_has_it(mark) | {"kind": "unmark" if is_undone else "restore"}
        case Signal():
            return {"kind": "signal", "signal": meaning}
        case lines.Start(line):
            return {"kind": "start", "line": line}
        case lines.Comment():
            return {"kind": "comment", "settings": meaning.settings}
        case lines.SensorNews(state):
            return {"kind": "sensor", "state": state}
        case lines.Lost() | lines.Away() | lines.Pace():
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
        played = Played()
        for piece in pieces:
            played.hear(piece)
        assert heard["lines"] == played.text().splitlines()
        assert heard["duration_s"] == pytest.approx(played.capture.duration_s)


def spoiled_events(chance, pace):
    """A minute with three marks, whose lines are cut, lost, repeated and late. With the number of gaps in it."""
    texts = printed(pulse_train([0.8], 60)[1], start_us=chance.choice([10_099_996, 2**32 - 58_000_000]))
    arrivals_s = np.arange(len(texts)) * PERIOD_S * pace
    gaps = 0
    for place in 100 * chance.choice(range(1, 17), 10, replace=False):
        fault = chance.choice(["cut", "lost", "repeated", "swapped", "held up"])
        span = slice(place, place + chance.integers(1, 6))
        if fault == "cut":
            texts[span] = [text[chance.integers(1, 4) :] for text in texts[span]]
        elif fault == "lost":
            texts[span] = [""] * len(texts[span])
        elif fault == "repeated":
            texts[place] += "".join(texts[place - chance.integers(40) : place + 1])
        elif fault == "swapped":
            texts[place : place + 2] = texts[place + 1], texts[place]
        else:
            end = place + chance.integers(5, 70)
            arrivals_s[place:end] = arrivals_s[end]
        gaps += fault in ("cut", "lost", "swapped")
    events = [(float(at_s), "bytes", text) for at_s, text in zip(arrivals_s, texts, strict=True)]
    marks = [(index * PERIOD_S * pace + 0.001, "mark", f"at {index}") for index in (285, 885, 1385)]
    return [(-1, "open", ""), (-0.1, "bytes", HEADER), *sorted(events + marks, key=lambda event: event[0])], gaps


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([1, 1, 1.12]))
def test_monitor_the_page_and_analyze_agree_on_a_spoiled_capture(seed, pace):
    events, gaps = spoiled_events(np.random.default_rng(seed), pace)
    live = Played()
    for at_s, kind, text in events:
        live.now = at_s
        (live.mark if kind == "mark" else live.hear)(text)
    Path("live.txt").write_text(live.text())
    result = analyze("live.txt")
    [alone] = in_javascript("listen", [[*events, (events[-1][0], "close")]])
    [served] = in_javascript("read", [live.text()])
    timeline = live.capture.timeline
    found = [
        (live.capture.duration_s, len(timeline.gaps_at), [timeline.true_s(mark.time_s) for mark in live.capture.marks]),
        (result.duration_s, len(result.gaps), [mark.time_s for mark in result.marks]),
        *((page["duration_s"], page["gaps"], [time_s for time_s, _ in page["marks"]]) for page in (alone, served)),
    ]
    for duration_s, found_gaps, marks_s in found:
        assert duration_s == pytest.approx(found[0][0], abs=0.01)
        assert duration_s == pytest.approx(1799 * PERIOD_S * pace, abs=0.3)
        assert found_gaps == gaps
        assert marks_s == pytest.approx([at_s for at_s, kind, _ in events if kind == "mark"], abs=0.3)


def any_marks(chance):
    count = chance.integers(12)
    times_s = np.cumsum(chance.choice([1, 5, 10, 18, 25, 40, 130], count) * chance.uniform(0.8, 1.2, count))
    names = chance.choice([*NAMES, *NAMES, "Rest", "stand"], count)
    return [
        Mark(float(time_s), str(name), bool(chance.random() < 0.15))
        for time_s, name in zip(times_s, names, strict=True)
    ]


def test_the_same_marks_count():
    chance = np.random.default_rng(0)
    every = [any_marks(chance) for _ in range(3000)]
    cases = [(marks, (marks[-1].time_s if marks else 0) + float(chance.choice([-2, 3, 20, 200]))) for marks in every]
    for (marks, end_s), found in zip(cases, in_javascript("lab", cases), strict=True):
        lab = find_lab(marks, end_s)
        chosen = [[mark[:2] for mark in lab.marks], lab.rest and lab.rest[:2], lab.recover and lab.recover[:2]]
        expected = [*chosen, lab.recovery_end_s, min(lab.rest_end_s, end_s), bool(lab.doubts)]
        assert found == as_in_json(expected), marks


def any_counts(chance):
    """Stretches of different rates: swinging with breaths, uneven, weak or a ripple, with missed and early beats."""
    stretches = []
    for _ in range(chance.integers(1, 4)):
        seconds = chance.choice([3, 12, 40, 70])
        swing = chance.choice([0, 0.05, 0.25]) * np.sin(2 * np.pi * np.arange(99) / chance.uniform(2.5, 12))
        slips = chance.choice([1, 0.6, 1.15, 2], 99, p=[0.94, 0.02, 0.02, 0.02])
        scatter = chance.uniform(-1, 1, 99) * chance.choice([0.03, 0.03, 0.3])
        lengths = chance.uniform(0.4, 1.3) * (1 + swing + scatter) * slips
        pulse = pulse_train(lengths, seconds, height=chance.choice([4, 30, 30]))[1]
        ripple = np.rint(600 + 15 * np.sin(0.7 * np.arange(len(pulse)))).astype(int)
        stretches.append(ripple if chance.random() < 0.2 else pulse)
    return np.concatenate(stretches)


def test_the_same_intervals_count():
    chance = np.random.default_rng(0)
    captures = [HEADER + "".join(printed(any_counts(chance))) for _ in range(60)]
    kinds = set()
    for capture, counted in zip(captures, in_javascript("counted", captures), strict=True):
        Path("any.txt").write_text(capture)
        analysis = Request(read_layers(None, {"pulse": "down"})).analysis_of(Path("any.txt"))
        kinds |= {analysis.figures.rhythm, bool(analysis.rivals)}
        assert counted == np.flatnonzero(analysis.trusted).tolist()
    assert kinds >= {"even", "uneven", True}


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


def rates_in_both(chance, output):
    """Pairs of the page's rate and `analyze`'s, for each that the page no longer waits for."""
    captures = [any_lab(chance, output) for _ in range(25)]
    for capture, found in zip(captures, in_javascript("read", captures), strict=True):
        Path("lab.txt").write_text(capture)
        findings = analyze("lab.txt").findings
        rest, recovery = findings.rest, findings.recovery
        rates = [rest and rest.bpm, *(recovery and recovery.bpm_after[seconds] for seconds in AFTER_S)]
        assert ("long enough" in found["advice"]) <= all(figure.get("bpm") for figure in found["rates"])
        for figure, bpm in zip(found["rates"], rates, strict=True):
            assert figure.get("bpm") or figure["why"]
            if not figure.get("isOpen"):
                yield figure.get("bpm"), bpm


def test_the_four_rates_are_the_same():
    shown, found = zip(*rates_in_both(np.random.default_rng(0), "columns"), strict=True)
    assert shown == pytest.approx(found, abs=0.05)


def test_the_plotter_formats_rates_are_within_one_bpm():
    """It has no beats, so where the pulse has only just come back, one of the two may still lack a rate."""
    pairs = rates_in_both(np.random.default_rng(0), "plotter")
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
