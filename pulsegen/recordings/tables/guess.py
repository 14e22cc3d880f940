"""All that was worked out about a table. guessing.py makes it, and reader.py only follows it."""

from dataclasses import dataclass

from pulsegen.recordings.account import GIVEN
from pulsegen.recordings.column_names import promise
from pulsegen.recordings.series import ReadOptions
from pulsegen.recordings.tables.channels import Channel
from pulsegen.recordings.tables.clock import clock_beside, unit_of
from pulsegen.recordings.tables.columns import Column
from pulsegen.recordings.tables.layout import Layout, Rewriter


@dataclass(frozen=True)
class Guess:
    layout: Layout
    rewriter: Rewriter | None
    channel: Channel
    options: ReadOptions  # they overrule the rest

    @property
    def rate(self) -> float | None:
        return self.options.rate or (None if self.layout.clock else self.layout.header.rate)

    @property
    def clock(self) -> Column | None:
        if self.rate or not self.layout.clock:
            return None
        signals = [channel.columns[0] for channel in self.layout.channels]
        return clock_beside(self.channel.columns[0], self.layout.clocks.columns, signals)

    @property
    def unit(self) -> str | None:
        """None if only the steps of all its times can tell."""
        return unit_of(self.clock, self.options) if self.clock else None

    @property
    def is_sure(self) -> bool:
        return bool(self.options.column or promise(self.channel.name) > 0) and bool(self.rate or self.unit)

    @property
    def choices(self) -> dict[str, str]:
        """Each with its reason."""
        header = self.layout.header
        above = f"below {header.maker}'s header" if header.maker else "where its numbers begin"
        rows = f"from line {header.first_row + 1}, {above}"
        if self.options.lines:
            rows = f"within lines {self.options.lines}, {GIVEN}"
        if self.options.column:
            why = GIVEN
        else:
            others = len(self.layout.channels) - 1
            why = f"the most like a pulse of {others + 1}" if others else "the only one that could be a signal"
        choices = {"Rows": rows, "Column": f"{self.channel.columns[0]}, {why}"}
        if self.rate:
            return choices | {"Rate": f"{self.rate:g} Hz, {GIVEN if self.options.rate else 'as the file states'}"}
        choices["Clock"] = f"column {self.clock}, {self.layout.clocks.reason}" if self.clock else "none was found"
        if self.unit:
            choices["Unit"] = f"{self.unit}, {GIVEN if self.unit == self.options.time_unit else 'as the file states'}"
        return choices
