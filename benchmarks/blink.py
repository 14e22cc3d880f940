"""How late the library blinks on real pulses, on the simulated Uno: python -m benchmarks.blink [FOLDER]"""

import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.measuring import find_scorers, print_table
from benchmarks.on_chip import Rig, build_with_library
from pulsegen.recordings.series import Floats
from pulsegen.simulator.sensor import Room

_SKETCH = """#include <PulseMonitor.h>
#include <avr/sleep.h>
PulseMonitor pulse;
void setup() { pinMode(13, OUTPUT); pulse.begin(); }
void loop() { pulse.update(); digitalWrite(13, !pulse.isBeating()); sleep_mode(); }
"""
_STORED_HZ = 100
_STORED_HEIGHT = 250
_LOCKED_S = 10
_PLAYED_S = 50
_ON_TIME_S = 0.1


def delays_s(rig: Rig, path: Path, height: float) -> tuple[Floats, int]:
    """From each beat's steepest rise to the nearest blink, and the number of blinks."""
    stored = np.load(path)
    pulse = stored["pleth"][: _PLAYED_S * _STORED_HZ + 1] / _STORED_HEIGHT * height
    times = np.arange(len(pulse)) / _STORED_HZ
    chip = rig.power_up(lambda seconds: 500 + float(np.interp(seconds, times, pulse)), Room(noise=0.5))
    chip.run(_LOCKED_S - 1)
    blinks = [0.0]
    chip.on_falling("B5", lambda: blinks.append(chip.seconds))
    chip.run(_PLAYED_S - _LOCKED_S + 1)
    slope = np.gradient(pulse)
    beats = [round(time * _STORED_HZ) for time in stored["beats_s"] if _LOCKED_S < time < _PLAYED_S - 1]
    rises = np.array([times[start + slope[start:end].argmax()] for start, end in pairwise(beats)])
    from_each = np.array(blinks) - rises[:, None]
    counted = sum(rises[0] - _ON_TIME_S < blink < rises[-1] + _ON_TIME_S for blink in blinks)
    return from_each[np.arange(len(rises)), abs(from_each).argmin(axis=1)], counted


def rows(folder: Path, rig: Rig) -> Iterator[tuple[str, ...]]:
    # Every fourth from the first was used to choose the rule.
    paths = [path for group in ("resting", "awake") for path in sorted(folder.glob(f"people/{group}/*.npz"))[2::4]]
    for height in (300, 40, 5):
        results = [delays_s(rig, path, height) for path in paths]
        delays = np.concatenate([each for each, _ in results])
        on_time = abs(delays) <= _ON_TIME_S
        extra = sum(count for _, count in results) / len(delays) - on_time.mean()
        yield (
            f"{height} counts",
            f"{len(paths)}",
            f"{1000 * np.median(delays):.0f} ms",
            f"{on_time.mean():.1%}",
            f"{extra:.1%}",
        )


if __name__ == "__main__":
    if recordings := find_scorers():
        with tempfile.TemporaryDirectory() as name:
            built = build_with_library(Path(name), _SKETCH, model="pulsesensor")
            print_table(
                ["Pulse", "People", "Median delay", "Beats with a blink in time", "Other blinks"],
                rows(recordings, built),
            )
