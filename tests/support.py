"""Signals, and statements of the right answer that owe nothing to pulsegen's own code."""

import json
import math
import os
import re
import subprocess
import sys
import time
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume
from hypothesis import strategies as st
from scipy import signal
from serial.tools.list_ports_common import ListPortInfo

from pulsegen import Filter
from pulsegen.capture.capture import Capture
from pulsegen.dsp.filters.bounds import prove
from pulsegen.monitor.decoder import Decoder

ROOT = Path(__file__).parents[1]
OTHER_LIBRARIES = ROOT / "tests/firmware/other_libraries"
PULSEGEN = str(Path(sys.executable).with_name("pulsegen"))
AS_MODULE = (sys.executable, "-m", "pulsegen")
NEEDS_PSEUDO_TERMINAL = pytest.mark.skipif(os.name != "posix", reason="Windows has no pseudo-terminal")
HEARTPY = Path(find_spec("heartpy").submodule_search_locations[0]) / "data"
REAL_PULSE = ("--input", HEARTPY / "data.csv", "--rate", 100, "--pulse", "up")
HEADER = (
    "# pulsegen format=1\n"
    "# fs=30 period_us=33332 board=uno baud=115200\n"
    "# kind=bandpass multiplier=32 a1=-48 a2=17 form=direct rounding=carry\n"
    "# led_pin=5 led_active=low input_pin=A0 pulse=down output=columns beats=on\n"
    "# microsec raw filtered\n"
)
ESP32_START = "ESP-ROM:esp32s3-20210327\r\nrst:0xc (RTC_SW_CPU_RST),boot:0x8 (SPI_FAST_FLASH_BOOT)\r\n"
ESP32_CRASH = ESP32_START + "E (94) spi_flash: Detected size(4096k) smaller than the size in the binary image\r\n"


