"""`pulsegen page`, opened from disk in a real Chromium, with a stand-in for Web Serial."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import serial

from pulsegen import analyze
from pulsegen.simulator import serial_line
from tests.lab_course import PERIOD_S, Course
from tests.support import ESP32_CRASH, HEADER, ROOT, pulse_train, wait_until
from tests.web.boards import printed
from tests.web.desk import HTML
from tests.web.looking import expect, seconds_shown

PULSE = printed(pulse_train([0.8], 20)[1])
STREAM = HEADER + "".join(PULSE)


@pytest.fixture
def recording(desk, wire):
    """A desk that has heard 20 s of a pulse."""
    own = desk(wire.port)
    own.connect()
    own.pour(STREAM)
    own.sees("#bpm", "75")
    return own


def test_a_lab_with_a_slip_a_pulled_cable_and_a_reload(rig, desk, wire):
    """The compiled firmware, on a heart that slows anew each time that the board restarts."""

    def powered_up(intervals):
        counts = pulse_train(intervals, 100, 50, height=60)[1].astype(float)
        times = np.arange(len(counts)) / 50
        return rig().power_up(lambda seconds: np.interp(seconds, times, counts))

    def plug_in(intervals):
        Path("port").symlink_to(wire.port)
        wait_until(lambda: student.wait(0.05) or student.host.port)
        return powered_up(intervals)

    def step(name, chip, seconds):
        student.press(name)
        pressed_at[name] = student.now_s
        student.play(chip, seconds)

    slowing = np.linspace(0.42, 0.66, 260)
    pressed_at = {}
    Path("port").symlink_to(wire.port)
    student = desk("port")
    student.stop_the_clock()
    student.connect()
    chip = powered_up([0.8])
    student.play(chip, 8)
    student.sees("#bpm", "75")
    step("Rest", chip, 12)
    step("Recover", chip, 1)  # the slip
    slipped_at = pressed_at["Recover"]
    step("Exercise", chip, 6)
    Path("port").unlink()
    student.host.errors.append("NetworkError")
    student.sees("#state", "port lost")
    student.play(None, 3)
    chip = plug_in(slowing)
    student.play(chip, 6)
    step("Recover", chip, 42)
    student.page.reload()
    student.sees("#connect", "Disconnect")
    chip = powered_up(slowing)
    student.play(chip, 6)
    expect(student.page.locator("#state")).to_have_text("pulse")
    assert seconds_shown(student.page, "#since") == pytest.approx(student.now_s - pressed_at["Recover"], abs=1.5)
    student.play(chip, 79)
    student.sees("#advice", "The recording is long enough.")

    result = analyze(student.download())
    _, rest, exercise, recovery = result.parts
    assert student.rates() == pytest.approx([rest.bpm, *recovery.bpm_after.values()], abs=1)
    assert rest.bpm == pytest.approx(75, abs=0.5)
    assert recovery.start_s - exercise.start_s == pytest.approx(pressed_at["Recover"] - slipped_at, abs=1)
    assert result.restarts == 2
    assert result.untimed_gaps_s == []


@pytest.mark.parametrize(
    "flags",
    [
        ["--sensor", "pulsesensor", "--format", "plotter"],
        ["--sensor", "max30102"],
        ["--sensor", "max30102", "--format", "plotter"],
    ],
    ids=" ".join,
)
def test_each_format_of_the_compiled_firmware_is_read(pulsegen, desk, wire, flags):
    pulsegen("simulate", "--duration", 14, "--output", "board.txt", *flags)
    student = desk(wire.port)
    student.connect()
    student.pour(Path("board.txt").read_text())
    expect(student.page.locator("#state")).to_have_text("pulse")
    assert int(student.page.inner_text("#bpm")) == pytest.approx(analyze("board.txt").bpm, abs=3)
    assert student.download().read_text() == Path("board.txt").read_text()


def test_a_board_that_does_not_restart_is_asked_for_its_header(desk, wire):
    student = desk(wire.port)
    student.connect()
    student.pour("".join(PULSE[:300]))
    student.sees("#hint", "reset button")
    assert student.host.written == b"\x05"
    student.sees("#bpm", "75")


def test_a_slow_clock_is_told(desk, wire):
    student = desk(wire.port)
    student.connect()
    student.pour(HEADER + "".join(PULSE[:240]))
    for start in range(240, len(PULSE), 15):  # half a second of samples in each second
        move_clock(student.page, 0.75)
        student.pour("".join(PULSE[start : start + 15]))
    student.sees("#hint", "slow. Your rates are corrected")
    assert "# clock" in student.download().read_text()


def test_html_stays_text(recording):
    recording.page.fill("#name", HTML)
    recording.press("Add mark")
    recording.sees("#said", HTML)
    recording.pour(f"# mark {PULSE[-1].split()[0]} <i>{HTML}\n{HTML}\n")
    recording.sees("#marks", f"<i>{HTML}")
    recording.page.fill("#student", f"../Zoë {HTML}"[:40])
    recording.press("New recording")
    recording.sees("#held", "Zoë <img")
    assert recording.page.locator("img, i").count() == 0
    path = recording.download("Download it")
    assert re.fullmatch(r"Zoë-img-src-x-[\w-]+\.txt", path.name)
    assert {mark.text for mark in analyze(path).marks} == {HTML, f"<i>{HTML}"}


def test_a_mark_that_is_taken_back_stays_so_after_a_reload(recording):
    recording.press("Rest")
    recording.press("Exercise")
    recording.press("Undo exercise")
    recording.page.reload()
    recording.sees("#marks .undone", "exercise")
    assert [mark.text for mark in analyze(recording.download()).marks] == ["rest"]


def test_a_recording_outlasts_a_crash_and_a_closed_browser(desk, chromium, wire):
    def launch():
        return chromium.launch_persistent_context("profile", executable_path=shutil.which("chromium"))

    student = desk(wire.port, launch())
    student.connect()
    student.pour(STREAM)
    student.wait(1)  # with no press of a button, and nothing more from the board
    student.crash()
    student.context.close()
    assert desk(context=launch()).download().read_text() == STREAM


def move_clock(context_or_page, seconds):
    script = f"{{ const now = Date.now; Date.now = () => now() + {1000 * seconds}; }}"
    getattr(context_or_page, "evaluate", context_or_page.add_init_script)(script)


def test_an_old_recording_is_offered_and_not_added_to_unasked(recording):
    recording.page.close()
    move_clock(recording.context, 3600)
    recording.open()
    recording.sees("#state", "recording kept")
    recording.press("Connect")
    recording.sees("#held", "It has not been downloaded.")
    recording.page.keyboard.press("Escape")
    recording.press("Connect")
    assert recording.download("Download it").read_text() == STREAM
    recording.sees("#held", "It was downloaded")
    recording.press("Delete it, and start anew")
    recording.sees("#connect", "Disconnect")
    expect(recording.page.locator("#download")).to_be_disabled()
    recording.page.reload()
    recording.sees("#state", "not connected")


def test_rest_after_a_whole_lab_asks_if_it_is_the_next_student(desk, wire):
    course = Course()
    texts = printed(course.counts())
    student = desk(wire.port)
    student.connect()
    for time_s, name in zip(course.marks_s, ("rest", "exercise", "recover"), strict=True):
        index = round(time_s / PERIOD_S)
        texts[index] += f"# mark {texts[index].split()[0]} {name}\n"
    student.pour(HEADER + "".join(texts))
    student.sees("#advice", "long enough")
    assert student.rates() == pytest.approx([70, *course.bpm(course.recover_s + np.array([30, 60, 120]))], abs=1)
    student.press("Rest")
    student.press("Delete it, and start anew")
    expect(student.page.locator("#lab")).to_be_hidden()
    student.sees("#state", "starting")
    student.pour(STREAM)
    student.sees("#bpm", "75")
    assert student.download().read_text() == STREAM


def test_sleep_is_counted_and_the_screen_is_kept_awake(desk, wire):
    student = desk(wire.port)
    student.page.evaluate("""() => {
        const request = navigator.wakeLock.request.bind(navigator.wakeLock);
        navigator.wakeLock.request = async (type) => (window.lock = await request(type));
    }""")
    student.connect()
    student.pour(STREAM)
    student.sees("#bpm", "75")
    assert student.page.evaluate("lock.released") is False
    move_clock(student.page, 600)
    student.pour(HEADER + "".join(PULSE[:30]))
    student.sees("#elapsed", "10:2")
    student.press("Disconnect")
    student.sees("#state", "recording kept")
    assert student.page.evaluate("lock.released") is True
    assert student.host.port is None
    assert analyze(student.download()).duration_s == pytest.approx(621, abs=3)


def test_a_tab_whose_timers_and_frames_stand_still_goes_on_storing(desk, wire):
    """That is the worst that can happen to a hidden one."""
    student = desk(wire.port)
    student.context.add_init_script("window.setInterval = window.requestAnimationFrame = () => {}")
    student.page.reload()
    student.press("Connect")
    student.wait(1)
    student.pour(STREAM)
    student.wait(1)
    student.pour("\n")
    student.crash()
    assert student.open().download().read_text().startswith(STREAM)


def test_a_second_tab_waits_for_the_first(recording):
    first = recording.page
    recording.open()
    recording.sees("#state", "open in another tab")
    first.close()
    assert recording.download().read_text().startswith(STREAM)


def test_a_browser_that_stores_nothing_says_so_and_still_records(desk, wire):
    student = desk(wire.port)
    student.page.evaluate(
        "() => { IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError') } }"
    )
    student.connect()
    student.pour(STREAM)
    student.sees("#unstored", "Download it before you close")
    student.sees("#bpm", "75")
    assert student.download().read_text() == STREAM


def test_a_board_that_the_browser_forgets_needs_one_press(desk, wire):
    Path("port").symlink_to(wire.port)
    student = desk("port")
    student.host.has_serial_number = False
    student.connect()
    student.pour(STREAM)
    student.sees("#bpm", "75")
    Path("port").unlink()
    student.host.errors.append("NetworkError")
    student.sees("#hint", "press Connect")
    student.sees("#bpm", "--")
    student.wait(1)
    Path("port").symlink_to(wire.port)
    student.connect()
    student.pour(STREAM)
    student.sees("#bpm", "75")
    assert analyze(student.download()).restarts == 1


@pytest.mark.parametrize("error", ["FramingError", "UnknownError"])
def test_reading_goes_on_after_an_error(recording, error):
    recording.host.errors.append(error)
    recording.wait(1.5)
    recording.pour("\n" + HEADER + "".join(printed(pulse_train([0.6], 20)[1])))
    recording.sees("#bpm", "100")


def test_a_browser_with_no_web_serial(desk):
    student = desk()
    student.context.add_init_script("delete Navigator.prototype.serial")
    student.page.reload()
    student.sees("#hint", "Web Serial")
    expect(student.page.locator("#connect")).to_be_disabled()


def test_chromiums_own_block_on_serial_ports(desk, chromium):
    """No stand-in: this is the setting that a school's policy sets."""
    Path("profile/Default").mkdir(parents=True)
    blocking = {"profile": {"default_content_setting_values": {"serial_guard": 2}}}
    Path("profile/Default/Preferences").write_text(json.dumps(blocking))
    student = desk(context=chromium.launch_persistent_context("profile", executable_path=shutil.which("chromium")))
    student.press("Connect")
    student.sees("#hint", "your school has blocked serial ports")


