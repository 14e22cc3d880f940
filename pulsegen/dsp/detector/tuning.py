"""What the beat detector must know about one sample rate. The model and the firmware share it."""

import math
from typing import NamedTuple

from pulsegen.errors import PulsegenError

LOWEST_FS = 25
PHASES = 64  # to a step
LEVELS_PER_COUNT = 2  # so that averaging gains resolution, while every slope still fits 16 bits
_BEST_STEP_RATE = 30
_LAG = 5  # steps: cleaning lags by 2, and the slope by 3


class Tuning(NamedTuple):
    """Times are in steps."""

    decimation: int  # samples averaged into one step, so that 25 to 49 steps make a second
    level_gain: int  # turns their sum into a level, in 4096ths
    hold: int  # a peak must be the highest for this long on each side: just under a beat at 240 bpm
    lead: int  # a peak's shape starts this long before it
    timeout: int  # without a good beat, the pulse is lost: a beat at 30 bpm, and a margin
    debounce: int  # before "too dark" or "saturated" is believed
    age_us: int  # from a beat of phase 0 to the sample that reports it
    phase_us: int
    phase_ms: int  # in 65536ths

    @property
    def shape_length(self) -> int:
        return self.lead + self.hold

    @property
    def first_whole(self) -> int:
        """A peak that is found before this step began before the signal did, so its time is off."""
        return _LAG + self.shape_length

    @property
    def steps_a_second(self) -> int:
        return round(1e6 / (self.phase_us * PHASES))


def can_tune(period_us: int) -> bool:
    return period_us * LOWEST_FS <= 1_010_000  # a measured period may be a little long


def tune(period_us: int) -> Tuning:
    fs = 1e6 / period_us
    if not can_tune(period_us):
        raise PulsegenError(f"Beat detection needs fs of {LOWEST_FS} or more, not {fs:.4g}.", keys=["fs"])
    choices = range(1, max(1, int(fs / LOWEST_FS + 0.01)) + 1)
    decimation = min(choices, key=lambda count: abs(math.log(fs / count / _BEST_STEP_RATE)))
    step_us = decimation * period_us

    def steps(seconds: float) -> int:
        # Rounded to whole steps a second first, so that a measured period tunes like the nominal one.
        return int(seconds * round(1e6 / step_us) + 0.5)

    hold = steps(0.2)
    return Tuning(
        decimation=decimation,
        level_gain=round(LEVELS_PER_COUNT * 4096 / decimation),
        hold=hold,
        lead=steps(0.3),
        timeout=steps(2.5),
        debounce=steps(0.5),
        # Phase 0 is half a step earlier, and averaging adds its half.
        age_us=(hold + _LAG) * step_us + step_us // 2 + (decimation - 1) * period_us // 2,
        phase_us=round(step_us / PHASES),
        phase_ms=round(step_us / PHASES * 65536 / 1000),
    )
