"""The live page, in a real Chromium."""

import http.client
import re
import socket
import time
from itertools import islice
from pathlib import Path

import numpy as np
import psutil
import pytest

from pulsegen import analyze
from pulsegen.analysis.lab import SLIP_S
from tests.support import HEADER, pulse_train, sample_lines, wait_until
from tests.web.boards import printed
from tests.web.looking import expect, seconds_shown

LINES = HEADER + "".join(sample_lines(pulse_train([0.8], 10)[1])) + "# signal pulse\n# beat 9000000 800 75\n"


def request(address, path, body=None, **headers):
    connection = http.client.HTTPConnection(address.split("/")[2], timeout=30)
    connection.request("GET" if body is None else "POST", path, body and body.encode(), headers)
    return connection.getresponse()


def test_a_lab_on_the_virtual_board(virtual_board, serve, browser):
    np.savetxt("pulse.txt", [*pulse_train([0.8], 22, 50)[1], *[600] * 4000], "%d")
    board, port = virtual_board("--input", "pulse.txt", "--rate", 50)
    monitor, address = serve(port)
    page, asked, faults = browser.new_page(), [], []
    page.on("request", lambda sent: asked.append(sent.url))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.goto(address)
    expect(page.locator("#bpm")).to_have_text("75")

    name = '<b>rest</b> "é" #2'
    page.focus("#name")
    page.keyboard.type(f"{name}\n")
    expect(page.locator("#said")).to_contain_text(name)
    expect(page.locator("#state")).to_have_text("no pulse")
    expect(page.locator("#bpm")).to_have_text("--")
    expect(page.locator("#hint")).to_contain_text("finger")

    with page.expect_download() as download:
        page.get_by_text("Download capture").click()
    download.value.save_as("capture.txt")
    assert re.search(rf"(?m)^# mark \d+ {name}$", Path("capture.txt").read_text("utf-8"))
    part = analyze("capture.txt").parts[-1]
    assert (part.name, part.bpm) == (name, pytest.approx(75, abs=0.5))

    board.terminate()
    expect(page.locator("#state")).to_have_text("port lost")
    monitor.terminate()
    expect(page.locator("#state")).to_have_text("pulsegen has stopped")
    expect(page.locator("#mark")).to_be_disabled()
    assert all(url.startswith(address) for url in asked)
    assert not faults
    assert analyze(re.search(r"kept in (\S+)\. ", monitor.stderr.read())[1]).marks[0].text == name


def test_time_runs_on_while_the_board_is_away(virtual_board, serve, browser):
    page = browser.new_page()
    board, _ = virtual_board("--link", "port")
    monitor, address = serve("port", "--output", "out.txt")
    page.goto(address)
    clicked_at = []

    def click(name):
        page.get_by_role("button", name=name).dispatch_event("click")
        clicked_at.append(time.monotonic())
        expect(page.locator("#since-what")).to_contain_text(name.lower())

    expect(page.locator("#state")).to_have_text("pulse")
    click("Rest")
    first_shown_s = seconds_shown(page, "#elapsed") - time.monotonic() + clicked_at[0]
    board.terminate()
    board.wait(30)
    expect(page.locator("#state")).to_have_text("port lost")
    time.sleep(SLIP_S)
    click("Exercise")
    time.sleep(SLIP_S / 2)
    assert seconds_shown(page, "#since") == pytest.approx(time.monotonic() - clicked_at[1], abs=1)
    virtual_board("--link", "port")
    expect(page.locator("#state")).to_have_text("pulse")
    assert seconds_shown(page, "#since") == pytest.approx(time.monotonic() - clicked_at[1], abs=1)
    click("Recover")
    time.sleep(1)
    monitor.terminate()
    monitor.wait(30)

    result = analyze("out.txt")
    marks_s = np.array([mark.time_s for mark in result.marks])
    assert [mark.text for mark in result.marks] == ["rest", "exercise", "recover"]
    assert np.diff(marks_s) == pytest.approx(np.diff(clicked_at), abs=1)
    assert marks_s[0] == pytest.approx(first_shown_s, abs=1)
    assert result.untimed_gaps_s == []


def test_the_page_says_why_a_recording_stopped(wire, serve, browser):
    monitor, address = serve(wire.port, "--output", "/dev/full")
    page = browser.new_page()
    page.goto(address)
    expect(page.locator("#state")).to_have_text("starting")
    wire.send(LINES)
    assert monitor.wait(30) == 1
    expect(page.locator("#state")).to_have_text("pulsegen has stopped")
    expect(page.locator("#hint")).to_contain_text("No space left")


