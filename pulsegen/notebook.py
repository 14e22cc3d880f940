"""`pulsegen.analyze`: the command of that name, as a call."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from pulsegen.analysis.request import Request
from pulsegen.errors import PulsegenError, did_you_mean
from pulsegen.exports.csv_files import require_free_names, write_exports
from pulsegen.messages import Unused, worded
from pulsegen.result import Result
from pulsegen.settings.call import Call
from pulsegen.settings.layers import read_flag
from pulsegen.settings.option import Values
from pulsegen.settings.options import OPTIONS
from pulsegen.settings.wording import as_keyword

_COMMAND = "analyze"
_A_RATE = re.compile(r"(?i)rate|freq|^(sr|hz|fps)$")  # as other libraries call it
KEYWORDS = {
    keyword: option for option in OPTIONS.values() if _COMMAND in option.commands for keyword in option.keywords
}


def analyze(source: Any, **flags: Any) -> Result:
    """Finds the beats and the heart rate in `source`: a file, a list, an array, or a pandas Series or DataFrame.

    The `flags` are those of `pulsegen analyze`, such as `column` and `rate`, which is in Hz. --from and --to are
    `start` and `end`, in seconds. Returns a Result, with rates in beats a minute and times in seconds. It prints
    nothing, and raises only PulsegenError.
    """
    with _in_pythons_words():
        call = Call(_COMMAND, _options_in(flags))
        file = _file_name(source)
        request = Request.of(call)
        require_free_names(call, [Path(file)] if file else [])
        analysis = request.analysis_of(source if file is None else Path(file))
        warnings = [*analysis.warnings, *request.warnings, *call.answers(*_unused_in_python(call))]
        result = Result.of(replace(analysis, warnings=warnings), file, as_keyword)
        return replace(result, warnings=result.warnings + write_exports(call, [analysis], [result]))


def _options_in(flags: Values) -> Values:
    given = {}
    for keyword, value in flags.items():
        if value is None:
            continue
        if keyword not in KEYWORDS:
            meant = "rate" if _A_RATE.search(keyword) else keyword
            raise PulsegenError(f"analyze() has no keyword {keyword!r}. {did_you_mean(meant, KEYWORDS)}")
        option = KEYWORDS[keyword]
        if option.name in given:
            raise PulsegenError(f"{keyword}= and {option.keywords[0]}= are the same option. Keep one.")
        if option.table is not None:
            given[option.name] = _as_plain(value)
        elif (read := read_flag(option.name, value)) is not False:  # a switch that is off has not been given
            given[option.name] = read
    return given


def _as_plain(value: Any) -> Any:
    """A setting as a file could hold it, and not as NumPy does."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_as_plain(each) for each in value]
    return value if isinstance(value, int | float) else str(value)


def _file_name(source: Any) -> str | None:
    if not isinstance(source, str | bytes | os.PathLike):
        return None
    name = os.fsdecode(source)
    if "\0" in name:
        raise PulsegenError("A file's name can't hold a zero byte. Give the file's path, and not its content.")
    return name


def _unused_in_python(call: Call) -> Iterator[Unused]:
    yield Unused("Nothing is printed, and as_dict() gives the JSON's keys", ("json",))
    if not (call.options.plot or call.analysis.report):
        yield Unused("No plot is saved, and result.plot() takes a title of its own", ("title",))


@contextmanager
def _in_pythons_words() -> Iterator[None]:
    try:
        yield
    except PulsegenError as error:
        raise PulsegenError(worded(error.message, as_keyword), keys=error.keys) from None
    except OSError as error:
        raise PulsegenError(f"{error.filename}: {error.strerror}. Check the name and the permissions.") from error
