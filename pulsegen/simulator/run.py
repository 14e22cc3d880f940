"""Runs firmware on the simulated chip as fast as the computer can."""

from collections.abc import Iterator

from pulsegen.errors import PulsegenError
from pulsegen.simulator.chip import Chip

_SLICE_S = 0.5


def run_for(chip: Chip, seconds: float) -> Iterator[bytes]:
    """The serial output, a slice of simulated time at once."""
    end = chip.seconds + seconds
    while (left := end - chip.seconds) > 1 / chip.clock_hz:
        yield chip.run(min(_SLICE_S, left))
        if chip.halted:
            raise PulsegenError(
                f"The simulated chip crashed or halted after {chip.seconds:.3f} s. Check your own code in the sketch."
            )
