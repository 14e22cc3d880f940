"""What a line of the serial format means. The live port and the reader of captures both ask here."""

import re
from typing import NamedTuple

from pulsegen.capture.header import PLOTTER_COMMENT_END, START, parse_settings
from pulsegen.dsp.detector.signal import Beat, Signal
from pulsegen.dsp.filters.spec import FULL_SCALE
from pulsegen.sensors.catalogue import CURES
from pulsegen.textfile import PLAIN, printable

CLOCK_WRAP_US = 1 << 32
LONGEST_GAP_AT_WRAP_US = 60_000_000  # a clock that goes back by any other amount has restarted
SHORTEST_PERIOD_US = 500  # a garbled clock can give any
GAP_FROM = 1.5  # periods between two samples
BRIDGED_US = 200_000  # between two samples. Up to here, a detector draws in those that are missing
PAUSE_LINE = "# paused"
LONGEST_MARK = 60
REST, EXERCISE, RECOVER = STEPS = ("rest", "exercise", "recover")  # the lab's own marks

CHANNEL_TOP = (1 << 18) - 1
GAP_START = "# gap:"
_LED_START = "# led red="
COLUMNS_LINE = re.compile(r"(\d{1,10})[ \t]+(-?\d{1,6})[ \t]+(-?\d{1,10})(?:[ \t]+(\d{1,6})[ \t]+(\d{1,6}))?", re.ASCII)
PLOTTER_LINE = re.compile(
    r"(?:raw:(-?\d{1,4})|red:(\d{1,6}),ir:(\d{1,6})),filtered:(-?\d{1,10})(?:,bpm:(\d{1,3}))?", re.ASCII
)
BEAT_LINE = re.compile(r"# beat (\d{1,10}) (\d{1,5}) (\d{1,3})", re.ASCII)
MARK_LINE = re.compile(r"# (mark|unmark|restore) ([0-9]{1,10})(?: (.*))?")
CLOCK_LINE = re.compile(r"# clock (\d\.\d{1,6}) for (\d{1,7}(?:\.\d{1,6})?) s", re.ASCII)
PACES = (0.8, 4)  # that a board's clock can have. A quicker one would spoil its baud rate, so that is a replay
AWAY_LINE = re.compile(r"# away (\d{1,7}(?:\.\d{1,6})?) s", re.ASCII)
LOST_LINE = re.compile(r"# lost[ =](\d{1,10})", re.ASCII)
SIGNAL_LINES = {f"# signal {signal}": signal for signal in Signal}
SENSOR_LINES = {f"# sensor {state}": state for state in CURES}

# Lines that a reader may take in bulk: beats, and samples that are certainly in range, by their number of columns.
_SAFE_CLOCK = r"(?:4[01]\d{8}|[0-3]?\d{1,9})"
PLAIN_BEAT = r"# beat [\d ]*"
PLAIN_SAMPLES = {
    3: rf"{_SAFE_CLOCK} -?\d{{1,3}} -?\d{{1,10}}",
    5: rf"{_SAFE_CLOCK} \d{{1,6}} -?\d{{1,10}} \d{{1,6}} \d{{1,6}}",
}


class Sample(NamedTuple):
    time_us: int | None  # the plotter format has no clock
    raw: int
    filtered: int
    bpm: int | None = None
    channels: tuple[int, int] | None = None  # in format 2: red and infrared, of which raw is the mean


class Start(NamedTuple):
    """The first line of a header."""

    line: str
    follows_noise: bool  # of a reset, with no line end after it


class Lost(NamedTuple):
    samples: int


class Gap:
    """The computer heard nothing for a while."""


class Pause(Gap):
    """The board stopped its sensor. Its clock may have stood still too."""


class Away(NamedTuple):
    """By the computer's clock, the mark or the sample on the next line came so long after the last sample."""

    seconds: float


class NewLight:
    """The sensor's LEDs have been given other currents."""


class SensorNews(NamedTuple):
    state: str


class MarkLine(NamedTuple):
    time_us: int
    text: str


class Undo(NamedTuple):
    """Such a mark was taken back, or put back. All its lines stay in the capture."""

    mark: MarkLine
    is_undone: bool


class Pace(NamedTuple):
    """By the computer's clock, each of the board's last seconds took so long. That holds until the next such line."""

    ratio: float
    seconds: float


class Comment(NamedTuple):
    """Any other. In a header, it holds settings."""

    line: str

    @property
    def settings(self) -> dict[str, str]:
        return parse_settings(self.line)


Meaning = Sample | Beat | Signal | Start | Lost | Gap | Away | Pace | NewLight | SensorNews | MarkLine | Undo | Comment


class Line(NamedTuple):
    text: str
    meaning: Meaning


