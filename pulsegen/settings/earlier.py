"""Remembers how the last build in this folder was asked for, so that later commands carry on from it."""

import contextlib
import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pulsegen import project
from pulsegen.boards.catalogue import find_board
from pulsegen.errors import PulsegenError
from pulsegen.firmware.sketch_folder import made_for
from pulsegen.saving import write_if_changed
from pulsegen.sensors.catalogue import SENSORS
from pulsegen.settings.layers import Layers, displaced_by, overlay, read_layers
from pulsegen.settings.option import Values
from pulsegen.settings.options import KEYS, Settings

# The choices that a sketch's header gives away, by their names there.
_IN_HEADER = {"sensor": "model", "fs": "fs", "board": "board", "baud": "baud", "output": "format"}


class LastBuild(NamedTuple):
    flags: Values
    file_values: Values
    config: str | None
    toolchain: str
    sketch: str


def _from_home(path: Path) -> str:
    """As the record holds a path, so that it is right from any folder of the project."""
    return str(path if path.is_absolute() else project.relative(path, project.home()))


def _from_here(recorded: str) -> Path:
    return Path(recorded) if Path(recorded).is_absolute() else project.relative(project.home() / recorded)


def remember(layers: Layers, toolchain: str, sketch: Path) -> None:
    config = _from_home(layers.file.path)
    named = None if config == project.SETTINGS_NAME else config
    _save(LastBuild(layers.flags, layers.file.values, named, toolchain, _from_home(sketch)))


def forget_flags(layers: Layers) -> None:
    """These flags have been saved in the file, so the last build's no longer overrule it there."""
    with contextlib.suppress(PulsegenError):  # the next build writes a damaged record again
        if (last := recall()) and _made_from(last, layers):
            outdated = displaced_by(set(layers.flags))
            _save(last._replace(flags={key: value for key, value in last.flags.items() if key not in outdated}))


def _save(record: LastBuild) -> None:
    write_if_changed(project.home() / project.LAST_BUILD, json.dumps(record._asdict(), indent=1).encode())


def _as_record(stored: Values) -> LastBuild:
    record = LastBuild(*(stored[name] for name in LastBuild._fields))
    if not all(map(isinstance, record, (dict, dict, str | None, str, str))):
        raise TypeError(record)
    return record


def recall() -> LastBuild | None:
    path = project.home() / project.LAST_BUILD
    if not path.exists():
        return None
    try:
        record = _as_record(json.loads(path.read_bytes()))
        flags = {name: KEYS[name].read(value) for name, value in record.flags.items() if name in KEYS}
        then = {name: KEYS[name].read(value) for name, value in record.file_values.items() if name in KEYS}
    except (ValueError, LookupError, TypeError, PulsegenError) as error:
        raise PulsegenError(f"{path} is damaged. Run `pulsegen build` to write it again.") from error
    return record._replace(flags=flags, file_values=then)


def _made_from(last: LastBuild, layers: Layers) -> bool:
    return layers.file.path.resolve() == _from_here(last.config or project.SETTINGS_NAME).resolve()


def _standing_flags(last: LastBuild, layers: Layers) -> Values:
    """Its flags, except where the file has changed since."""
    now = layers.file.values
    then = last.file_values
    outdated = displaced_by({key for key in now if now[key] != then.get(key)})
    return {key: value for key, value in last.flags.items() if key not in outdated}


def carry_on(config: Path | None, flags: Values) -> tuple[Layers, Path, str]:
    """The settings, the sketch folder and the toolchain.

    The last build's flags still hold, except where the file has changed since or new flags speak.
    """
    last = recall()
    layers = read_layers(config or (_from_here(last.config) if last and last.config else None), flags)
    if last is None or not _made_from(last, layers):
        return layers, project.usual_sketch(layers.file.path), last.toolchain if last else "auto"
    carried = replace(layers, flags=overlay(_standing_flags(last, layers), layers.flags))
    return carried, project.surrounding_sketch() or _from_here(last.sketch), last.toolchain


def dropped_choices(layers: Layers, sketch: Path) -> Values:
    """What the last build or this sketch was made with, and what these settings no longer give."""
    earlier: Values = {}
    with contextlib.suppress(PulsegenError):  # a damaged record or sketch is about to be written again
        header = made_for(sketch)
        shown = {key: KEYS[key].read(header[name]) for name, key in _IN_HEADER.items() if name in header}
        if shown.get("fs") == SENSORS[shown.get("model", Settings.model)].fs:  # which nobody need have chosen
            del shown["fs"]
        earlier = {key: value for key, value in shown.items() if key not in layers.file.values}
        if (last := recall()) and _made_from(last, layers):
            earlier = _standing_flags(last, layers) | earlier
        if "board" in earlier and find_board(earlier["board"]) is find_board(layers.settings.board):
            del earlier["board"]
    settings = layers.settings
    replaced = displaced_by(set(layers.flags))
    kept = {key: value for key, value in earlier.items() if key not in replaced}
    # With another sensor come other defaults, so a choice is dropped if it differs under either.
    with_sensor = Settings(**layers.given | {key: kept[key] for key in kept.keys() & {"model"}})
    differing = {key for key in kept for each in (settings, with_sensor) if kept[key] != getattr(each, key)}
    return {key: kept[key] for key in KEYS if key in differing}


def dropped_places(layers: Layers, sketch: Path) -> dict[str, Path]:
    """The last build's --config and --out, where they led elsewhere."""
    with contextlib.suppress(PulsegenError):
        if last := recall():
            then = {"config": _from_here(last.config or project.SETTINGS_NAME), "out": _from_here(last.sketch)}
            now = {"config": layers.file.path, "out": sketch}
            return {name: path for name, path in then.items() if path.resolve() != now[name].resolve()}
    return {}
