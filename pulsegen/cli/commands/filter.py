from pathlib import Path

import click

from pulsegen.cli import flags
from pulsegen.cli.filter_report import apply_rows, draw, filter_json, filter_rows
from pulsegen.cli.header_warnings import doubts_about, filled_in_edges
from pulsegen.cli.output import for_command, say, say_copies, show_json, show_table, warn
from pulsegen.dsp.filters.cascade.ideals import Butterworth
from pulsegen.dsp.filters.report import check
from pulsegen.dsp.filters.spec import INPUT_BITS
from pulsegen.errors import PulsegenError
from pulsegen.firmware.filter_file import file_name, write_filter
from pulsegen.project import DEFAULT_CLASS
from pulsegen.settings.filter_choice import choice_of, choose_filter
from pulsegen.settings.layers import read_layers
from pulsegen.settings.option import Values
from pulsegen.settings.options import FILTER_KEYS
from pulsegen.settings.wording import as_flags

_NEEDS_FS = "Give the number of samples a second with --fs: frequencies mean nothing without it."
_NEEDS_BITS = (
    "Give the width of your samples with --input-bits, since larger ones are cut off. It is the number of bits of your "
    "ADC: 10 for samples up to 1023, as on an Uno, 12 up to 4095, 16 up to 65535, or 24. If in doubt, give more."
)


@flags.command
@click.option(
    "--input-bits",
    type=click.IntRange(INPUT_BITS[0], INPUT_BITS[-1]),
    metavar="N",
    help="For samples within plus or minus 2^N - 1.",
)
@click.option("--name", default=DEFAULT_CLASS, show_default=True, help="The class, and the start of each name in C.")
@click.option("--out", type=flags.FILE, help="The header.  [default: named after the class]")
@flags.plot_option
@flags.force_option
@flags.json_option
@flags.config_option
@flags.table_options(["fs", *FILTER_KEYS])
def filter(
    typed: Values,
    input_bits: int | None,
    name: str,
    out: Path | None,
    plot: Path | None,
    force: bool,
    as_json: bool,
    config: Path | None,
) -> None:
    """Write one filter as a header for C and C++, for any fs."""
    layers = read_layers(config, typed)
    if input_bits is None:
        raise PulsegenError(_NEEDS_BITS if "fs" in layers.given else f"{_NEEDS_BITS} {_NEEDS_FS}")
    settings = layers.settings
    with layers.locating_errors():
        if "fs" not in layers.given and isinstance(choice_of(settings, input_bits), Butterworth):
            raise PulsegenError(_NEEDS_FS)
        filled_in = filled_in_edges(settings, input_bits)
        warn(*filled_in)  # first, since they may be why it is refused
        chosen = choose_filter(settings, input_bits)
        report = check(chosen.spec, settings.fs)
    warnings = [*layers.answers(chosen.unused), *chosen.warnings, *doubts_about(chosen, report)]
    warn(*warnings)
    used = {"fs": settings.fs} | {key: layers.given[key] for key in FILTER_KEYS if key in layers.given}
    if from_file := {key: used[key] for key in used if key in layers.file.values and key not in layers.flags}:
        say(f"From {layers.file.path}: {as_flags(from_file)}.")
    path = out or Path(file_name(name))
    made_with = f"pulsegen filter {as_flags(used)} --input-bits {input_bits} --name {name}"
    say_copies(write_filter(path, report, name, made_with, force))
    draw(chosen, settings.fs, plot, for_pulse=False)
    if as_json:
        extras = {"header": str(path.absolute()), "warnings": list(map(for_command, filled_in + warnings))}
        show_json(filter_json(chosen.spec, settings.fs, report) | extras)
        return
    wrote = ("Wrote", f"{path}, with the class {name} for C++, and {name}_state and its calls for C")
    show_table([*apply_rows(report, chosen), *filter_rows(report, for_pulse=False), wrote])