@pytest.mark.parametrize(
    ("ending", "state"),
    [
        ("pull", "port lost"),
        ("silence", "no data"),
        ("kill", "pulsegen has stopped"),
        ("suspend", "pulsegen has stopped"),
    ],
)
def test_no_stale_rate_is_kept(wire, serve, browser, ending, state):
    monitor, address = serve(wire.port)
    page = browser.new_page()
    page.goto(address)
    wire.send(LINES)
    expect(page.locator("#bpm")).to_have_text("75")
    process = psutil.Process(monitor.pid)
    {"pull": wire.pull, "silence": lambda: None, "kill": process.kill, "suspend": process.suspend}[ending]()
    try:
        expect(page.locator("#state")).to_have_text(state)
        assert page.locator("#bpm").inner_text() == "--"
    finally:
        process.resume()


def test_a_later_tab_catches_up(wire, serve, browser):
    _, address = serve(wire.port, "--output", "out.txt")
    wire.send(LINES + "# mark 5000000 <i>from the board</i>\n")
    wait_until(lambda: "board</i>" in Path("out.txt").read_text("utf-8"))
    page = browser.new_page()
    page.goto(address)
    expect(page.locator("#said")).to_contain_text("<i>from the board</i>")
    assert seconds_shown(page, "#elapsed") > 9


def test_only_this_computer_and_its_own_page_are_served(wire, serve):
    monitor, address = serve(wire.port, "--output", "out.txt")
    assert {each.laddr.ip for each in psutil.Process(monitor.pid).net_connections()} == {"127.0.0.1"}
    assert request(address, "/").status == 200
    assert request(address, "/events", Host="example.test").status == 403
    assert request(address, "/do/mark", "x", Origin="http://example.test").status == 403
    assert request(address, "/events", **{"Sec-Fetch-Site": "cross-site"}).status == 403
    assert request(address, "/server.py").status == 404


def test_a_marks_text_stays_one_comment(wire, serve):
    _, address = serve(wire.port, "--output", "out.txt")
    request(address, "/do/mark", "a\n1 2 3\r\n# pulsegen format=9\u2028\x1b")
    wire.send(LINES)
    wait_until(lambda: "# mark" in (text := Path("out.txt").read_text("utf-8")) and "# beat" in text)
    result = analyze("out.txt")
    assert (result.samples, result.restarts) == (300, 0)
    assert result.marks[0].text == "a 1 2 3 #: pulsegen format=9"


def test_a_stalled_tab_costs_no_line(wire, serve):
    monitor, address = serve(wire.port, "--output", "out.txt")
    host, capture = address.split("/")[2], HEADER + "".join(sample_lines(np.resize(pulse_train([0.8], 8)[1], 60_000)))
    with socket.socket() as tab:
        tab.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        tab.connect(("127.0.0.1", int(host.partition(":")[2])))
        tab.sendall(f"GET /events HTTP/1.1\r\nHost: {host}\r\n\r\n".encode())
        wire.send(capture)
        wait_until(lambda: Path("out.txt").stat().st_size == len(capture))
        monitor.terminate()
        assert monitor.wait(30) == 0


def test_a_lab_with_a_slip_and_an_undo_shows_what_analyze_finds(wire, serve, browser):
    lines = iter(printed(pulse_train([0.8] * 25 + [*np.linspace(0.45, 0.7, 130)], 95, height=60)[1]))

    def play(seconds):
        text = "".join(islice(lines, 30 * seconds))
        wire.send(text)
        wait_until(lambda: text[-30:] in Path("out.txt").read_text("utf-8"))

    _, address = serve(wire.port, "--output", "out.txt")
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(address)
    wire.send(HEADER)
    play(6)
    steps = (("Rest", 12), ("Recover", 1), ("Exercise", 2), ("Recover", 10), ("Rest", 30))
    for count, (step, seconds) in enumerate(steps, 1):
        page.get_by_role("button", name=step, exact=True).click()
        wait_until(lambda count=count: Path("out.txt").read_text("utf-8").count("# mark") == count)
        play(seconds)
    expect(page.locator("#marks li")).to_have_count(5)
    page.get_by_role("button", name="Undo rest").last.click()
    expect(page.locator("#results dd").nth(1)).to_contain_text("bpm")
    expect(page.locator("#advice")).to_contain_text("Keep still for")
    shown = [int(text.split()[0]) for text in page.locator("#results dd").all_inner_texts()[:2]]
    _, rest, recovery = analyze("out.txt").parts
    assert shown == pytest.approx([rest.bpm, recovery.bpm_after["30"]], abs=1)
    assert "# unmark" in Path("out.txt").read_text("utf-8")
