"""Reads EDF, the format of sleep and biosignal recorders, and its 24-bit relative BDF."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Named
from pulsegen.recordings.account import Account
from pulsegen.recordings.column_choice import choose
from pulsegen.recordings.column_names import find_named, promise
from pulsegen.recordings.series import MOST_COLUMNS, OF_TEXT, ReadOptions, Series, recording, require_possible_rate
from pulsegen.signals.evidence import weigh
from pulsegen.textfile import is_packed, whole_bytes

# Fields of its header. The count is the last.
_SUBTYPE = slice(192, 197)  # "EDF+D" for a recording with pauses
_SIGNAL_COUNT = slice(252, 256)
_EXPORT = "Export it again, or as CSV."


def is_edf(start: bytes) -> bool:
    return (
        start.startswith((b"0       ", b"\xffBIOSEMI"))
        and start[_SIGNAL_COUNT].strip().isdigit()
        and b"\n" not in start[: _SIGNAL_COUNT.stop]
    )


def read_edf(path: Path, start: bytes, options: ReadOptions) -> Series:
    import edfio

    if int(start[_SIGNAL_COUNT]) > MOST_COLUMNS:
        raise PulsegenError(
            f"{path} has more than the limit of {MOST_COLUMNS:,} signals. Save only those with a pulse."
        )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            stored = whole_bytes(path) if is_packed(path) else path  # from a path, only the chosen signal is loaded
            file = edfio.read_edf(stored) if start.startswith(b"0") else edfio.read_bdf(stored)
            if start[_SUBTYPE].endswith(b"+D") and not file.is_continuous:
                raise PulsegenError(f"{path} was recorded with pauses. Export one part of it, or export it as CSV.")
            if not file.signals:
                raise PulsegenError(
                    f"{path} holds only annotations, such as sleep stages, and no signal. Give the EDF file of the "
                    "recording that they belong to."
                )
            series = _chosen(path, file.signals, options)
        except (ValueError, ArithmeticError, LookupError, UnboundLocalError) as error:
            raise PulsegenError(f"{path} is a damaged EDF file. {_EXPORT}") from error
    if any("record" in str(warning.message) for warning in caught):
        series = series.noting("It is not as long as its header says, so only its whole records are read.")
    return series.ignoring("An EDF file has no times or numbers as text", "time_column", "time_unit", *OF_TEXT)


def _chosen(path: Path, signals: Any, options: ReadOptions) -> Series:
    names = [f"{each.label} ({each.physical_dimension})".removesuffix(" ()") for each in signals]

    def read(index: int) -> Series:
        rate = options.rate or signals[index].sampling_frequency
        values = np.array(signals[index].data, float)
        if len(values) < 2 or not np.isfinite(values).all():
            raise PulsegenError(f"{path} holds too few samples. {_EXPORT}")
        return recording(path, np.arange(len(values)) / rate, values, (index + 1, names[index]))

    suspicion = None
    if options.column:
        labels = [each.label for each in signals]
        index = find_named(options.column, labels if options.column in labels else names, "column")
    else:
        index, suspicion = choose(names, [[weigh(each.time_s, each.counts)] for each in map(read, range(len(names)))])
    rate = options.rate or signals[index].sampling_frequency
    require_possible_rate(rate, Named("rate", rate) if options.rate else f"{path}: {rate:g} Hz")
    choices = {"Column": f"{index + 1} ({names[index]!r}) of {len(names)}", "Rate": f"{rate:g} Hz"}
    account = Account(choices, is_sure=bool(options.column) or promise(names[index]) > 0)
    return read(index).guessing(suspicion=suspicion, account=account)
