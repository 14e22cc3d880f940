"""Reads pulsegen.toml, and knows on which line each key stands."""

import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pulsegen import project
from pulsegen.errors import PulsegenError, did_you_mean
from pulsegen.settings.filter_keys import filter_given_twice
from pulsegen.settings.option import Values
from pulsegen.settings.options import KEYS, TABLES, Settings
from pulsegen.settings.sections import beside
from pulsegen.textfile import PLAIN, first_bytes, open_text

MAX_SETTINGS_BYTES = 1 << 16


@dataclass(frozen=True)
class SettingsFile:
    path: Path
    text: str = ""  # valid TOML: pasted look-alikes are already mended
    values: Values = field(default_factory=dict)

    def _lines_with(self, name: str) -> list[int]:
        pattern = re.compile(rf"""(^|[.{{,\[])\s*["']?{re.escape(name)}["']?\s*[=\].]""", re.IGNORECASE)
        lines = [line.partition("#")[0] for line in self.text.split("\n")]
        return [number for number, line in enumerate(lines, 1) if pattern.search(line)]

    def has_key(self, name: str) -> bool:
        """As it is written, where `values` has `mains` as the fs that it sets."""
        return bool(self._lines_with(name))

    def place(self, *names: str) -> str:
        """Where the first of these keys or tables is set, as the start of a message."""
        for name in names:
            if found := self._lines_with(name):
                return f"{self.path}, line {found[-1]}: "
        return f"{self.path}: "


def read_settings_file(config: Path | None) -> SettingsFile:
    """The named file, which must exist, or else the project's, which need not."""
    path = config or project.home() / project.SETTINGS_NAME
    if config is None and not path.exists():
        return SettingsFile(path)
    with open_text(path, first_bytes(path, MAX_SETTINGS_BYTES)) as stream:
        text, document = _parse(path, stream.read().removeprefix("\ufeff"))
    file = SettingsFile(path, text)
    try:
        _collect(document, "", file)
        _refuse_contradictions(file.values)
    except PulsegenError as error:
        raise error.after(file.place(*error.keys)) from error
    return file


def _parse(path: Path, text: str) -> tuple[str, dict[str, Any]]:
    # Comments keep their own characters, since `design --write` saves this text.
    parts = (line.partition("#") for line in text.split("\n"))
    lines = [code.translate(PLAIN) + mark + comment for code, mark, comment in parts]
    text = "\n".join(lines)
    try:
        return text, tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        position = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
        number = int(position[1]) if position and position[1] else len(text.rstrip().split("\n"))
        reason = str(error)[: position.start()] if position else "Too large a value"
        raise PulsegenError(
            f"{path}, line {number}: can't read {lines[number - 1].strip()[:60]!r} ({reason}). Write each setting "
            'once, as name = value, with words in quotes (board = "uno") and a point for decimals (low = 0.4).'
        ) from error


def key_name(written: str) -> str:
    """The key that a spelling in the file stands for."""
    return written.strip().lower().replace("-", "_")


def _collect(entries: dict[str, Any], table: str, file: SettingsFile) -> None:
    values = file.values
    for written, value in entries.items():
        name = key_name(written)
        if not table and name in TABLES:
            if not isinstance(value, dict):
                first = next(key for key in KEYS if KEYS[key].table == name)
                raise PulsegenError(
                    f"{name} is a table. Write [{name}] on a line of its own, and keys such as {first} below it.",
                    keys=[written],
                )
            _collect(value, name, file)
        elif name not in KEYS:
            what, known = ("table", TABLES) if isinstance(value, dict) else ("key", tuple(KEYS))
            raise PulsegenError(f"unknown {what} {written!r}. {did_you_mean(name, known)}", keys=[written])
        elif (home := KEYS[name].table) != table:
            where = f"under [{home}]" if home else "to the top, above the first [table]"
            raise PulsegenError(f"{name} is in the wrong place. Move it {where}.", keys=[written])
        elif name in values:
            raise PulsegenError(f"{name} is set twice, in different spellings. Keep one.", keys=[written])
        elif name == "sections":
            values[name] = KEYS[name].read(beside(file.path.parent, value))
        else:
            values[name] = KEYS[name].read(value)


def _refuse_contradictions(values: Values) -> None:
    if "mains" in values:
        mains = values.pop("mains")
        fs = Settings(mains=mains).fs
        if values.setdefault("fs", fs) != fs:
            raise PulsegenError(
                f"mains = {mains} sets fs to {fs}, but fs = {values['fs']} is given too. Keep one.", keys=["mains"]
            )
    if twice := filter_given_twice(values):
        first, second = map(", ".join, twice)
        raise PulsegenError(f"the filter is given both by {first} and by {second}. Keep one.", keys=twice[0])
