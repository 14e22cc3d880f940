from pathlib import Path

from pulsegen.cli.filter_report import draw, filter_json, filter_rows
from pulsegen.cli.flags import command
from pulsegen.cli.header_warnings import doubts_about, filled_in_edges
from pulsegen.cli.output import for_command, say, say_copies, show_json, show_table, warn
from pulsegen.dsp.filters.cascade.ideals import Butterworth
from pulsegen.dsp.filters.report import check
from pulsegen.errors import PulsegenError
from pulsegen.firmware.filter_file import file_name, write_filter
from pulsegen.settings.call import Call
from pulsegen.settings.filter_choice import choice_of, choose_filter, for_header
from pulsegen.settings.options import FILTER_KEYS
from pulsegen.settings.wording import as_flags


@command
def filter(call: Call) -> None:
    """Write one filter as a C++ header, for any fs."""
    options = call.filtering
    layers = call.layers()
    settings = for_header(layers.settings)
    with layers.locating_errors():
        if "fs" not in layers.given and isinstance(choice_of(settings), Butterworth):
            raise PulsegenError("Give the number of samples a second with --fs: frequencies mean nothing without it.")
        filled_in = filled_in_edges(settings, options.input_bits)
        warn(*filled_in)  # first, since they may be why it is refused
        chosen = choose_filter(settings, options.input_bits)
        report = check(chosen.spec, settings.fs)
    warnings = [*layers.answers(chosen.unused), *chosen.warnings, *doubts_about(chosen, report)]
    warn(*warnings)

    used = {"fs": settings.fs} | {key: layers.given[key] for key in FILTER_KEYS if key in layers.given}
    if from_file := {key: used[key] for key in used if key in layers.file.values and key not in layers.flags}:
        say(f"From {layers.file.path}: {as_flags(from_file)}.")
    path = options.header or Path(file_name(options.name))
    made_with = f"pulsegen filter {as_flags(used)} --input-bits {options.input_bits} --name {options.name}"
    say_copies(write_filter(path, report, options.name, made_with, call.options.force))
    draw(chosen, settings.fs, call.options.plot, for_pulse=False)

    if call.options.json:
        extras = {"header": str(path.absolute()), "warnings": list(map(for_command, filled_in + warnings))}
        show_json(filter_json(chosen.spec, settings.fs, report) | extras)
    else:
        show_table([*filter_rows(report, for_pulse=False), ("Wrote", f"{path}, with the class {options.name}")])
