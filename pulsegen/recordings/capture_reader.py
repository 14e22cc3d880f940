"""Reads a capture: the firmware's output or the original sketch's, as any terminal program logged it."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise, takewhile
from pathlib import Path
from statistics import median, mode

import numpy as np
from numpy.typing import NDArray

from pulsegen.capture.capture import Capture, PlacedMark
from pulsegen.capture.header import BANNER, FORMAT_VERSION, START, header_filter, stated_period_us
from pulsegen.capture.lines import CLOCK_WRAP_US, SHORTEST_PERIOD_US, Sample, parse_sample
from pulsegen.capture.samples import NO_CLOCK
from pulsegen.dsp.detector.signal import Signal
from pulsegen.dsp.filters.models import stream_filter
from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named
from pulsegen.recordings.account import SHOWN, Account, Taken
from pulsegen.recordings.capture_log import NARROW, WIDE, Log, as_printed, meaning_in_file, width_of
from pulsegen.recordings.cells import Stamps
from pulsegen.recordings.column_names import is_time, time_unit
from pulsegen.recordings.lost_lines import with_lost_time
from pulsegen.recordings.series import (
    GIVE_RATE,
    Floats,
    Ints,
    Lines,
    Mark,
    Printed,
    ReadOptions,
    Segment,
    Series,
    Skipped,
)
from pulsegen.recordings.text.wrappers import split_stamp
from pulsegen.sensors.catalogue import sensor_of
from pulsegen.sensors.sensor import Sensor
from pulsegen.signals.resampling import DEFAULT_PERIOD_US

_LINES_TO_JUDGE = 200
_POWER_OF_TWO_WITHIN = 0.05  # octaves
_MOST_OVERSHOOT = 1.2  # of a low-pass's swing over its input's
_LEAST_STAMPED_S = 2  # to measure a rate by
_MOST_NOISE = 5  # lines, from a reset. With more skipped, the capture may be misread
_MOST_SKIPPED = 0.1  # of the samples, likewise
_SLOWEST_FS = 0.01
_DAY_S = 86400
_LEAST_STEPS = 10  # to measure a period by
_BOARDS_SLACK = 0.02  # of the stated period
_SENSORS_SLACK = 0.15  # a sensor with a clock of its own has steps as uneven as that is off


def is_capture(head: list[str], options: ReadOptions) -> bool:
    texts = [text for line in head if (text := split_stamp(line)[1])]
    if any(START.search(as_printed(text)) for text in texts):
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


def read_capture(path: Path, blocks: Callable[[], Iterator[str]], options: ReadOptions) -> Series:
    """Each block may be several lines, with newlines between them."""
    log = _read_log(path, blocks(), DEFAULT_PERIOD_US)
    needs_rate = _needs_rate(log.capture)
    if needs_rate:
        log = _read_log(path, blocks(), _plotter_period_us(path, log, options))
    capture = log.capture
    left_out = [*log.unread, *capture.spoiled, *capture.repeated]
    skipped = Skipped(len(left_out), min(left_out, default=0))
    if capture.timeline.samples < 2:
        unread = Message(f"Line {skipped.first_line} is none. Take off what wraps it with ", Named("strip"), ".")
        cure = unread if skipped.count > _MOST_NOISE else "Record again with `pulsegen monitor --output`."
        raise PulsegenError(Message(f"{path} holds fewer than two samples. ", cure))

    time_s = np.asarray(capture.samples.time_us) / 1e6
    raw = np.asarray(capture.samples.raw, np.float64)
    printed = _printed(capture, time_s)
    counted = Lines(samples=len(raw), header=log.comments, other_channels=0, skipped=skipped.count)
    gaps_at = np.array(capture.timeline.gaps_at, np.int64)
    series = _with_marks(Series(path, time_s, raw, gaps_at, printed, skipped=skipped, lines=counted), capture)
    if not printed.has_clock and not any(capture.samples.bpm):  # the board's own rate would tell the time better
        true_s = with_lost_time(path, raw, time_s, log.strays, 1e6 / printed.segments[0].period_us)
        marks = (
            mark._replace(time_s=mark.time_s + np.interp(mark.time_s, time_s, true_s - time_s))
            for mark in series.all_marks
        )
        series = replace(series, time_s=true_s, all_marks=tuple(marks))

    lines = [number for number in log.first_lines if number not in left_out]
    taken = list(map(Taken, lines, raw[:SHOWN].tolist(), time_s[:SHOWN].tolist()))
    is_sure = bool(printed.header) and skipped.count <= _MOST_NOISE + _MOST_SKIPPED * len(raw)
    why = "by its header" if printed.header else "by the look of its lines"
    series = series.guessing(account=Account({"Kind": f"a capture, {why}"}, taken, is_sure))
    ignored = ["column", "time_column", "time_unit", "decimal"] + ([] if needs_rate else ["rate"])
    return series.ignoring("It is a capture, with its own times and columns", *ignored)


def _read_log(path: Path, blocks: Iterator[str], period_us: int) -> Log:
    first = list(islice(blocks, 1))
    capture = Capture(period_us, remembered=None)
    log = Log(capture, _usual_width("".join(first)))
    log.read(chain(first, blocks))
    if log.last and _is_cut_short(log.last[0], capture):
        log.unread.append(log.last[1])
    elif log.last:
        capture.add(*log.last)
    capture.finish()

    versions = [header.get("format", "") for header in capture.headers.values()]
    known = FORMAT_VERSION if log.width == WIDE or "1" in versions else 1  # format 2 has five columns
    if newer := [each for each in versions if re.fullmatch(r"[0-9]+", each) and int(each) > known]:
        raise PulsegenError(f"{path} is in format {newer[0]}, from a newer pulsegen. Upgrade pulsegen to read it.")
    return log


def _is_cut_short(last: Sample, capture: Capture) -> bool:
    """A last value that has no line end may not be what the filter must have given."""
    spec = header_filter(capture.board.header)
    raw = capture.samples.raw[max(capture.headers) :]
    if spec is None or not raw:
        return False
    before, due = deque(stream_filter(spec, np.append(raw, last.raw)), maxlen=2)
    return before == capture.samples.filtered[-1] and due != last.filtered


def _needs_rate(capture: Capture) -> bool:
    clock_us = capture.samples.clock_us
    return bool(clock_us) and clock_us[0] == NO_CLOCK and not stated_period_us(capture.headers[0])


def _printed(capture: Capture, time_s: Floats) -> Printed:
    samples = capture.samples
    joins = capture.timeline.joins
    return Printed(
        list(_segments(capture)),
        np.asarray(samples.filtered),
        np.reshape(samples.channels, (-1, 2)).T if samples.channels else None,
        called_saturated=_called_saturated(capture.signals, len(time_s)),
        light_changes_s=[float(time_s[index]) for index in capture.light_changes if index < len(time_s)],
        untimed_gaps_s=[float(time_s[join.before]) for join in joins if join.is_untimed],
        paces=capture.timeline.paces,
        shown_bpm=np.asarray(samples.bpm) if len(samples.bpm) == len(time_s) else None,
        has_clock=samples.clock_us[0] != NO_CLOCK,
    )


def _segments(capture: Capture) -> Iterator[Segment]:
    time_us = np.asarray(capture.samples.time_us)
    joins = capture.timeline.joins
    header = capture.headers[0]
    period_us = None
    for join, end in zip(joins, [*(each.before for each in joins[1:]), len(time_us)], strict=True):
        header = capture.headers.get(join.before, header)
        sensor = sensor_of(header, bool(capture.samples.channels))
        period_us = _period_us(np.diff(time_us[join.before : end]), stated_period_us(header) or period_us, sensor)
        yield Segment(join.before, period_us, header, sensor, join.is_restart, join.follows_loss)


def _period_us(steps: Ints, known_us: int | None, sensor: Sensor | None) -> int:
    """For the detector. Few steps, or steps near the known period, say nothing against it."""
    usual = int(np.median(steps)) if len(steps) else 0
    slack = _SENSORS_SLACK if sensor and sensor.keeps_own_time else _BOARDS_SLACK
    if known_us and (len(steps) + 1 < _LEAST_STEPS or abs(usual / known_us - 1) < slack):
        return max(known_us, SHORTEST_PERIOD_US)
    return max(usual, SHORTEST_PERIOD_US)


def _with_marks(series: Series, capture: Capture) -> Series:
    clock_us = np.asarray(capture.samples.clock_us)
    marks = []
    for mark in capture.marks:
        time_s = _moment_of(mark, clock_us, series.time_s) if mark.is_stray else mark.time_s
        if time_s is not None:
            marks.append(Mark(time_s, mark.line.text, mark.is_undone))
        elif not mark.is_undone:
            why = f"no sample has its time of {mark.line.time_us} microseconds"
            series = series.noting(f"The mark {mark.line.text!r} is left out, because {why}.")
    return series.marking(*marks)


def _moment_of(mark: PlacedMark, clock_us: Ints, time_s: Floats) -> float | None:
    """A mark that was added by hand counts by its time, and not by its line."""
    if clock_us[0] == NO_CLOCK:
        return mark.time_s
    late_s = (mark.line.time_us - clock_us) % CLOCK_WRAP_US / 1e6
    fitting = np.flatnonzero(late_s <= np.diff(time_s, append=time_s[-1]))
    if len(fitting):
        # A clock that wraps or restarts shows a time more than once. The mark's place in the file settles that.
        index = fitting[np.argmin(abs(fitting - mark.below))]
        return float(time_s[index] + late_s[index])
    return 0.0 if not mark.below and mark.line.time_us < clock_us[0] else None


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
