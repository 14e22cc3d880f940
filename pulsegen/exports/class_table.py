"""A row for each file, on the screen and as CSV."""

import codecs
import locale
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from pulsegen.analysis import remarks
from pulsegen.analysis.class_marks import UNNAMED, ClassMarks, as_people_count
from pulsegen.analysis.marked_parts import AFTER_S, Part
from pulsegen.capture.lines import RECOVER
from pulsegen.exports.csv_files import as_csv
from pulsegen.result import Result
from pulsegen.textfile import printable

Cell = str | float | None
Row = dict[str, Cell]

_COLUMNS = ["file", "bpm", "lowest_bpm", "highest_bpm", "recovery_bpm", "duration_s", "usable_percent"]
_COLUMNS += ["beats", "rmssd_ms", "sdnn_ms"]
_AFTER_PARTS = ["pnn50_percent", "lf_ms2", "hf_ms2", "lf_hf", "breaths_per_minute"]
_MOST_PARTS_ON_SCREEN = 4
_SIGNS = {"": "", "at least": ">=", "at most": "<="}


@dataclass(frozen=True)
class Failure:
    file: str
    error: str

    def as_dict(self) -> dict[str, Any]:
        return {"file": self.file, "bpm": None, "error": self.error}


Outcome = Result | Failure


class _Table:
    def __init__(self, outcomes: Sequence[Outcome]) -> None:
        self.outcomes = [outcomes[index] for index in as_people_count([each.file or "" for each in outcomes])]
        self.marks = ClassMarks([each.course[0] if isinstance(each, Result) else [] for each in self.outcomes])

    def seconds_after(self, key: str) -> list[int]:
        """Those that some file's part lasted for."""
        parts = [own[key] for own in self.marks.files if key in own]
        return [seconds for seconds in AFTER_S if any(part.lasts(seconds) for part in parts)]

    def note(self, index: int, shown: dict[str, list[int]], is_whole: bool) -> str:
        """The reason for each blank and each doubt. `shown` has each part's key, with its seconds after the mark."""
        outcome = self.outcomes[index]
        if isinstance(outcome, Failure):
            return outcome.error
        said = [f"{outcome.summary.removesuffix('.')}."] if outcome.needs_summary else []
        said += outcome.mark_choices
        said += self._on_names(self.marks.files[index], shown)
        if outcome.bpm:
            for key, part in self.marks.files[index].items():
                if key in shown:
                    said += remarks.on_part(part, shown[key], with_hrv=is_whole)
            said += remarks.on_bounds(outcome.course[1])
            if is_whole or any(isinstance(each, Result) and each.recovery_bpm is not None for each in self.outcomes):
                said += remarks.on_missing(outcome.course[1])
            if is_whole:
                said += outcome.rhythm_remarks
        return " ".join(said + outcome.warnings)

    def _on_names(self, own: dict[str, Part], shown: Collection[str]) -> list[str]:
        said = []
        explained = set(own)
        for key, part in own.items():
            if key != UNNAMED and key not in shown:
                said.append(f"{part.name}: {_with_bound(part.bpm, part.bound) or 'no'} bpm.")
            if self.marks.is_odd(key):
                likely = self.marks.likely_for(key, own)
                explained.add(likely or key)
                said.append(f"Nobody else has the mark {part.name!r}" + (f": is it {likely!r}?" if likely else "."))
        lacking = [repr(key) for key in shown if key not in explained and not self.marks.is_odd(key)]
        return said + ([f"It has no mark {' or '.join(lacking)}."] if lacking else [])


def _text(cell: Cell, digits: int = 1) -> str:
    return f"{cell:.{digits}f}" if isinstance(cell, float) else printable("" if cell is None else str(cell))


def _with_bound(bpm: float | None, bound: str) -> str:
    return "" if bpm is None else _SIGNS[bound] + _text(bpm)


def _whole_files_cells(result: Result) -> Row:
    return {
        "bpm": result.bpm,
        "lowest_bpm": result.lowest.bpm if result.lowest else None,
        "highest_bpm": result.highest.bpm if result.highest else None,
        "recovery_bpm": result.recovery_bpm,
        "duration_s": result.duration_s,
        "usable_percent": round(100 * result.pulse_share),
        "beats": len(result.beats_s),
        "breaths_per_minute": result.breaths_per_minute,
        **(result.hrv or {}),
    }


