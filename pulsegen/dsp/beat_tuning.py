"""The beat detector's time constants, in steps, for one sample rate. The model and the firmware share them."""

import math
from dataclasses import dataclass

from pulsegen.errors import PulsegenError

LOWEST_FS = 25
_BEST_STEP_RATE = 30


@dataclass(frozen=True)
class Tuning:
    decimation: int  # samples averaged into one step, so that 25 to 49 steps make a second
    level_gain: int  # turns their sum into quarter counts, in 256ths
    second: int
    hold: int  # a peak waits this long for a higher one: just under a beat at 240 bpm
    lead: int  # the shape starts this long before the steepest rise
    shape_length: int
    dicrotic: int  # the dicrotic wave comes within this time of its beat
    overdue: int  # after this long, a beat of any height is welcome
    timeout: int  # a beat at 30 bpm, and a margin
    mute: int  # quiet needed after a knock
    debounce: int  # before "too dark" or "saturated" is believed
    lock: int  # this much matching signal makes a pulse
    most_trust: int
    mismatch_cost: int
    shortest: int  # the least interval, in 64ths of a step: 240 bpm, and a margin
    age_us: int  # from a beat of phase 0 to the sample that reports it
    phase_us: int  # a 64th of a step
    phase_ms: int  # the same in 65536ths of a millisecond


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
        level_gain=round(4 * 256 / decimation),
        second=steps(1),
        hold=hold,
        lead=steps(0.13),
        shape_length=steps(0.8),
        dicrotic=steps(0.45),
        overdue=steps(1.5),
        timeout=steps(2.5),
        mute=steps(0.4),
        debounce=steps(0.5),
        lock=steps(2.5),
        most_trust=steps(5),
        mismatch_cost=steps(1.5),
        shortest=steps(0.21 * 64),
        # The slope lags by 2.5 steps, phase 0 is half a step before the peak, and averaging adds its half.
        age_us=(hold + 3) * step_us + (decimation - 1) * period_us // 2,
        phase_us=round(step_us / 64),
        phase_ms=round(step_us / 64 * 65536 / 1000),
    )
