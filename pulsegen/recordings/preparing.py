"""Makes a series ready for the detector, wherever it came from: mended, weighed, and in counts."""

from dataclasses import replace

import numpy as np

from pulsegen.dsp.detector.tuning import LOWEST_FS
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message
from pulsegen.recordings import suspicion
from pulsegen.recordings.account import Refusal
from pulsegen.recordings.scaling import in_counts
from pulsegen.recordings.series import GIVE_RATE, Floats, ReadOptions, Series, Skipped
from pulsegen.signals.evidence import Evidence, weigh
from pulsegen.signals.faults import at_adc_limits, bridge_failed_reads, unwrap_16_bits
from pulsegen.signals.resampling import starts_of_seconds, usual_step

_DAY_S = 86400
MAX_DURATION_S = 14 * _DAY_S
_LONGEST_GOOD_STEP_S = 1.25 / LOWEST_FS  # a little below the detector's rate, resampling still serves
_MARGIN_S = 600  # around a span that is asked for, in which the detector and the rules for a rhythm settle


def prepared(series: Series, options: ReadOptions) -> Series:
    count = len(series.counts)
    rate = (count - 1) / (series.duration_s or 1)
    length = f"That makes {count:,} samples in {series.duration_s:.1f} s, or {rate:.4g} a second."
    account = replace(series.guesses.account, length=length)
    notes = [*_notes_on_rate(series), *_notes_on_skipped(series.skipped)]
    try:
        _refuse_too_long(series)
        series = _around(series.guessing(account=account), options.span)
        return in_counts(_weighed(series if series.capture else _mended(series), options), options).noting(*notes)
    except PulsegenError as error:
        raise Refusal(error, account) from None


def _around(series: Series, span: tuple[float, float]) -> Series:
    """Without what lies far from the span. A capture whose times are yet to be corrected stays whole."""
    printed = series.capture
    start_s, end_s = span[0] - _MARGIN_S, span[1] + _MARGIN_S
    if (printed and (printed.paces or not printed.has_clock)) or (start_s <= 0 and end_s >= series.duration_s):
        return series
    part = series.between(start_s, end_s)
    return part if len(part.counts) > 1 and span[0] < part.time_s[-1] else series


def _refuse_too_long(series: Series) -> None:
    days = series.duration_s / _DAY_S
    if series.duration_s > MAX_DURATION_S:
        cause = f"{series.path} spans {days:.3g} days, and the limit is {MAX_DURATION_S // _DAY_S}. "
        raise PulsegenError(Message(cause, "Split it or, if its times are misread, give ", GIVE_RATE, "."))


def _mended(series: Series) -> Series:
    """On the file's own scale. A capture is left as the board saw it."""
    if unwrap_16_bits(series.counts):
        series = series.noting("Its values wrap at 16 bits, and are joined up again.").guessing(evidence=Evidence())
    failed = bridge_failed_reads(series.time_s, series.counts)
    series = series.guessing(failed_reads=failed, clipped_s=series.time_s[at_adc_limits(series.counts)])
    note = f"Bridged {failed:,} of its samples, which lie far from their neighbours, as failed reads do."
    return series.noting(note).guessing(evidence=Evidence()) if failed else series


def _weighed(series: Series, options: ReadOptions) -> Series:
    values = series.counts
    known = series.guesses.evidence  # from the trial of its column
    evidence = known if known.repeats else weigh(series.time_s, values)
    doubt = series.guesses.suspicion  # from its neighbours in the file
    if series.guesses.column and not options.column:
        own = suspicion.of_one(series.guesses.column[1], evidence)
        doubt = own if own and own.is_certain else doubt or own
    elif series.guesses.column and suspicion.is_ecg(series.guesses.column[1], evidence):
        doubt = suspicion.AN_ECG  # naming its column doesn't make it a pulse
    pinned = (values == values.min()) | (values == values.max())
    return series.guessing(evidence=evidence, suspicion=doubt, pinned=pinned, light=_light_of(series))


def _light_of(series: Series) -> Floats:
    """A second with no sample takes the next value."""
    starts = starts_of_seconds(series.time_s)
    sizes = np.maximum(1, np.diff(starts, append=len(series.counts)))
    return np.pad(np.add.reduceat(series.counts, starts) / sizes, (int(series.time_s[0]), 0), "edge")


def _notes_on_rate(series: Series) -> list[str]:
    step_s = usual_step(series.time_s)
    if step_s <= _LONGEST_GOOD_STEP_S:
        return []
    return [f"At {1 / step_s:.3g} samples a second, beats are unreliable. Record at {LOWEST_FS} or more."]


def _notes_on_skipped(skipped: Skipped) -> list[str]:
    if skipped.count > 1:
        return [f"Skipped {skipped.count} lines that hold no sample; the first is line {skipped.first_line}."]
    return [f"Skipped 1 line that holds no sample: line {skipped.first_line}."] if skipped.count else []
