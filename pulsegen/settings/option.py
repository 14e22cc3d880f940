"""What the table of options says of each one."""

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
    commands: tuple[str, ...] = ()  # those that have a flag for it
    table: str | None = None  # of the settings file, where "" is its top. None if the file can't hold it
    flags: tuple[str, ...] = ()  # by default, its name. A switch may have two, as in --beats/--no-beats
    keyword: str = ""  # Python's, if that is not its flag's word
    sets: str = ""  # the setting that it is another way to give
    may_repeat: bool = False
    for_several: str = ""  # advice for a user who repeats it, though it may not be
    variable: str | None = None  # of the environment, which stands in for the flag
    name: str = ""

    @property
    def flag(self) -> str:
        return self.flags[0].partition("/")[0]

    @property
    def keywords(self) -> list[str]:
        """The usual one first."""
        words = [flag.partition("/")[0].lstrip("-").replace("-", "_") for flag in self.flags]
        return [self.keyword] if self.keyword else words

    def read(self, given: object) -> Any:
        """The value in its proper type."""
        try:
            return self.kind.read(given)
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            shown = str(given).lower() if isinstance(given, bool) else repr(given)[:_LONGEST_SHOWN]
            raise bad_setting(self.name, shown, f"can't be used. Give {self.kind.expects}.") from error


def option(default: Any, kind: ValueKind, help: str, *commands: str, **more: Any) -> Any:
    """A row of the table: a field of a dataclass, which also says how users give it."""
    return field(default=default, metadata={"option": Option(kind, help, commands, **more)})


def options_in(rows: type[Any]) -> Iterator[Option]:
    for each in fields(rows):
        if row := each.metadata.get("option"):
            yield row._replace(name=each.name, flags=row.flags or (f"--{each.name.replace('_', '-')}",))