def for_screen(outcomes: Sequence[Outcome]) -> tuple[list[list[str]], list[str]]:
    """The rows and their headings, without the columns that are empty. With marks, the parts lead."""
    table = _Table(outcomes)
    keys = table.marks.in_order(_MOST_PARTS_ON_SCREEN)
    shown: dict[str, list[int]] = {key: [] for key in keys}
    if keys:  # a lab ends with its recovery
        last = max(reversed(keys), key=lambda key: 2 * table.marks.uses[key] > max(table.marks.uses.values()))
        last = RECOVER if RECOVER in keys else last
        shown[last] = table.seconds_after(last)
    headings = ["File"]
    for key, after_s in shown.items():
        headings += [printable(key), *(f"+{seconds} s" for seconds in after_s)]
    headings += ["bpm", "Lowest", "Highest", "Fall", "Seconds", "Usable %", "Note"]

    rows = []
    for index, (outcome, own) in enumerate(zip(table.outcomes, table.marks.files, strict=True)):
        cells = [_text(outcome.file or "values")]
        if isinstance(outcome, Result):
            cells += _on_screen(outcome, own, shown)
        rows.append([*cells, *[""] * (len(headings) - len(cells) - 1), _text(table.note(index, shown, is_whole=False))])
    always = 1 + sum(1 + len(after_s) for after_s in shown.values()) if keys else 2
    kept = [column for column in range(len(headings)) if column < always or any(row[column] for row in rows)]
    return [[row[column] for column in kept] for row in rows], [headings[column] for column in kept]


def _on_screen(result: Result, own: dict[str, Part], shown: dict[str, list[int]]) -> list[str]:
    cells = []
    for key, after_s in shown.items():
        part = own.get(key)
        cells.append(_with_bound(part.bpm, part.bound) if part else "")
        cells += [_text(part.bpm_after[seconds]) if part else "" for seconds in after_s]
    extremes = result.course[1]
    at_least = "at least" if extremes.shortfall else ""
    return [
        *cells,
        "" if len(own) > 1 + (UNNAMED in own) else _text(result.bpm),  # one rate over several parts means little
        _with_bound(extremes.lowest and extremes.lowest.bpm, "at most" if extremes.why_at_most else ""),
        _with_bound(extremes.highest and extremes.highest.bpm, at_least),
        _with_bound(extremes.recovery_bpm, at_least),
        _text(result.duration_s),
        str(round(100 * result.pulse_share)),
    ]


def _for_file(outcomes: Sequence[Outcome]) -> tuple[list[Row], list[str]]:
    table = _Table(outcomes)
    keys = table.marks.in_order()
    shown = {key: table.seconds_after(key) for key in keys}
    names = {key: key for key in keys}
    if any(UNNAMED in own for own in table.marks.files):
        names = {UNNAMED: "before the first mark" if "start" in keys else "start"} | names
    columns = [*_COLUMNS, *(f"bpm: {name}" for name in names.values())]
    for key in keys:
        columns += [f"bpm after {seconds} s: {key}" for seconds in shown[key]]
        columns += [f"{figure}: {key}" for figure in ("usable_percent", "rmssd_ms", "sdnn_ms")]

    rows = []
    for index, (outcome, own) in enumerate(zip(table.outcomes, table.marks.files, strict=True)):
        row: Row = {"file": outcome.file or "values", "note": table.note(index, shown, is_whole=True)}
        if isinstance(outcome, Result):
            row |= _whole_files_cells(outcome)
        for key, part in own.items():
            figures: Row = {"bpm": part.bpm, "usable_percent": round(100 * part.bpm_share)}
            figures |= {f"bpm after {seconds} s": bpm for seconds, bpm in part.bpm_after.items()}
            figures |= part.hrv._asdict() if part.hrv else {}
            row |= {f"{figure}: {names[key]}": cell for figure, cell in figures.items()}
        rows.append(row)
    return rows, [*columns, *_AFTER_PARTS, "note"]


def class_table(outcomes: Sequence[Outcome]) -> bytes:
    """Excel needs a byte order mark to see UTF-8, and expects the decimal mark of the user's region."""
    rows, names = _for_file(outcomes)
    mark = _decimal_mark()
    cells = ([_for_excel(row.get(name), mark, 2 if name == "lf_hf" else 1) for name in names] for row in rows)
    return codecs.BOM_UTF8 + as_csv(names, cells, delimiter=";" if mark == "," else ",", line_end="\r\n")


def _decimal_mark() -> str:
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "")
        return "," if locale.localeconv()["decimal_point"] == "," else "."
    except locale.Error:
        return "."
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def _for_excel(cell: Cell, mark: str, digits: int) -> str:
    text = _text(cell, digits)
    if not isinstance(cell, str):
        return text.replace(".", mark)
    # An apostrophe keeps it from being read as a formula, a number or a date.
    is_risky = text.lstrip().startswith(tuple("=+-@")) or (text and not text.strip("0123456789.,-/:eE% "))
    return f"'{text}" if is_risky else text
