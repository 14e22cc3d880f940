"""One call of a command, from the command line or from Python: its options, sorted into their groups."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

from pulsegen.messages import Unused
from pulsegen.settings.layers import Layers, read_layers
from pulsegen.settings.option import Values
from pulsegen.settings.options import (
    AnalysisOptions,
    CommandOptions,
    FilterOptions,
    MonitorOptions,
    ReadOptions,
    SimulationOptions,
)

Group = TypeVar("Group")


@dataclass(frozen=True)
class Call:
    command: str
    given: Values  # settings are still as they were typed. All others have been read
    files: tuple[Path, ...] = ()

    @property
    def options(self) -> CommandOptions:
        return self._group(CommandOptions)

    @property
    def reading(self) -> ReadOptions:
        return self._group(ReadOptions)

    @property
    def analysis(self) -> AnalysisOptions:
        return self._group(AnalysisOptions)

    @property
    def simulation(self) -> SimulationOptions:
        return self._group(SimulationOptions)

    @property
    def monitoring(self) -> MonitorOptions:
        return self._group(MonitorOptions)

    @property
    def filtering(self) -> FilterOptions:
        return self._group(FilterOptions)

    def _group(self, group: type[Group]) -> Group:
        names = {each.name for each in fields(group)}  # type: ignore[arg-type]
        values: dict[str, Any] = {name: value for name, value in self.given.items() if name in names}
        return group(**values)

    def layers(self, *, may_be_new: bool = False) -> Layers:
        return read_layers(self.options.config, self.given, may_be_new=may_be_new)

    def answers(self, *unused: Unused) -> list[str]:
        """Warnings about this call's own options. What a settings file holds may well be meant for another command."""
        return Layers.of_flags(self.given).answers(unused)