def comment(text: str) -> Line:
    meaning = meaning_of(text)
    assert meaning is not None
    return Line(text, meaning)


def step_us(from_us: int, to_us: int) -> int:
    """Forwards, so a time that stood still or went back is a great many."""
    return (to_us - from_us - 1) % CLOCK_WRAP_US + 1


def offset_us(from_us: int, to_us: int) -> int:
    """The short way round, so a time that went back is below 0."""
    return (to_us - from_us + CLOCK_WRAP_US // 2) % CLOCK_WRAP_US - CLOCK_WRAP_US // 2


def meaning_of(line: str) -> Meaning | None:
    """None for a line that is no part of the format."""
    if sample := parse_sample(line):
        return sample
    if mark := MARK_LINE.fullmatch(line):
        marked = MarkLine(int(mark[2]), printable(mark[3] or "mark"))
        return marked if mark[1] == "mark" else Undo(marked, is_undone=mark[1] == "unmark")
    if start := START.search(line):
        return Start(line[start.start() :], follows_noise=start.start() > 0)
    return _meaning_of_comment(line) if line.startswith("#") else None


def _meaning_of_comment(line: str) -> Meaning:
    if event := parse_beat(line) or parse_signal(line):
        return event
    bare = line.removesuffix(PLOTTER_COMMENT_END)
    if (lost := LOST_LINE.fullmatch(bare)) and int(lost[1]):
        return Lost(int(lost[1]))
    if state := SENSOR_LINES.get(bare):
        return SensorNews(state)
    if away := AWAY_LINE.fullmatch(line):
        return Away(float(away[1]))
    if (pace := CLOCK_LINE.fullmatch(line)) and PACES[0] <= float(pace[1]) <= PACES[1]:
        return Pace(float(pace[1]), float(pace[2]))
    if bare == PAUSE_LINE:
        return Pause()
    if line.startswith(GAP_START):
        return Gap()
    return NewLight() if line.startswith(_LED_START) else Comment(line)


def parse_sample(line: str) -> Sample | None:
    time = bpm = None
    if fields := COLUMNS_LINE.fullmatch(line):
        time, raw, filtered, red, infrared = fields.groups()
    elif fields := PLOTTER_LINE.fullmatch(line):
        raw, red, infrared, filtered, bpm = fields.groups()
    else:
        return None
    channels = (int(red), int(infrared)) if red else None
    mean = sum(channels) // 2 if channels else 0
    sample = Sample(int(time) if time else None, int(raw or mean), int(filtered), int(bpm) if bpm else None, channels)
    return sample if _is_possible(sample, mean) else None


def _is_possible(sample: Sample, mean: int) -> bool:
    if (sample.time_us or 0) >= CLOCK_WRAP_US:
        return False
    if sample.channels:
        return sample.raw == mean and max(sample.channels) <= CHANNEL_TOP
    return abs(sample.raw) <= FULL_SCALE


def parse_beat(line: str) -> Beat | None:
    fields = BEAT_LINE.fullmatch(line)
    return Beat(*map(int, fields.groups())) if fields else None


def parse_signal(line: str) -> Signal | None:
    return SIGNAL_LINES.get(line.removesuffix(PLOTTER_COMMENT_END))


def mark_line(time_us: int, text: str) -> str:
    """Whatever the text holds, this is one comment, and no reader takes it for a header."""
    visible = "".join(character if character.isprintable() else " " for character in text.translate(PLAIN))
    short = " ".join(visible.split())[:LONGEST_MARK].strip()
    harmless = START.sub(lambda start: start[0].replace("#", "#:"), short)
    return f"# mark {time_us} {harmless}"


def undo_line(undo: Undo) -> str:
    return f"# {'unmark' if undo.is_undone else 'restore'} {undo.mark.time_us} {undo.mark.text}"


def clock_line(pace: Pace) -> str:
    return f"# clock {pace.ratio:.4f} for {pace.seconds:.2f} s"


def gap_line(reason: str) -> str:
    return f"{GAP_START} {reason}"


def away_line(seconds: float) -> str:
    return f"# away {max(seconds, 0):.2f} s"


def longest_line(output_format: str, largest_filtered: int, has_channels: bool = False) -> int:
    """The bytes of the longest line that a sample can take."""
    if output_format == "plotter":
        light = f"red:{CHANNEL_TOP},ir:{CHANNEL_TOP}" if has_channels else f"raw:-{FULL_SCALE}"
        return len(f"{light},filtered:-{largest_filtered},bpm:240\r\n")
    light = f"{CHANNEL_TOP}" if has_channels else f"-{FULL_SCALE}"
    channels = f" {CHANNEL_TOP} {CHANNEL_TOP}" if has_channels else ""
    return len(f"{CLOCK_WRAP_US - 1} {light} -{largest_filtered}{channels}\r\n")
