"""Trains the judge's third answer, on whether a rate is right: python -m training.rate FOLDER

It learns from the rates that the judge's own picks give, so run it after any change to those.
"""

import argparse
import textwrap
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegen.dsp.detector import rate_weights
from pulsegen.dsp.detector.beats import beat_time_us
from pulsegen.dsp.detector.clues import MOST
from pulsegen.dsp.detector.network import BIAS
from pulsegen.dsp.detector.scan import scan
from pulsegen.dsp.detector.tuning import tune
from pulsegen.dsp.detector.verdicts import VALUES
from pulsegen.recordings.series import Floats
from training.clips import STEP_RATES
from training.people import TRAINED, read_person, recordings
from training.pulses import TIMES_S, Pulse
from training.scenes import Scene, sampled, scene_for_a_rate

_ROWS = 16
_MOST_VOTE = 16  # so that their sum fits 16 bits
_VOTE_UNIT = 4  # a vote of this, on a row that is 1, makes the odds e times better
_SHOWN_FROM = 0.6  # the chance that the rate is right, with the costs below counted in

_WITHIN = 0.1  # of the true rate over any number of the last beats that follows
_LAST_BEATS = range(3, 13)
_AFTER_UNKNOWN_S = 4
# What a mistake costs, beside a wrong rate on a recording.
_MOVING_WITHHELD = 0.4
_STILL_WITHHELD = 2
_EXACT_WITHHELD = 5
_EXACT_WRONG = 2
_MISLED = 4  # a still person has no reason to doubt the rate
_NO_PULSE = 3

_BATCH = 1024
_STEP_SIZE = 0.01
_LEAK = 0.03  # of the slope of a row that is at a limit, or it would stay there for good
_MOMENTS = (0.9, 0.995)  # of Adam
_HEAD = '''"""What the judge has learned about rates. `python -m training.rate` writes this file."""

# Each row weighs the pulse's record, the judge's memory and a constant, and then votes.
# fmt: off
'''


class Examples(NamedTuple):
    values: Floats
    is_right: Floats
    costs: Floats


def examples_of(number: int, people: list[Pulse]) -> Examples:
    chance = np.random.default_rng([number, 1])
    scene = scene_for_a_rate(chance, people)
    period_us = round(1e6 / chance.choice(STEP_RATES))
    tuning = tune(period_us)
    asked = [np.zeros((0, VALUES))]

    def trusts_all(records: NDArray[np.integer]) -> NDArray[np.bool_]:
        asked.append(records / BIAS)
        return np.full(len(records), True)

    beats = scan(sampled(chance, scene, period_us), tuning, 1, trusts=trusts_all).beats
    rated = [(beat_time_us(tuning, index * period_us, phase) / 1e6, bpm) for index, phase, _, bpm in beats if bpm]
    times_s, bpm = np.reshape(rated, (-1, 2)).T
    has_pulse = np.interp(times_s, TIMES_S, scene.has_pulse) > 0.5
    is_right = has_pulse & _are_right(times_s, bpm, scene.pulse.beats_s)
    starts_s, ends_s = scene.pulse.unknown_s.T
    is_unknown = ((times_s[:, None] > starts_s) & (times_s[:, None] < ends_s + _AFTER_UNKNOWN_S)).any(axis=1)
    costs = np.where(has_pulse, _costs(scene, is_right) * ~is_unknown, _NO_PULSE) * 60 / bpm  # by its time on show
    return Examples(np.vstack(asked), is_right.astype(float), costs)


def _are_right(times_s: Floats, bpm: Floats, beats_s: Floats) -> NDArray[np.bool_]:
    if len(beats_s) <= _LAST_BEATS[0]:
        return np.full(len(times_s), False)
    newest = np.clip(np.searchsorted(beats_s, times_s), _LAST_BEATS[0], len(beats_s) - 1)
    counts = np.minimum(np.array(_LAST_BEATS)[:, None], newest)
    rates = 60 * counts / (beats_s[newest] - beats_s[newest - counts])
    return np.asarray((bpm >= (1 - _WITHIN) * rates.min(axis=0)) & (bpm <= (1 + _WITHIN) * rates.max(axis=0)))


