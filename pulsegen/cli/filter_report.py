"""How `check`, `design` and `filter` show a filter."""

from pathlib import Path
from typing import Any

from pulsegen.cli.output import say_copies
from pulsegen.dsp.filters.bounds import SectionBounds, bits_for
from pulsegen.dsp.filters.cascade.ideals import Butterworth
from pulsegen.dsp.filters.naming import KIND_NAMES
from pulsegen.dsp.filters.report import WEAK_PULSE_COUNTS, Report, gains_in_words
from pulsegen.dsp.filters.spec import Filter
from pulsegen.dsp.filters.stability import is_stable, poles
from pulsegen.dsp.filters.units import has_apply, largest_applied
from pulsegen.saving import save
from pulsegen.settings.filter_choice import ChosenFilter
from pulsegen.settings.layers import Layers

Row = tuple[str, str]


def filter_json(spec: Filter, fs: float, report: Report | None) -> dict[str, Any]:
    """What a filter doesn't have is null: a cascade has no single a1, and a refused filter no report."""
    result = {
        "stable": is_stable(spec),
        "fs": fs,
        "kind": report.kind if report else spec.kind,
        **{name: getattr(spec, name) if spec.gives_sum else None for name in ("multiplier", "a1", "a2")},
        "form": spec.form,
        "rounding": spec.rounding,
        "sections": spec.sections,
        "input_bits": spec.input_bits,
        "poles": [[pole.real, pole.imag] for pole in poles(spec)],
    }
    for name in ("gain", "shift", "peak_hz", "peak_gain", "peak_db", "low_hz", "high_hz", "settling_s", "impulse_sum"):
        result[name] = getattr(report, name, None)
    bounds = report.bounds if report else None
    return result | {
        "max_abs_acc": bounds and bounds.largest,
        "max_abs_state": bounds and bounds.state,
        "max_abs_partial_sum": bounds and bounds.partial_sum,
        "max_abs_output": bounds and bounds.output,
        "max_rounding_error": bounds and bounds.rounding_error,
        "max_error_at_rest": bounds and bounds.at_rest,
    }


def apply_rows(report: Report, chosen: ChosenFilter) -> list[Row]:
    """What a header's user most needs to know."""
    spec = report.filter
    if not has_apply(spec):
        return [("apply()", "there is none, since its result would pass 32 bits")]
    largest = largest_applied(spec)
    where = "at the most" if report.kind == "other" else "in the pass band"
    rows = [
        ("apply()", f"a gain of {report.own_gain:.3g} {where}"),
        ("", f"samples from -{spec.full_scale:,} to {spec.full_scale:,} give results from -{largest:,} to {largest:,}"),
    ]
    if bits_for(largest) > 16:
        rows.append(("", "that passes 16 bits, so keep the result in an int32_t"))
    return [*rows, ("Design", str(chosen.aim))] if isinstance(chosen.aim, Butterworth) else rows


def filter_rows(report: Report, *, for_pulse: bool = True) -> list[Row]:
    """With `for_pulse`, a band that suits a pulse is given in beats a minute too."""
    spec = report.filter
    for_pulse = for_pulse and report.suits_a_pulse
    places = [f"{pole:.5f}" if pole.imag else f"{pole.real:.5f}" for pole in report.poles]
    if len(places) > 2:
        places = [f"{len(places)}, up to {abs(report.poles[0]):.5f} from the origin"]
    shared = [
        ("Poles", f"{' and '.join(places)}: stable"),
        _band_row(report, for_pulse),
        ("Settling", f"{report.settling_s:.3g} s to within 1% after a step"),
    ]
    rows = _sum_rows(report, shared, for_pulse) if spec.gives_sum else _cascade_rows(report, shared)
    return [*rows, ("Proven bounds", f"for any input in -{spec.full_scale}..{spec.full_scale}:"), *_bound_rows(report)]


