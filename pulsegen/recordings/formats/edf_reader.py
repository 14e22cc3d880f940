"""Reads EDF, the format of sleep and biosignal recorders, and its 24-bit relative BDF."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from pulsegen.errors import PulsegenError
from pulsegen.messages import Unused
from pulsegen.recordings.series import MOST_COLUMNS, OF_TEXT, Floats, Mark
from pulsegen.recordings.table import Column, Table, refuse_too_large
from pulsegen.textfile import is_packed, printable, whole_bytes

# Fields of its header. The count is the last.
_SUBTYPE = slice(192, 197)  # "EDF+D" for a recording with pauses
_SIGNAL_COUNT = slice(252, 256)


def is_edf(start: bytes) -> bool:
    return (
        start.startswith((b"0       ", b"\xffBIOSEMI"))
        and start[_SIGNAL_COUNT].strip().isdigit()
        and b"\n" not in start[: _SIGNAL_COUNT.stop]
    )


def read_edf(path: Path, start: bytes) -> Table:
    import edfio

    if int(start[_SIGNAL_COUNT]) > MOST_COLUMNS:
        raise PulsegenError(f"{path} has more than the limit of {MOST_COLUMNS:,} signals. Save only the pulse.")
    with _reading(path) as caught:
        stored = whole_bytes(path) if is_packed(path) else path  # from a path, only what is read is loaded
        file = edfio.read_edf(stored) if start.startswith(b"0") else edfio.read_bdf(stored)
        if start[_SUBTYPE].endswith(b"+D") and not file.is_continuous:
            raise PulsegenError(f"{path} was recorded with pauses. Export one part of it, or export it as CSV.")
        if not file.signals:
            raise PulsegenError(
                f"{path} holds only annotations, such as sleep stages, and no signal. Give the EDF file of the "
                "recording that they belong to."
            )
        columns = [_column(path, index, signal, file.num_data_records) for index, signal in enumerate(file.signals)]
        marks = [Mark(event.onset, printable(event.text)) for event in file.annotations if event.text]
    is_cut = any("record" in str(warning.message) for warning in caught)
    notes = ["It is not as long as its header says, so only its whole records are read."] * is_cut
    unused = Unused("An EDF file has no times or numbers as text", ("time_column", "time_unit", *OF_TEXT))
    return Table(path, columns, marks=marks, notes=notes, unused=[unused])


@contextmanager
def _reading(path: Path) -> Iterator[list[warnings.WarningMessage]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield caught
        except (ValueError, ArithmeticError, LookupError, UnboundLocalError) as error:
            raise PulsegenError(f"{path} is a damaged EDF file. Export it again, or as CSV.") from error


def _column(path: Path, index: int, signal: Any, records: int) -> Column:
    length = records * signal.samples_per_data_record
    rate = signal.sampling_frequency

    def read(rows: slice) -> Floats:
        first, end, _ = rows.indices(length)
        refuse_too_large(path, end - first, 0)
        with _reading(path):
            return np.array(
                signal.data if end - first == length else signal.get_data_slice(first / rate, end / rate), float
            )

    return Column(index, signal.label, length, read, unit=signal.physical_dimension or None, rate=rate)
