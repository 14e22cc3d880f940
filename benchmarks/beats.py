"""The detector's scores: python -m benchmarks.beats [FOLDER]

FOLDER holds the scorers and their labelled recordings, which are not part of this project. NeuroKit2 is scored too,
if it is installed.
"""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import PULSEGEN, find_scorers, print_table
from benchmarks.movements import moving_scores
from benchmarks.no_pulse import hard_signals, slow_noises
from benchmarks.on_chip import build_rig
from pulsegen import detect_beats
from pulsegen.capture.lines import parse_beat
from pulsegen.recordings.series import Floats
from training.people import CHOOSING, GROUPS, TRAINED, UNSEEN, recordings, use_of

Detector = Callable[[Floats], tuple[Floats, Floats]]
Results = dict[tuple[str, str], dict[str, Any]]  # by group and condition, and then by recording

_PERIOD_S = 0.033332
_PEERS_INTERVALS = 5
_NOISE_MINUTES = 60
_NOISE_SEEDS = range(100, 110)


def scores() -> Iterator[tuple[object, ...]]:
    import pulse_bench

    with tempfile.TemporaryDirectory() as name:
        rig = build_rig(Path(name))

        def on_chip(counts: Floats) -> list[float]:
            chip = rig.power_up(lambda seconds: counts[min(round(seconds * pulse_bench.RATE_HZ), len(counts) - 1)])
            lines = chip.run(len(counts) / pulse_bench.RATE_HZ).decode().splitlines()
            return [beat.time_us / 1e6 for line in lines if (beat := parse_beat(line))]

        by_command = pulse_bench.command_detector([PULSEGEN, "analyze", "--json"])
        for label, detector in (("`pulsegen analyze`", by_command), ("The simulated chip", on_chip)):
            result = pulse_bench.evaluate(pulse_bench.shared_records(), detector)
            yield (
                label,
                *(result[key] for key in ("f1_clean", "f1_weak", "f1_drift", "interval_ms_clean", "false_per_min")),
            )


def people(folder: Path, conditions: Sequence[str], detect: Detector) -> dict[str, Results]:
    """The scores of each part of the recordings, by what the judge's training used it for."""
    import people_bench as bench

    everyone = bench.evaluate(folder / "people", detect, conditions)
    return {
        use: {
            (group, condition): {
                name: score for n, (name, score) in enumerate(scores.items()) if use_of(group, name, n) == use
            }
            for (group, condition), scores in everyone.items()
        }
        for use in (UNSEEN, CHOOSING, TRAINED)
    }


def overall(results: Results, condition: str) -> Sequence[float]:
    """As the scorer's own, over the groups that the part has. Rates leave out the uneven rhythms."""
    groups = [group for group in GROUPS if results[group, condition]]
    means = {group: np.nanmean(list(results[group, condition].values()), axis=0) for group in groups}
    _, right, wrong = np.mean([means[group] for group in groups if group != "irregular"], axis=0)
    return np.mean([mean[0] for mean in means.values()]), right, wrong


def _cell(score: Sequence[float]) -> str:
    return " / ".join(f"{figure:.1f}" for figure in score)


def people_rows(folder: Path, conditions: Sequence[str]) -> Iterator[tuple[str, ...]]:
    import people_bench as bench

    parts = people(folder, conditions, bench.pulsegen_detector)
    for use, results in parts.items():
        yield f"pulsegen, {use}", *(_cell(overall(results, condition)) for condition in conditions)
    for group in GROUPS:
        yield f"{UNSEEN}, {group}", *(_cell(bench.mean(parts[UNSEEN][group, condition])) for condition in conditions)
    if find_spec("neurokit2"):
        unseen = people(folder, conditions, by_neurokit)[UNSEEN]
        yield f"NeuroKit2, {UNSEEN}", *(_cell(overall(unseen, condition)) for condition in conditions)


def moving_rows(folder: Path) -> Iterator[tuple[str, ...]]:
    """Only these recordings are long and even enough to be played at a panting heart's rate."""
    volunteers = moving_scores(sorted(folder.glob("people/awake/marsh*.npz")))
    patients = moving_scores([path for path in recordings(folder, CHOOSING) if path.parent.name == "resting"])
    for name in volunteers:
        yield name, _cell(volunteers[name]), _cell(patients[name])


def treadmill(folder: Path) -> str:
    """Real wrists, which nothing was trained on or chosen by."""
    import body_bench

    return _cell(body_bench.running_score(sorted(folder.glob("people/running/*.npz"))))


def by_neurokit(samples: Floats) -> tuple[Floats, Floats]:
    """Its rate is from the mean of the last five intervals, without the longest and the shortest."""
    import neurokit2

    cleaned = neurokit2.ppg_clean(-samples.astype(float), sampling_rate=30)
    beats_s = np.asarray(neurokit2.ppg_findpeaks(cleaned, sampling_rate=30)["PPG_Peaks"]) * _PERIOD_S
    rates = np.zeros(len(beats_s))
    for index in range(_PEERS_INTERVALS, len(beats_s)):
        intervals = np.sort(np.diff(beats_s[index - _PEERS_INTERVALS : index + 1]))
        rates[index] = 60 / intervals[1:-1].mean()
    return beats_s, rates


def other_noise() -> Iterator[tuple[str, ...]]:
    """A false rate is a false beat that comes with a rate to show."""
    hours = [hard_signals(seed, _NOISE_MINUTES) | slow_noises(seed, _NOISE_MINUTES) for seed in _NOISE_SEEDS]
    for name in hours[0]:
        found = [detect_beats(signals[name], 30) for signals in hours]
        beats = [len(each) / _NOISE_MINUTES for each in found]
        rates = [sum(beat.bpm > 0 for beat in each) / _NOISE_MINUTES for each in found]
        yield name, *(f"{np.mean(counts):.2f} ({max(counts):.2f})" for counts in (beats, rates))


def main() -> None:
    if folder := find_scorers():
        import people_bench as bench

        for conditions in (bench.CONDITIONS, bench.SHAPES):
            print_table(["F1 / right / wrong", *conditions], people_rows(folder, conditions))
        print_table(["Right / wrong", f"Volunteers, {UNSEEN}", f"Patients, {CHOOSING}"], moving_rows(folder))
        print(f"Right / wrong on a treadmill: {treadmill(folder)}\n")
        print(f"False beats a minute, empty sensor: {bench.false_per_minute(folder / 'people'):.2f}\n")
        if find_spec("neurokit2"):
            print(f"The same for NeuroKit2: {bench.false_per_minute(folder / 'people', by_neurokit):.0f}\n")
        header = ["Detector", "F1 clean", "F1 weak", "F1 drift", "Interval error, clean (ms)", "False beats a minute"]
        print_table(header, scores())
    print_table(["Signal with no pulse", "False beats a minute", "False rates a minute"], other_noise())


if __name__ == "__main__":
    main()
