"""What each way of handing over a signal costs, for a minute and for three hours: python -m benchmarks.doors"""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import edfio
import numpy as np
import openpyxl
import pandas as pd
from scipy.io import savemat

from benchmarks.measuring import print_table
from pulsegen import analyze
from pulsegen.simulator.sensor import synthetic_pulse

_RATE = 50
_LENGTHS_S = (60, 3 * 3600)
_DAY_S = 86400


def signal_of(seconds: int) -> pd.DataFrame:
    light = synthetic_pulse(1)
    count = seconds * _RATE
    minute = [100 * light(n / _RATE) for n in range(60 * _RATE)]
    values = np.resize(minute, count) + np.random.default_rng(0).normal(0, 50, count)
    return pd.DataFrame({"time_s": np.arange(count) / _RATE, "ppg": values.round()})


def doors(frame: pd.DataFrame, folder: Path) -> Iterator[tuple[str, Callable[[], Any]]]:
    values = frame["ppg"].to_numpy()
    dates = pd.date_range("2026-03-04", periods=len(frame), freq=f"{1000 // _RATE}ms")
    series = pd.Series(values, dates)
    dated = pd.DataFrame({"when": dates, "ppg": values})
    yield "An array", lambda: analyze(values, rate=_RATE)
    yield "A Series with dates", lambda: analyze(series)
    yield "A DataFrame with dates", lambda: analyze(dated)
    np.save(folder / "a.npy", frame.to_numpy())
    yield "`.npy`", lambda: analyze(folder / "a.npy")
    savemat(folder / "a.mat", {"ppg": values, "fs": _RATE})
    yield "`.mat`", lambda: analyze(folder / "a.mat")
    edfio.Edf([edfio.EdfSignal(values, _RATE, label="ppg")]).write(folder / "a.edf")
    yield "EDF", lambda: analyze(folder / "a.edf")
    frame.to_csv(folder / "a.csv", index=False)
    yield "Text", lambda: analyze(folder / "a.csv")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [list(frame.columns), *frame.to_numpy().tolist()]:
        sheet.append(row)
    book.save(folder / "a.xlsx")
    yield "A workbook", lambda: analyze(folder / "a.xlsx")


def best_s(call: Callable[[], Any]) -> float:
    times = []
    for _ in range(3):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


def rows(folder: Path) -> Iterator[list[str]]:
    short, long = ({name: best_s(call) for name, call in doors(signal_of(s), folder)} for s in _LENGTHS_S)
    for name, seconds in short.items():
        yield [name, f"{1000 * seconds:.0f} ms", f"{long[name]:.2f} s", f"{long[name] / long['An array']:.1f}"]


def print_spans(folder: Path) -> None:
    frame = signal_of(_DAY_S)
    frame.to_csv(folder / "day.csv", index=False)
    np.save(folder / "day.npy", frame.to_numpy())
    for path in (folder / "day.csv", folder / "day.npy"):
        whole_s = best_s(partial(analyze, path))
        part_s = best_s(partial(analyze, path, start=_DAY_S / 2, end=_DAY_S / 2 + 300))
        print(f"{path.name} takes {whole_s:.1f} s, and five minutes of it {part_s:.1f} s.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print_table(["", "A minute", "Three hours", "Times the array's"], rows(Path(name)))
        print_spans(Path(name))
