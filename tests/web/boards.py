"""What a board prints for some counts. The detector's model stands in for the chip's, which it equals."""

from pulsegen.dsp.detector.beats import BeatDetector
from tests.support import HEADER, sample_lines

PERIOD_US = 33_332
PLOTTER_HEADER = "".join(f"{line} :\n" for line in HEADER.replace("=columns", "=plotter").splitlines()[:-1])


def printed(counts, output="columns", start_us=99996):
    """For each sample, its line and any that follow it."""
    detector = BeatDetector(PERIOD_US, "down")
    is_plotter = output == "plotter"
    texts = []
    for line in sample_lines(counts, start_us):
        time_us, raw, filtered = map(int, line.split())
        text = f"raw:{raw},filtered:{filtered},bpm:{detector.bpm}\n" if is_plotter else line
        signal = detector.signal
        beat = detector.step(time_us, raw)
        if detector.signal != signal:
            text += f"# signal {detector.signal}{' :' if is_plotter else ''}\n"
        if beat and not is_plotter:
            text += f"# beat {beat.time_us % 2**32} {beat.interval_ms} {beat.bpm}\n"
        texts.append(text)
    return texts


def header_of(output):
    return PLOTTER_HEADER if output == "plotter" else HEADER
