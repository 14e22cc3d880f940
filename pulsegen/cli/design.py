from pathlib import Path
from typing import Any

import click

from pulsegen.cli import options
from pulsegen.cli.filter_report import draw, filter_json, filter_rows
from pulsegen.cli.output import say, show_json, show_table, warn
from pulsegen.dsp import design as search
from pulsegen.dsp.report import check
from pulsegen.errors import PulsegenError
from pulsegen.firmware.plan import make_plan
from pulsegen.settings.layers import Layers, read_layers
from pulsegen.settings.schema import Values


@click.command()
@options.settings_options("fs", "mains", "low", "high", "multiplier", "form", "rounding")
@click.option("--low-bpm", type=options.Amount(), help="--low, in beats a minute.")
@click.option("--high-bpm", type=options.Amount(), help="--high, in beats a minute.")
@click.option("--write", is_flag=True, help="Save the result in the settings file, keeping its comments.")
@options.plot_option
@options.json_option
def design(config: Path | None, write: bool, plot: Path | None, as_json: bool, **arguments: Any) -> None:
    """Find integer coefficients for a band."""
    flags = options.take_settings(arguments)
    for edge in ("low", "high"):
        if bpm := arguments[f"{edge}_bpm"]:
            if edge in flags:
                raise click.UsageError(f"Give --{edge} or --{edge}-bpm, not both.")
            flags[edge] = bpm / 60
    layers = read_layers(config, flags, may_be_new=write)
    s = layers.settings
    if not (s.low or s.high):
        say("No band is given, so this is the default one. --low and --high choose another.")
    low, high = search.edges_or_default(s.low, s.high)
    # A multiplier in the file belongs to the file's coefficients, unless a band stands beside it.
    multiplier = s.multiplier if s.low or s.high else layers.flags.get("multiplier")
    with layers.locating_errors():
        best = search.design(s.fs, low, high, multiplier=multiplier, form=s.form, rounding=s.rounding)
    report = check(best.filter, s.fs)
    warn(*report.warnings)
    if best.error > search.TOLERANCE:
        warn(f"With multiplier {multiplier} an edge is {best.error:.0%} off. Leave it out to have one chosen.")
    draw(best.filter, s.fs, plot)
    if write:
        _save(layers, best)

    ranking = [_summary(candidate) for candidate in (best, *best.runners_up)]
    if as_json:
        extras = {"edge_error": best.error, "runners_up": ranking[1:], "warnings": report.warnings}
        show_json(filter_json(best.filter, s.fs, report) | extras)
        return
    show_table(filter_rows(report))
    click.echo()
    formats = ("d", "d", "d", ".4f", ".4f", ".1%")
    rows = [["runner-up" if rank else "best", *map(format, row.values(), formats)] for rank, row in enumerate(ranking)]
    show_table(rows, ["", "multiplier", "a1", "a2", "low Hz", "high Hz", "worse edge off"])


def _summary(candidate: search.Candidate) -> Values:
    edges = {"low_hz": candidate.low_hz, "high_hz": candidate.high_hz, "edge_error": candidate.error}
    return dict(zip(("multiplier", "a1", "a2"), candidate.filter.denominator, strict=True)) | edges


def _save(layers: Layers, best: search.Design) -> None:
    from pulsegen.settings.edit import update_file

    file = layers.file
    values: Values = {name: layers.flags[name] for name in ("form", "rounding") if name in layers.flags}
    values |= {name: getattr(best.filter, name) for name in ("multiplier", "a1", "a2")}
    if file.values.get("kind") == "lowpass":
        values["kind"] = "bandpass"
    retired = ["low", "high"]
    if file.values.get("fs") != layers.settings.fs:  # coefficients mean nothing without their fs
        values["fs"] = layers.settings.fs
        retired.append("mains")
    update_file(file, values, retired)
    say(f"Wrote {best.filter} to {file.path}.")
    try:
        make_plan(Layers(file, values).settings)
    except PulsegenError as error:
        warn(f"`pulsegen build` will refuse the file as it stands: {error}")
