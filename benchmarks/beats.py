"""The detector's scores: python -m benchmarks.beats [FOLDER]

FOLDER holds pulse_bench.py and its labelled recordings, which are not part of this project.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import signal

from benchmarks.measuring import PULSEGEN, print_table
from benchmarks.on_chip import build_rig
from pulsegen import detect_beats
from pulsegen.capture.series import Floats
from pulsegen.capture.stream_format import parse_beat

_NOISE_MINUTES = 60


def scores(folder: Path) -> Iterator[tuple[object, ...]]:
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True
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


def other_noise() -> Iterator[tuple[str, str]]:
    """Signals with no pulse that are harder than white noise, sampled at 30 Hz."""
    chance, count = np.random.default_rng(2026), _NOISE_MINUTES * 60 * 30

    def white() -> Floats:
        return chance.normal(0, 1, count)

    def band(low: float, high: float) -> Floats:
        noise: Floats = signal.sosfilt(signal.butter(2, [low, high], "band", fs=30, output="sos"), white())
        return noise * float(10 / noise.std())

    def events(a_second: float) -> Floats:
        return (chance.random(count) < a_second / 30) * chance.uniform(5, 60, count)

    kinds = {
        "Random walk": signal.lfilter([1], [1, -0.999], 1.3 * white()),
        "Noise of 0.5 to 4 Hz, the pulse's own band": band(0.5, 4),
        "Tremor of 2 to 8 Hz": band(2, 8),
        "Hum that folds to 10 Hz": 20 * np.sin(2 * np.pi * 10.02 * np.arange(count) / 30),
        "Steps at random times": signal.lfilter([1], [1, -0.999], events(0.5) * np.sign(white()) / 2),
        "Taps of one shape at random times": -np.convolve(events(0.4), np.hanning(7), "same"),
    }
    for name, noise in kinds.items():
        beats = detect_beats(np.clip(np.rint(500 + noise + 0.5 * white()), 0, 1023), 30)
        yield name, f"{len(beats) / _NOISE_MINUTES:.2f}"


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/pulse")
    if (folder / "pulse_bench.py").exists():
        header = ["Detector", "F1 clean", "F1 weak", "F1 drift", "Interval error, clean (ms)", "False beats a minute"]
        print_table(header, scores(folder))
    else:
        print(f"The scores are skipped: {folder} holds no pulse_bench.py.")
    print()
    print_table(["Signal with no pulse", "False beats a minute"], other_noise())


if __name__ == "__main__":
    main()
