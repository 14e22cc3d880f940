"""A terminal that takes no text, as when some of it is selected, and a Ctrl-C that comes early."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import HEADER, PULSEGEN, wait_until

pytestmark = pytest.mark.slow

SAMPLES = 60_000


def full_pipe():
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    try:
        while True:
            os.write(writer, b"\n")
    except BlockingIOError:
        os.set_blocking(writer, True)
    return reader, writer


@pytest.mark.parametrize("flags", [(), ("--web", "--no-browser")])
def test_the_recording_loses_no_line_and_the_output_owns_up(start, wire, flags):
    reader, writer = full_pipe()
    monitor = start(
        "monitor", "--port", wire.port, "--output", "out.txt", "--timeout", 60, *flags, stdout=writer, stderr=writer
    )
    os.close(writer)

    def is_heard():
        wire.send(HEADER)
        time.sleep(0.2)
        return Path("out.txt").exists() and Path("out.txt").stat().st_size

    wait_until(is_heard)
    lines = [f"{33332 * n} 500 0\n" for n in range(1, SAMPLES + 1)]
    wire.send("".join(lines))
    wait_until(lambda: Path("out.txt").read_text("utf-8").endswith(lines[-1]))
    assert Path("out.txt").read_text("utf-8").endswith("".join(lines))

    with os.fdopen(reader, "rb", buffering=0) as pipe:
        shown = b""
        while b"has them all" not in shown:
            shown += pipe.read(1 << 16)
        monitor.send_signal(signal.SIGINT)
        shown += pipe.read()
    left_out = int(re.search(rb"so ([\d,]+) lines are left out", shown)[1].replace(b",", b""))
    assert b"# gap: the output was held up" in shown
    assert left_out >= SAMPLES - shown.count(b" 500 0\n") > 0


def test_ctrl_c_at_any_moment_of_the_start_gives_no_traceback():
    """Each run is stopped at the import of another module."""
    stop_at = (
        "import os, signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"  # a background job starts with it ignored
        "left = int(sys.argv.pop(1))\n"
        "def count(event, arguments):\n"
        "    global left\n"
        "    if event == 'import' and (left := left - 1) == 0:\n"
        "        os.kill(os.getpid(), signal.SIGINT)\n"
        "from pulsegen.__main__ import start\n"
        "sys.addaudithook(count)\n"
        "start()"
    )
    assert "pulsegen.__main__ import start" in Path(PULSEGEN).read_text("utf-8")
    for imports in (1, 2, 5, 20, 60, 120, 200, 260, 350, 500):
        command = [
            sys.executable,
            "-c",
            stop_at,
            str(imports),
            "filter",
            "--fs",
            "500",
            "--at",
            "50",
            "--input-bits",
            "12",
        ]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert (done.returncode, done.stderr.strip()) == (1, "Aborted!")
