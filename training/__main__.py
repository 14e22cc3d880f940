"""Trains the judge, and writes its weights: python -m training FOLDER"""

import argparse
import textwrap
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from pulsegen.dsp.detector import weights
from training.clips import Clips, make_clip
from training.people import TRAINED, read_person, recordings

_REPORTS = 10
_CLIPS_A_JOB = 2000
_HEAD = '''"""What the judge has learned. `python -m training` writes this file, for both the C++ and the Python.

It learned from made-up signals, and from two of PhysioNet's open sets of recordings. docs/training.md credits them.
"""

# Each row weighs the clues, the memory and a constant. There are the gates, the new memories, and the two answers.
# fmt: off
ROWS = (
'''


def make_clips(folder: Path, count: int) -> Clips:
    people = list(map(read_person, recordings(folder, TRAINED)))
    if not people:
        raise SystemExit(f"{folder} holds no recordings to train on. docs/training.md says how they are laid out.")
    print(f"Making {count:,} clips, with {len(people)} people's recordings.", flush=True)
    with ProcessPoolExecutor() as pool:
        return np.array(list(pool.map(partial(make_clip, people=people), range(count), chunksize=_CLIPS_A_JOB)))


def as_module(rows: list[list[int]]) -> str:
    wrapped = (textwrap.fill(f"{tuple(row)},", 120, initial_indent=" " * 4, subsequent_indent=" " * 5) for row in rows)
    return _HEAD + "\n".join(wrapped) + "\n)\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds people/GROUP/NAME.npz")
    parser.add_argument("--seed", type=int, default=1, help="of the first weights, and of the order of the clips")
    parser.add_argument("--clips", type=int, default=160_000)
    parser.add_argument("--steps", type=int, default=150_000)
    parser.add_argument("--out", type=Path, default=Path(weights.__file__))
    given = parser.parse_args()
    clips = make_clips(given.folder, given.clips)

    from training.fitting import fit  # only now, since JAX's threads don't survive a fork

    rows: list[list[int]] = []
    for report, (loss, rows_so_far) in enumerate(fit(clips, given.steps, given.seed, _REPORTS), 1):
        print(f"{report * 100 // _REPORTS}%: the loss is {loss:.4f}.", flush=True)
        rows = rows_so_far
    given.out.write_text(as_module(rows), "utf-8")
    print(f"Wrote {given.out}.")


if __name__ == "__main__":
    main()
