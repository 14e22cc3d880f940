"""How the page that reads the port itself bears an hour's recording: python -m benchmarks.single_page"""

import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.measuring import print_table
from benchmarks.scale import PERIOD_US, write_capture
from pulsegen.capture.lines import REST
from pulsegen.settings.options import Settings
from pulsegen.web.single_file import whole_page

_STAND_IN = Path(__file__).parents[1] / "tests/js/web_serial.js"
_FIRST_SAMPLES = 10  # lines, with the header's
_COLLECTIONS = 3  # of garbage, since what one frees may hold more
_LATE_FRAME_MS = 25  # one and a half frames of the screen
# The board behind the stand-in. In a hurry, it puts the computer's clock forward, so the page stores as it always does.
_HOST = """{
    const realNow = Date.now;
    let [lines, next, dueMs, aheadMs, isHurried] = [[], 0, 0, 0, false];
    Date.now = () => realNow() + aheadMs;
    window.play = (text, hurried) => new Promise((resolve) => {
        [lines, next, dueMs, isHurried, window.played] = [text.split(/(?<=\\n)/), 0, Date.now(), hurried, resolve];
    });
    window.host = async (call) => {
        if (call !== "read") return call !== "choose";
        if (isHurried && lines.length) {
            aheadMs += 250;
            await scheduler.yield();
        }
        let text = "";
        for (; next < lines.length && dueMs <= Date.now(); next++) {
            text += lines[next];
            if (lines[next][0] !== "#") dueMs += PERIOD_MS;
        }
        if (next && next === lines.length) {
            [lines, next] = [[], 0];
            played();
        }
        return [...new TextEncoder().encode(text)];
    };
}""".replace("PERIOD_MS", str(PERIOD_US / 1000))
_WATCH = """async (text) => {
    const times = [];
    let frame;
    const note = (now) => { times.push(now); frame = requestAnimationFrame(note); };
    frame = requestAnimationFrame(note);
    await play(text, false);
    cancelAnimationFrame(frame);
    return times;
}"""


class Look(NamedTuple):
    frames_ms: list[float]
    heap_mb: float
    capture_mb: float

    def cells(self) -> list[str]:
        return [
            f"{1000 / np.mean(self.frames_ms):.1f}",
            f"{max(self.frames_ms):.0f} ms",
            f"{sum(ms > _LATE_FRAME_MS for ms in self.frames_ms)} of {len(self.frames_ms)}",
            f"{self.heap_mb:.2f} MB",
            f"{self.capture_mb:.2f} MB",
        ]


def look(page: Page, text: str, bytes_so_far: int) -> Look:
    """At the page while this text comes in real time."""
    tools = page.context.new_cdp_session(page)

    def collect_garbage() -> None:
        for _ in range(_COLLECTIONS):
            tools.send("HeapProfiler.collectGarbage")

    collect_garbage()  # the hurry leaves the browser no idle time for that
    frames_ms = np.diff(page.evaluate(_WATCH, text)).tolist()
    collect_garbage()
    heap = tools.send("Runtime.getHeapUsage")
    used = heap["usedSize"] + heap["embedderHeapUsedSize"] + heap["backingStorageSize"]
    return Look(frames_ms, used / 1e6, bytes_so_far / 1e6)


def rows(folder: Path) -> Iterator[list[str]]:
    path = folder / "pulse.html"
    path.write_bytes(whole_page(Settings()))
    write_capture(folder / "hour.txt", 1)
    lines = (folder / "hour.txt").read_text().splitlines(keepends=True)
    minute = len(lines) // 60
    lines.insert(_FIRST_SAMPLES, f"# mark 0 {REST}\n")  # so that the resting rate is worked out from every beat
    first, between, last = map("".join, (lines[:minute], lines[minute:-minute], lines[-minute:]))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch_persistent_context(
            folder / "profile", executable_path=shutil.which("chromium"), viewport={"width": 1366, "height": 768}
        )
        browser.add_init_script(_HOST + _STAND_IN.read_text())
        page = browser.new_page()
        page.goto(path.as_uri())
        page.click("#connect")
        yield ["The first minute", *look(page, first, len(first)).cells()]
        page.evaluate("(text) => play(text, true)", between)
        yield ["The sixtieth", *look(page, last, len(first + between + last)).cells()]
        expect(page.locator("#results dd").first).to_have_text("72 bpm")
        began = time.monotonic()
        page.reload()
        expect(page.locator("#download")).to_be_enabled()
        print(f"A reload then takes {time.monotonic() - began:.1f} s. The page has {path.stat().st_size:,} bytes.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print_table(["", "Frames a second", "Longest frame", "Late frames", "Memory", "Capture"], rows(Path(name)))
