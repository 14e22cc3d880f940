"""Files as other people's devices and sketches write them. The true rate is 72 bpm, sampled at 50 Hz."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.disguise import write_disguised
from benchmarks.no_pulse import hard_signals
from pulsegen.recordings.text.stated_rates import stated_rates
from tests.support import HEARTPY, pulse_train, sample_lines

DIPS = pulse_train([60 / 72], 20, 50, height=40)[1]
TIMES = np.arange(len(DIPS)) / 50
OPENSIGNALS = {
    "20:16:02:26:60:88": {
        "sensor": ["EDA", "BVP"],
        "column": ["nSeq", "I1", "A1", "A2"],
        "sync interval": 2,
        "sampling rate": 50,
        "label": ["A1", "A2"],
    }
}


def lines(row, head=""):
    return head + "".join(f"{row(n, TIMES[n], x)}\n" for n, x in enumerate(DIPS))


def stamp(seconds):
    return f"10:00:{seconds:06.3f}"


@pytest.fixture
def run(pulsegen):
    def analyze(content, *flags, status=0):
        Path("in.txt").write_text(content)
        return pulsegen("analyze", "in.txt", *flags, status=status)

    return analyze


@pytest.fixture
def analyze(run):
    return lambda content, *flags: json.loads(run(content, "--json", *flags).stdout)


SAY_ALL = {
    "pulses up": (lines(lambda n, t, x: f"{t},{1100 - x}"), 2, "up"),
    "volts": (lines(lambda n, t, x: f"{t},{x / 204.8:.4f}", "time_s,volts\n"), 2, "down"),
    "18 bits on a steep drift": (lines(lambda n, t, x: f"{t},{90_000 + 9 * x + 20 * n}"), 2, "down"),
    "a late finger": (lines(lambda n, t, x: f"{t},{900 if t < 4 else 90_000 + 5 * x}"), 2, "down"),
    "a phone's camera": (lines(lambda n, t, x: f"{t},{200 + x / 40:.3f},0,0", "t,R,G,B\n"), 2, "down"),
    "a rate in a comment": (lines(lambda n, t, x: x, "# Sampling Rate (Hz):= 50.00\n# Labels:= PPG\n"), 1, "down"),
    "a rate above the names": (lines(lambda n, t, x: f"{n},{x}", "Sample rate,50\nframe,light\n"), 2, "down"),
    "OpenSignals": (
        lines(lambda n, t, x: f"{n % 16}\t0\t{n * n % 7}\t{x}\t", f"# Text\n# {json.dumps(OPENSIGNALS)}\n# End\n"),
        4,
        "down",
    ),
    "Empatica": (lines(lambda n, t, x: f"{590 - x:.2f}", "1700000000.00\n50.000000\n"), 1, "up"),
    "Empatica below a title": (lines(lambda n, t, x: x, "Left wrist\n2026-12-20 10:00:00\n50\n"), 1, "down"),
    "PhysioNet": (
        lines(
            lambda n, t, x: f"'0:{t:06.3f}',{n * n % 11},{2 - x / 400}",
            "'Elapsed time','II','PLETH'\n'h:m','mV','NU'\n",
        ),
        3,
        "up",
    ),
    "nanoseconds": (
        lines(lambda n, t, x: f"{599616 * 10**12 + n * 20_000_000};{x}", "timestamp [ns];ch 0\n"),
        2,
        "down",
    ),
    "shared rows": (lines(lambda n, t, x: f"{t},,{x}\n{t + 0.005},{n * n % 89},\n{t + 0.01},5,", "t,a,b\n"), 3, "down"),
    "a channel's name in each row": (lines(lambda n, t, x: f"{t},acc,{n * n % 89}\n{t},light,{x}"), 3, "down"),
    "minutes": (lines(lambda n, t, x: f"{t / 60:.8f}\t{x}", "min\tCH1\n"), 2, "down"),
    "name=value": (lines(lambda n, t, x: f"{stamp(t)} -> IR={150 * x}, BPM=71.5, Avg BPM=72"), 2, "down"),
    "name:value": (lines(lambda n, t, x: f"millis:{20 * n} Signal:{x} Threshold:550"), 2, "down"),
    "JSON lines": (lines(lambda n, t, x: json.dumps({"t": t, "hr": 70, "ir": int(x)})), 3, "down"),
    "a logger's stamps": (lines(lambda n, t, x: f"{stamp(t)} -> 72,833,{x}"), 4, "down"),
    "a temperature called t": (lines(lambda n, t, x: f"{36 + n % 3 / 10},{20 * n},{x}", "t,ms,v\n"), 3, "down"),
}
NEED_A_RATE = {
    "two channels": lines(lambda n, t, x: f"{130 * x},{150 * x}", "red,ir\n"),
    "S, B and Q": lines(lambda n, t, x: f"S{1100 - x}" + ("\nB72\nQ833" if n % 42 == 0 else "")),
    "messages": lines(lambda n, t, x: f"{x}" + ("\nA beat happened!" if n % 10 == 0 else "")),
    "a label a line": lines(lambda n, t, x: f">ppg:{x}\n>temp:21.5"),
    "double spacing": lines(lambda n, t, x: f"{x}\n"),
    "another rate's comment": lines(lambda n, t, x: x, "# heart rate: 72\n# notch frequency 60 Hz, baud rate 9600\n"),
}


def assert_right(result):
    assert result["bpm"] == pytest.approx(72, abs=0.3)
    assert (result["samples"], result["duration_s"]) == (1000, pytest.approx(19.98))


@pytest.mark.parametrize("kind", SAY_ALL)
def test_no_flag_is_needed(analyze, kind):
    content, column, pulse = SAY_ALL[kind]
    result = analyze(content)
    assert_right(result)
    assert (result["column"]["number"], result["pulse"], result["skipped_lines"]) == (column, pulse, 0)


@pytest.mark.parametrize("kind", NEED_A_RATE)
def test_the_rate_alone_is_asked_for(run, analyze, kind):
    message = run(NEED_A_RATE[kind], status=1).stderr
    assert ("--rate" in message, message.count("--")) == (True, 1)
    assert_right(analyze(NEED_A_RATE[kind], "--rate", 50))


@pytest.mark.parametrize(
    "content",
    [
        lines(lambda n, t, x: f"{20 * n},{x}", "millis,light\n73100,580\n73120,581\n"),
        lines(lambda n, t, x: f"{20 * n - 25 * (n % 400 == 50)},{x}"),
        lines(lambda n, t, x: f"{80_000 * (n // 4) + 30 * (n % 4)},{x}"),
    ],
    ids=["lines from before a reset", "a little disorder", "bursts"],
)
def test_clocks_as_loggers_keep_them(analyze, content):
    result = analyze(content)
    assert (result["bpm"], result["samples"]) == (pytest.approx(72, abs=0.5), 1000)


def test_all_that_is_needed_is_asked_for_at_once(run):
    message = run(lines(lambda n, t, x: f"{x / 200:.3f};7".replace(".", ",")), status=1).stderr
    assert ("--rate" in message, "--decimal" in message) == (True, True)


@pytest.mark.parametrize(
    ("line", "rate"),
    [
        ("# fs=125", 125),
        ('"sample_rate_hz": 64,', 64),
        ("Sampling frequency: 1 kHz", 1000),
        ("Sample Rate;1,000", 1000),
        ("Sampling rate 62,5 Hz", 62.5),
        ("% sampled at 100 Hz", 100),
        ("Interval=\t0.001 s", 1000),
        ("5 msec/sample", 200),
        ("30 fps", 30),
        ("# low-pass 5 Hz", None),
    ],
)
def test_ways_to_state_a_rate(line, rate):
    assert [each.hz for each in stated_rates([line])] == ([rate] if rate else [])


@pytest.mark.parametrize("missing", ['""', "", "NaN", "#N/A", "null"])
def test_missing_values_are_a_gap(analyze, missing):
    result = analyze(lines(lambda n, t, x: missing if 500 <= n < 650 else x), "--rate", 50)
    assert (result["gaps"], result["duration_s"]) == ([{"start_s": 9.98, "end_s": 13}], 19.98)
    assert result["bpm"] == pytest.approx(72, abs=0.3)


@pytest.mark.parametrize("names", ["ppg_1,ppg_2,ppg_3", "x1,ppg_2,x3"])
def test_a_note_below_the_names_is_not_the_names(analyze, names):
    content = lines(lambda n, t, x: f"300,{x},{n * n % 5}", f"{names}\n,,\nmode a,model b,unit c\n")
    assert_right(analyze(content, "--rate", 50, "--column", "ppg_2"))


def test_it_says_in_one_line_what_it_chose(run):
    [line] = run(SAY_ALL["volts"][0]).stderr.splitlines()
    assert all(part in line for part in ("column 2 ('volts')", "point down", "--column, --pulse, --scale"))


def test_a_flag_and_a_setting_win_with_a_warning(run):
    table, counts = SAY_ALL["pulses up"][0], 1100 - pulse_train([0.8], 20)[1]
    by_flag = run(table, "--json", "--pulse", "down")
    assert json.loads(run("".join(sample_lines(counts)), "--json").stdout)["pulse"] == "up"
    Path("pulsegen.toml").write_text('[sensor]\npulse = "down"')
    for result in (by_flag, run(table, "--json")):
        assert (json.loads(result.stdout)["pulse"], "Try --pulse up" in result.stderr) == ("down", True)
    assert "Warning" not in run(table, "--pulse", "up").stderr


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(["real", "synthetic"]))
def test_a_pulse_among_decoys(pulsegen, seed, source):
    pulse = np.loadtxt(HEARTPY / "data.csv") if source == "real" else -pulse_train([0.7], 25, 100, seed=seed)[1]
    truth = write_disguised(Path("in.csv"), pulse, 100, seed)
    result = json.loads(pulsegen("analyze", "--json", "in.csv").stdout)
    assert (result["column"]["number"], result["pulse"]) == truth
    assert result["bpm"] == pytest.approx(58.9 if source == "real" else 85.7, abs=2)


def test_a_finger_that_comes_late_in_a_long_file(analyze, monkeypatch):
    monkeypatch.setattr("pulsegen.recordings.tables.reader._STRETCH_ROWS", 1000)
    noise = np.random.default_rng(0).normal(0, 1, (9000, 2))
    noise[-1000:, 1] += DIPS
    result = analyze("".join(f"{a:.2f},{b:.2f}\n" for a, b in noise), "--rate", 50)
    assert (result["column"]["number"], round(result["bpm"])) == (2, 72)


@pytest.mark.parametrize("unit", [1e-6, 1, 3000])
def test_noise_in_any_units_is_no_pulse(analyze, unit):
    chance = np.random.default_rng(1)
    kinds = hard_signals(1, 10) | {"white": chance.normal(0, 1, 18_000), "flicker": chance.random(18_000) < 0.02}
    for name in kinds:
        result = analyze("".join(f"{unit * x:.6g}\n" for x in kinds[name]), "--rate", 30)
        assert (result["bpm"], result["hrv"]) == (None, None), name
