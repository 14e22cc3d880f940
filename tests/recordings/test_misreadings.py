"""A misreading shows itself, and one try mends it. Every pulse is 72 bpm at 50 Hz."""

import gzip
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from pulsegen import PulsegenError, analyze, textfile
from pulsegen.recordings.formats import arrays
from tests.recordings.test_not_a_pulse import PULSE, RIGHT, TIMES, table, workbook, written
from tests.support import HEADER, pulse_train, sample_lines

LENGTH = pytest.approx(29.98, abs=0.05)
MS = 20 * np.arange(len(PULSE))
NOISE = np.random.default_rng(0).integers(400, 600, len(PULSE))
CAPTURE = (HEADER + "".join(sample_lines(pulse_train([60 / 72], 30)[1]))).splitlines()


def stamp(seconds, mark="."):
    return f"14:05:{seconds:06.3f}".replace(".", mark)


WRAPPERS = {
    "none": lambda t, line: line,
    "arrow": lambda t, line: f"{stamp(t, ':')} -> {line}",
    "date in brackets": lambda t, line: f"[2026-03-04 {stamp(t)}] {line}",
    "stamp and comma": lambda t, line: f"{stamp(t)},{line}",
    "stamp and space": lambda t, line: f"{stamp(t)} {line}",
    "logging": lambda t, line: f"2026-03-04 {stamp(t, ',')} - serial - INFO - {line}",
    "level": lambda t, line: f"INFO:root:{line}",
    "ESP-IDF": lambda t, line: f"\x1b[0;32mI ({1000 * t + 300:.0f}) pulse: {line}\x1b[0m",
    "running time": lambda t, line: f"[{t:12.6f}] {line}",
    "bytes": lambda t, line: repr(f"{line}\r\n".encode()),
    "quotes": lambda t, line: f'"{line}"',
}
ONLY_CAPTURES = {"syslog": lambda t, line: f"Mar  4 {stamp(t)[:8]} host reader[71]: {line}"}
ONLY_TABLES = {"tuple": lambda t, line: f"({line})", "list": lambda t, line: str(line.split(","))}


@pytest.mark.parametrize("name", WRAPPERS | ONLY_CAPTURES)
def test_a_capture_is_read_whatever_logged_it(name):
    plain = analyze(written(CAPTURE))
    wrapped = analyze(written((WRAPPERS | ONLY_CAPTURES)[name](n / 31, line) for n, line in enumerate(CAPTURE)))
    assert wrapped.as_dict() == plain.as_dict()


@pytest.mark.parametrize("name", WRAPPERS | ONLY_TABLES)
@pytest.mark.parametrize("form", ["{ms},{x},7", "ms={ms} ir={x}"])
def test_so_is_a_table(name, form):
    lines = (form.format(ms=ms, x=x) for ms, x in zip(MS, PULSE, strict=True))
    result = analyze(written((WRAPPERS | ONLY_TABLES)[name](n / 50, line) for n, line in enumerate(lines)))
    assert result.bpm == RIGHT
    assert result.duration_s == LENGTH


@pytest.mark.parametrize("lines", [CAPTURE, [f"{ms},{x}" for ms, x in zip(MS, PULSE, strict=True)]])
def test_a_power_cut_leaves_zeros_at_the_end(lines):
    Path("in.txt").write_bytes("\n".join(lines).encode() + b"\n" + bytes(40_000))
    assert analyze("in.txt").bpm == RIGHT


CLOCKS = {
    "time_s": lambda t: f"{t:.2f}",
    "millis": lambda t: f"{round(1000 * t) + 123_420}",
    "ms": lambda t: f"{(round(1000 * t) + 50_000) % 2**16}",
    "timestamp": lambda t: f"{1.8e9 + t:.3f}",
    "time": lambda t: f"{46_000.5 + t / 86_400:.10f}",
    "when": lambda t: f"2026-03-04T{stamp(t)}",
}
EXTRAS = {
    "temperature": lambda n: f"{20 + n // 7 / 16}",
    "charge": lambda n: f"{40 + n / 97:.3f}",
    "device": lambda n: "uno",
    "n": str,
}


