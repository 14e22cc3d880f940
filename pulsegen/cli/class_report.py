"""How `analyze` shows a class: a row for each file, and then the class's answer."""

import sys
from collections.abc import Sequence

import click

from pulsegen.analysis.class_answer import ClassAnswer, Column
from pulsegen.analysis.findings import HEIGHT, RATE, SWING
from pulsegen.analysis.marked_parts import Part
from pulsegen.analysis.number_text import SIGNS, number_text
from pulsegen.cli.output import show_table
from pulsegen.exports.class_rows import ClassRows, Outcome
from pulsegen.exports.class_table import keys_in_table
from pulsegen.result import Result
from pulsegen.textfile import printable

_MOST_PARTS = 4
_WORDS = {SWING: "swing", HEIGHT: "height"}
_OF_THE_WHOLE = ["bpm", "Lowest", "Highest", "Fall", "Seconds", "Usable %"]


def show_class(outcomes: Sequence[Outcome], has_table: bool) -> None:
    students = ClassRows(outcomes)
    answer = students.answer
    most_used = students.marks.in_order(_MOST_PARTS)
    keys = [key for key in keys_in_table(answer) if not key or key in most_used]
    columns = [column for column in answer.columns_of(keys) if column.is_rate or column.figure == answer.point]
    notes = students.notes(keys, is_whole=False)
    rows = [
        [printable(outcome.file or ""), *_part_cells(own, columns), *_whole_cells(outcome, bool(keys)), printable(note)]
        for outcome, own, note in zip(students.outcomes, students.marks.files, notes.own, strict=True)
    ]
    _show_files(rows, ["File", *(_heading(answer, column) for column in columns), *_OF_THE_WHOLE, "Note"])
    if common := common_notes(students) if has_table else notes.common:
        click.echo("\n" + "\n".join(map(printable, common)))
    _show_answer(answer)


def common_notes(students: ClassRows) -> list[str]:
    """Those that the table's file leaves out."""
    return students.notes(keys_in_table(students.answer), is_whole=True).common


def _heading(answer: ClassAnswer, column: Column) -> str:
    if column.is_rate and column.figure != RATE:
        return column.figure.replace(f"{RATE} after ", "+")
    return _label(answer, column)


def _label(answer: ClassAnswer, column: Column) -> str:
    word = f"{_WORDS[column.figure]}: " if column.figure in _WORDS else ""
    return printable(word + answer.label_of(column))


def _with_bound(figure: str, value: float | None, bound: str) -> str:
    return "" if value is None else SIGNS[bound] + number_text(figure, value)


def _part_cells(own: dict[str, Part], columns: list[Column]) -> list[str]:
    return [
        _with_bound(figure, own[key].numbers.get(figure), own[key].bound_of(figure)) if key in own else ""
        for figure, key in columns
    ]


def _whole_cells(outcome: Outcome, do_parts_lead: bool) -> list[str]:
    if not isinstance(outcome, Result):
        return [""] * len(_OF_THE_WHOLE)
    extremes = outcome.findings.extremes
    at_least = "at least" if extremes.shortfall else ""
    course = [
        _with_bound(RATE, extremes.lowest and extremes.lowest.bpm, "at most" if extremes.why_at_most else ""),
        _with_bound(RATE, extremes.highest and extremes.highest.bpm, at_least),
        _with_bound(RATE, extremes.recovery_bpm, at_least),
    ]
    return [
        "" if outcome.findings.leading else number_text(RATE, outcome.findings.analysis.bpm),
        *([""] * len(course) if do_parts_lead else course),
        f"{outcome.duration_s:.1f}",
        str(round(100 * outcome.pulse_share)),
    ]


def _show_files(rows: list[list[str]], headings: list[str]) -> None:
    """Without the columns that are empty."""
    kept = [column for column in range(len(headings)) if any(row[column] for row in rows)]
    # In a terminal, a column of sentences would squeeze the figures.
    are_notes_apart = headings[kept[-1]] == "Note" and sys.stdout.isatty()
    kept = kept[:-1] if are_notes_apart else kept
    show_table([[row[column] for column in kept] for row in rows], [headings[column] for column in kept])
    if are_notes_apart:
        click.echo()
        show_table([(row[0], row[-1]) for row in rows if row[-1]])


def _show_answer(answer: ClassAnswer) -> None:
    rates = [column for column in answer.columns_of(answer.shared_keys) if column.is_rate]
    rows = []
    for column in dict.fromkeys([*answer.headline, *rates]):
        spread = answer.spread(column)
        change = number_text(column.figure, answer.change(column).mean, has_sign=True)
        unit = "" if column.figure == HEIGHT else " (bpm)"
        numbers = (number_text(column.figure, value) for value in (spread.n, spread.mean, spread.sd))
        if spread.n:
            rows.append([_label(answer, column) + unit, *numbers, change])
    if rows:
        first = printable(answer.name_of(answer.shared_keys[0])) if answer.shared_keys else ""
        click.echo()
        show_table(rows, ["The class", "Students", "Mean", "SD", f"Change from {first}" * any(row[-1] for row in rows)])
