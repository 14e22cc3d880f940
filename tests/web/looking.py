"""Reads the page."""


def expect(locator):
    from playwright import sync_api

    sync_api.expect.set_options(timeout=20_000)
    return sync_api.expect(locator)


def seconds_shown(page, name):
    minutes, seconds = page.locator(name).inner_text().split(":")
    return 60 * int(minutes) + int(seconds) + 0.5  # it shows whole ones
