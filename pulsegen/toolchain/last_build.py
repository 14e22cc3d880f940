"""Remembers how the last build in this folder was asked for, so that later commands carry on from it."""

import json
from pathlib import Path

import msgspec

from pulsegen.errors import PulsegenError
from pulsegen.firmware.sketch_folder import usual_folder
from pulsegen.settings.file import DEFAULT_NAME
from pulsegen.settings.layers import Layers, displaced_by, overlay, read_layers
from pulsegen.settings.schema import KEYS, Values, convert
from pulsegen.textfile import write_if_changed
from pulsegen.toolchain.cache import STATE_FOLDER

_RECORD = STATE_FOLDER / "last-build.json"


class LastBuild(msgspec.Struct, frozen=True):
    flags: Values
    file_values: Values
    config: str | None
    toolchain: str
    sketch: str


def remember(layers: Layers, toolchain: str, sketch: Path) -> None:
    config = None if layers.file.path == Path(DEFAULT_NAME) else str(layers.file.path)
    record = LastBuild(layers.flags, layers.file.values, config, toolchain, str(sketch))
    write_if_changed(_RECORD, json.dumps(msgspec.structs.asdict(record), indent=1).encode())


def recall() -> LastBuild | None:
    if not _RECORD.exists():
        return None
    try:
        record = msgspec.convert(json.loads(_RECORD.read_bytes()), LastBuild)
        flags = {name: convert(name, value) for name, value in record.flags.items() if name in KEYS}
    except (ValueError, msgspec.ValidationError, PulsegenError) as error:
        raise PulsegenError(f"{_RECORD} is damaged. Run `pulsegen build` to write it again.") from error
    return msgspec.structs.replace(record, flags=flags)


def carry_on(config: Path | None, flags: Values) -> tuple[Layers, Path, str]:
    """The settings, the sketch folder and the toolchain.

    The last build's flags still hold, except where the file has changed since or new flags speak.
    """
    last = recall()
    last_config = Path(last.config) if last and last.config else None
    layers = read_layers(config or last_config, flags)
    if last is None or layers.file.path.resolve() != (last_config or Path(DEFAULT_NAME)).resolve():
        return layers, usual_folder(layers.file.path), last.toolchain if last else "auto"
    now, then = layers.file.values, last.file_values
    outdated = displaced_by({key for key in now if now[key] != then.get(key)})
    inherited = {key: value for key, value in last.flags.items() if key not in outdated}
    return Layers(layers.file, overlay(inherited, layers.flags)), Path(last.sketch), last.toolchain