def any_log(chance):
    """Its lines, its rate of beats, and whether it has times."""
    bpm = chance.uniform(50, 150)
    values = pulse_train([60 / bpm], 30, 50, height=80)[1] * chance.choice([1, 150])
    columns = {"ppg": list(map(str, values))}
    if has_clock := chance.random() < 0.75:
        name = chance.choice(list(CLOCKS))
        columns[name] = list(map(CLOCKS[name], TIMES))
    for name in chance.choice(list(EXTRAS), chance.integers(3), replace=False):
        columns[name] = list(map(EXTRAS[name], range(len(values))))
    names = chance.permutation(list(columns))
    rows = [",".join(row) for row in zip(*(columns[name] for name in names), strict=True)]
    for place in (0, *chance.integers(len(rows), size=2)):
        rows[place] = rows[place][chance.choice([0, 0, 1, 2]) :]
    rows[-1] = rows[-1][: -chance.choice([1, 2, 5])] if chance.random() < 0.3 else rows[-1]
    rows += [",".join(["159900"] * len(names))] if chance.random() < 0.3 else []
    rows[:0] = [",".join(names)] if chance.random() < 0.7 else []
    for name in chance.choice(list(WRAPPERS | ONLY_TABLES), chance.integers(3), replace=False):
        rows = [(WRAPPERS | ONLY_TABLES)[name](n / 50, row) for n, row in enumerate(rows)]
    return rows, bpm, has_clock


@settings(max_examples=120)
@given(st.integers(0, 10**6))
def test_no_log_is_silently_wrong(seed):
    lines, bpm, has_clock = any_log(np.random.default_rng(seed))
    try:
        result = analyze(written(lines), rate=None if has_clock or seed % 2 else 50)
    except PulsegenError as error:
        assert "What was read" in str(error) or "longer than the limit" in str(error)
        return
    if result.bpm:
        assert result.bpm == pytest.approx(bpm, abs=1)
        assert result.duration_s == pytest.approx(30, abs=0.3)


