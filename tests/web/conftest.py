import shutil

import pytest


@pytest.fixture
def chromium():
    """Playwright is imported late, so that the quick tests do without it."""
    from playwright.sync_api import sync_playwright

    assert shutil.which("chromium"), "scripts/setup installs Chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium


@pytest.fixture
def browser(chromium):
    return chromium.launch(executable_path=shutil.which("chromium"))