def _frequency(hz: float, for_pulse: bool) -> str:
    return f"{hz:.4f} Hz ({60 * hz:.1f} bpm)" if for_pulse else f"{hz:.5g} Hz"


def _band_row(report: Report, for_pulse: bool) -> Row:
    if report.kind == "other":
        return "Response", gains_in_words(report)
    low = _frequency(report.low_hz, for_pulse)
    high = _frequency(report.high_hz, for_pulse)
    bands = {"highpass": f"from {low}", "notch": f"it stops {low} to {high}"}
    return "-3 dB edges", bands.get(report.kind, f"{low} to {high}")


def _sum_rows(report: Report, shared: list[Row], for_pulse: bool) -> list[Row]:
    spec = report.filter
    peak = _frequency(report.peak_hz, for_pulse)
    rows = [
        ("Filter", spec.transfer_function),
        ("", f"multiplier = {spec.multiplier}, a1 = {spec.a1}, a2 = {spec.a2}; {spec.form} form, {spec.rounding}"),
        ("Peak", f"{peak}, gain {report.peak_gain:.4f} ({report.peak_db:.2f} dB)"),
        *shared,
        ("Worst gain", f"{report.impulse_sum:.4f}, the sum of the absolute impulse response"),
        ("Rounding error", f"at most {report.bounds.rounding_error:.0f} in the printed value"),
    ]
    if for_pulse:
        weak_share = 10 ** (report.weak_pulse_error_db / 20)
        rows.append(("", f"{weak_share:.0%} of the signal on a pulse of {WEAK_PULSE_COUNTS} counts"))
    return rows


def _cascade_rows(report: Report, shared: list[Row]) -> list[Row]:
    error, at_rest = (value / report.gain for value in (report.bounds.rounding_error, report.bounds.at_rest))
    own = f"{report.own_gain:.3g} of it is the design's own"
    return [
        ("Filter", f"a {KIND_NAMES[report.kind]} for {report.filter.input_bits} bits at fs = {report.fs:g} Hz"),
        *((f"Section {n}", section.transfer_function) for n, section in enumerate(report.filter.stages, 1)),
        ("Gain", f"{report.gain:.6g} in the pass band: {own}, and the rest is a shift of {report.shift}"),
        *shared,
        ("Rounding error", f"at most {error:.2f} input counts, and {at_rest:.2f} at rest"),
    ]


def _bound_rows(report: Report) -> list[Row]:
    def sizes(bounds: SectionBounds) -> list[str]:
        name = "w" if report.filter.stages[0].form == "canonical" else "y"
        sum_bits = bits_for(bounds.partial_sum)
        is_wrapped = sum_bits > 32 >= bits_for(bounds.largest)
        return [
            f"|{name}| <= {bounds.state:,} ({bits_for(bounds.state)} bits)",
            f"|acc| <= {bounds.acc:,} ({bits_for(bounds.acc)} bits)",
            f"partial sums <= {bounds.partial_sum:,} ({'modulo 32' if is_wrapped else sum_bits} bits)",
        ]

    if len(each := report.bounds.sections) == 1:
        return [("", size) for size in sizes(each[0])]
    return [("", f"section {n}: {', '.join(sizes(bounds)[:2])}") for n, bounds in enumerate(each, 1)]


def warnings_about(chosen: ChosenFilter, report: Report, layers: Layers) -> list[str]:
    """For a design that need not be for a pulse."""
    about_pulses = report.warnings if report.suits_a_pulse else ()
    return [*layers.answers(chosen.unused), *chosen.warnings, *about_pulses]


def draw(chosen: ChosenFilter, fs: float, path: Path | None, *, for_pulse: bool = True) -> None:
    if path:
        from pulsegen.plots.figure import as_bytes
        from pulsegen.plots.filter_plot import draw_filter

        figure = draw_filter(chosen.spec, fs, chosen.ideal, for_pulse=for_pulse)
        say_copies(save(path, as_bytes(figure, path.suffix)))