def test_no_port_chosen_a_page_that_may_not_ask_and_a_busy_port(desk, wire):
    student = desk(wire.port)
    for student.host.refusal, state in (("NotFoundError", "no port chosen"), ("SecurityError", "blocked")):
        student.press("Connect")
        student.sees("#state", state)
    student.host.refusal = ""
    with serial.Serial(wire.port, exclusive=True):
        student.press("Connect")
        student.sees("#hint", "Close the Arduino IDE")
    student.sees("#connect", "Disconnect")


def test_another_baud_rate_can_be_chosen(desk, wire):
    def hear_a_board_at_57600():
        student.host.poured = serial_line.carry(STREAM.encode(), 57600, student.host.port.baudrate)
        wait_until(lambda: student.wait(0.05) or not student.host.poured)

    student = desk(wire.port)
    student.connect()
    hear_a_board_at_57600()
    move_clock(student.page, 10)
    student.sees("#state", "another baud rate")
    student.page.select_option("#baud", "57600")
    wait_until(lambda: student.wait(0.05) or (student.host.port and student.host.port.baudrate == 57600))
    hear_a_board_at_57600()
    student.sees("#bpm", "75")
    student.page.reload()
    student.sees("#connect", "Disconnect")
    assert student.host.port.baudrate == 57600


