import click

from pulsegen.cli.filter_report import draw, filter_json, filter_rows, warnings_about
from pulsegen.cli.flags import command
from pulsegen.cli.output import for_command, say, say_copies, show_json, show_table, warn
from pulsegen.dsp.filters.band_search import TOLERANCE, Candidate
from pulsegen.dsp.filters.report import Report, check
from pulsegen.dsp.filters.spec import AnyFilter
from pulsegen.errors import PulsegenError
from pulsegen.firmware.plan import make_plan
from pulsegen.settings.call import Call
from pulsegen.settings.edit import update_file
from pulsegen.settings.filter_choice import ChosenFilter, WantedBand, choice_of, choose_filter, for_design
from pulsegen.settings.filter_keys import COEFFICIENT_KEYS, DESIGN_KEYS, SECTION_KEYS
from pulsegen.settings.layers import Layers, read_layers
from pulsegen.settings.option import Values
from pulsegen.settings.options import Settings


@command
def design(call: Call) -> None:
    """Find integer coefficients for a band."""
    layers = call.layers(may_be_new=call.filtering.write)
    bits = layers.settings.sensor.bits
    settings = for_design(layers.settings, layers.flags, bits)
    with layers.locating_errors():
        choice = choice_of(settings, bits)
    if isinstance(choice, WantedBand):
        _design_band(call, layers, choice)
    else:
        _design_cascade(call, layers, settings)


def _design_cascade(call: Call, layers: Layers, settings: Settings) -> None:
    with layers.locating_errors():
        chosen = choose_filter(settings, settings.sensor.bits)
    report = check(chosen.spec, settings.fs)
    warnings = warnings_about(chosen, report, layers)
    warn(*warnings)
    draw(chosen, settings.fs, call.options.plot)
    if call.filtering.write:
        values: Values = {"sections": [list(row) for row in chosen.spec.sections]}
        retired = DESIGN_KEYS | COEFFICIENT_KEYS | {"multiplier"}
        if report.kind == "other":
            retired.add("kind")
        else:
            values = {"kind": report.kind} | values
        _save(layers, chosen.spec, values, retired)
    if call.options.json:
        extras: Values = {"edge_error": _edge_error(report, settings), "runners_up": []}
        show_json(
            filter_json(chosen.spec, settings.fs, report) | extras | {"warnings": list(map(for_command, warnings))}
        )
    else:
        show_table(filter_rows(report))


def _edge_error(report: Report, settings: Settings) -> float | None:
    edges = [(report.low_hz, settings.low), (report.high_hz, settings.high)]
    return max((abs(found / wanted - 1) for found, wanted in edges if wanted), default=None)


def _design_band(call: Call, layers: Layers, wanted: WantedBand) -> None:
    fs = wanted.band.fs
    if not (layers.settings.low or layers.settings.high):
        say("No band is given, so this is the default one. --low and --high choose another.")
    with layers.locating_errors():
        best = wanted.search()
    report = check(best.filter, fs)
    warnings = warnings_about(ChosenFilter(best.filter), report, layers)
    warn(*warnings)
    if not report.suits_a_pulse:
        say("That is no band for a pulse. `pulsegen filter` writes a header for it, with no sketch.")
    if best.error > TOLERANCE:
        warn(f"With multiplier {wanted.multiplier} an edge is {best.error:.0%} off. Leave it out to have one chosen.")
    draw(ChosenFilter(best.filter), fs, call.options.plot)
    if call.filtering.write:
        _save(layers, best.filter, _band_values(layers, best), DESIGN_KEYS | SECTION_KEYS)
    if call.options.json:
        runners_up = [_coefficients(each) | _edges(each) for each in best.runners_up]
        extras = {"edge_error": best.error, "runners_up": runners_up, "warnings": warnings}
        show_json(filter_json(best.filter, fs, report) | extras)
        return
    show_table(filter_rows(report))
    click.echo()
    rows = [_row("best", best), *(_row("runner-up", each) for each in best.runners_up)]
    show_table(rows, ["", "multiplier", "a1", "a2", "low Hz", "high Hz", "worse edge off"])


def _coefficients(candidate: Candidate) -> Values:
    return dict(zip(("multiplier", "a1", "a2"), candidate.filter.denominator, strict=True))


def _edges(candidate: Candidate) -> Values:
    return {"low_hz": candidate.low_hz, "high_hz": candidate.high_hz, "edge_error": candidate.error}


def _row(rank: str, candidate: Candidate) -> list[str]:
    edges = [f"{candidate.low_hz:.4f}", f"{candidate.high_hz:.4f}", f"{candidate.error:.1%}"]
    return [rank, *map(str, candidate.filter.denominator), *edges]


def _band_values(layers: Layers, best: Candidate) -> Values:
    values: Values = {name: layers.flags[name] for name in ("form", "rounding") if name in layers.flags}
    values |= _coefficients(best)
    if layers.file.values.get("kind", "bandpass") != "bandpass":
        values["kind"] = "bandpass"
    return values


def _save(layers: Layers, spec: AnyFilter, values: Values, retired: set[str]) -> None:
    file = layers.file
    if file.values.get("fs") != layers.settings.fs:  # coefficients mean nothing without their fs
        values = values | {"fs": layers.settings.fs}
        retired = retired | {"mains"}
    say_copies(update_file(file, values, sorted(retired)))
    say(f"Wrote {spec} to {file.path}.")
    try:
        make_plan(read_layers(file.path, {}).settings)
    except PulsegenError as error:
        warn(f"`pulsegen build` will refuse the file as it stands: {for_command(error.message)}")