@pytest.mark.parametrize("rising", [20 + np.arange(1500) // 7 / 16, np.linspace(0, 100, 1500), MS])
def test_a_column_that_merely_rises_is_no_clock(rising):
    with pytest.raises(PulsegenError, match="rate=HZ"):
        analyze(table("charge,ir", rising, PULSE))
    assert analyze("in.csv", rate=50).bpm == RIGHT


def test_row_numbers_are_no_clock_even_if_only_some_are_left():
    thinned = pd.Series(PULSE.repeat(10), name="ppg")[::10]
    thinned.to_csv("in.csv")
    for source in (thinned, thinned.to_frame().assign(other=1), "in.csv"):
        with pytest.raises(PulsegenError, match="rate="):
            analyze(source)
        assert analyze(source, rate=50).bpm == RIGHT
    dates = pd.date_range("2026-03-04", periods=len(PULSE), freq="20ms")
    assert analyze(thinned.to_frame().assign(when=dates)).bpm == RIGHT


def test_an_index_with_repeated_dates_and_one_out_of_order():
    series = pd.Series(PULSE, pd.date_range("2026-03-04", periods=len(PULSE), freq="20ms"))
    assert analyze(series.set_axis(series.index.floor("s"))).bpm == RIGHT
    shuffled = series.sample(frac=1, random_state=0)
    with pytest.raises(PulsegenError, match=r"values.sort_index\(\)"):
        analyze(shuffled)
    assert analyze(shuffled.sort_index()).bpm == RIGHT


@pytest.mark.parametrize("keyword", ["sample_rate", "sampling_rate", "sr", "freq"])
def test_another_librarys_keyword_is_pointed_to_ours(keyword):
    with pytest.raises(PulsegenError, match=r"Did you mean rate\?"):
        analyze(PULSE, **{keyword: 50})


@pytest.mark.parametrize(("place", "time"), [(0, 3420), (1499, 9_000_000), (700, 37), (700, 9_000_000), (2, 124_460)])
def test_one_odd_time_is_one_spoiled_line(place, time):
    times = MS + 123_420
    times[place] = time
    result = analyze(table("millis,ppg", times, PULSE))
    assert result.duration_s == LENGTH
    assert result.skipped_lines == 1
    assert result.gaps == []


def test_two_cut_times_in_a_capture_are_no_restart():
    result = analyze(written(line[3:] if n in (500, 501) else line for n, line in enumerate(CAPTURE)))
    assert result.restarts == 0
    assert result.skipped_lines == 2


@pytest.mark.parametrize("header", ["status_time,status,ppg_time,ppg", "time,status,time,ppg"])
def test_each_channel_has_its_own_clock(header):
    assert analyze(table(header, TIMES / 20, NOISE % 2, TIMES, PULSE)).bpm == RIGHT


def test_a_rate_is_found_below_another_line_with_a_number():
    assert analyze(written(["Baud rate: 115200", "Sample rate: 50 Hz", *PULSE])).bpm == RIGHT


@pytest.mark.parametrize(("low", "high"), [(0, 4095), (-32768, 32767), (0, 3.3)])
def test_clipping_is_found_at_any_adcs_limits(low, high):
    values = np.interp(PULSE, [500, 560], [low, high])
    assert analyze(table("time_s,ppg", TIMES, values)).clipped_samples == np.isin(values, (low, high)).sum()


@pytest.mark.parametrize("failed", [0, -1, 262_143])
def test_lone_failed_reads_are_bridged_and_counted(failed):
    result = analyze(table("time_s,ir", TIMES, np.where(MS % 2500 == 60, failed, 109_000 + 5 * PULSE)))
    assert result.bpm == RIGHT
    assert result.failed_reads == 12


def test_values_near_zero_are_too_dark():
    assert analyze(table("time_s,signal", TIMES, 6 * (NOISE % 5 == 0))).no_pulse == "too dark"


def test_the_sensor_is_blamed_only_if_the_reading_is_sure():
    assert "Keep still" in analyze(table("time_s,ppg", TIMES, NOISE)).summary
    assert "may be misread" in analyze(table("time_s,delay", TIMES, NOISE)).summary
    assert "may be misread" in analyze(table("time,ppg", MS, NOISE)).summary


def test_what_was_read_is_shown_without_a_rate_or_when_asked_for(pulsegen):
    assert "What was read" not in pulsegen("analyze", table("time_s,ppg", TIMES, PULSE)).stderr
    shown = pulsegen("analyze", "in.csv", "--verbose").stderr
    assert f"line 3: 0.02,{PULSE[1]}  gives {PULSE[1]} at 0.020 s" in shown
    assert "1,500 samples in 30.0 s, or 50 a second" in shown
    assert "Clock: column 1 ('time_s'), by its name" in shown
    assert "What was read" in pulsegen("analyze", table("time_s,ppg", TIMES, NOISE)).stderr


def test_values_in_hexadecimal_are_refused_with_what_was_read():
    with pytest.raises(PulsegenError, match=r"(?s)can be read.*What was read"):
        analyze(written(f"{t} 0 {0x261000 + 5 * x:x}" for t, x in zip(TIMES, PULSE, strict=True)))


REFUSED = {
    "a clock that is named as a count": lambda: table("sample,ppg", TIMES, PULSE),
    "two runs": lambda: table("time_s,ppg", [*TIMES, *TIMES], [*PULSE, *PULSE]),
    "a unit that is misnamed": lambda: table("time_s,ppg", MS, PULSE),
    "minutes": lambda: table("time,ppg", TIMES / 60, PULSE),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_each_cure_works_when_it_is_followed_to_the_letter(pulsegen, kind):
    message = pulsegen("analyze", REFUSED[kind](), status=1).stderr
    cures = re.findall(r"--[a-z-]+ [\w-]+", message.replace("HZ", "50"))
    assert len(cures) > 1
    for cure in cures:
        assert re.search(r"Heart rate +7[12]\.", pulsegen("analyze", "in.csv", *shlex.split(cure)).stdout), cure


def test_what_is_not_guessed_can_be_stripped_by_hand():
    lines = [f"{ms}~~{x}~~" for ms, x in zip(MS, PULSE, strict=True)]
    assert analyze(written(line.replace("~~", ",", 1) for line in lines), strip="~~").bpm == RIGHT


SAVED = {
    "in.npy": lambda name: np.save(name, np.column_stack([TIMES, PULSE])),
    "rows.npy": lambda name: np.save(name, np.array([TIMES, NOISE, PULSE])),
    "fields.npy": lambda name: np.save(name, np.rec.fromarrays([MS, PULSE], names="ms,ppg")),
    "in.npz": lambda name: np.savez_compressed(name, ppg=PULSE.astype(np.float32), fs=50, labels=np.arange(9)),
    "in.mat": lambda name: savemat(name, {"t": TIMES, "ppg": PULSE, "who": "me"}, do_compression=True),
    "nested.mat": lambda name: savemat(name, {"ecg": {"v": NOISE.repeat(2), "fs": 100}, "ppg": {"v": PULSE, "fs": 50}}),
    "old.mat": lambda name: savemat(name, {"val": np.array([NOISE, PULSE], float), "Fs": 50}, format="4"),
    "in.csv": lambda name: table("time_s,ppg", TIMES, PULSE),
    "in.xlsx": lambda name: workbook([float(t), int(x)] for t, x in zip(TIMES, PULSE, strict=True)),
}


@pytest.mark.parametrize("name", SAVED)
def test_each_format_is_read_packed_or_not(name):
    SAVED[name](name)
    Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    assert analyze(name).bpm == RIGHT
    assert analyze(f"{name}.gz").bpm == RIGHT


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("sprung"),)


def test_nothing_is_unpickled():
    np.save("in.npy", np.array([Trap()]))
    np.savez("in.npz", ppg=np.array([Trap()]))
    for name in ("in.npy", "in.npz"):
        with pytest.raises(PulsegenError, match="pickled"):
            analyze(name)
    assert not Path("sprung").exists()


def test_the_newest_matlab_file_is_told_how_to_save_it():
    Path("in.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(512, b"\0"))
    with pytest.raises(PulsegenError, match="'-v7'"):
        analyze("in.mat")


def test_the_limit_holds_for_what_is_unpacked(monkeypatch):
    monkeypatch.setattr(arrays, "MAX_DATA_BYTES", 100_000)
    savemat("in.mat", {"inner": {"x": np.zeros(20_000)}}, do_compression=True)
    np.savez_compressed("in.npz", x=np.zeros(20_000))
    for name in ("in.mat", "in.npz"):
        with pytest.raises(PulsegenError, match="unpacks to more than the limit"):
            analyze(name)
    Path("in.gz").write_bytes(gzip.compress(bytes(100_001)))
    with pytest.raises(PulsegenError, match="unpacks to more than the limit"):
        textfile.first_bytes(Path("in.gz"), 100_000)


@pytest.mark.parametrize("flag", ["--plot", "--report"])
def test_a_title_and_a_name_are_drawn_as_typed(pulsegen, flag):
    name = Path(table("time_s,ppg", TIMES, PULSE)).rename("_a $#1$.csv")
    for files in ([name], [name, name] if flag == "--plot" else [name]):
        pulsegen("analyze", *files, flag, "out.svg", "--force", "--title", "Kit #1 $3, kit #2 $9")
        assert "Kit #1 $3, kit #2 $9" in Path("out.svg").read_text("utf-8")
        assert "_a $#1$" in Path("out.svg").read_text("utf-8")


def test_times_alone_are_not_taken_for_the_values():
    with pytest.raises(PulsegenError, match="times but no column of values"):
        analyze(table("time_s,ppg", TIMES))
