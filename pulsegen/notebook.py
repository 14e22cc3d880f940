"""`pulsegen.analyze`: the command of that name, as a call."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from pulsegen.analysis.options import AnalysisOptions
from pulsegen.analysis.request import Request
from pulsegen.errors import PulsegenError, did_you_mean
from pulsegen.exports.files import require_free_names, save_exports
from pulsegen.messages import worded
from pulsegen.result import Result
from pulsegen.settings import kinds
from pulsegen.settings.layers import read_flag, read_layers
from pulsegen.settings.option import Option, Values
from pulsegen.settings.options import ANALYSIS_KEYS, KEYS, OPTIONS, READING_KEYS
from pulsegen.settings.wording import as_keyword

_A_RATE = re.compile(r"(?i)rate|freq|^(sr|hz|fps)$")  # as other libraries call it
_OWN_KINDS = {
    "start": kinds.SECONDS_FROM_0,
    "end": kinds.SECONDS,
    "marks": kinds.MARKS,
    "title": kinds.text("TEXT"),
    **dict.fromkeys(("plot", "report"), kinds.PLOT_FILE),
    **dict.fromkeys(("table", "summary", "beats_csv", "samples_csv", "config"), kinds.path()),
    **dict.fromkeys(("refilter", "verbose", "force"), kinds.TRUTH),
}
KEYWORDS = {keyword: OPTIONS[name] for name in (*READING_KEYS, *ANALYSIS_KEYS) for keyword in OPTIONS[name].keywords}
KEYWORDS |= {name: Option(kind, "", name=name) for name, kind in _OWN_KINDS.items()}


def analyze(source: Any, **flags: Any) -> Result:
    """Finds the beats and the heart rate in `source`: a file, a list, an array, or a pandas Series or DataFrame.

    The `flags` are those of `pulsegen analyze`, such as `column` and `rate`, which is in Hz. --from and --to are
    `start` and `end`, in seconds. Returns a Result, with rates in beats a minute and times in seconds. It prints
    nothing, and raises only PulsegenError.
    """
    with _in_pythons_words():
        given = _options_in(flags)
        config = given.pop("config", None)
        options = AnalysisOptions(**{name: value for name, value in given.items() if name in _OWN_KINDS})
        typed = {name: value for name, value in given.items() if name not in _OWN_KINDS}
        file = _file_name(source)
        request = Request(read_layers(config, typed), options)
        require_free_names(options, [Path(file)] if file else [])
        analysis = request.analysis_of(source if file is None else Path(file))
        result = Result.of(analysis, file, as_keyword)
        return replace(result, warnings=[*result.warnings, *save_exports(options, [result])])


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
        given[option.name] = _as_plain(value) if option.name in KEYS else read_flag(option, value)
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


@contextmanager
def _in_pythons_words() -> Iterator[None]:
    try:
        yield
    except PulsegenError as error:
        raise PulsegenError(worded(error.message, as_keyword), keys=error.keys) from None
    except OSError as error:
        raise PulsegenError(f"{error.filename}: {error.strerror}. Check the name and the permissions.") from error
