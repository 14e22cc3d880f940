"""Finds the sample rates that a header states, and the signals that each is said of."""

import re
from collections.abc import Iterable, Iterator

from pulsegen.recordings.cells import TIME_UNITS
from pulsegen.recordings.column_names import names_a_signal
from pulsegen.recordings.table import StatedRate

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d)?)"
_BETWEEN = r"""[\s:=,;"'|()]*"""
_UNIT = r"[(\[]?(k?hz|[muµ]?s(?:ec)?)?(?![a-z])[)\]]?"
_SAMPLING = r"(?:sampl(?:e|es|ing)|frame|data)[ _-]?"
# A label must stand by itself, so that neither "heart rate" nor "notch frequency" is taken for it.
_RATE_LABEL = rf"(?:{_SAMPLING}(?:rate|freq(?:uency)?)|\b(?:fs|srate|fps)|^\W*(?:rate|frequency))"
_PERIOD_LABEL = rf"(?:{_SAMPLING}(?:interval|period)|^\W*(?:interval|dt))"
_LABELLED = re.compile(rf"(?:({_RATE_LABEL})|{_PERIOD_LABEL})[ _]?{_UNIT}({_BETWEEN}){_NUMBER} ?{_UNIT}")
_PER_SECOND = re.compile(
    rf"(?:(?:sampled|recorded|decimated) (?:at|to) |^\W*){_NUMBER} ?(k?hz)\b"
    rf"|{_NUMBER} ?(?:samples? ?(?:/|per |a )s|fps\b)"
)
_PER_SAMPLE = re.compile(rf"{_NUMBER} ?([muµ]?s)(?:ec)?/sample")
_SIZES = TIME_UNITS | {"µs": TIME_UNITS["us"], "hz": 1.0, "khz": 1e3}
_FURTHER_CELLS = re.compile(r"(?P<mark>[,;\t])\d+(?:\.\d+)?(?:(?P=mark)\d+(?:\.\d+)?)+(?P=mark)*")
_WORD = re.compile(r"_?([^\W\d_]+\d*)_?")
_OWNER_WITHIN = 24  # characters before a rate
_LONGEST_LINE = 8192


def stated_rates(lines: Iterable[str]) -> list[StatedRate]:
    return [rate for line in lines for rate in _rates_on(line.lower()[:_LONGEST_LINE])]


def _rates_on(line: str) -> Iterator[StatedRate]:
    """A signal's name may stand before a rate's label, or within it, as in fs_ppg."""
    names = [word for word in _WORD.finditer(line) if names_a_signal(word[1])]
    nameless = _WORD.sub(lambda word: " " * len(word[0]) if names_a_signal(word[1]) else word[0], line)
    last_end = 0
    for start, end, hz in sorted(_statements(nameless)):
        first = max(last_end if last_end <= start else 0, start - _OWNER_WITHIN)
        owners = frozenset(word[1] for word in names if first < word.end() <= end)
        last_end = end
        yield StatedRate(round(hz, 6), owners)


def _statements(line: str) -> Iterator[tuple[int, int, float]]:
    """Where each begins and ends, and its rate."""
    for found in _LABELLED.finditer(line):
        is_rate, unit_before, between, number, unit_after = found.groups()
        unit = unit_before or unit_after
        # In a row of cells, each column may have a rate of its own.
        cells = _FURTHER_CELLS.fullmatch(line, found.start(4) - 1) if between else None
        for each in cells[0].split(between[-1]) if cells else [number]:
            if not (amount := _amount(each, unit) if each.strip() else 0):
                continue
            if is_rate and (not unit or unit.endswith("hz")):
                yield *found.span(), amount
            elif unit and not unit.endswith("hz"):
                yield *found.span(), 1 / amount
    for found in _PER_SECOND.finditer(line):
        yield *found.span(), _amount(found[1] or found[3], found[2])
    for found in _PER_SAMPLE.finditer(line):
        if amount := _amount(found[1], found[2]):
            yield *found.span(), 1 / amount


def _amount(number: str, unit: str | None) -> float:
    # 1,000 is a thousand here: nobody gives a rate of one to three decimals.
    number = number.replace(",", "" if re.fullmatch(r"[1-9],\d{3}", number) else ".")
    return float(number) * _SIZES[(unit or "hz").removesuffix("ec")]
