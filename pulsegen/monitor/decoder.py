"""Turns a port's bytes into the clean lines of a capture."""

import re

from pulsegen.capture.lines import GAP_FROM, Gap, Lost, Meaning, Sample, Start, gap_line, meaning_of
from pulsegen.capture.tally import Tally
from pulsegen.dsp.detector.signal import Beat

LONGEST_LINE = 512
KEPT_OF_ENDLESS_LINE = 64  # bytes: enough for the start of a header
_HEARD_BYTES = 4096
_LONGEST_USUAL_STEP_US = 60_000
MOST_SPOILED = 2  # times in a row
SAMPLES_END = re.compile(r"(\d+) -?\d+ -?\d+(?: \d+ \d+)?$", re.ASCII)
_LINE_END = re.compile(rb"[\r\n]+")


class Stream:
    def __init__(self) -> None:
        self.tally = Tally()
        self.heard = b""  # the first bytes, for a diagnosis when no sample comes
        self._partial = b""
        self._first: tuple[str, Sample] | None = None
        self._odd: list[tuple[str, Sample]] = []  # their times jump, and only the next lines can tell if that is true
        self._joined = False  # a line boundary is known to lie behind us

    def feed(self, data: bytes) -> list[str]:
        if len(self.heard) < _HEARD_BYTES:
            self.heard += data
        *complete, self._partial = _LINE_END.split(self._partial + data)
        if len(self._partial) > LONGEST_LINE:
            self._partial = b"\0" + self._partial[-KEPT_OF_ENDLESS_LINE:]  # the zero marks it as noise
        lines: list[str] = []
        for raw in complete:
            if text := raw.decode("utf-8", "replace").strip():
                for part in self._unglued(text):
                    lines += self._take(part)
        return lines

    def flush(self) -> list[str]:
        """Lets go of the samples that nothing came to confirm."""
        return self._flush_first() + self._flush_odd()

    def _flush_odd(self) -> list[str]:
        odd = self._odd
        self._odd = []
        return [line for each in odd for line in self._keep(*each)]

    def _flush_first(self) -> list[str]:
        first = self._first
        self._first = None
        return self._keep(*first) if first else []

    def mark_gap(self, reason: str) -> list[str]:
        lines = self.flush()
        self.tally.skipped += bool(self._partial)
        self._partial = b""
        self._joined = False
        return lines + self._keep_comment(gap_line(reason))

    def _take(self, text: str) -> list[str]:
        meaning = meaning_of(text)
        if isinstance(meaning, Start) and meaning.follows_noise:
            self.tally.skipped += 1
            text = meaning.line
        # It was left over from before a reset, or cut.
        if self._first and (isinstance(meaning, Start) or _lost_digits(*self._first, meaning)):
            self.tally.skipped += 1
            self._first = None
        lines = self._flush_first() + self._judge(text, meaning)
        self._joined = True
        return lines

    def _judge(self, text: str, meaning: Meaning | None) -> list[str]:
        if isinstance(meaning, Sample):
            if self._joined:
                return self._in_step(text, meaning)
            self._first = text, meaning
            return []
        if not _is_noise(text):
            if meaning is not None:
                earlier = self._flush_odd() if isinstance(meaning, Start | Gap | Lost) else []
                return earlier + self._keep(text, meaning)
            if self._joined and self.tally.samples and re.search(r"[A-Za-z]{2}", text):
                return self._keep_comment(f"# {text}")  # the user's own print, kept where readers will pass over it
        self.tally.skipped += 1
        return []

    def _in_step(self, text: str, sample: Sample) -> list[str]:
        """A time that disagrees with those before and after it is a spoiled line."""
        periods = self.tally.periods_until(sample.time_us)
        if periods is None or periods < len(self._odd) + GAP_FROM:
            # Those that lie in between were only late.
            true = [each for each in self._odd if (self.tally.periods_until(each[1].time_us) or 0) < (periods or 0)]
            self.tally.skipped += len(self._odd) - len(true)
            self.tally.spoiled += len(self._odd) - len(true)
            self._odd = true
            return self._flush_odd() + self._keep(text, sample)
        self._odd.append((text, sample))
        if len(self._odd) <= MOST_SPOILED:
            return []
        first, *later = self._odd
        self._odd = []
        return self._keep(*first) + [line for each in later for line in self._in_step(*each)]

    def _unglued(self, text: str) -> list[str]:
        """The user's own print, if it had no line end, and the line that it ran into."""
        due = self.tally.due_us
        found = SAMPLES_END.search(text) if due and len(text) <= LONGEST_LINE else None
        start = found.end(1) - len(str(due)) if found else text.find("# beat ")
        if start <= 0 or text.startswith("# ") or _is_noise(text):
            return [text]
        meaning = meaning_of(text[start:])
        is_due = isinstance(meaning, Sample) and round(self.tally.periods_until(meaning.time_us) or 0) == 1
        if not (is_due or isinstance(meaning, Beat)):
            return [text]
        self.tally.glued += 1
        return [f"# {text[:start]}", text[start:]]

    def _keep(self, text: str, meaning: Meaning | None) -> list[str]:
        self.tally.add(meaning)
        return [text]

    def _keep_comment(self, text: str) -> list[str]:
        return self._keep(text, meaning_of(text))


def _is_noise(text: str) -> bool:
    return "\ufffd" in text or not text.replace("\t", " ").isprintable() or len(text) > LONGEST_LINE


def _lost_digits(first: str, before: Sample, after: Meaning | None) -> bool:
    """Whether the first line heard has lost the leading digits of its time."""
    if not isinstance(after, Sample) or before.time_us is None or after.time_us is None:
        return False
    is_shorter = len(first.split(maxsplit=1)[0]) < len(str(after.time_us))
    return is_shorter and after.time_us - before.time_us > _LONGEST_USUAL_STEP_US
