"""A table's own events, as marks."""

import numpy as np

from pulsegen.messages import Message, Named
from pulsegen.recordings.column_names import is_event
from pulsegen.recordings.table import Column, Labels, Table

MOST_EVENTS = 100  # of one column. One that changes more often tells of beats or of the sensor
_MOST_CHANGES = 10 * MOST_EVENTS  # that are looked at
_LEAST_MEAN_S = 3  # between two, likewise
_LONGEST_TRIGGER_S = 1


def events_of(table: Table, used: list[Column], duration_s: float) -> tuple[list[tuple[int, str]], list[str]]:
    """The row and the text of each, and notes on any that are left out."""
    events = list(table.marks_by_row)
    notes = []
    worded = {labels.name for labels in table.labels}
    numbered = [column for column in table.columns if is_event(column.name) and column.name not in worded]
    rows_a_second = table.length / (duration_s or 1)
    found = [(labels.name, _of_words(labels, table.length)) for labels in table.labels]
    found += [(each.name, _of_numbers(each, rows_a_second)) for each in numbered if each not in used and not each.rate]
    for name, own in found:
        if len(own) <= min(MOST_EVENTS, duration_s / _LEAST_MEAN_S):
            events += own
        elif is_event(name):
            notes.append(too_many(f"Its column {name[:30]!r}"))
    return events, notes


def too_many(subject: str) -> str:
    return Message(f"{subject} has too many events to be marks. Give those that matter with ", Named("marks"), ".")


def _of_words(labels: Labels, rows: int) -> list[tuple[int, str]]:
    """A word that never changes names the whole file, and no event."""
    changes: list[tuple[int, str]] = []
    lengths = np.diff(labels.rows, append=rows)
    for row, code, length in zip(labels.rows[:_MOST_CHANGES].tolist(), labels.codes, lengths, strict=False):
        word = labels.words[code]
        last = changes[-1][1] if changes else labels.words[labels.codes[min(1, len(lengths) - 1)]]
        is_cut_line = length <= 1 and len(word) < len(last) and set(word) <= set(last)
        if not is_cut_line and (not changes or word != last):
            changes.append((row, word))
    return [(row, word) for row, word in changes if word] if len(changes) > 1 else []


def _of_numbers(column: Column, rows_a_second: float) -> list[tuple[int, str]]:
    values = np.nan_to_num(column.read(slice(None)), posinf=0)
    rows = np.flatnonzero(np.diff(values, prepend=np.nan))
    if len(rows) < 2:
        return []
    # A trigger goes back to 0 at once, and that is no event of its own.
    lengths = np.diff(rows, append=len(values))
    if np.median(lengths[values[rows] != 0]) < _LONGEST_TRIGGER_S * rows_a_second:
        rows = rows[values[rows] != 0]
    return [(row, f"{column.name} {values[row]:g}") for row in rows[: MOST_EVENTS + 1].tolist()]
