"""Writes a filter's header as a file of its own."""

import re
from pathlib import Path

from pulsegen.dsp.filters.report import Report
from pulsegen.errors import PulsegenError
from pulsegen.firmware.filter.class_name import require_free_name
from pulsegen.firmware.render import render_filter
from pulsegen.firmware.sketch_folder import is_untouched, sealed
from pulsegen.saving import Copies, keep_copy, write_if_changed

_REMARK = "Once you edit it, pulsegen replaces it only with --force."


def file_name(name: str) -> str:
    """mains_notch.h for MainsNotch."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower() + ".h"


def write_filter(path: Path, report: Report, name: str, command: str, force: bool) -> Copies:
    """Returns the copy that it keeps of an edited file."""
    require_free_name(name)
    if path.is_dir():
        raise PulsegenError(f"{path} is a folder. Give --out a file, such as {path / file_name(name)}.")
    is_edited = path.is_file() and path.stat().st_size > 0 and not is_untouched(path, _REMARK)
    if is_edited and not force:
        raise PulsegenError(
            f"{path} was edited, or is not from `pulsegen filter`, so nothing was written. "
            "Give --out another name, or add --force to replace it."
        )
    copies = keep_copy(path) if is_edited else {}
    write_if_changed(path, sealed(render_filter(report, name, command), _REMARK))
    return copies
