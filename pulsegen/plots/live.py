"""The live view: a scrolling waveform in the terminal, with the heart rate and the signal's state."""

from itertools import pairwise

from rich.console import Console, ConsoleOptions, Group, RenderResult
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from pulsegen.monitor.listener import Listener
from pulsegen.monitor.recent import WINDOW_S, Picture, Recent

_BRAILLE_BITS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))


class LiveView:
    def __init__(self, listener: Listener, recent: Recent, page: str) -> None:
        """`page` is the live page's address, which this view would otherwise hide."""
        self._listener = listener
        self._recent = recent
        self._page = page
        self.recording = ""  # its name
        self.refusal = ""  # of the last key

    def _counts(self) -> str:
        capture = self._listener.capture
        counts = f"{capture.timeline.samples} samples, {len(capture.timeline.gaps_at)} gaps "
        for mark in capture.standing_marks[-1:]:
            minutes, seconds = divmod(max(0, round(capture.timeline.true_s(mark.time_s))), 60)
            counts = f"{mark.line.text} at {minutes}:{seconds:02}, {counts}"
        return counts

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        plain = options.ascii_only
        width = max(options.max_width - 2, 1)
        height = max(options.size.height - 5, 1)
        state, hint, bpm, good = self._recent.status
        picture = self._recent.picture
        heart = "*" if plain else "♥"

        top = Table.grid(expand=True)
        top.add_column(no_wrap=True, overflow="crop")
        top.add_column(justify="right", no_wrap=True, overflow="crop")
        rate = Text(f" {heart} {bpm or '--'} bpm", "bold red" if good else "bold")
        top.add_row(
            rate + Text("   ") + Text(state, "bold green" if good else "bold yellow"), Text(self._counts(), "dim")
        )
        marks = [" "] * width
        for age_s in picture.beats:
            marks[int(_across(age_s) * (width - 0.5))] = heart
        wave = Group(Text("".join(marks), "red"), Text("\n".join(_waveform(picture, width, height, plain)), "green"))
        footer = (
            f"recording to {self.recording}; 1 rest, 2 exercise, 3 recover, M marks, U undoes"
            if self.recording
            else "Ctrl-C stops"
        )
        yield Group(
            top,
            Panel(
                wave,
                title=Text(f"{self._listener.device}: last {WINDOW_S} s {self._page}".strip()),
                subtitle=Text(footer),
                border_style="dim",
                padding=0,
            ),
            Text(f" {self.refusal or hint}", "yellow", no_wrap=True, overflow="crop", end=""),
        )


def _across(age_s: float) -> float:
    return 1 - min(1, age_s / WINDOW_S)


def _waveform(picture: Picture, width: int, height: int, plain: bool) -> list[str]:
    dots_x, dots_y = (1, 1) if plain else (2, 4)
    cells = [[0] * width for _ in range(height)]
    values = [value for _, value in picture.points] or [0]
    middle = (max(values) + min(values)) / 2
    span = max(max(values) - min(values), picture.least_span)
    dots = [
        (_across(age_s) * (width * dots_x - 1), (0.5 - (value - middle) / span) * (height * dots_y - 1))
        for age_s, value in picture.points
    ]
    for (x0, y0), (x1, y1) in pairwise(dots):
        count = int(max(x1 - x0, abs(y1 - y0))) + 1
        for n in range(count + 1):
            x = round(x0 + (x1 - x0) * n / count)
            y = round(y0 + (y1 - y0) * n / count)
            cells[y // dots_y][x // dots_x] |= _BRAILLE_BITS[y % dots_y][x % dots_x]
    return ["".join(" " if not cell else "#" if plain else chr(0x2800 + cell) for cell in row) for row in cells]
