"""Turns a port's bytes into the lines of a capture."""

import re
from collections.abc import Iterator

from pulsegen.capture.capture import Capture
from pulsegen.capture.lines import CLOCK_WRAP_US, Line, Sample, Start, comment, meaning_of
from pulsegen.capture.spoiled_times import is_one_period
from pulsegen.dsp.detector.signal import Beat

LONGEST_LINE = 512
KEPT_OF_ENDLESS_LINE = 64  # bytes: enough for the start of a header
_HEARD_BYTES = 4096
SAMPLES_END = re.compile(r"(\d+) -?\d+ -?\d+(?: \d+ \d+)?$", re.ASCII)
_LINE_END = re.compile(rb"[\r\n]+")


class Decoder:
    def __init__(self, capture: Capture) -> None:
        self.capture = capture  # which tells when a sample is due
        self.heard = b""  # the first bytes, for a diagnosis when no sample comes
        self.skipped = 0  # lines
        self.glued = 0  # lines that ran into a print of the user's
        self._partial = b""
        self._has_sampled = False

    def lines_in(self, data: bytes) -> Iterator[Line]:
        if len(self.heard) < _HEARD_BYTES:
            self.heard += data
        *complete, self._partial = _LINE_END.split(self._partial + data)
        if len(self._partial) > LONGEST_LINE:
            self._partial = b"\0" + self._partial[-KEPT_OF_ENDLESS_LINE:]  # the zero marks it as noise
        for raw in complete:
            if text := raw.decode("utf-8", "replace").strip():
                for line in self._lines_of(text):
                    self._has_sampled |= isinstance(line.meaning, Sample)
                    yield line

    def feed(self, data: bytes) -> list[str]:
        """Straight into the capture, for a board that is never away."""
        texts = []
        for text, meaning in self.lines_in(data):
            self.capture.add(meaning)
            texts.append(text)
        return texts

    def drop_partial_line(self) -> None:
        self.skipped += bool(self._partial)
        self._partial = b""

    def _lines_of(self, text: str) -> list[Line]:
        if glued := self._unglued(text):
            self.glued += 1
            return glued
        meaning = meaning_of(text)
        if isinstance(meaning, Start) and meaning.follows_noise:
            self.skipped += 1
            text = meaning.line
        if not _is_noise(text):
            if meaning is not None:
                return [Line(text, meaning)]
            if self._has_sampled and re.search(r"[A-Za-z]{2}", text):
                return [comment(f"# {text}")]  # the user's own print, kept where readers will pass over it
        self.skipped += 1
        return []

    def _unglued(self, text: str) -> list[Line]:
        """The user's own print, if it had no line end, and the line that it ran into."""
        if text.startswith("# ") or _is_noise(text):
            return []
        last_us = self.capture.timeline.clock_us
        period_us = self.capture.timeline.period_us
        start = text.find("# beat ")
        if last_us is not None and (found := SAMPLES_END.search(text)):
            start = found.end(1) - len(str(round(last_us + period_us) % CLOCK_WRAP_US))
        meaning = meaning_of(text[start:]) if start > 0 else None
        is_due = isinstance(meaning, Sample) and is_one_period(last_us or 0, meaning.time_us or 0, period_us)
        if meaning is None or not (is_due or isinstance(meaning, Beat)):
            return []
        return [comment(f"# {text[:start]}"), Line(text[start:], meaning)]


def _is_noise(text: str) -> bool:
    return "\ufffd" in text or not text.replace("\t", " ").isprintable() or len(text) > LONGEST_LINE
