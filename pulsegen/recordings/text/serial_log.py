"""Finds the cells in a sketch's log: lines such as "IR=89659, BPM=71.5" or "S512", with or without a logger's stamp."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from pulsegen.recordings.cells import is_remark
from pulsegen.recordings.text.wrappers import split_stamp

_NUMBER = r"(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:nan))(?![\d:]|\.\d)"
_PAIR = re.compile(rf"""([^\W\d][\w ()/%-]{{0,40}}?)["']?\s*[=:\[]\s*({_NUMBER})""")
_LETTER_FIRST = re.compile(rf"([A-Za-z]) ?({_NUMBER})")  # the PulseSensor's S, B and Q lines
_SEPARATOR = re.compile(r"\s*[,;\t]\s*|\s+")
_STAMP_NAME = "time stamp"
_LEAST_STAMPS = 10
_LEAST_BARE = 10
_LINES_TO_JUDGE = 500  # the last of the head, beyond any greeting
_MOST_LABELS = 64
_MOSTLY = 1 / 2
_MANY_LABELLED = 1 / 3  # of the lines with numbers. Fewer are only passed over


def _pairs(text: str) -> dict[str, str]:
    if letter := _LETTER_FIRST.fullmatch(text):
        return {letter[1]: letter[2]}
    return {name.strip(): value for name, value in _PAIR.findall(text)}


def _key(label: str) -> str:
    """Sketches with two sensors send "a" for one thing and "A" for another."""
    return label if len(label) == 1 else label.lower()


def _bare(text: str) -> list[str]:
    return _SEPARATOR.split(text) if re.match(r"'?[-+.\d]", text) else []


@dataclass(frozen=True)
class SerialLog:
    labels: list[str]  # none where all values are bare
    stamped: bool
    bare: int = 0  # values on each of its lines with no label, if it has both kinds

    @property
    def names(self) -> list[str]:
        return [*([_STAMP_NAME] if self.stamped else []), *self.labels, *[""] * self.bare]

    def cells_of(self, line: str) -> list[str]:
        """None for a line that holds no value."""
        stamp, text = split_stamp(line)
        cells = self._cells(text)
        if is_remark(text) or not any(cells):
            return []
        return [stamp, *cells] if self.stamped else cells

    def _cells(self, text: str) -> list[str]:
        if not self.labels:
            return _bare(text)
        pairs = {_key(label): value for label, value in _pairs(text).items()}
        bare = _bare(text) if self.bare and not pairs else []
        return [pairs.get(_key(label), "") for label in self.labels] + (bare if len(bare) == self.bare else [])


class _Line(NamedTuple):
    is_stamped: bool
    labels: list[str]
    bare_values: int  # with which it begins


def recognise(head: list[str]) -> SerialLog | None:
    lines = [
        _Line(bool(stamp), list(_pairs(text)), len(_bare(text)))
        for stamp, text in map(split_stamp, head[-_LINES_TO_JUDGE:])
        if re.search(r"\d", text) and not is_remark(text)
    ]
    is_stamped = sum(line.is_stamped for line in lines) >= min(_LEAST_STAMPS, len(lines) // 2 + 1)
    labelled = [line for line in lines if line.labels]
    only_labelled = [line for line in labelled if not line.bare_values]
    if len(labelled) <= _MOSTLY * len(lines) and len(only_labelled) < _MANY_LABELLED * len(lines):
        return SerialLog([], is_stamped) if is_stamped else None
    counts = Counter(label for line in labelled for label in line.labels)
    labels = list({_key(label): label for label, count in counts.items() if count > 1}.values())
    widths = Counter(line.bare_values for line in lines if line.bare_values and not line.labels)
    width = next((width for width, count in widths.most_common(1) if count >= _LEAST_BARE), 0)
    return SerialLog(labels[:_MOST_LABELS], is_stamped, width) if labels else None
