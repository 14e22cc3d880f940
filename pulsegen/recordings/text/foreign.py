"""Names the files that would pass for a table, and says how to get their values in."""

import json
import re
from pathlib import Path
from typing import Any

from pulsegen.errors import PulsegenError
from pulsegen.textfile import MAX_DATA_BYTES, open_text

_SNIFFED = 1 << 16
_MOST_PARSED = 1 << 26
_LINES_TO_JUDGE = 20
_JSON_START = re.compile(r"""\s*(?:\{\s*"|\[\s*(?:["{\[]|-?\d[\d.eE+-]*\s*,))""")
_WFDB_RECORD = re.compile(r"[\w-]+(/\d+)?\s+\d+(\s+\d.*)?")
_WFDB_SIGNAL = re.compile(r"(?:[\w./-]+\.[A-Za-z]\w*|~)\s+\d+\S*(\s.*)?")
_WFDB_SEGMENT = re.compile(r"(?:[\w-]+|~)\s+\d+")
_IN_PYTHON = "and give the pulse's values to pulsegen.analyze(values, rate=HZ)"


def refuse_foreign_text(path: Path) -> None:
    with open_text(path, MAX_DATA_BYTES) as text:
        start = text.read(_SNIFFED)
        if _is_wfdb_header(start):
            raise PulsegenError(
                f"{path} is a WFDB header. Its samples are in another file, which pulsegen can't read. Save them as "
                f"CSV with WFDB's `rdsamp -c -v -ps`, or load them in Python with wfdb.rdrecord, {_IN_PYTHON}."
            )
        if _JSON_START.match(start) and _is_nested_json(start + text.read(_MOST_PARSED)):
            raise PulsegenError(
                f"{path} is JSON, and pulsegen can't tell where in it the samples are. Save them as CSV, with a time "
                f"and a value on each line. Or load it in Python with json.load, {_IN_PYTHON}."
            )


def _is_wfdb_header(start: str) -> bool:
    lines = [line.strip() for line in start.splitlines() if line.strip() and not line.startswith("#")]
    record = len(lines) > 1 and _WFDB_RECORD.fullmatch(lines[0])
    if not record:
        return False
    return all(map((_WFDB_SEGMENT if record[1] else _WFDB_SIGNAL).fullmatch, lines[1:]))


def _is_nested_json(text: str) -> bool:
    """One list of numbers can be read as text, and so can flat records that each have a line."""
    try:
        document = json.loads(text)
    except RecursionError:
        return True
    except ValueError:
        return _has_lists_in_lines(text)
    lists = _lists_in(document)
    if len(lists) != 1:
        return True
    (only,) = lists
    if all(isinstance(each, dict) for each in only):
        return not len(only) <= text.count("\n") < 2 * len(only)
    is_on_top = only is document or (isinstance(document, dict) and any(only is each for each in document.values()))
    return not is_on_top or any(isinstance(each, dict | str) for each in only)


def _has_lists_in_lines(text: str) -> bool:
    """For JSON with a record on each line, or that was cut short."""
    lines = text[:_SNIFFED].strip().split("\n")[:_LINES_TO_JUDGE]
    return 2 * sum(bool(re.search(r'":\s*\[|^\s*\[\s*[\[{]', line)) for line in lines) > len(lines)


def _lists_in(document: Any) -> list[list[Any]]:
    lists = []
    waiting = [document]
    while waiting:
        part = waiting.pop()
        if isinstance(part, list):
            lists.append(part)
        waiting += [
            each for each in (part.values() if isinstance(part, dict) else part) if isinstance(each, dict | list)
        ]
    return lists
