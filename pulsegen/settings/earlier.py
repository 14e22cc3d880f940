"""The one order of settings: a command's flags, then those of earlier builds, then the file, then the defaults."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from pulsegen import project
from pulsegen.errors import PulsegenError
from pulsegen.saving import write_if_changed
from pulsegen.settings.layers import Layers, displaced_by, overlay, read_layers
from pulsegen.settings.option import Values
from pulsegen.settings.options import KEYS

ANY_TOOLCHAIN = "auto"


@dataclass(frozen=True)
class Asked:
    """What one command was given. None leaves the choice to earlier builds."""

    typed: Values = field(default_factory=dict)
    config: Path | None = None
    sketch: Path | None = None
    toolchain: str | None = None
    fresh: bool = False


class Choices(NamedTuple):
    """All that decides the firmware, and where it is built."""

    layers: Layers
    sketch: Path
    toolchain: str
    earlier: Values  # the flags that hold only because an earlier build was given them


class _Record(NamedTuple):
    flags: Values
    file_values: Values  # as the file had them then
    config: str | None
    toolchain: str
    sketch: str | None


_NO_RECORD = _Record({}, {}, None, ANY_TOOLCHAIN, None)


def choices_for(asked: Asked, *, may_be_new: bool = False) -> Choices:
    if asked.fresh:
        forget()
    record = _recall()
    config = asked.config or _from_here(record.config)
    if config and not (asked.config or may_be_new or config.exists()):
        raise PulsegenError(f"Earlier builds used {config}, which is gone. Name another with --config, or add --fresh.")
    layers = read_layers(config, asked.typed, may_be_new=may_be_new)
    flags = overlay(_standing_flags(record, layers.file.values), layers.flags)
    earlier = {name: flags[name] for name in KEYS if name in flags and name not in layers.flags}
    usual_sketch = project.usual_sketch(layers.file.path)
    is_other_file = asked.config is not None and _from_home(asked.config, _usual_file()) != record.config
    earlier_sketch = None if is_other_file else project.surrounding_sketch() or _from_here(record.sketch)
    sketch = asked.sketch or earlier_sketch or usual_sketch
    if config and not asked.config:
        earlier["config"] = config
    if sketch.resolve() != usual_sketch.resolve() and not asked.sketch:
        earlier["out"] = sketch
    if record.toolchain != ANY_TOOLCHAIN and not asked.toolchain:
        earlier["toolchain"] = record.toolchain
    return Choices(replace(layers, flags=flags), sketch, asked.toolchain or record.toolchain, earlier)


def settings_path(asked: Asked) -> Path:
    """Which need not exist, nor be readable."""
    earlier = None if asked.fresh else _from_here(_recall().config)
    return asked.config or earlier or _usual_file()


def _usual_file() -> Path:
    return project.home() / project.SETTINGS_NAME


def _standing_flags(record: _Record, file_values: Values) -> Values:
    """A key that has been changed in the file overrules them."""
    changed = {key for key, value in file_values.items() if value != record.file_values.get(key)}
    return {key: value for key, value in record.flags.items() if key not in displaced_by(changed)}


def has_been_built() -> bool:
    return _record_path().exists()


def remember(choices: Choices) -> None:
    file = choices.layers.file
    config = _from_home(file.path, _usual_file())
    sketch = _from_home(choices.sketch, project.home() / project.DEFAULT_SKETCH)
    _save(_Record(choices.layers.flags, file.values, config, choices.toolchain, sketch))


def forget() -> None:
    _record_path().unlink(missing_ok=True)


def forget_flags(keys: set[str]) -> None:
    """Those settings have been saved in the file."""
    record = _recall()
    outdated = displaced_by(keys)
    if record.flags.keys() & outdated:
        _save(record._replace(flags={key: value for key, value in record.flags.items() if key not in outdated}))


def _from_home(path: Path, usual: Path) -> str | None:
    """As the record holds a path, so that it is right from any folder of the project. None for the usual one."""
    if path.resolve() == usual.resolve():
        return None
    return str(path if path.is_absolute() else project.relative(path, project.home()))


def _from_here(recorded: str | None) -> Path | None:
    if recorded is None:
        return None
    return Path(recorded) if Path(recorded).is_absolute() else project.relative(project.home() / recorded)


def _record_path() -> Path:
    return project.home() / project.LAST_BUILD


def _save(record: _Record) -> None:
    write_if_changed(project.state_folder() / ".gitignore", b"*\n")
    write_if_changed(_record_path(), json.dumps(record._asdict(), indent=1).encode())


def _recall() -> _Record:
    path = _record_path()
    if not path.exists():
        return _NO_RECORD
    try:
        record = _Record(**json.loads(path.read_bytes()))
        if not all(map(isinstance, record, (dict, dict, str | None, str, str | None))):
            raise TypeError(record)
        return record._replace(flags=_as_read(record.flags), file_values=_as_read(record.file_values))
    except (ValueError, LookupError, TypeError, PulsegenError) as error:
        raise PulsegenError(
            f"{path} is damaged. Add --fresh, and give the flags of your earlier builds again."
        ) from error


def _as_read(values: Values) -> Values:
    return {name: KEYS[name].read(value) for name, value in values.items()}
