"""The firmware's and the build's figures, beside plain baselines: python -m benchmarks.firmware"""

import compileall
import os
import random
import shutil
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import median

from benchmarks.measuring import PULSEGEN, SCRIPTS, print_table, run
from benchmarks.on_chip import Rig, build_rig, build_with_library, counted_cycles, run_step, watch_activity
from pulsegen import Filter, check
from pulsegen.capture.capture import Capture
from pulsegen.dsp.filters.bounds import prove
from pulsegen.firmware.files import PACKAGE
from pulsegen.firmware.library import usual_plan
from pulsegen.firmware.render import render_filter
from pulsegen.monitor.decoder import Decoder
from pulsegen.simulator.sensor import Room
from pulsegen.toolchain import pio
from pulsegen.toolchain.compiler import Job

BASELINES = Path(__file__).with_name("baselines")
Row = tuple[object, ...]


def worst_cycles(header: str) -> int:
    chance = random.Random(0)
    return run_step(header, 0, [chance.randint(-1023, 1023) for _ in range(300)]).worst_cycles


def slowest_design() -> Filter:
    """Of the corners of the stability triangle and random points in it, by the generator's own cycle count."""
    chance = random.Random(0)
    designs = []
    for m in (1 << shift for shift in range(1, 9)):
        for a2 in [m - 1, 1 - m, *(chance.randint(1 - m, m - 1) for _ in range(40))]:
            edge = m + a2 - 1
            pairs = product((edge, -edge, chance.randint(-edge, edge)), ("direct", "canonical"), ("truncate", "carry"))
            designs += [Filter(m, a1, a2, form, rounding) for a1, form, rounding in pairs]  # type: ignore[arg-type]
    return max((spec for spec in designs if prove(spec).fits), key=counted_cycles)


def chip_rows(folder: Path) -> Iterator[Row]:
    filters = [(BASELINES / name).read_text() for name in ("plain_filter.h", "float_filter.h")]
    yield (
        "Filter step, worst case (cycles)",
        worst_cycles(render_filter(check(Filter()))),
        "90",
        *map(worst_cycles, filters),
    )
    yield (
        "The slowest design with a multiplier up to 256",
        worst_cycles(render_filter(check(slowest_design()))),
        "200",
        "",
        "",
    )

    full, lean = build_rig(folder), build_rig(folder, enabled=False)
    sketch = (BASELINES / "plain.ino").read_bytes()
    jobs = [
        Job({"sketch.ino": sketch, "pulse_filter.h": text.encode()}, full.firmware.board, "system", folder)
        for text in filters
    ]
    baselines = [Rig(full.plan, job.compile()) for job in jobs]
    activities = []
    # Ours is watched once its clock has ten digits, the most work to print. The baselines never sleep.
    for rig, wait_s, watch_s in [(full, 1001, 10), *((rig, 2, 0.2) for rig in baselines)]:
        chip = rig.power_up(room=Room(light=50, noise=0.5))
        chip.run(wait_s)
        activities.append(watch_activity(chip, watch_s))
    ours, *others = activities
    yield (
        "Longest time with interrupts off (cycles)",
        ours.longest_off_cycles,
        "300",
        *(a.longest_off_cycles for a in others),
    )
    yield "Time awake", f"{ours.awake_share:.2%}", "2.5%", *(f"{a.awake_share:.0%}" for a in others)

    def sizes(rig: Rig) -> str:
        return f"{rig.firmware.flash_bytes:,} / {rig.firmware.ram_bytes}"

    yield "Flash / RAM without beats (bytes)", sizes(lean), "3,258 / 418", *map(sizes, baselines)
    yield "Flash / RAM with beats (bytes)", sizes(full), "10,240 / 768", "", ""
    yield "The same at fs = 250", sizes(build_rig(folder, fs=250)), "10,240 / 768", "", ""

    chip = build_rig(folder, model="pulsesensor").power_up(room=Room(noise=0.5))
    chip.run(1001)
    yield "Time awake with a module", f"{watch_activity(chip, 10).awake_share:.2%}", "5%", "", ""

    digital = build_rig(folder, model="max30102")
    chip = digital.with_module()
    chip.run(20)
    yield "Flash / RAM with a MAX30102 (bytes)", sizes(digital), "15,360", "", ""
    yield "Time awake with a MAX30102", f"{watch_activity(chip, 10).awake_share:.2%}", "8%", "", ""

    for model, target in (
        ("pulsesensor", "9,800 / 520; PulseSensor's: 4,798 / 215"),
        ("max30102", "SparkFun's: 8,218 / 753"),
    ):
        example = build_with_library(folder, "PrintRate", model=model, queue=usual_plan().settings.queue)
        yield f"Flash / RAM of the library's first example, {example.plan.sensor.name}", sizes(example), target, "", ""

    capture = Capture()
    Decoder(capture).feed(build_rig(folder, fs=1000, baud=500000).power_up(room=Room(noise=0.5)).run(60))
    yield (
        "Samples lost at fs = 1000, 500000 baud, in 60 s",
        f"{capture.timeline.lost} of {capture.timeline.samples:,}",
        "0",
        "",
        "",
    )


def tool_rows(folder: Path) -> Iterator[Row]:
    compileall.compile_dir(PACKAGE, quiet=1)  # as pip did for PlatformIO, and does for an installed pulsegen
    build = [PULSEGEN, "build", "--toolchain", "system"]
    first, plain = [], []
    for attempt in range(7):
        work = folder / f"project-{attempt}"
        work.mkdir()
        os.environ["PULSEGEN_CACHE_DIR"] = str(work / "cache")
        first.append(run(build, work)[0])
        project = work / "cache/system-uno"
        shutil.rmtree(project / ".pio")
        plain.append(run([str(SCRIPTS / "pio"), "run"], project, pio.environment("system"))[0])
    ours, theirs = median(first), median(plain)
    yield (
        "First `pulsegen build`, against `pio run`",
        f"{ours:.2f} s, {ours / theirs:.2f} times",
        "1.3 times",
        f"{theirs:.2f} s",
        "",
    )

    pairs = [(run(build, work)[0], run([str(SCRIPTS / "pio"), "--version"], work)[0]) for _ in range(15)]
    ours, theirs = (median(times) for times in zip(*pairs, strict=True))
    yield (
        "Unchanged `pulsegen build`, against `pio --version`",
        f"{ours:.2f} s, {ours / theirs:.2f} times",
        "1 time",
        f"{theirs:.2f} s",
        "",
    )

    seconds = median(run([PULSEGEN, "simulate", "--duration", "120"], work)[0] for _ in range(3))
    yield "`simulate`, times real time", f"{120 / seconds:.0f}", "20 or more", "", ""


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["PULSEGEN_CACHE_DIR"] = str(folder / "cache")
        rows = (row for part in (chip_rows, tool_rows) for row in part(folder))
        print_table(["Figure", "pulsegen", "Target", "Plain baseline", "Float biquad"], rows)


if __name__ == "__main__":
    main()
