"""Flags beat the file, and the file beats the defaults. earlier.py adds the flags of earlier builds."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pulsegen.boards.catalogue import everyday_name, find_board
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named, Part, Stated, Unused, joined
from pulsegen.settings.file import SettingsFile, read_settings_file
from pulsegen.settings.filter_keys import displaced_by_filter, filter_given_twice, outdated_by_change
from pulsegen.settings.option import Option, Values
from pulsegen.settings.options import KEYS, Settings
from pulsegen.settings.wording import as_line

_LONGEST_LINE = 60


@dataclass(frozen=True)
class Layers:
    file: SettingsFile
    flags: Values  # the settings among the flags, with those that hold from earlier builds
    typed: Values = field(default_factory=dict)  # this call's own flags, as they were given

    @property
    def given(self) -> Values:
        return overlay(self.file.values, self.flags)

    @property
    def settings(self) -> Settings:
        return Settings(**self.given)

    def flag_for(self, name: str) -> Named | None:
        """The flag that gave an option its value, if one did. For fs, that may be the one for the mains."""
        if name == "fs" and "mains" in self.typed:
            return Named("mains", self.typed["mains"])
        values = self.typed | self.flags
        return Named(name, values[name]) if name in values else None

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Says where an error's values come from: the flags that gave them, or their line in the file."""
        try:
            yield
        except PulsegenError as error:
            if flags := {key: flag for key in error.keys if (flag := self.flag_for(key))}:
                raise naming_flags(error, flags) from error
            if in_file := [key for key in error.keys if key in self.file.values]:
                raise error.after(self.file.place(*in_file)) from error
            raise

    def answers(self, unused: Iterable[Unused]) -> list[str]:
        """A warning for each group of unused options of which the user chose some."""
        warnings: list[str] = []
        for reason, names in unused:
            if ignored := [part for name in names if (part := self._as_chosen(name))]:
                verb = "is" if len(ignored) == 1 else "are"
                warnings.append(Message(reason, ", so ", joined(ignored, " and "), f" {verb} ignored."))
        return warnings

    def flag_answers(self, *unused: Unused) -> list[str]:
        """The same for this call's own flags alone. What the file holds may well be meant for another command."""
        return Layers(SettingsFile(self.file.path), {}, self.typed).answers(unused)

    def _as_chosen(self, name: str) -> Part | None:
        if flag := self.flag_for(name):
            return flag
        if name in self.given and self.file.values[name] != getattr(Settings, name):
            return f"{as_line(name, self.file.values[name])[:_LONGEST_LINE]} in {self.file.path}"
        return None


def naming_flags(error: PulsegenError, flags: dict[str, Named]) -> PulsegenError:
    """The flag takes the place of the setting that the error begins with. Any other error gets the flags in front."""
    subject, *rest = error.message.parts
    for flag in flags.values():
        if isinstance(subject, Stated) and subject.option == flag.option:
            return PulsegenError(Message(flag, *rest), keys=error.keys)
    # Rows of sections would push the cause out of sight.
    short: list[Part] = [Named(flag.option) if isinstance(flag.value, tuple) else flag for flag in flags.values()]
    return error.after(joined(short, " "), ": ")


def displaced_by(keys: set[str]) -> set[str]:
    """These keys, and those that they make obsolete, such as the filter described in another way."""
    displaced = keys | displaced_by_filter(keys)
    if "model" in keys:  # which way the old sensor's signal moved says nothing about the new one
        displaced.add("pulse")
    return displaced


def overlay(below: Values, above: Values) -> Values:
    displaced = displaced_by(set(above)) | outdated_by_change(below, above)
    return {key: value for key, value in below.items() if key not in displaced} | above


def read_flag(option: Option, given: object) -> Any:
    try:
        return option.read(given)
    except PulsegenError as error:
        raise naming_flags(error, {option.name: Named(option.name, given)}) from error


def settings_among(typed: Values) -> Values:
    """In their proper types, and each in the one way that the rest of pulsegen knows."""
    flags = {name: read_flag(KEYS[name], value) for name, value in typed.items() if name in KEYS}
    if "board" in flags:
        with Layers(SettingsFile(Path()), flags).locating_errors():
            flags["board"] = everyday_name(find_board(flags["board"]))
    if mains := flags.pop("mains", None):
        fs = Settings(mains=mains).fs
        if flags.setdefault("fs", fs) != fs:
            other = Named("fs", flags["fs"])
            raise PulsegenError(Message(Named("mains"), f" sets fs to {fs}, but ", other, " is given too. Keep one."))
    if twice := filter_given_twice(flags):
        first, second = (joined([*map(Named, keys)], ", ") for keys in twice)
        raise PulsegenError(Message("Give the filter by ", first, " or by ", second, ", not both."))
    return flags


def read_layers(config: Path | None, typed: Values, *, may_be_new: bool = False) -> Layers:
    flags = settings_among(typed)
    if may_be_new and config and not config.exists():
        return Layers(SettingsFile(config), flags, typed)
    return Layers(read_settings_file(config), flags, typed)