def _costs(scene: Scene, is_right: NDArray[np.bool_]) -> Floats:
    if scene.misleads:
        return np.where(is_right, _MOVING_WITHHELD, _MISLED)
    if scene.is_exact:
        return np.where(is_right, _EXACT_WITHHELD, _EXACT_WRONG) * 1.0
    return np.where(is_right, _MOVING_WITHHELD if scene.is_moving else _STILL_WITHHELD, 1.0)


def make_examples(folder: Path, count: int) -> Examples:
    people = list(map(read_person, recordings(folder, TRAINED)))
    if not people:
        raise SystemExit(f"{folder} holds no recordings to train on. docs/training.md says how they are laid out.")
    with ProcessPoolExecutor() as pool:
        clips = list(pool.map(partial(examples_of, people=people), range(count), chunksize=count // 16))
    return Examples(*(np.concatenate(part) for part in zip(*clips, strict=True)))


def fit(examples: Examples, steps: int, seed: int) -> tuple[Floats, Floats, float]:
    """The rows, their votes and a constant, by gradient descent. Each stays within what the chip's bytes can hold."""
    chance = np.random.default_rng(seed)
    most_row = MOST / BIAS
    limits = (most_row, _MOST_VOTE / _VOTE_UNIT, np.inf)
    parts = [chance.normal(0, 0.2, (_ROWS, examples.values.shape[1])), chance.normal(0, 1, _ROWS), np.zeros(1)]
    means = [np.zeros_like(part) for part in parts]
    squares = [np.ones_like(part) * 1e-4 for part in parts]
    for step in range(steps):
        chosen = chance.integers(len(examples.costs), size=_BATCH)
        values, is_right, costs = (field[chosen] for field in examples)
        rows, votes, constant = parts
        sums = values @ rows.T
        doubts = sums.clip(0, most_row)
        errors = costs * (1 / (1 + np.exp(-doubts @ votes - constant)) - is_right) / _BATCH
        slopes = (
            (errors[:, None] * votes * np.where(sums == doubts, 1, _LEAK)).T @ values,
            errors @ doubts,
            errors.sum(keepdims=True),
        )
        for index, slope in enumerate(slopes):
            means[index] += (1 - _MOMENTS[0]) * (slope - means[index])
            squares[index] += (1 - _MOMENTS[1]) * (slope**2 - squares[index])
            change = _STEP_SIZE * (1 - step / steps) * means[index] / np.sqrt(squares[index] + 1e-12)
            parts[index] = np.clip(parts[index] - change, -limits[index], limits[index])
    return parts[0], parts[1], float(parts[2][0])


def as_module(rows: Floats, votes: Floats, constant: float, shown_from: float = _SHOWN_FROM) -> str:
    whole_rows = np.rint(rows * BIAS).astype(int).tolist()
    lines = (
        textwrap.fill(f"{tuple(row)},", 120, initial_indent=" " * 4, subsequent_indent=" " * 5) for row in whole_rows
    )
    right_from = round((np.log(shown_from / (1 - shown_from)) - constant) * _VOTE_UNIT * BIAS)
    whole_votes = tuple(np.rint(votes * _VOTE_UNIT).astype(int).tolist())
    return "\n".join([f"{_HEAD}RATE_ROWS = (", *lines, ")", f"VOTES = {whole_votes}", f"RIGHT_FROM = {right_from}\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds people/GROUP/NAME.npz")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--clips", type=int, default=30_000)
    parser.add_argument("--steps", type=int, default=80_000)
    given = parser.parse_args()
    out = Path(rate_weights.__file__)
    out.write_text(as_module(*fit(make_examples(given.folder, given.clips), given.steps, given.seed)), "utf-8")
    print(f"Wrote {out}.")


if __name__ == "__main__":
    main()
