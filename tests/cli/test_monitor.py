"""`monitor` on a pseudo-terminal whose far end is the test."""

import json
import re
import signal
import time
from pathlib import Path

import pytest

from tests.conftest import Wire
from tests.support import ESP32_CRASH, ESP32_START, HEADER, ROOT, columns, real_counts, sample_lines, wait_until

LINES = sample_lines(real_counts())
CLEAN = HEADER + "".join(LINES[:100])
OUT = Path("out.txt")


@pytest.fixture
def listen(start, wire):
    def launch(*flags, port=None, **options):
        monitor = start("monitor", "--port", port or wire.port, *flags, **options)
        assert "Listening" in monitor.stderr.readline()
        return monitor

    return launch


def recorded(text):
    return lambda: OUT.exists() and OUT.read_text("utf-8") == text


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_no_complete_line_is_lost_however_it_ends(listen, wire, stop):
    monitor = listen("--output", OUT)
    wire.send(b"\x00\xfe" + CLEAN.replace("\n", "\r\n").encode() + b"3433196 5")
    wait_until(recorded(CLEAN))
    monitor.send_signal(signal.Signals[stop])
    shown, said = monitor.communicate(timeout=30)
    assert OUT.read_text("utf-8") == CLEAN
    if stop != "SIGKILL":
        assert monitor.returncode == 0
        assert CLEAN.startswith(shown)
        assert "100 samples at 30.00 Hz, 0 gaps" in said


def test_duration_and_json(listen, wire):
    monitor = listen("--duration", 0.5, "--json")
    wire.send(HEADER + "".join(LINES[:50] + LINES[53:80]))
    result = json.loads(monitor.communicate(timeout=30)[0])
    assert (result["samples"], result["gaps"], result["lost"], round(result["rate_hz"], 3)) == (77, 1, 3, 30.001)


def test_a_closed_pipe_ends_it_quietly(listen, wire):
    monitor = listen()
    wire.send(CLEAN)
    assert monitor.stdout.readline() == "# pulsegen format=1\n"
    monitor.stdout.close()
    wait_until(lambda: wire.send(LINES[100]) or monitor.poll() is not None)
    assert monitor.returncode == 0
    assert "Error" not in monitor.stderr.read()


def test_a_capture_is_never_overwritten_unasked_nor_for_nothing(pulsegen, listen, wire):
    OUT.write_text("precious")
    assert "--force" in pulsegen("monitor", "--port", wire.port, "--output", OUT, status=1).stderr
    pulsegen("monitor", "--port", wire.port, "--output", OUT, "--force", "--timeout", 0.2, status=1)
    assert OUT.read_text("utf-8") == "precious"
    listen("--output", OUT, "--force")
    wire.send(CLEAN)
    wait_until(recorded(CLEAN))


def test_a_pulled_cable_is_outlasted_and_marked(pulsegen, listen, wire):
    link, second = Path("board"), Wire()
    link.symlink_to(wire.port)
    monitor = listen("--output", OUT, "--quiet", port=link)
    wire.send(CLEAN + "343")
    wait_until(recorded(CLEAN))
    link.unlink()
    wire.pull()
    assert "went away" in monitor.stderr.readline()
    link.symlink_to(second.port)
    assert "is back" in monitor.stderr.readline()
    second.send(CLEAN)
    wait_until(lambda: Path(OUT).read_text("utf-8").count(CLEAN.splitlines()[-1]) == 2)
    before, after = re.split(r"# away \d+\.\d\d s\n", Path(OUT).read_text("utf-8"))
    assert before + after == f"{CLEAN}# gap: the port was lost\n{CLEAN}"
    monitor.terminate()
    assert "200 samples at 30.00 Hz, 1 gap" in monitor.communicate(timeout=30)[1]
    second.pull()
    assert len(json.loads(pulsegen("analyze", "--json", OUT).stdout)["gaps"]) == 1


def test_without_reconnecting_a_pulled_cable_is_an_error(listen, wire):
    monitor = listen("--output", OUT, "--no-reconnect")
    wire.send(CLEAN)
    wait_until(recorded(CLEAN))
    wire.pull()
    assert "went away" in monitor.communicate(timeout=30)[1]
    assert monitor.returncode == 1


