"""Reads what one maker's files put above an ordinary table."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from pulsegen.recordings.cells import UNIX_TIMES, is_data, is_remark, is_stamp, readings, split, trimmed
from pulsegen.recordings.text.grid import choose_delimiter
from pulsegen.recordings.text.header import Preamble, listed_names

_ROWS_TO_JUDGE = 200
_FASTEST_HZ = 10_000
_EMPATICAS_CLOCK_HZ = 2048  # each of its rates is a whole part of this


def read_preamble(head: list[str]) -> Preamble:
    return _empatica(head) or _opensignals(head) or _labchart(head) or Preamble()


def _empatica(head: list[str]) -> Preamble | None:
    """A row of start times, and mostly a row of rates."""
    delimiter = choose_delimiter(head, None)
    lines = ((n, trimmed(split(line, delimiter))) for n, line in enumerate(head, 1) if not is_remark(line))
    data = ((n, cells) for n, cells in lines if cells and all(map(is_data, cells)))
    opening = list(islice(data, 3))
    if len(opening) < 3:
        return None
    (first, times), (second, rates), (_, sample) = opening
    if not all(map(_is_moment, times)) or any(map(_is_moment, rates + sample)):
        return None
    samples = [sample[0], *(cells[0] for _, cells in islice(data, _ROWS_TO_JUDGE))]
    if len(times) == len(rates) and _are_rates(rates, samples):
        return Preamble("Empatica", lines=second, rate=_number(rates[0]))
    return Preamble("Empatica", lines=first)


def _are_rates(cells: list[str], samples: list[str]) -> bool:
    """A first sample looks like the others. A rate is a round number that stands out, or is written in another way."""
    rate = _number(cells[0])
    if len(set(cells)) > 1 or not 0 < rate <= _FASTEST_HZ:
        return False
    values = list(map(_number, samples))
    margin = (max(values) - min(values)) / 2
    is_round = rate % 5 == 0 or _EMPATICAS_CLOCK_HZ % rate == 0
    stands_out = is_round and not min(values) - margin <= rate <= max(values) + margin
    has_more_decimals = all(len(each.partition(".")[2]) < len(cells[0].partition(".")[2]) for each in samples)
    return stands_out or has_more_decimals or len(cells) > 2 or cells[0].endswith(".000000")


def _number(cell: str) -> float:
    return next(iter(readings(cell).values()), 0)


def _is_moment(cell: str) -> bool:
    return is_stamp(cell) or UNIX_TIMES[0] < _number(cell) < UNIX_TIMES[1]


def _opensignals(head: list[str]) -> Preamble | None:
    """A comment in JSON."""
    for line in filter(is_remark, head):
        try:
            if names := list(_names_in(json.loads(line.lstrip("#%/ ")))):
                return Preamble("OpenSignals", names=names)
        except (ValueError, RecursionError):
            continue
    return None


def _names_in(facts: Any) -> Iterator[str]:
    """Each device's columns follow those of the one before. A channel's kind of sensor joins its name."""
    if not isinstance(facts, dict):
        return
    lists = {key.lower(): list(map(str, value)) for key, value in facts.items() if isinstance(value, list)}
    sensors = dict(zip(lists.get("label", []), lists.get("sensor", []), strict=False))
    for name in lists.get("column") or lists.get("columns") or []:
        yield f"{name} {sensors.get(name, '')}".strip()
    for inner in facts.values():
        yield from _names_in(inner)


def _labchart(head: list[str]) -> Preamble | None:
    """The label of its list of names stands above the times."""
    names = (listed_names(line) for line in head if line.lstrip('"').startswith("ChannelTitle="))
    return next((Preamble("LabChart", names=["", *each]) for each in names), None)
