"""Time and memory on long captures, and the time of a design: python -m benchmarks.scale"""

import os
import random
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path

import numpy as np
import psutil

from benchmarks.disguise import write_disguised
from benchmarks.measuring import PULSEGEN, print_table, run
from pulsegen import Filter, PulsegenError, design, run_filter
from pulsegen.capture.header import header_lines
from pulsegen.capture.lines import CLOCK_WRAP_US
from pulsegen.firmware.plan import make_plan
from pulsegen.recordings.series import MOST_COLUMNS
from pulsegen.settings.options import Settings
from pulsegen.simulator.sensor import synthetic_pulse
from pulsegen.textfile import MAX_DATA_BYTES

PERIOD_US = 33_332
Row = tuple[str, str]
_NEUROKIT = (
    "import sys, numpy, neurokit2 as nk; raw = numpy.loadtxt(sys.argv[1])[:, 1];"
    "nk.ppg_findpeaks(nk.ppg_clean(-raw, sampling_rate=30), sampling_rate=30)"
)


def write_capture(path: Path, hours: float) -> None:
    """Ten minutes of a noisy pulse, over and over, on a clock that wraps as the board's does."""
    light, chance = synthetic_pulse(-1), random.Random(0)
    raw = [round(light(n / 30) + chance.gauss(0, 0.5)) for n in range(18_000)]
    values = [f"{x} {acc}\n" for x, acc in zip(raw, run_filter(Filter(), raw), strict=True)]
    with path.open("w") as file:
        file.writelines(f"{line}\n" for line in header_lines(make_plan(Settings()).header, plotter=False))
        count = round(hours * 3600e6 / PERIOD_US)
        for n in range(count):
            clock = n * PERIOD_US % CLOCK_WRAP_US
            file.write(f"{clock} {values[n % len(values)]}")
            if n % 25 == 24:
                file.write(f"# beat {clock} 833 72\n")


def monitor_megabytes(capture: Path, folder: Path) -> list[float]:
    """Resident memory after each tenth of the capture has gone through a pseudo-terminal."""
    master, slave = os.openpty()
    tty.setraw(slave)
    command = [PULSEGEN, "monitor", "--port", os.ttyname(slave), "--output", "copy.txt"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as monitor:
        assert monitor.stderr
        monitor.stderr.readline()
        megabytes, tenth = [], capture.stat().st_size // 10 + 1
        with capture.open("rb") as source, open(master, "wb", closefd=False) as port:
            while chunk := source.read(tenth):
                port.write(chunk)
                port.flush()
                megabytes.append(psutil.Process(monitor.pid).memory_info().rss / 1e6)
        time.sleep(1)
        monitor.terminate()
    if (folder / "copy.txt").read_bytes() != capture.read_bytes():
        raise RuntimeError("monitor's recording differs from what it was sent")
    return megabytes


def slowest_design_s() -> float:
    slowest = 0.0
    for fs, low, high in product((25, 30, 50, 60, 100, 125, 200, 250), (0.1, 0.2, 0.3, 0.4, 0.5), (0.5, 1, 2, 4, 8)):
        began = time.perf_counter()
        with suppress(PulsegenError):  # a refusal, with its nearest band, must be quick too
            design(fs, low, high)
        slowest = max(slowest, time.perf_counter() - began)
    return slowest


def timed(command: list[str], folder: Path) -> str:
    seconds, megabytes = sorted(run(command, folder) for _ in range(3))[1]
    return f"{seconds:.1f} s, {megabytes:.0f} MB"


def neurokit_python(folder: Path) -> str:
    """In an environment of its own, since nothing else needs it."""
    python = str(folder / "neurokit/bin/python")
    subprocess.run([sys.executable, "-m", "venv", folder / "neurokit"], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "neurokit2==0.3.0"], check=True)
    return python


def write_long_table(path: Path, hours: int) -> None:
    """A minute of pulse at 100 Hz, over and over, in units that need scaling."""
    light = synthetic_pulse(1)
    values = [round(100 * light(n / 100)) for n in range(6000)]
    with path.open("w") as file:
        file.write("time_s,ppg\n")
        for minute in range(60 * hours):
            file.writelines(f"{60 * minute + n / 100:.2f},{value}\n" for n, value in enumerate(values))


def table_rows(folder: Path) -> Iterator[Row]:
    table, light = folder / "table.csv", synthetic_pulse(1)
    column, pulse = write_disguised(table, np.resize([light(n / 100) for n in range(500)], 6 * 3600 * 100), 100, seed=1)
    command = [PULSEGEN, "analyze", "--json", str(table)]
    yield "`analyze`, a table of 6 hours at 100 Hz with five columns to try", timed(command, folder)
    yield "The same with `--column` and `--pulse`", timed([*command, f"--column={column}", f"--pulse={pulse}"], folder)
    write_long_table(table, hours=60)
    seconds, megabytes = run(command, folder)
    yield "`analyze`, a table of 60 hours at 100 Hz with one signal", f"{seconds:.0f} s, {megabytes:.0f} MB"
    wave = [light(n / 30) for n in range(600)]
    for width in (200, 1000, 2000):
        noise = np.random.default_rng(0).normal(0, 1, (600, width - 2))
        np.savetxt(table, np.column_stack([np.arange(600) / 30, noise, wave]), "%.4f", ",")
        seconds = run(command, folder, status=int(width > MOST_COLUMNS))[0]
        yield f"600 rows of {width:,} columns{', refused' * (width > MOST_COLUMNS)}", f"{seconds:.1f} s"


def rows(folder: Path) -> Iterator[Row]:
    capture = folder / "capture.txt"
    for hours in (2.4, 8, 24):
        write_capture(capture, hours)
        measured = timed([PULSEGEN, "analyze", "--json", str(capture)], folder)
        size = capture.stat().st_size / 1e6
        yield f"`analyze`, {hours} hours at 30 Hz ({size:.0f} MB)", measured
    yield "NeuroKit2 0.3.0, the same 24 hours", timed([neurokit_python(folder), "-c", _NEUROKIT, str(capture)], folder)
    memory = monitor_megabytes(capture, folder)
    yield "`monitor`'s memory after 2.4 and after 24 hours of samples", f"{memory[0]:.1f} MB, {memory[-1]:.1f} MB"

    with capture.open("wb") as file:
        file.truncate(MAX_DATA_BYTES + 1)
    yield (
        "Refusing a file beyond the size limit",
        f"{run([PULSEGEN, 'analyze', str(capture)], folder, status=1)[0]:.1f} s",
    )
    capture.write_bytes(b"1" * 200_000_000)
    yield "Refusing a line of 200 MB", f"{run([PULSEGEN, 'analyze', str(capture)], folder, status=1)[0]:.1f} s"
    yield from table_rows(folder)
    yield "The slowest of 200 designs, after start-up", f"{slowest_design_s():.2f} s"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print_table(["Figure", "Measured"], rows(Path(name)))
