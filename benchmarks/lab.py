"""The live page's delay and memory, and a class's files: python -m benchmarks.lab"""

import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.measuring import PULSEGEN, print_table, run
from benchmarks.scale import PERIOD_US, Row, write_capture

# Notes the wall clock when each sample has been drawn: the frame after the one in which it was first known.
_PROBE = """() => {
    window.drawn = {};
    const look = () => {
        const newest = document.getElementById("pulse").dataset.newest;
        requestAnimationFrame(() => { window.drawn[newest] ??= Date.now(); look(); });
    };
    look();
}"""


@contextmanager
def monitoring(folder: Path) -> Iterator[tuple[int, str, psutil.Process]]:
    """The board's end of the port, the page's address, and the process."""
    master, slave = os.openpty()
    tty.setraw(slave)
    command = [PULSEGEN, "monitor", "--port", os.ttyname(slave), "--web", "--no-browser", "--timeout", "60"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as monitor:
        try:
            address = next(found[0] for line in monitor.stderr or () if (found := re.search(r"http://\S+", line)))
            yield master, address, psutil.Process(monitor.pid)
        finally:
            monitor.terminate()


def delays_ms(lines: list[str], folder: Path) -> list[float]:
    with monitoring(folder) as (port, address, _), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(address)
        page.evaluate(_PROBE)
        sent_ms = []
        for line in lines:
            os.write(port, line.encode())
            if not line.startswith("#"):
                sent_ms.append(1000 * time.time())
                time.sleep(PERIOD_US / 1e6)
        time.sleep(0.5)
        drawn = page.evaluate("window.drawn")
    numbers, drawn_ms = np.array(
        sorted((round(float(t) * 1e6 / PERIOD_US), ms) for t, ms in drawn.items() if t[0] < "a")
    ).T
    # In its first second, `monitor` may hold lines back to see if they are left over from before.
    return [drawn_ms[np.searchsorted(numbers, n)] - sent for n, sent in enumerate(sent_ms) if n >= 30]


def megabytes_with_a_stalled_tab(capture: Path, folder: Path) -> list[float]:
    with monitoring(folder) as (port, address, process), socket.socket() as tab, capture.open("rb") as source:
        host = address.split("/")[2]
        tab.connect(("127.0.0.1", int(host.partition(":")[2])))
        tab.sendall(f"GET /events HTTP/1.1\r\nHost: {host}\r\n\r\n".encode())
        megabytes = []
        while chunk := source.read(capture.stat().st_size // 10 + 1):
            with open(port, "wb", closefd=False) as board:
                board.write(chunk)
            megabytes.append(process.memory_info().rss / 1e6)
        return megabytes


def rows(folder: Path) -> Iterator[Row]:
    files = [folder / f"{number}.txt" for number in range(60)]
    write_capture(files[0], 5 / 60)
    for path in files[1:]:
        shutil.copy(files[0], path)
    delays = delays_ms(files[0].read_text().splitlines(keepends=True)[:950], folder)
    yield (
        "From a line's arrival until the page has drawn it: median, worst",
        f"{np.median(delays):.0f} ms, {max(delays):.0f} ms",
    )
    one, sixty = (
        np.median([run([PULSEGEN, "analyze", *map(str, some), "--table", "class.csv"], folder)[0] for _ in range(5)])
        for some in (files[:1], files)
    )
    yield (
        "`analyze --table` on one file of five minutes, and on sixty",
        f"{one:.2f} s, {sixty:.2f} s: {sixty / one:.1f} times",
    )
    report = [PULSEGEN, "analyze", *map(str, files[:30]), "--report", "class.pdf"]
    yield "`analyze --report` on thirty of those", f"{np.median([run(report, folder)[0] for _ in range(3)]):.1f} s"
    write_capture(files[0], 24)
    memory = megabytes_with_a_stalled_tab(files[0], folder)
    yield (
        "Memory with a stalled tab, after 2.4 and after 24 hours of samples",
        f"{memory[0]:.1f} MB, {memory[-1]:.1f} MB",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print_table(["Figure", "Measured"], rows(Path(name)))
