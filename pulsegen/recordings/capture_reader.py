"""Reads a capture: the firmware's output or the original sketch's, as any terminal program logged it."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise, takewhile
from pathlib import Path
from statistics import median, mode

import numpy as np
from numpy.typing import NDArray

from pulsegen.capture.header import BANNER, FORMAT_VERSION, START, stated_period_us
from pulsegen.capture.lines import Sample, parse_sample
from pulsegen.dsp.detector.signal import Signal
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.account import SHOWN, Account, Taken
from pulsegen.recordings.capture_clock import SHORTEST_PERIOD_US, gaps_in, have_true_times, place_marks, timeline
from pulsegen.recordings.capture_log import NARROW, NO_CLOCK, WIDE, Log, meaning_in_file, width_of
from pulsegen.recordings.cells import Stamps
from pulsegen.recordings.column_names import is_time, time_unit
from pulsegen.recordings.lost_lines import timed
from pulsegen.recordings.series import GIVE_RATE, Capture, Floats, Ints, Lines, ReadOptions, Series
from pulsegen.recordings.wrappers import split_stamp

_LINES_TO_JUDGE = 200
_POWER_OF_TWO_WITHIN = 0.05  # octaves
_MOST_OVERSHOOT = 1.2  # of a low-pass's swing over its input's
_LEAST_STAMPED_S = 2  # to measure a rate by
_MOST_NOISE = 5  # lines, from a reset. With more skipped, the capture may be misread
_MOST_SKIPPED = 0.1  # of the samples, likewise
_SLOWEST_FS = 0.01
_DAY_S = 86400
_NO_TRUE_CLOCK = "In the plotter format, the rate follows the sensor's own clock, which can be 3% off."


def is_capture(head: list[str], options: ReadOptions) -> bool:
    texts = [text for line in head if (text := split_stamp(line)[1])]
    if any(START.search(text) for text in texts):
        return True
    samples = [sample for text in texts if (sample := parse_sample(text))]
    if 2 * len(samples) <= sum(not text.startswith("#") for text in texts):
        return False
    times = [sample.time_us for sample in samples if sample.time_us is not None]
    if len(times) < len(samples):
        return True
    # Three whole numbers could be a table too, but only a capture counts microseconds and filters its second column.
    as_table = options.column or options.time_column or options.time_unit or _has_other_names(texts)
    counts_us = len(times) > 1 and median(b - a for a, b in pairwise(times)) >= SHORTEST_PERIOD_US
    return not as_table and counts_us and _is_filtered(samples)


def _has_other_names(texts: list[str]) -> bool:
    above = list(takewhile(lambda text: not parse_sample(text), texts))
    names = above[-1].lstrip("# ").lower().split() if above else []
    if len(names) != NARROW or not all(re.fullmatch(r"[^\W\d][\w()\[\]]*", name) for name in names):
        return False
    return bool(is_time(names[0]) or time_unit(names[0])) and names[1:] != ["raw", "filtered"]


def _is_filtered(samples: list[Sample]) -> bool:
    """A band-pass swings around 0, and a low-pass follows its input at a scale that is a power of two."""
    raw, filtered = np.array([(sample.raw, sample.filtered) for sample in samples], float).T
    if samples[0].channels or filtered.min() <= 0 <= filtered.max():
        return True
    octaves = np.log2(abs(filtered.mean()) / max(abs(raw.mean()), 1))
    is_power_of_two = abs(octaves - round(octaves)) < _POWER_OF_TWO_WITHIN
    return bool(is_power_of_two and filtered.std() <= _MOST_OVERSHOOT * 2**octaves * raw.std())


def _usual_width(block: str) -> int:
    lines = block.split("\n", _LINES_TO_JUDGE)[:_LINES_TO_JUDGE]
    meanings = (meaning_in_file(split_stamp(line)[1]) for line in lines)
    if widths := [width_of(meaning) for meaning in meanings if isinstance(meaning, Sample)]:
        return mode(widths)
    return WIDE if f"{BANNER}2" in block else NARROW


def read_capture(path: Path, lines: Iterable[str], options: ReadOptions) -> Series:
    """Each of `lines` may be several, with newlines between them."""
    log = _read_log(path, iter(lines))
    clock, raw, filtered, channels = _take_true_samples(path, log)
    steps_us, segments = timeline(
        clock, log.breaks, channels is not None, lambda: _plotter_period_us(path, log, options)
    )
    time_s = np.cumsum(steps_us) / 1e6
    marks, notes = place_marks(log, clock, time_s)
    capture = Capture(
        segments,
        filtered,
        channels,
        called_saturated=_called_saturated(log.signals, len(clock)),
        light_changes_s=time_s[log.light_changes].tolist(),
        marks=marks,
        untimed_gaps_s=[float(time_s[segment.start]) for segment in segments if segment.follows_untimed_gap],
        restarts=sum(segment.restart for segment in segments),
    )
    if clock[0] == NO_CLOCK and capture.sensor and capture.sensor.keeps_own_time:
        notes.append(_NO_TRUE_CLOCK)
    counted = Lines(samples=len(clock), header=log.comments, other_channels=0, skipped=log.skipped.count)
    series = Series(path, time_s, raw, gaps_in(steps_us, segments), capture, skipped=log.skipped, lines=counted).noting(
        *notes
    )
    if clock[0] == NO_CLOCK:
        _, doubt = timed(raw, np.arange(len(raw)), log.strays, 1e6 / segments[0].period_us)
        series = series.guessing(doubt=doubt)
    taken = list(map(Taken, log.line[:SHOWN], raw[:SHOWN].tolist(), time_s[:SHOWN].tolist()))
    is_sure = bool(capture.header) and log.skipped.count <= _MOST_NOISE + _MOST_SKIPPED * len(raw)
    why = "by its header" if capture.header else "by the look of its lines"
    series = series.guessing(account=Account({"Kind": f"a capture, {why}"}, taken, is_sure))
    needs_rate = any(clock[each.start] == NO_CLOCK and not stated_period_us(each.header) for each in segments)
    ignored = ["column", "time_column", "time_unit", "decimal"] + ([] if needs_rate else ["rate"])
    return series.ignoring("It is a capture, with its own times and columns", *ignored)


def _read_log(path: Path, blocks: Iterator[str]) -> Log:
    first = list(islice(blocks, 1))
    log = Log(_usual_width("".join(first)))
    log.read(chain(first, blocks))
    versions = [found.header.get("format", "") for found in log.breaks.values()]
    known = FORMAT_VERSION if log.width == WIDE or "1" in versions else 1  # format 2 has five columns
    if newer := [each for each in versions if re.fullmatch(r"[0-9]+", each) and int(each) > known]:
        raise PulsegenError(f"{path} is in format {newer[0]}, from a newer pulsegen. Upgrade pulsegen to read it.")
    log.drop_cut_last_line()
    return log


def _take_true_samples(path: Path, log: Log) -> tuple[Ints, Floats, Ints, Ints | None]:
    """Their clock, raw and filtered values, and channels. The log then counts in these samples alone."""
    columns = log.take_columns()
    clock, raw, filtered = columns[:NARROW]
    channels = columns[NARROW:]
    is_kept = have_true_times(clock, log.breaks)
    if len(channels):
        is_kept &= raw == channels.sum(axis=0) // 2
    if is_kept.sum() < 2:
        unread = Message(f"Line {log.skipped.first_line} is none. Take off what wraps it with ", Named("strip"), ".")
        cure = unread if log.skipped.count > _MOST_NOISE else "Record again with `pulsegen monitor --output`."
        raise PulsegenError(Message(f"{path} holds fewer than two samples. ", cure))
    log.drop(np.flatnonzero(~is_kept).tolist())
    kept_channels = channels[:, is_kept] if len(channels) else None
    return clock[is_kept], raw[is_kept].astype(np.float64), filtered[is_kept], kept_channels


def _called_saturated(signals: list[tuple[int, Signal]], count: int) -> NDArray[np.bool_]:
    called = np.zeros(count, bool)
    for (start, signal), (end, _) in pairwise([*signals, (count, Signal.NO_PULSE)]):
        if signal is Signal.SATURATED:
            called[start:end] = True
    return called


def _plotter_period_us(path: Path, log: Log, options: ReadOptions) -> int:
    fs = options.rate or _rate_by_stamps(log.stamps) or options.plotter_fs
    if not fs:
        cause = f"{path} is in the plotter format, with no header to give its rate."
        raise PulsegenError(Message(cause, " Add ", GIVE_RATE, "."))
    return max(SHORTEST_PERIOD_US, round(1e6 / max(fs, _SLOWEST_FS)))


def _rate_by_stamps(stamps: list[tuple[int, str]]) -> float | None:
    if len(stamps) < 2:
        return None
    (first, began), (last, ended) = stamps
    seconds = (Stamps().seconds(ended) - Stamps().seconds(began)) % _DAY_S
    return (last - first) / seconds if seconds > _LEAST_STAMPED_S else None
