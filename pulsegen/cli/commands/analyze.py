import glob
from pathlib import Path
from typing import TYPE_CHECKING

from pulsegen.cli.flags import command
from pulsegen.cli.output import counting, for_command, say, warn
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.settings.call import Call

if TYPE_CHECKING:
    from pulsegen.analysis.analysis import Analysis
    from pulsegen.analysis.request import Request
    from pulsegen.exports.class_table import Outcome


@command
def analyze(call: Call) -> None:
    """Find the beats and the heart rate in captures or recordings."""
    from pulsegen.analysis.request import Request
    from pulsegen.cli.analysis_report import show_outcomes
    from pulsegen.exports.csv_files import require_free_names, write_exports

    plot = call.options.plot
    if call.analysis.title and not (plot or call.analysis.report):
        raise WrongCall("--title names the figure, so add --plot FILE or --report FILE.")
    paths = _paths(call)
    require_free_names(call, paths)
    request = Request.of(call, is_one_file=len(paths) == 1)
    warn(*request.warnings)

    found = [_attempt(request, path) for path in counting(paths, "Analysing")]
    analyses = [analysis for analysis, _ in found if analysis]
    outcomes = [outcome for _, outcome in found]
    write_exports(call, analyses, outcomes)
    if plot and analyses:
        from pulsegen.plots.analysis_plot import plot_analyses

        plot_analyses(analyses, plot, call.analysis.title)
    show_outcomes(outcomes, analyses, call.options.json)
    if failed := len(paths) - len(analyses):
        raise PulsegenError(
            f"{failed} of the {len(paths)} files could not be analysed. Each has its reason in its row."
        )


def _paths(call: Call) -> list[Path]:
    from pulsegen.exports.class_table import is_table

    paths = [path for file in call.files for path in _matching(file)]
    table = call.analysis.table
    if table and len(paths) > 1 and is_table(table):  # `*.csv` finds the last run's table too
        return [path for path in paths if path.resolve() != table.resolve()]
    return paths


def _matching(file: Path) -> list[Path]:
    """The shells of Windows leave patterns to the program."""
    from pulsegen.analysis.class_marks import counting_key

    if file.exists() or not glob.has_magic(str(file)):
        return [file]
    # Brackets are common in the names of copies, so they count as a pattern only if nothing matches otherwise.
    for pattern in (str(file).replace("[", "[[]"), str(file)):
        if found := glob.glob(pattern, recursive=True):  # noqa: PTH207
            return list(map(Path, sorted(found, key=counting_key)))
    return [file]


def _attempt(request: "Request", path: Path) -> tuple["Analysis | None", "Outcome"]:
    from pulsegen.exports.class_table import Failure
    from pulsegen.result import Result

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