def test_a_disk_that_fills_leaves_a_readable_file(listen, wire):
    monitor = listen("--output", OUT, "--quiet")
    import resource

    resource.prlimit(monitor.pid, resource.RLIMIT_FSIZE, (1000, 1000))
    wire.send(CLEAN)
    said = monitor.communicate(timeout=30)[1]
    assert (monitor.returncode, "Free some space" in said) == (1, True)
    assert CLEAN.startswith(OUT.read_text("utf-8"))
    assert OUT.read_text("utf-8").endswith("\n")
    assert len(columns(OUT.read_text("utf-8"))[0]) > 30


def test_a_full_disk(listen, wire):
    monitor = listen("--output", "/dev/full")
    wire.send(CLEAN)
    assert "No space left on device" in monitor.communicate(timeout=30)[1]


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        ("", "printed nothing"),
        (ESP32_START + "Hello, world\r\n" * 9, "another sketch"),
        (HEADER, "no samples"),
        (ESP32_CRASH * 3, "keeps restarting, and says 'E (94) spi_flash"),
        (ESP32_START + "waiting for download\r\n", "Let go of its BOOT button"),
    ],
)
def test_a_board_without_samples_is_diagnosed(listen, wire, sent, words):
    monitor = listen("--timeout", 1.5, "--output", OUT)
    wire.send(sent)
    assert words in monitor.communicate(timeout=30)[1]
    assert monitor.returncode == 1
    assert OUT.exists() == (sent == HEADER)


@pytest.mark.parametrize(("settings", "warned"), [("fs = 25", True), ("fs = 30", False)])
def test_firmware_that_differs_from_the_settings(listen, wire, settings, warned):
    Path("pulsegen.toml").write_text(settings)
    monitor = listen("--duration", 0.3)
    wire.send(CLEAN)
    assert ("differs from the settings: fs is 30, not 25" in monitor.communicate(timeout=30)[1]) == warned


@pytest.mark.parametrize("old", ["".join(LINES[500:510])[-128:], "".join(LINES[500:510])[:125], HEADER[:128]])
def test_lines_from_before_the_reset_are_left_out(listen, wire, old):
    monitor = listen("--output", OUT, "--duration", 0.5, "--json")
    wire.send(old)
    time.sleep(1)  # the bootloader, which outlasts --duration
    wire.send(CLEAN)
    result = json.loads(monitor.communicate(timeout=30)[0])
    assert (OUT.read_text("utf-8"), result["samples"], result["restarts"]) == (CLEAN, 100, 0)


def test_lines_in_doubt_are_kept_when_it_is_stopped(listen, wire):
    monitor = listen("--output", OUT)
    wire.send("".join(LINES[:5]))
    time.sleep(1)
    monitor.terminate()
    monitor.wait(30)
    assert OUT.read_text("utf-8") == "".join(LINES[:5])


def test_a_port_that_is_coming_back_is_waited_for(start, wire):
    monitor = start("monitor", "--port", "board", "--output", OUT)
    wait_until(OUT.exists)
    time.sleep(1)
    Path("board").symlink_to(wire.port)
    assert "Listening" in monitor.stderr.readline()


@pytest.mark.parametrize(("sign", "hinted"), [(1, False), (-1, True)])
def test_pulses_that_point_the_other_way_get_a_hint(listen, wire, sign, hinted):
    monitor = listen("--duration", 1, "--quiet")
    wire.send(HEADER + "".join(sample_lines(600 + sign * (real_counts() - 600))))
    assert monitor.communicate(timeout=30)[1].count("Run `pulsegen upload --pulse up`") == hinted


@pytest.mark.parametrize("model", ["switched", "pulsesensor"])
@pytest.mark.parametrize("is_plugged_in", [True, False])
def test_firmware_for_another_sensor_is_named(listen, wire, model, is_plugged_in):
    Path("mine.toml").write_text(f'fs = 25\n[sensor]\nmodel = "{model}"')
    header, _, rest = (ROOT / "tests/data/capture-format-2.txt").read_text("utf-8").partition("# sensor MAX")
    monitor = listen("--config", "mine.toml", "--duration", 0.3, "--timeout", 2, "--quiet")
    wire.send(header + (f"# sensor MAX{rest[:2000]}" if is_plugged_in else "# sensor missing\n"))
    assert f"differs from the settings: sensor is max30102, not {model}" in monitor.communicate(timeout=30)[1]
