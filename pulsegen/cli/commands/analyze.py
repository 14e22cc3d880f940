from dataclasses import replace
from pathlib import Path

from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.request import Request
from pulsegen.cli.analysis_report import show_outcomes
from pulsegen.cli.class_files import copies_among, files_of
from pulsegen.cli.flags import command
from pulsegen.cli.output import counting, for_command, say, warn
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.exports.class_table import Failure, Outcome
from pulsegen.exports.csv_files import require_free_names, write_exports
from pulsegen.result import Result
from pulsegen.settings.call import Call


@command
def analyze(call: Call) -> None:
    """Find the beats and the heart rate in captures, recordings or a folder."""
    plot = call.options.plot
    if call.analysis.title and not (plot or call.analysis.report):
        raise WrongCall("--title names the figure, so add --plot FILE or --report FILE.")
    paths = files_of(call)
    require_free_names(call, paths)
    request = Request.of(call, is_one_file=len(paths) == 1)
    warn(*request.warnings)

    found = [_attempt(request, path) for path in counting(paths, "Analysing")]
    analyses = [analysis for analysis, _ in found if analysis]
    copies = copies_among([analysis.series.path for analysis in analyses])
    outcomes = [_named_as_copy(outcome, copies) for _, outcome in found]
    warn(*write_exports(call, analyses, outcomes))
    show_outcomes(outcomes, analyses, call.options.json)
    if failed := len(paths) - len(analyses):
        raise PulsegenError(
            f"{failed} of the {len(paths)} files could not be analysed. Each has its reason in its row."
        )


def _named_as_copy(outcome: Outcome, copies: dict[Path, str]) -> Outcome:
    said = copies.get(Path(outcome.file or ""))
    return replace(outcome, warnings=[*outcome.warnings, said]) if said and isinstance(outcome, Result) else outcome


def _attempt(request: Request, path: Path) -> tuple[Analysis | None, Outcome]:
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
        return None, Failure(str(path), cause)
    return analysis, Result.of(analysis, str(path))
