"""The steps that several commands share, with what they tell the user."""

import os
from pathlib import Path

from pulsegen.boards.board import Board
from pulsegen.cli.output import progress, say, say_copies, warn
from pulsegen.errors import PulsegenError
from pulsegen.firmware.plan import Plan, make_plan
from pulsegen.firmware.render import render_sketch
from pulsegen.firmware.sketch_folder import SketchFolder
from pulsegen.project import state_folder
from pulsegen.settings.earlier import Asked, Choices, choices_for, remember
from pulsegen.settings.layers import Layers
from pulsegen.settings.options import KEYS
from pulsegen.settings.wording import as_flags
from pulsegen.toolchain import registry
from pulsegen.toolchain.cache import locked, why_moved, writable_cache_folder
from pulsegen.toolchain.choice import choose_toolchain
from pulsegen.toolchain.clashes import find_clashes
from pulsegen.toolchain.compile_errors import Places, explain, in_own_terms
from pulsegen.toolchain.compiler import DidNotCompile, Firmware, Job
from pulsegen.toolchain.libraries import content_of, library_files
from pulsegen.toolchain.process import LineWatcher


def chosen(asked: Asked, *, may_be_new: bool = False) -> Choices:
    """Says which earlier flags hold."""
    choices = choices_for(asked, may_be_new=may_be_new)
    if earlier := choices.earlier:
        saving = "`pulsegen init` saves them, and " if earlier.keys() & KEYS else ""
        say(f"From earlier builds: {as_flags(earlier)}. {saving}--fresh forgets them.")
    return choices


def describe(plan: Plan) -> str:
    settings = plan.settings
    return f"the {plan.board.name} with {plan.sensor.name} ({settings.model}) at fs = {settings.fs:g} Hz"


def warnings_of(plan: Plan, layers: Layers) -> list[str]:
    return [*layers.answers(plan.unused), *plan.warnings]


def checked_plan(layers: Layers) -> Plan:
    with layers.locating_errors():
        plan = make_plan(layers.settings)
    warn(*warnings_of(plan, layers))
    return plan


def sketch_of(plan: Plan, folder: Path) -> SketchFolder:
    return SketchFolder(folder, render_sketch(plan))


def require_buildable(board: Board) -> None:
    if not board.is_buildable:
        cause = f"pulsegen can't compile or upload for the {board.name}."
        raise PulsegenError(f"{cause} {board.renewal}. `pulsegen monitor` then works as usual.")


def watcher(verbose: bool) -> LineWatcher:
    """For PlatformIO's output."""
    return say if verbose else lambda line: None


def compiled(
    plan: Plan, choices: Choices, *, verbose: bool = False, strict: bool = False, kept_in: Path | None = None
) -> Firmware:
    """The firmware is kept in the project's own folder, unless another is named."""
    board = plan.board.built_as
    layers = choices.layers
    sketch = sketch_of(plan, choices.sketch)
    with layers.locating_errors():
        libraries = library_files(plan.settings.libraries, layers.file.path.parent)
    contents = {name: content_of(path) for name, path in libraries.items()}
    toolchain = choose_toolchain(choices.toolchain, board.id)
    job = Job(sketch.sources(), board, toolchain, kept_in or state_folder(), contents)
    places = {f"src/{name}": sketch.place_of(name) for name in job.sources}
    places |= {f"lib/{name}": path for name, path in libraries.items()}
    firmware = _result_of(job, plan, places, verbose)

    clashes = find_clashes(plan, firmware, sketch.own_code())
    if fatal := [clash.message for clash in clashes if clash.is_fatal]:
        raise PulsegenError("\n".join(fatal))
    warn(*(clash.message for clash in clashes))
    faults = _compiler_warnings(firmware, places) + [clash.message for clash in clashes if clash.is_certain]
    if strict and faults:
        raise PulsegenError("\n".join(["--strict allows no warning, and the build gave:", *faults]))
    return firmware


def _result_of(job: Job, plan: Plan, places: Places, verbose: bool) -> Firmware:
    if earlier := job.earlier_result():
        if verbose:
            say(f"Nothing has changed. The last compilation said:\n{earlier.log.rstrip()}")
        return earlier
    if "PULSEGEN_CACHE_DIR" in os.environ and (moved := why_moved()):
        warn(moved)
    if job.toolchain == "registry" and not registry.is_installed(job.board.tools):
        say(f"The first build for the {job.board.name} downloads {job.board.tools.download}. That can take minutes.")
    activity = f"Compiling for the {job.board.name} with the {job.toolchain} toolchain"
    try:
        with progress(activity, animated=not verbose):
            firmware = job.compile(watcher(verbose), verbose=verbose)
    except DidNotCompile as failure:
        raise PulsegenError(explain(failure.log, places, plan)) from failure
    warn(*_compiler_warnings(firmware, places))
    return firmware


def _compiler_warnings(firmware: Firmware, places: Places) -> list[str]:
    return [in_own_terms(f"src/{warning}", places) for warning in firmware.warnings]


def write_and_remember(plan: Plan, choices: Choices, force: bool) -> None:
    """It comes before any compiling, so that a slip in the user's code doesn't cost them their flags."""
    sketch = sketch_of(plan, choices.sketch)
    if sketch.stale():
        with locked(writable_cache_folder() / "sketches"):  # two builds at once must not leave a mixture
            say_copies(sketch.write(force))
    remember(choices)
