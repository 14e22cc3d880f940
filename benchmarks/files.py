"""`analyze` on strangers' tables: python -m benchmarks.files [FOLDER]"""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.disguise import write_disguised
from benchmarks.measuring import PULSEGEN, find_scorers, print_table
from pulsegen import analyze

_DISGUISES = 3  # of each recording


def is_seen_through(job: tuple[Path, int]) -> bool:
    path, seed = job
    record = np.load(path)
    with tempfile.TemporaryDirectory() as name:
        table = Path(name, "table.csv")
        truth = write_disguised(table, record["pleth"].astype(float), 100, seed, with_walk=True)
        found = json.loads(
            subprocess.run([PULSEGEN, "analyze", "--json", table], capture_output=True, check=True).stdout
        )
    return bool((found["column"]["number"], found["pulse"]) == truth)


def rows(folder: Path) -> Iterator[tuple[object, ...]]:
    for group in ("resting", "awake"):
        paths = sorted(folder.glob(f"people/{group}/*.npz")) * _DISGUISES
        with ThreadPoolExecutor(2) as pool:
            right = list(pool.map(is_seen_through, zip(paths, range(len(paths)), strict=True)))
        yield group, f"{sum(right)} of {len(right)}"


def refusal_rows(folder: Path) -> Iterator[tuple[object, ...]]:
    """True pulses, with no name to speak for them."""
    from people_bench import SHAPES, reshaped

    paths = [path for group in ("resting", "awake") for path in sorted(folder.glob(f"people/{group}/*.npz"))]
    pulses = [np.load(path)["pleth"].astype(float) for path in paths]
    shapes = {"as it is": pulses} | {shape: [reshaped(pulse, shape) for pulse in pulses] for shape in SHAPES}
    shapes["its top third clipped"] = [np.minimum(pulse, np.percentile(pulse, 67)) for pulse in pulses]
    for name, signals in shapes.items():
        results = [analyze(values, rate=100) for values in signals]
        refused = sum(result.no_pulse in ("motion", "marker") for result in results)
        yield name, f"{refused} of {len(results)}", sum(bool(result.warnings) for result in results)


if __name__ == "__main__":
    if scorers := find_scorers():
        print_table(["Group", "Column and polarity right"], rows(scorers))
        print_table(["Pulse", "Refused as no pulse", "With a warning"], refusal_rows(scorers))
