"""The one rule for a spoiled time: it disagrees with the times on both sides of it."""

from itertools import pairwise
from statistics import median_low

from pulsegen.capture.lines import GAP_FROM, SHORTEST_PERIOD_US, step_us

LOOK_AHEAD = 8  # samples, and so the most spoiled times in a row that are noticed
REACH = 2 * LOOK_AHEAD  # periods. A time that lies so near after another can be the same clock's
LEAST_FOLLOWERS = 3  # that show a jump to be true


def is_next(from_us: int, to_us: int, period_us: float) -> bool:
    return step_us(from_us, to_us) < GAP_FROM * period_us


def is_one_period(from_us: int, to_us: int, period_us: float) -> bool:
    return period_us / GAP_FROM < step_us(from_us, to_us) < period_us * GAP_FROM


def period_among(times_us: list[int], expected_us: float) -> float:
    """The expected one, unless no step has about that length."""
    pairs = list(pairwise(times_us))
    if not pairs or any(is_one_period(*pair, expected_us) for pair in pairs):
        return expected_us
    return max(median_low(step_us(*pair) for pair in pairs), SHORTEST_PERIOD_US)


def is_true(last_us: int | None, time_us: int, later_us: list[int], period_us: float) -> bool:
    """`last_us` is None after a break, when the clock may show anything."""
    reach_us = REACH * period_us
    followers = sum(step_us(time_us, each) <= reach_us for each in later_us)
    if last_us is None:
        return followers > 0 or not later_us
    jump_us = step_us(last_us, time_us)
    if any(step_us(last_us, each) < min(jump_us, reach_us) for each in later_us):
        return False
    return jump_us <= reach_us or followers >= LEAST_FOLLOWERS
