"""The steps that several commands share, with what they tell the user."""

from pathlib import Path

from pulsegen.cli.output import progress, say, warn
from pulsegen.firmware.plan import Plan, make_plan
from pulsegen.firmware.render_cache import recall_or_render, remember_rendering
from pulsegen.firmware.sketch_folder import SketchFolder
from pulsegen.settings.layers import Layers
from pulsegen.toolchain import last_build
from pulsegen.toolchain.cache import STATE_FOLDER, locked, writable_cache_folder
from pulsegen.toolchain.choice import choose_toolchain
from pulsegen.toolchain.compiler import Firmware, Job


def checked_plan(layers: Layers) -> Plan:
    with layers.locating_errors():
        plan = make_plan(layers.settings)
    warn(*plan.warnings)
    return plan


def sketch_of(plan: Plan, folder: Path) -> SketchFolder:
    return SketchFolder(folder, recall_or_render(plan, STATE_FOLDER))


def compiled(plan: Plan, sketch: SketchFolder, toolchain: str | None, verbose: bool) -> Firmware:
    job = Job(sketch.sources(), plan.board, choose_toolchain(toolchain or "auto", plan.board.id))
    if firmware := job.earlier_result():
        if verbose:
            say(f"Nothing has changed. The last compilation said:\n{firmware.log.rstrip()}")
        return firmware
    with progress(f"Compiling for the {plan.board.name} with the {job.toolchain} toolchain", animated=not verbose):
        firmware = job.compile(say if verbose else lambda line: None, verbose=verbose)
    warn(*(f"{sketch.path}/{warning}" for warning in firmware.warnings))
    return firmware


def build_and_remember(
    layers: Layers, plan: Plan, folder: Path, toolchain: str | None, *, verbose: bool, force: bool
) -> Firmware:
    sketch = sketch_of(plan, folder)
    if sketch.stale():
        with locked(writable_cache_folder() / "sketches"):  # two builds at once must not leave a mixture
            sketch.write(force)
    firmware = compiled(plan, sketch, toolchain, verbose)
    remember_rendering(plan, STATE_FOLDER, sketch.rendered)
    last_build.remember(layers, toolchain or "auto", folder)
    return firmware
