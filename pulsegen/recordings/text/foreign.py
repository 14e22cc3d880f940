"""Names the files that would pass for a table, and says how to get their values in."""

import json
import re
from pathlib import Path
from typing import Any

from pulsegen.errors import PulsegenError
from pulsegen.textfile import open_text

SNIFFED = 1 << 16  # characters
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f\x7f]")
_MOST_CONTROL_SHARE = 0.05
_MOST_NOISE = 50  # characters, as from a reset
_MOST_PARSED = 1 << 26
_LINES_TO_JUDGE = 20
_JSON_START = re.compile(r"""\s*(?:\{\s*"|\[\s*(?:["{\[]|-?\d[\d.eE+-]*\s*,))""")
_WFDB_RECORD = re.compile(r"[\w-]+(/\d+)?\s+\d+(\s+\d.*)?")
_WFDB_SIGNAL = re.compile(r"(?:[\w./-]+\.[A-Za-z]\w*|~)\s+\d+\S*(\s.*)?")
_WFDB_SEGMENT = re.compile(r"(?:[\w-]+|~)\s+\d+")
_IN_PYTHON = "and give the pulse's values to pulsegen.analyze(values, rate=HZ)"


def refuse_foreign_text(path: Path, start: bytes, sniffed: str) -> None:
    """`sniffed` is the text of its first bytes."""
    if len(_CONTROL.findall(sniffed.rstrip("\0"))) > max(_MOST_CONTROL_SHARE * len(sniffed), _MOST_NOISE):
        raise PulsegenError(
            f"{path} is not a text file, nor any other that pulsegen reads. Export it as CSV, or "
            "load it in Python and give its values to pulsegen.analyze."
        )
    if _is_wfdb_header(sniffed):
        raise PulsegenError(
            f"{path} is a WFDB header. Its samples are in another file, which pulsegen can't read. Save them as "
            f"CSV with WFDB's `rdsamp -c -v -ps`, or load them in Python with wfdb.rdrecord, {_IN_PYTHON}."
        )
    if not _JSON_START.match(sniffed):
        return
    with open_text(path, start) as text:
        if _is_nested_json(text.read(_MOST_PARSED)):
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
    lines = text[:SNIFFED].strip().split("\n")[:_LINES_TO_JUDGE]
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
