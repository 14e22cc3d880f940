"""The header that a board prints as it starts: how it is written, and what can be read from it."""

import re

from pulsegen.dsp.detector.signal import Polarity
from pulsegen.dsp.filters.report import Report
from pulsegen.dsp.filters.spec import ADC_BITS, DEFAULT_MULTIPLIER, Cascade, Filter
from pulsegen.dsp.filters.stability import is_stable
from pulsegen.errors import PulsegenError
from pulsegen.sensors.catalogue import DEFAULT_MODEL, sensor_of

Header = dict[str, str]

FORMAT_VERSION = 2  # the newest. Only lines with channels need it, so all others are printed as format 1
BANNER = "# pulsegen format="
# Where a board's output begins: pulsegen's first line, or the original sketch's.
START = re.compile(r"# ?pulsegen format=\d|# ?bandpass IIR filter")
HEADER_REQUEST = b"\x05"  # ASCII's "who are you?", which every sketch but an AVR's answers
# The Serial Plotter draws every word of a line that has no colon. In a line with one, it draws only name:value.
PLOTTER_COMMENT_END = " :"

SETTING = re.compile(r"\b([a-z_][a-z_0-9]*)=([-\w.]{1,24}(?:(?:,-?\d{1,20}){5})?)", re.ASCII)
_DIRECTIONS: dict[str, Polarity] = {"up": "up", "down": "down"}


def header_lines(settings: list[Header], plotter: bool, has_channels: bool = False) -> list[str]:
    lines = [f"{BANNER}{FORMAT_VERSION if has_channels else 1}"]
    for line in settings:
        lines.append("# " + " ".join(f"{name}={value}" for name, value in line.items()))
    if plotter:
        return [line + PLOTTER_COMMENT_END for line in lines]
    return [*lines, "# microsec raw filtered red ir" if has_channels else "# microsec raw filtered"]


def filter_settings(report: Report) -> list[Header]:
    """The header's lines about the filter."""
    spec = report.filter
    if spec.gives_sum:
        return [{name: str(getattr(spec, name)) for name in ("kind", "multiplier", "a1", "a2", "form", "rounding")}]
    summary = {"kind": report.kind, "sections": str(len(spec.sections)), "gain": f"{report.gain:.7g}"}
    rows = [{f"section{number}": ",".join(map(str, row))} for number, row in enumerate(spec.sections, 1)]
    return [summary, *rows]


def parse_settings(line: str) -> Header:
    """The name=value pairs of a header line. The original's "period=33332 usec" becomes period_us."""
    pairs = dict(SETTING.findall(line))
    if "period" in pairs:
        pairs["period_us"] = pairs.pop("period")
    return pairs


def naming_its_sensor(header: Header) -> Header:
    """The first sensor's header leaves its name out. An empty one stays empty."""
    return {"sensor": DEFAULT_MODEL} | header if header else header


def header_filter(header: Header) -> Filter | None:
    sensor = sensor_of(header)
    try:
        spec = _filter_in(header, sensor.bits if sensor else ADC_BITS)
    except (KeyError, ValueError, PulsegenError):
        return None
    return spec if is_stable(spec) else None


def _filter_in(header: Header, input_bits: int) -> Filter:
    if "sections" in header:
        rows = (header[f"section{number}"].split(",") for number in range(1, int(header["sections"]) + 1))
        return Cascade(tuple(tuple(map(int, row)) for row in rows), input_bits)
    numbers = {name: int(header[name]) for name in ("multiplier", "a1", "a2")}
    words = {name: header[name] for name in ("form", "rounding", "kind")}
    return Filter(**numbers, **words, input_bits=input_bits)  # type: ignore[arg-type]


def filtered_scale(header: Header) -> float:
    """Roughly how many times the signal's size the filtered column has."""
    stated = header.get("gain") or header.get("multiplier", "")
    return float(stated) if re.fullmatch(r"\d{1,10}(\.\d+)?", stated, re.ASCII) else DEFAULT_MULTIPLIER


def stated_period_us(header: Header) -> int | None:
    period = header.get("period_us", "")
    return int(period) if re.fullmatch(r"[1-9]\d{1,7}", period) else None


def stated_pulse(header: Header) -> Polarity | None:
    return _DIRECTIONS.get(header.get("pulse", ""))
