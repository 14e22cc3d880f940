"""What was recorded is kept, and is counted truly."""

import os
import sys
import time
from pathlib import Path

import pytest

from pulsegen.monitor import true_clock
from pulsegen.monitor.recorder import Recorder
from tests.support import sample_lines

LINES = sample_lines([600] * 300, start_us=50_000_000)


def replace_it(path):
    Path("new").write_text("edited\n")
    Path("new").replace(path)


@pytest.mark.skipif(os.name != "posix", reason="Windows lets nobody delete or replace an open file")
@pytest.mark.parametrize("mishap", [Path.unlink, replace_it, lambda path: path.write_text("edited\n")])
@pytest.mark.parametrize("later", [[], ["three"]])
def test_a_file_that_is_replaced_or_deleted_is_whole_at_the_end(mishap, later):
    with Recorder(Path("desk.txt")) as recorder:
        recorder.write(["one", "two"])
        mishap(Path("desk.txt"))
        for line in later:
            recorder.write([line])
    assert recorder.path.read_text().split() == ["one", "two", *later]
    assert f"The whole capture is in {recorder.path}" in recorder.news
    assert recorder.path.name == "desk.txt" or Path("desk.txt").read_text() == "edited\n"


@pytest.mark.parametrize(("system", "clock"), [("linux", "CLOCK_BOOTTIME"), ("darwin", "CLOCK_MONOTONIC")])
def test_the_clock_is_the_one_that_runs_while_the_computer_sleeps(monkeypatch, system, clock):
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr(time, clock, "asked", raising=False)
    monkeypatch.setattr(time, "clock_gettime", {"asked": 31.5}.get, raising=False)
    assert true_clock.monotonic() == 31.5
