"""Joins the page's JavaScript modules into one script, since a page that is opened from disk may not import any.

A module imports from another by its relative path, from Python by a path such as "pulsegen/capture/lines.py", and
from the values that the caller gives by their own name. An import is one line, and names what it takes.
"""

import importlib
import json
import posixpath
import re
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

_IMPORT = re.compile(r'^import \{ (?P<names>[\w, ]+) \} from "(?P<source>[^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async function|function|class|const) (?P<name>\w+))", re.MULTILINE)


def page_file(name: str) -> str:
    return files("pulsegen.web").joinpath("page", *name.split("/")).read_text("utf-8")


def bundle(entry: str, given: Mapping[str, Mapping[str, Any]]) -> str:
    """The script leaves each module's exports in `modules`, under its path."""
    scripts: dict[str, str] = {}  # each after those that it needs

    def add(path: str) -> None:
        text = page_file(path)
        body = _IMPORT.sub(lambda found: imported(found["names"], found["source"], path), text)
        exports = ", ".join(found["name"] for found in _EXPORT.finditer(text))
        plain = _EXPORT.sub(r"\1", body)
        scripts[path] = f'modules["{path}"] = (() => {{\n{plain}return {{ {exports} }};\n}})();\n'

    def imported(names: str, source: str, importer: str) -> str:
        if not source.startswith("."):
            values = given.get(source) or vars(importlib.import_module(source.removesuffix(".py").replace("/", ".")))
            return "\n".join(f"const {name} = {_literal(values[name])};" for name in names.split(", "))
        path = posixpath.normpath(posixpath.join(posixpath.dirname(importer), source))
        if path not in scripts:
            add(path)
        return f'const {{ {names} }} = modules["{path}"];'

    add(entry)
    return "\n".join(["const modules = {};\n", *scripts.values()])


def _literal(value: Any) -> str:
    """A pattern becomes its text, bytes a list, and a named tuple an object. No text can end the script's element."""
    if isinstance(value, re.Pattern):
        value = value.pattern
    elif isinstance(value, bytes):
        value = list(value)
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    return json.dumps(value).replace("<", "\\u003c")
