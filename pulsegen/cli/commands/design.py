from dataclasses import replace
from pathlib import Path

import click

from pulsegen.cli import flags
from pulsegen.cli.filter_report import draw, filter_json, filter_rows, warnings_about
from pulsegen.cli.output import for_command, say, say_copies, show_json, show_table, warn
from pulsegen.cli.steps import chosen
from pulsegen.dsp.filters.band_search import DEFAULT_BAND_HZ, TOLERANCE, Candidate
from pulsegen.dsp.filters.report import Report, check
from pulsegen.dsp.filters.spec import Filter
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.firmware.plan import make_plan
from pulsegen.settings.earlier import Asked, forget_flags
from pulsegen.settings.edit import update_file
from pulsegen.settings.filter_choice import ChosenFilter, WantedBand, choice_of, choose_filter
from pulsegen.settings.filter_keys import COEFFICIENT_KEYS, DESIGN_KEYS, SECTION_KEYS
from pulsegen.settings.kinds import amount
from pulsegen.settings.layers import Layers, overlay, read_layers
from pulsegen.settings.option import Values
from pulsegen.settings.options import FILTER_KEYS, Settings


@flags.command
@click.option("--low-bpm", type=flags.Checked(amount("BPM")), help="--low, in beats a minute.")
@click.option("--high-bpm", type=flags.Checked(amount("BPM")), help="--high, in beats a minute.")
@click.option("--write", is_flag=True, help="Save the result in the settings file, keeping its comments.")
@flags.plot_option
@flags.json_option
@flags.firmware_options(["fs", "mains", *(key for key in FILTER_KEYS if key not in COEFFICIENT_KEYS)])
def design(
    asked: Asked, low_bpm: float | None, high_bpm: float | None, write: bool, plot: Path | None, as_json: bool
) -> None:
    """Find integer coefficients for a band."""
    for edge, bpm in (("low", low_bpm), ("high", high_bpm)):
        if bpm and edge in asked.typed:
            raise WrongCall(f"Give --{edge} or --{edge}-bpm, not both.")
        if bpm:
            asked = replace(asked, typed=asked.typed | {edge: f"{bpm}bpm"})
    layers = _with_a_band(chosen(asked, may_be_new=write).layers)
    with layers.locating_errors():
        choice = choice_of(layers.settings, layers.settings.sensor.own_bits)
    if isinstance(choice, Filter):
        raise PulsegenError(
            "This low-pass has nothing to design. Give it --high with no --low or --multiplier, or add --kind bandpass."
        )
    if isinstance(choice, WantedBand):
        _design_band(layers, choice, write, plot, as_json)
    else:
        _design_cascade(layers, write, plot, as_json)


def _with_a_band(layers: Layers) -> Layers:
    """Coefficients are what is sought, so any that are given make way for the default band."""
    if not layers.given.keys() & COEFFICIENT_KEYS:
        return layers
    band: Values = dict(zip(("low", "high"), DEFAULT_BAND_HZ, strict=True))
    own = {name: value for name, value in layers.flags.items() if name in layers.typed}
    return replace(layers, flags=overlay(layers.flags, band) | own)


def _design_cascade(layers: Layers, write: bool, plot: Path | None, as_json: bool) -> None:
    settings = layers.settings
    with layers.locating_errors():
        made = choose_filter(settings, settings.sensor.own_bits)
    report = check(made.spec, settings.fs)
    warnings = warnings_about(made, report, layers)
    warn(*warnings)
    draw(made, settings.fs, plot)
    if write:
        values: Values = {"sections": [list(row) for row in made.spec.sections]}
        retired = DESIGN_KEYS | COEFFICIENT_KEYS | {"multiplier"}
        if report.kind == "other":
            retired.add("kind")
        else:
            values = {"kind": report.kind} | values
        _save(layers, made.spec, values, retired)
    if as_json:
        extras: Values = {"edge_error": _edge_error(report, settings), "runners_up": []}
        show_json(filter_json(made.spec, settings.fs, report) | extras | {"warnings": list(map(for_command, warnings))})
    else:
        show_table(filter_rows(report))


def _edge_error(report: Report, settings: Settings) -> float | None:
    if report.kind == "other":
        return None
    edges = [(report.low_hz, settings.low), (report.high_hz, settings.high)]
    return max((abs(found / wanted - 1) for found, wanted in edges if wanted), default=None)


def _design_band(layers: Layers, wanted: WantedBand, write: bool, plot: Path | None, as_json: bool) -> None:
    fs = wanted.band.fs
    if (wanted.band.low_hz, wanted.band.high_hz) == DEFAULT_BAND_HZ:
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
    draw(ChosenFilter(best.filter), fs, plot)
    if write:
        _save(layers, best.filter, _band_values(layers, best), DESIGN_KEYS | SECTION_KEYS)
    if as_json:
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


def _save(layers: Layers, spec: Filter, values: Values, retired: set[str]) -> None:
    file = layers.file
    if file.values.get("fs") != layers.settings.fs:  # coefficients mean nothing without their fs
        values = values | {"fs": layers.settings.fs}
        retired = retired | {"mains"}
    say_copies(update_file(file, values, sorted(retired)))
    forget_flags({*values, *retired})
    say(f"Wrote {spec} to {file.path}.")
    try:
        make_plan(read_layers(file.path, {}).settings)
    except PulsegenError as error:
        warn(f"`pulsegen build` will refuse the file as it stands: {for_command(error.message)}")
