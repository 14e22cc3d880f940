"""Words an option for each kind of user: as a flag, as Python's keyword, or as a line of the settings file."""

import json
from pathlib import Path

from pulsegen.messages import Named
from pulsegen.settings.option import Values
from pulsegen.settings.options import OPTIONS

_LONGEST = 80
_OTHER_FLAGS = {"start": "--from", "end": "--to", "marks": "--mark"}  # Python has taken the word `from`


def _plain(value: object) -> object:
    """Without what reading added to it, such as the .0 of a whole number."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return str(value) if isinstance(value, Path) else value


def as_flag(named: Named) -> str:
    name, value = named.option, _plain(named.value)
    flags = OPTIONS[name].flags[0] if name in OPTIONS else _OTHER_FLAGS.get(name, str(Named(name)))
    flag, _, opposite = flags.partition("/")
    if isinstance(value, bool):
        return flag if value else opposite
    if value is None:
        return f"{flag} {named.placeholder}".strip()
    if isinstance(value, tuple | list):
        return f'{flag} "{json.dumps(value, separators=(",", ":"), default=str)}"'
    return f"{flag} {value if str(value).isprintable() else repr(value)}"[:_LONGEST]


def as_keyword(named: Named) -> str:
    name, value = named.option, _plain(named.value)
    keyword = OPTIONS[name].keywords[0] if name in OPTIONS else name
    shown = named.placeholder if value is None else repr(value)
    return f"{keyword}={shown}"[:_LONGEST]


def as_line(name: str, value: object) -> str:
    return f"{name} = {json.dumps(value)}"


def as_flags(values: Values) -> str:
    return " ".join(as_flag(Named(name, value)) for name, value in values.items())
