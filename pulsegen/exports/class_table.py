"""A class's tables as CSV for Excel: a row for each file, and a row for each figure."""

import codecs
import locale
from collections.abc import Iterable, Iterator, Sequence

from pulsegen.analysis.class_answer import ClassAnswer, Column, Spread
from pulsegen.analysis.class_marks import UNNAMED
from pulsegen.analysis.findings import HEIGHT, RATE, SWING
from pulsegen.analysis.number_text import number_text
from pulsegen.exports.class_rows import ClassRows, Outcome
from pulsegen.exports.csv_files import as_csv
from pulsegen.result import Result
from pulsegen.textfile import printable

Cell = str | float | None

_VARIABILITY = ("rmssd_ms", "sdnn_ms", "pnn50_percent", "lf_ms2", "hf_ms2", "lf_hf")
_OF_THE_WHOLE = ["bpm", "lowest_bpm", "highest_bpm", "recovery_bpm", "duration_s", "usable_percent", "beats"]
_OF_THE_WHOLE += [*_VARIABILITY, "breaths_per_minute"]
_SUMMED_UP_WITHOUT_MARKS = (RATE, "lowest_bpm", "highest_bpm", SWING, "breaths_per_minute", HEIGHT, *_VARIABILITY)


def _whole_files_cells(result: Result) -> dict[str, Cell]:
    return {
        "bpm": result.findings.analysis.bpm,
        "lowest_bpm": result.lowest.bpm if result.lowest else None,
        "highest_bpm": result.highest.bpm if result.highest else None,
        "recovery_bpm": result.recovery_bpm,
        "duration_s": result.duration_s,
        "usable_percent": round(100 * result.pulse_share),
        "beats": len(result.beats_s),
        "breaths_per_minute": result.breaths_per_minute,
        **(result.hrv or {}),
    }


def keys_in_table(answer: ClassAnswer) -> list[str]:
    return [UNNAMED, *answer.keys] if UNNAMED in answer.shared_keys else answer.keys


def class_table(outcomes: Sequence[Outcome]) -> bytes:
    students = ClassRows(outcomes)
    answer = students.answer
    keys = keys_in_table(answer)
    columns = answer.columns_of(keys)
    if UNNAMED not in keys and answer.has_values(before := Column(RATE, UNNAMED)):
        columns.append(before)
    notes = students.notes(keys, is_whole=True).own
    rows = []
    for outcome, own, note in zip(students.outcomes, students.marks.files, notes, strict=True):
        whole = _whole_files_cells(outcome) if isinstance(outcome, Result) else {}
        cells: list[tuple[str, Cell]] = [
            (figure, own[key].numbers.get(figure) if key in own else None) for figure, key in columns
        ]
        cells += [(figure, whole.get(figure)) for figure in _OF_THE_WHOLE]
        rows.append([("", outcome.file or "values"), *cells, ("", note)])
    return _for_excel(["file", *map(answer.title_of, columns), *_OF_THE_WHOLE, "note"], rows)


def class_summary(outcomes: Sequence[Outcome]) -> bytes:
    rows = (
        [("", title), *((figure, cell) for cell in spread)]
        for title, figure, spread in _spreads(ClassRows(outcomes).answer)
    )
    return _for_excel(["figure", *Spread._fields], rows)


def _spreads(answer: ClassAnswer) -> Iterator[tuple[str, str, Spread]]:
    """Each with its title and its figure. The changes from the first part come last."""
    columns = answer.columns_of(answer.shared_keys) or [Column(figure, None) for figure in _SUMMED_UP_WITHOUT_MARKS]
    for column in columns:
        yield answer.title_of(column), column.figure, answer.spread(column)
    for column in columns:
        if column.figure != "usable_percent" and (change := answer.change(column)).n:
            yield f"change in {answer.title_of(column)}", column.figure, change


def _for_excel(names: list[str], rows: Iterable[Iterable[tuple[str, Cell]]]) -> bytes:
    """Each cell comes with its figure. Excel needs a byte order mark to see UTF-8, and the region's decimal mark."""
    mark = _decimal_mark()
    cells = ([_cell_text(figure, cell, mark) for figure, cell in row] for row in rows)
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


def _cell_text(figure: str, cell: Cell, mark: str) -> str:
    if not isinstance(cell, str):
        return number_text(figure, cell).replace(".", mark)
    text = printable(cell)
    # An apostrophe keeps it from being read as a formula, a number or a date.
    is_risky = text.lstrip().startswith(tuple("=+-@")) or (text and not text.strip("0123456789.,-/:eE% "))
    return f"'{text}" if is_risky else text