def recurrence(xs, m=32, a1=-48, a2=17, rounding="carry"):
    """The direct form. With "truncate" it is the original sketch's."""
    x, y, accs, remainder = [xs[0], xs[0]], [0, 0], [], 0
    for sample in xs:
        accs.append(m * (sample - x[-2]) - a1 * y[-1] - a2 * y[-2] + remainder)
        x.append(sample)
        if rounding == "carry":
            remainder = accs[-1] % m
            y.append(accs[-1] // m)
        else:
            y.append(math.trunc(Fraction(accs[-1], m)))
    return accs


def columns(text):
    return np.loadtxt(text.splitlines() if isinstance(text, str) else text.decode().splitlines()[:-1], np.int64).T


def sample_lines(xs, start_us=99996):
    xs = [int(x) for x in xs]
    times = [(start_us + 33332 * n) % 2**32 for n in range(len(xs))]
    return [f"{t} {x} {acc}\n" for t, x, acc in zip(times, xs, recurrence(xs), strict=True)]


def real_counts(fs=30):
    """HeartPy's first recording, as this sensor would give it: dips of about 50 counts."""
    values = np.loadtxt(HEARTPY / "data.csv")
    return np.rint(660 - np.interp(np.arange(0, 24.8, 1 / fs), np.arange(len(values)) / 100, values) / 10).astype(int)


def real_light(level, height):
    """The same recording as a sensor's signal, rising from `level` by `height` with each pulse."""
    values = np.loadtxt(HEARTPY / "data.csv")
    times, counts = np.arange(len(values)) / 100, level + height * (values - values.min()) / np.ptp(values)
    return lambda seconds: np.interp(seconds, times, counts)


def shown_rates(printed):
    return [int(bpm) for bpm in re.findall(rb"# beat \d+ \d+ ([1-9]\d*)\s", printed)]


def pulse_train(
    intervals, seconds, fs=30, *, height=30, dicrotic=0.3, noise=0.5, first=0.4, seed=0, rise=0.06, fall=0.11
):
    """The times of the beats' tips, and the counts."""
    beats = first + np.cumsum([0, *np.resize(intervals, int(5 * seconds))])
    beats, t = beats[beats < seconds], np.arange(0, seconds, 1 / fs)
    size = min(1, np.mean(intervals) / 0.8) ** 0.7
    wave = np.zeros(len(t))
    for since in (t - beat for beat in beats):
        wave += np.exp(-0.5 * (since / (size * np.where(since < 0, rise, fall))) ** 2)
        wave += dicrotic * np.exp(-0.5 * ((since / size - 0.32) / 0.08) ** 2)
    return beats, np.rint(600 - height * wave + np.random.default_rng(seed).normal(0, noise, len(t))).astype(int)


def lab_capture(path, rest=65, top=140, seconds=200, start_us=99996, seed=0):
    """A minute's rest, a climb for 40 s, and then a fall of half a beat a minute in each second."""
    now, intervals = 0, []
    while now < seconds:
        intervals.append(60 / np.interp(now, [60, 100, 100 + 2 * (top - rest)], [rest, top, rest]))
        now += intervals[-1]
    lines = sample_lines(pulse_train(intervals, seconds, seed=seed, height=60)[1], start_us)
    for at_s, name in ((100, "recover"), (60, "exercise"), (5, "rest")):
        if at_s < seconds:
            lines.insert(30 * at_s + 1, f"# mark {lines[30 * at_s].split()[0]} {name}\n")
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(HEADER + "".join(lines))
    return path


def ordeal(fs, seconds_each, seed=3):
    """Pulses of every rate and size, each followed by something that is none."""
    chance, parts, count = np.random.default_rng(seed), [], round(seconds_each * fs / 2)
    for bpm, height in ((30, 40), (70, 5), (240, 590), (100, 300), (55, 1600), (150, 12)):
        intervals = 60 / bpm * chance.uniform(0.9, 1.1, 50)
        parts.append(pulse_train(intervals, seconds_each, fs, height=height, seed=bpm)[1])
        parts.append(
            [
                chance.integers(-1023, 1024, count),
                500 + np.cumsum(chance.normal(0, 3, count)),
                np.full(count, 1023),
                np.where(np.arange(count) // round(fs / 3) % 2, 1023, -1023),
                chance.normal(3, 1, count),
                500 + chance.normal(0, 3, count),
            ][len(parts) // 2]
        )
    return np.clip(np.concatenate(parts), -1023, 1023).astype(int)


def worst_case_input(spec, length):
    """Full scale, following the sign of the impulse response backwards."""
    numerator = (1, 0, 0) if spec.form == "canonical" else spec.numerator
    response = signal.lfilter(numerator, spec.denominator, signal.unit_impulse(length))
    return [1023 if value >= 0 else -1023 for value in response[::-1]]


@st.composite
def stable_filters(draw, shifts=st.integers(0, 16)):  # noqa: B008
    m, rounding = 1 << draw(shifts), draw(st.sampled_from(["truncate", "carry"]))
    structure = draw(st.sampled_from(["direct", "direct", "canonical", "lowpass"]))
    if structure == "lowpass":
        return Filter.lowpass(m, rounding)
    # Half of them hug the edges of the stability triangle, where the gain is greatest.
    a2 = draw(st.integers(1 - m, m - 1) | st.integers(max(1 - m, m - 1 - m // 16), m - 1))
    edge = m + a2 - 1
    a1 = draw(st.integers(-edge, edge) | st.sampled_from([-edge, edge]))
    spec = Filter(m, a1, a2, structure, rounding)
    assume(prove(spec).fits)
    return spec


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


# Arduino's delay() calls this as it waits. A chip that sleeps is simulated many times faster than a busy one.
SLEEPY_WAITS = """#ifdef __AVR__
__attribute__((weak)) void yield() {
  const uint8_t mode = SMCR;
  SMCR = _BV(SE);
  asm volatile("sleep");
  SMCR = mode;
}
#endif
"""


def hooks(setup="", loop="", sample="", beat=""):
    """A user_code.h."""
    waits = SLEEPY_WAITS if "delay(" in loop + sample + beat else ""
    return (
        f"{waits}inline void userSetup() {{ {setup} }}\ninline void userLoop() {{ {loop} }}\n"
        f"inline void onSample(uint32_t timeUs, int16_t, int32_t) {{ (void)timeUs; {sample} }}\n"
        f"inline void onBeat(uint32_t, uint16_t, uint16_t bpm) {{ (void)bpm; {beat} }}\n"
    )


def seeds(in_ci, in_all):
    """The later ones are left to the release check."""
    return [*range(in_ci), *(pytest.param(seed, marks=pytest.mark.release) for seed in range(in_ci, in_all))]


def as_ordinary_user():
    """A prefix for a command. Root becomes nobody, keeping only the right to read, to reach this Python."""
    if os.geteuid():
        return []
    reading = ["--inh-caps", "+dac_read_search", "--ambient-caps", "+dac_read_search"]
    return ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", *reading]


def run_node(script, given):
    """One of tests/js, with the packages that scripts/setup installs. Text in, JSON out."""
    command = [Path(sys.executable).with_name("node"), ROOT / "tests/js" / script]
    environment = os.environ | {"NODE_PATH": str(ROOT / ".venv/js/node_modules")}
    return json.loads(subprocess.check_output(command, input=given.encode(), env=environment))


def peaking(share_of_fs, q, decibels):
    """A peaking equaliser's one section."""
    size = 10 ** (decibels / 40)
    turn = 2 * np.pi * share_of_fs
    width = np.sin(turn) / 2 / q
    row = np.array([1 + width * size, -2 * np.cos(turn), 1 - width * size])
    row = np.append(row, [1 + width / size, -2 * np.cos(turn), 1 - width / size])
    return [(row / row[3]).tolist()]


def a_weighting(fs):
    from scipy import signal

    poles = -2 * np.pi * np.array([20.6, 20.6, 107.7, 737.9, 12194, 12194])
    return signal.zpk2sos(*signal.bilinear_zpk([0] * 4, poles, poles[-1] ** 2 * 10 ** (2 / 20), fs)).tolist()


def usb_port(device, vid, pid, **more):
    """As pyserial lists one."""
    port = ListPortInfo(device, skip_link_detection=True)
    vars(port).update(vid=vid, pid=pid, **more)
    return port


def heard(*chunks):
    """The decoder with its capture, and the lines that it kept."""
    decoder = Decoder(Capture())
    lines = [line for chunk in chunks for line in decoder.feed(chunk if isinstance(chunk, bytes) else chunk.encode())]
    decoder.capture.finish()
    return decoder, lines


def capture_of(*chunks):
    return heard(*chunks)[0].capture
