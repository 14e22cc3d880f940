"""Works the page as one file, as a student would."""

import time
from pathlib import Path

import pytest

from tests.support import wait_until
from tests.web.looking import expect
from tests.web.serial_host import SerialHost

DOUBLE_S = 0.75
HTML = "<img src=x onerror=alert(1)></script>"


class Desk:
    """A student's browser. It notes every request and every error of the page's."""

    def __init__(self, context, device=None):
        self.context = context
        self.host = SerialHost(context, device) if device else None
        self.address = Path("pulse.html").absolute().as_uri()
        self.pressed_at = 0
        self.asked = []
        self.faults = []
        context.on("request", lambda request: self.asked.append(request.url))
        context.on("weberror", lambda fault: self.faults.append(fault.error.message))

    def open(self):
        self.page = self.context.new_page()
        self.page.goto(self.address)
        return self

    def press(self, name):
        """Never so soon after the last press that the two make a double click."""
        self.wait(max(0, self.pressed_at + DOUBLE_S - time.monotonic()))
        self.page.get_by_role("button", name=name, exact=True).click()
        self.pressed_at = time.monotonic()

    def sees(self, name, text):
        expect(self.page.locator(name)).to_contain_text(text)

    def wait(self, seconds):
        self.page.wait_for_timeout(1000 * seconds)

    def connect(self):
        self.press("Connect")
        self.sees("#connect", "Disconnect")

    def pour(self, text):
        """The page reads only while the test waits for it."""
        self.host.poured = text.encode()
        wait_until(lambda: self.wait(0.05) or not self.host.poured)
        self.wait(0.2)

    def stop_the_clock(self):
        """From now on, the page's time passes only in `play`."""
        self.now_s = 1.8e9
        self.context.add_init_script(f"Date.now = () => 1000 * (sessionStorage.nowS ?? {self.now_s})")
        self.page.reload()

    def play(self, chip, seconds):
        """What the chip prints in that time, a second at once. With no chip, the time only passes."""
        for _ in range(seconds):
            self.now_s += 1
            self.page.evaluate(f"sessionStorage.nowS = {self.now_s}")
            self.host.poured = chip.run(1) if chip else b""
            while self.host.poured:
                self.wait(0.005)
            self.wait(0.01)

    def crash(self):
        with self.page.expect_event("crash"), pytest.raises(Exception, match=r"ERR_ABORTED|crashed"):
            self.page.goto("chrome://crash")

    def download(self, button="Download capture"):
        with self.page.expect_download() as download:
            self.press(button)
        download.value.save_as(download.value.suggested_filename)
        return Path(download.value.suggested_filename)

    def rates(self):
        return [int(text.split()[0]) for text in self.page.locator("#results dd").all_inner_texts()]
