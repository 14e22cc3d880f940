"""One way to read a table: its signal, and what times it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from pulsegen.recordings.account import GIVEN
from pulsegen.recordings.column_names import promise
from pulsegen.recordings.series import ReadOptions
from pulsegen.recordings.table import Column, Table
from pulsegen.recordings.tables.channels import Channel
from pulsegen.recordings.tables.clock import Clocks, clock_beside, stated_rate, unit_of


@dataclass(frozen=True)
class Choice:
    table: Table
    clocks: Clocks
    counter: Column | None
    channels: Sequence[Channel]  # all that could hold the signal
    channel: Channel
    options: ReadOptions  # they overrule the rest

    @property
    def column(self) -> Column:
        return self.channel.columns[0]

    @cached_property
    def rate(self) -> float | None:
        return self.options.rate or (None if self.clocks.columns else stated_rate(self.table, self.column))

    @cached_property
    def clock(self) -> Column | None:
        if self.rate or not self.clocks.columns:
            return None
        return clock_beside(self.table, self.column, self.clocks.columns, [each.columns[0] for each in self.channels])

    @property
    def unit(self) -> str | None:
        """None if only the steps of its times can tell."""
        return unit_of(self.clock, self.options) if self.clock else None

    @property
    def is_sure(self) -> bool:
        return bool(self.options.column or promise(self.channel.name) > 0) and bool(self.rate or self.unit)

    @property
    def of_column(self) -> dict[str, str]:
        """With its reason, as the next one."""
        count = len(self.channels)
        why = f"the most like a pulse of {count}" if count > 1 else "the only one that could be a signal"
        return {"Column": f"{self.column}, {GIVEN if self.options.column else why}"}

    @property
    def of_time(self) -> dict[str, str]:
        if self.rate:
            return {"Rate": f"{self.rate:g} Hz, {GIVEN if self.options.rate else 'as the file states'}"}
        choices = {"Clock": f"column {self.clock}, {self.clocks.reason}" if self.clock else "none was found"}
        if self.unit:
            choices["Unit"] = f"{self.unit}, {GIVEN if self.unit == self.options.time_unit else 'as the file states'}"
        return choices
