import os
import re
import shutil

import pytest

from tests.web.desk import Desk


@pytest.fixture(scope="session")
def chromium():
    """Playwright is imported late, so that the quick tests do without it."""
    from playwright.sync_api import sync_playwright

    assert shutil.which("chromium"), "scripts/setup installs Chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium


@pytest.fixture(scope="session")
def _workers_browser(chromium):
    return chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def browser(_workers_browser):
    yield _workers_browser
    for context in _workers_browser.contexts:
        context.close()


@pytest.fixture
def serve(start, tmp_path):
    own_temp = os.environ | {"TMPDIR": str(tmp_path)}  # not for Chromium, whose socket needs a short path

    def launch(port, *flags):
        monitor = start(
            "monitor", "--port", port, "--web", "--no-browser", "--quiet", "--timeout", 60, *flags, env=own_temp
        )
        return monitor, next(found[0] for line in monitor.stderr if (found := re.search(r"http://\S+", line)))

    return launch


@pytest.fixture
def desk(pulsegen, browser):
    pulsegen("page")
    desks = []

    def sit_down(device=None, context=None):
        desks.append(Desk(context or browser.new_context(), device))
        return desks[-1].open()

    yield sit_down
    for each in desks:
        each.context.close()
        assert each.faults == []
        assert set(each.asked) <= {each.address}
