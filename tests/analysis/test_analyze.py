import csv
import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from pulsegen import Filter, run_filter
from tests.support import HEADER, HEARTPY, pulse_train, real_counts, sample_lines


@pytest.fixture
def analyze(pulsegen):
    return lambda *arguments: json.loads(pulsegen("analyze", "--json", *arguments).stdout)


def rows(name):
    return list(csv.DictReader(Path(name).read_text("utf-8").splitlines()))


def without_pulse(result, second):
    return any(s["start_s"] <= second <= s["end_s"] and s["signal"] != "pulse" for s in result["stretches"])


@pytest.mark.parametrize(
    "flags", [("--pulse", "up"), ("--pulse", "up", "--scale", "auto"), ("--pulse", "up", "--fs", 25), ()]
)
def test_heartpys_first_recording(analyze, flags):
    result = analyze(HEARTPY / "data.csv", "--rate", 100, *flags)
    assert result["bpm"] == pytest.approx(58.9, abs=2)
    assert (result["samples"], result["duration_s"]) == (2483, 24.82)


def test_heartpys_noisy_recordings(analyze):
    second, third = analyze(HEARTPY / "data2.csv", HEARTPY / "data3.csv")
    assert (second["pulse"], third["pulse"]) == ("up", "up")
    assert (second["bpm"], third["bpm"]) == (pytest.approx(62, abs=3), pytest.approx(98, abs=3))
    assert [without_pulse(second, time) for time in (5, 17, 22, 27, 60, 120)] == [True] * 4 + [False] * 2
    for knock in (155, 169, 312, 600):  # where the raw signal hits the rail, and hides a beat
        assert any(span["start_s"] - 1 < knock < span["end_s"] + 1 for span in third["noisy"])
    # At 165 s it hits the rail between two beats, so all can be counted.
    around = [time for time in third["beats_s"] if 162 < time < 168.3]
    assert [later - time for time, later in pairwise(around)] == pytest.approx([0.58] * 10, abs=0.04)
    assert 0.85 < third["pulse_share"] < 0.99


def test_no_pulse_has_no_rate_and_clipping_is_counted(analyze, pulsegen):
    Path("flat.txt").write_text(HEADER + "".join(sample_lines([500] * 200 + [1023] * 100)))
    result = analyze("flat.txt")
    assert (result["bpm"], result["beats_s"], result["pulse_share"], result["clipped_samples"]) == (None, [], 0, 100)
    assert "ADC saturated" in pulsegen("analyze", "flat.txt").stdout


def test_the_boards_word_on_saturation_counts(analyze):
    Path("bright.txt").write_text(HEADER + "# signal ADC saturated\n" + "".join(sample_lines([0] * 90)))
    result = analyze("bright.txt")
    assert (result["clipped_samples"], result["stretches"][0]["signal"]) == (90, "ADC saturated")


def test_a_slow_capture_opens_without_beats(pulsegen):
    Path("slow.txt").write_text("".join(f"{n * 4_000_000} {500 + n % 3} 0\n" for n in range(1, 1000)))
    result = pulsegen("analyze", "slow.txt", "--json")
    assert (json.loads(result.stdout)["bpm"], "beats are unreliable" in result.stderr) == (None, True)


def test_hum_in_a_fast_recording_does_not_fold_into_the_pulse(analyze):
    _, counts = pulse_train([0.8], 30, 1000, height=20)
    np.savetxt("fast.csv", counts + 40 * np.sin(2 * np.pi * 59 * np.arange(len(counts)) / 1000), "%.1f")
    assert analyze("fast.csv", "--rate", 1000)["bpm"] == pytest.approx(75, abs=0.5)


def test_another_filter_and_the_exports(analyze, pulsegen):
    Path("in.txt").write_text(HEADER + "".join(sample_lines(real_counts())))
    result = analyze("in.txt", "--rounding", "truncate", "--samples-csv", "samples.csv", "--beats-csv", "beats.csv")
    samples, beats = rows("samples.csv"), rows("beats.csv")
    assert [int(row["refiltered"]) for row in samples] == run_filter(Filter(rounding="truncate"), real_counts())
    assert [int(row["filtered"]) for row in samples] == run_filter(Filter(), real_counts())
    assert [float(row["time_s"]) for row in beats] == pytest.approx(result["beats_s"], abs=1e-4)
    assert sum(int(row["beat"]) for row in samples) == len(beats) > 15
    assert result["refiltered_difference_rms"] > 0
    assert analyze("samples.csv")["bpm"] == result["bpm"]
    assert "being analysed" in pulsegen("analyze", "in.txt", "--beats-csv", "in.txt", status=1).stderr
    assert "a capture" in pulsegen("analyze", "samples.csv", "--beats-csv", "in.txt", status=1).stderr


@pytest.mark.parametrize("span", [(), ("--from", 10), ("--from", 3, "--to", 20)])
def test_a_filter_does_not_differ_from_itself(analyze, span):
    lines = sample_lines(real_counts())
    later = sample_lines(real_counts(), start_us=99996 + 40 * 33332)  # the same samples, after 40 were lost
    Path("in.txt").write_text(HEADER + "".join(lines[:200]) + "# lost 40\n" + "".join(later[200:]))
    assert analyze("in.txt", "--rounding", "carry", *span)["refiltered_difference_rms"] == 0


def test_a_part_of_a_recording_is_filtered_as_in_the_whole(analyze):
    for name, span in (("whole.csv", ()), ("part.csv", ("--from", 10))):
        analyze(HEARTPY / "data.csv", "--rate", 100, "--samples-csv", name, *span)
    whole, part = ([row["filtered"] for row in rows(name)] for name in ("whole.csv", "part.csv"))
    assert part == whole[-len(part) :]
