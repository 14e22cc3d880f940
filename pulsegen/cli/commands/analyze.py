from pathlib import Path
from typing import Any

import click

from pulsegen.analysis.options import AnalysisOptions
from pulsegen.analysis.request import Request
from pulsegen.cli import flags
from pulsegen.cli.analysis_report import show_outcomes
from pulsegen.cli.class_files import copies_among, files_of
from pulsegen.cli.output import counting, for_command, say, warn
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.exports.class_rows import Failure, Outcome
from pulsegen.exports.files import require_free_names, save_exports
from pulsegen.result import Result
from pulsegen.settings.kinds import MARK, PLOT_FILE, SECONDS, SECONDS_FROM_0
from pulsegen.settings.layers import read_layers
from pulsegen.settings.option import Values
from pulsegen.settings.options import ANALYSIS_KEYS, READING_KEYS


@flags.command
@click.argument("files", metavar="FILE...", type=flags.FILE, nargs=-1, required=True)
@click.option("--from", "start", type=flags.Checked(SECONDS_FROM_0), help="Use only the part from this second on.")
@click.option("--to", "end", type=flags.Checked(SECONDS), help="Use only the part up to this second.")
@click.option("--mark", "marks", type=flags.Checked(MARK), multiple=True, help="Add a mark at this second.")
@flags.plot_option
@click.option("--report", type=flags.Checked(PLOT_FILE), help="Write a page to hand in, as PDF, PNG or SVG.")
@click.option("--title", help="The title of the plot or the report.")
@click.option("--table", type=flags.FILE, help="Write a row for each file, as CSV for Excel.")
@click.option("--summary", type=flags.FILE, help="Write a class's means and spreads, as CSV for Excel.")
@click.option("--beats-csv", type=flags.FILE, help="Export the beats.")
@click.option("--samples-csv", type=flags.FILE, help="Export the samples.")
@click.option("--refilter", is_flag=True, help="Also run a capture through the settings file's filter.")
@click.option("--verbose", "-v", is_flag=True, help="Show what was read.")
@click.option("--force", is_flag=True, help="Let a result replace a capture. A copy is kept.")
@flags.json_option
@flags.config_option
@flags.table_options([*READING_KEYS, *ANALYSIS_KEYS])
def analyze(files: tuple[Path, ...], typed: Values, config: Path | None, as_json: bool, **others: Any) -> None:
    """Find the beats and the heart rate in captures, recordings or a folder."""
    options = AnalysisOptions(**others)
    if options.title and not (options.plot or options.report):
        raise WrongCall("--title names the figure, so add --plot FILE or --report FILE.")
    paths = files_of(files, options.targets.values())
    require_free_names(options, paths)
    request = Request(read_layers(config, typed), options, is_one_file=len(paths) == 1)
    outcomes = [_attempt(request, path) for path in counting(paths, "Analysing")]
    read = [path for path, outcome in zip(paths, outcomes, strict=True) if isinstance(outcome, Result)]
    copies = copies_among(read)
    outcomes = [_named_as_copy(outcome, copies) for outcome in outcomes]
    for warning in save_exports(options, outcomes):
        warn(warning)
    show_outcomes(outcomes, as_json, has_table=bool(options.table))
    if failed := len(paths) - len(read):
        raise PulsegenError(
            f"{failed} of the {len(paths)} files could not be analysed. Each has its reason in its row."
        )


def _named_as_copy(outcome: Outcome, copies: dict[Path, str]) -> Outcome:
    said = copies.get(Path(outcome.file or ""))
    return outcome.as_copy(said) if said and isinstance(outcome, Result) else outcome


def _attempt(request: Request, path: Path) -> Outcome:
    try:
        if not path.exists() and "*" in str(path):
            raise PulsegenError(f"No file matches {path}. Check the pattern, and the folder that you are in.")
        analysis = request.analysis_of(path)
    except (PulsegenError, OSError) as error:
        if request.is_one_file:
            raise
        reason = for_command(error.message) if isinstance(error, PulsegenError) else str(error)
        cause, _, reading = reason.partition("\n")
        if reading:
            say(f"{path}: {reading}")
        return Failure(str(path), cause)
    return Result.of(analysis, str(path))
