"""Writes new values among the user's own lines of pulsegen.toml."""

import contextlib
import re
from collections.abc import Iterator, MutableMapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from pulsegen.boards.catalogue import find_board
from pulsegen.errors import PulsegenError
from pulsegen.saving import Copies, save
from pulsegen.settings.file import SettingsFile, key_name
from pulsegen.settings.layers import Layers
from pulsegen.settings.option import Values
from pulsegen.settings.options import KEYS, Settings
from pulsegen.settings.wording import as_line


@dataclass(frozen=True)
class Change:
    """What some flags do to a file."""

    layers: Layers  # the settings as they will be
    values: Values
    retired: list[str]
    notes: list[str]

    @property
    def summary(self) -> str:
        path = self.layers.file.path
        if not self.values:
            return f"{path} has those settings already."
        return f"Set {', '.join(as_line(name, value) for name, value in self.values.items())} in {path}."


def change_for(layers: Layers) -> Change:
    file = layers.file
    if "model" in layers.flags:
        layers = _keeping_pulse(layers)
        layers = _without_unusable_fs(layers)
    values = {name: value for name, value in layers.flags.items() if value != file.values.get(name)}
    retired = [name for name in file.values if name not in layers.given]
    notes = [f"{as_line(name, file.values[name])} no longer holds, so it is taken out." for name in retired]
    notes += _consequences(Settings(**file.values), layers)
    if "fs" in retired:
        retired.append("mains")
    if "fs" in values and file.has_key("mains"):  # the two must not disagree
        if "mains" in layers.typed:
            values["mains"] = 2 * values.pop("fs")
        retired.append("mains" if "fs" in values else "fs")
    return Change(layers, values, retired, notes)


def _keeping_pulse(layers: Layers) -> Layers:
    """A sensor's flag displaces the file's `pulse`. It stays if it suits the sensor, or that is the same one."""
    old = layers.file.values
    is_same_sensor = layers.settings.model == old.get("model", Settings.model)
    if "pulse" in old and (is_same_sensor or old["pulse"] == layers.settings.pulse):
        return replace(layers, flags={"pulse": old["pulse"]} | layers.flags)
    return layers


def _without_unusable_fs(layers: Layers) -> Layers:
    """Where the new sensor can't sample at the earlier fs, it takes its own, which is never written down."""
    settings = layers.settings
    with layers.locating_errors():
        board = find_board(settings.board)
    try:
        settings.sensor.timing(settings.fs, board)
    except PulsegenError:
        others = {name: value for name, value in layers.file.values.items() if name != "fs"}
        is_asked = "fs" in layers.typed or "mains" in layers.typed
        flags = {name: value for name, value in layers.flags.items() if name != "fs" or is_asked}
        return replace(layers, file=replace(layers.file, values=others), flags=flags)
    return layers


def _consequences(before: Settings, layers: Layers) -> Iterator[str]:
    """Of the settings that the flags leave as they are."""
    after = layers.settings
    if after.sensor.uses_adc and not before.sensor.uses_adc and "fs" not in layers.flags:
        yield (
            f"fs is {after.fs:g}. With {after.sensor.name}, 30 cancels the hum of 60 Hz mains, and 25 that of 50 Hz. "
            "To name yours, run `pulsegen init --mains 60` or `--mains 50`."
        )
    if after.enabled is False and layers.flags.keys() & {"fs", "enabled"} == {"fs"}:
        yield "Beats stay off, since the file says enabled = false. `pulsegen init --beats` turns them on."


def _own_line(name: str) -> re.Pattern[str]:
    """Of a key that is in no inline table and has no list as its value, which may take several lines."""
    return re.compile(rf"(?im)^([ \t]*)({name}[ \t]*=(?![ \t]*\[))")


def with_values(text: str, values: Values, retired: Sequence[str] = ()) -> str:
    """The TOML text with these values set. Retired keys become comments where they can, which keeps their remarks."""
    for name in retired:
        text = _own_line(name).sub(r"\1# \2", text)
    for name in values:
        text = _uncommented(text, name)
    document = tomlkit.parse(text)
    for name, value in values.items():
        table = _table(document, name)
        table[_spelling(table, name)] = value
    for name in retired:
        table = _table(document, name)
        if (written := _spelling(table, name)) in table:
            del table[written]
    return tomlkit.dumps(document)


def _uncommented(text: str, name: str) -> str:
    """A default that stands as a comment in its own table becomes the key's line, which keeps its place and remark."""
    document = tomlkit.parse(text)
    if _spelling(_table(document, name), name) in _table(document, name):
        return text
    tried = re.sub(rf"(?m)^# (?={name} = )", "", text, count=1)
    with contextlib.suppress(TOMLKitError):
        if name in _table(tomlkit.parse(tried), name):
            return tried
    return text


def _spelling(table: MutableMapping[str, Any], name: str) -> str:
    return next((written for written in table if key_name(written) == name), name)


def _table(document: tomlkit.TOMLDocument, key: str) -> Any:
    name = KEYS[key].table
    return document.setdefault(_spelling(document, name), tomlkit.table()) if name else document


def update_file(file: SettingsFile, values: Values, retired: Sequence[str]) -> Copies:
    """Saves as UTF-8, as TOML requires, with the line ends that the file had."""
    text = with_values(file.text, values, retired)
    if file.path.exists() and b"\r" in file.path.read_bytes():
        text = text.replace("\n", "\r\n")
    return save(file.path, text.encode())
