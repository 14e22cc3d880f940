"""What a table of options says of each one."""

from collections.abc import Iterator
from dataclasses import field, fields
from typing import Any, NamedTuple

from pulsegen.errors import bad_setting
from pulsegen.settings.kinds import ValueKind

Values = dict[str, Any]  # by the options' names

_LONGEST_SHOWN = 60


class Option(NamedTuple):
    kind: ValueKind
    help: str
    table: str | None = None  # of the settings file, where "" is its top. None if the file can't hold it
    flags: tuple[str, ...] = ()  # by default, its name. A switch may have two, as in --beats/--no-beats
    name: str = ""

    @property
    def keywords(self) -> list[str]:
        """Python's. The usual one first."""
        return [flag.partition("/")[0].lstrip("-").replace("-", "_") for flag in self.flags]

    def read(self, given: object) -> Any:
        """The value in its proper type."""
        try:
            return self.kind.read(given)
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            shown = str(given).lower() if isinstance(given, bool) else repr(given)[:_LONGEST_SHOWN]
            raise bad_setting(self.name, shown, f"can't be used. Give {self.kind.expects}.") from error


def option(default: Any, kind: ValueKind, help: str, **more: Any) -> Any:
    """A row of the table: a field of a dataclass, which also says how users give it."""
    return field(default=default, metadata={"option": Option(kind, help, **more)})


def options_in(rows: type[Any]) -> Iterator[Option]:
    for each in fields(rows):
        if row := each.metadata.get("option"):
            yield row._replace(name=each.name, flags=row.flags or (f"--{each.name.replace('_', '-')}",))