def test_an_esp32_that_never_starts_is_named(desk, wire):
    student = desk(wire.port)
    student.connect()
    move_clock(student.page, 10)
    student.pour(ESP32_CRASH * 3)
    student.sees("#state", "keeps restarting")
    student.sees("#hint", "E (94) spi_flash")
    student.pour("waiting for download\r\n")
    student.sees("#hint", "Let go of its BOOT button")


def test_each_wrong_board_is_named(desk, wire):
    student = desk(wire.port)
    student.connect()
    move_clock(student.page, 10)
    student.sees("#state", "the board is silent")
    for text, state, hint in [
        (f"{HTML}\n" * 9, "another sketch", HTML),
        ("raw:1,filtered:2,bpm:0\n", "press reset", "reset button"),
        (HEADER, "no samples", "ask your teacher"),
        ("# sensor missing\n", "sensor missing", "Check its four wires"),
        (STREAM.replace("beats=on", "beats=off"), "beats are off", "no rate can be shown"),
        ("", "no data", "reset button"),
    ]:
        student.pour(text)
        student.sees("#state", state)
        student.sees("#hint", hint)
    assert student.page.locator("img").count() == 0


def test_it_works_from_an_https_site(desk, wire):
    student = desk(wire.port)
    student.asked.clear()
    student.address = "https://school.test/pulse.html"  # which the browser is handed, without a network
    student.context.route(student.address, lambda route: route.fulfill(path="pulse.html"))
    student.page.goto(student.address)
    student.connect()
    student.pour((ROOT / "tests/data/capture-format-2.txt").read_text())
    assert analyze(student.download()).samples == analyze(ROOT / "tests/data/capture-format-2.txt").samples
