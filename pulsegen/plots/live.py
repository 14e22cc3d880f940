"""The live view: a scrolling waveform in the terminal, with the heart rate and the signal's state."""

from itertools import pairwise

from rich.console import Console, ConsoleOptions, Group, RenderResult
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from pulsegen.monitor.listener import Listener
from pulsegen.monitor.recent import WINDOW_S, Recent
from pulsegen.settings.options import Settings

_BRAILLE_BITS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))


class LiveView(Recent):
    def __init__(self, listener: Listener, settings: Settings, recording: str | None) -> None:
        super().__init__(listener, settings)
        self._recording = recording
        self._marked = ""
        self.page = ""  # its address, which this view would otherwise hide

    def add(self, lines: list[str]) -> None:
        super().add(lines)
        self._marked = ""
        for time_s, mark in self._listener.keeper.standing[-1:]:
            self._marked = f"{mark.text} at {time_s:.0f} s, "

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        plain = options.ascii_only
        width = max(options.max_width - 2, 1)
        height = max(options.size.height - 5, 1)
        state, hint, bpm, good = self.status
        heart = "*" if plain else "♥"

        top = Table.grid(expand=True)
        top.add_column(no_wrap=True, overflow="crop")
        top.add_column(justify="right", no_wrap=True, overflow="crop")
        rate = Text(f" {heart} {bpm or '--'} bpm", "bold red" if good else "bold")
        top.add_row(
            rate + Text("   ") + Text(state, "bold green" if good else "bold yellow"),
            Text(f"{self._marked}{self._tally.samples} samples, {self._tally.gaps} gaps ", "dim"),
        )
        marks = [" "] * width
        for time in self.beats:
            if 0 <= (column := int(self._across(time) * (width - 0.5))) < width and self._across(time) >= 0:
                marks[column] = heart
        wave = Group(Text("".join(marks), "red"), Text("\n".join(self._waveform(width, height, plain)), "green"))
        footer = (
            f"recording to {self._recording}; 1 rest, 2 exercise, 3 recover, M marks, U undoes"
            if self._recording
            else "Ctrl-C stops"
        )
        yield Group(
            top,
            Panel(
                wave,
                title=Text(f"{self._listener.device}: last {WINDOW_S} s {self.page}".strip()),
                subtitle=Text(footer),
                border_style="dim",
                padding=0,
            ),
            Text(f" {hint}", "yellow", no_wrap=True, overflow="crop", end=""),
        )

    def _across(self, time_us: int) -> float:
        return 1 - (self.now - time_us) / (WINDOW_S * 1e6)

    def _waveform(self, width: int, height: int, plain: bool) -> list[str]:
        dots_x, dots_y = (1, 1) if plain else (2, 4)
        cells = [[0] * width for _ in range(height)]
        values = [value for _, value in self.points] or [0]
        middle = (max(values) + min(values)) / 2
        span = max(max(values) - min(values), self.least_span)
        dots = [
            (self._across(time) * (width * dots_x - 1), (0.5 - (value - middle) / span) * (height * dots_y - 1))
            for time, value in self.points
        ]
        for (x0, y0), (x1, y1) in pairwise(dots):
            count = int(max(x1 - x0, abs(y1 - y0))) + 1
            for n in range(count + 1):
                x = round(x0 + (x1 - x0) * n / count)
                y = round(y0 + (y1 - y0) * n / count)
                cells[y // dots_y][x // dots_x] |= _BRAILLE_BITS[y % dots_y][x % dots_x]
        return ["".join(" " if not cell else "#" if plain else chr(0x2800 + cell) for cell in row) for row in cells]
