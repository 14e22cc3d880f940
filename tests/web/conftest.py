import shutil

import pytest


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
