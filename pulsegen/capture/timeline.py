"""Makes one timeline of a board's clock, which wraps, restarts, stands still or runs slow, and of the computer's."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pulsegen.capture.lines import (
    GAP_FROM,
    LONGEST_GAP_AT_WRAP_US,
    Away,
    Gap,
    Lost,
    Meaning,
    Pace,
    Pause,
    Start,
    offset_us,
    step_us,
)
from pulsegen.signals.resampling import Ints

CLOCKS_AGREE_S = 1  # then the board's is the more exact


@dataclass
class Told:
    """By the lines since the last sample."""

    is_restart: bool = False
    is_gap: bool = False  # the computer heard nothing
    is_pause: bool = False
    lost: int = 0
    away_s: float | None = None

    @property
    def is_break(self) -> bool:
        """Then only the computer may know how much time has passed."""
        return self.is_restart or self.is_gap or self.is_pause

    @property
    def frees_the_clock(self) -> bool:
        return self.is_break or self.away_s is not None

    def __bool__(self) -> bool:
        return self.frees_the_clock or self.lost > 0


class Join(NamedTuple):
    """A place where the board's detector did not simply go on."""

    before: int  # the index of a sample
    is_restart: bool = False
    follows_loss: bool = False  # the board lost samples, and its filter went on
    is_untimed: bool = False  # nothing says how long it took, so it counts as one period


class PaceFrom(NamedTuple):
    time_s: float
    ratio: float


@dataclass
class Timeline:
    """Its times count from the first sample, at the pace of the board's clock. `true_s` corrects them."""

    period_us: float
    samples: int = 0
    time_us: int = 0  # of the last sample
    clock_us: int | None = None  # the same as the board printed it. The plotter format has none
    told: Told = field(default_factory=Told)
    joins: list[Join] = field(default_factory=list)
    gaps_at: list[int] = field(default_factory=list)  # the samples that follow one
    lost: int = 0  # samples
    paces: list[PaceFrom] = field(default_factory=list)
    first_away_s: float = 0  # from when the listening began to the first sample
    # The steps with no gap, since the last header.
    _even_steps: int = 0
    _even_us: int = 0

    @property
    def time_s(self) -> float:
        return self.time_us / 1e6

    @property
    def is_period_proven(self) -> bool:
        return self._even_steps > 0

    @property
    def rate_hz(self) -> float | None:
        """None for samples with no clock."""
        return 1e6 * self._even_steps / self._even_us / self.pace if self._even_steps else None

    @property
    def pace(self) -> float:
        """How long a second of the board's takes now."""
        return self.paces[-1].ratio if self.paces else 1

    def true_s(self, time_s: float) -> float:
        spans = pairwise([*self.paces, PaceFrom(time_s, 1)])
        return time_s + sum((own.ratio - 1) * max(0, min(time_s, end.time_s) - own.time_s) for own, end in spans)

    def moment_s(self, clock_us: int) -> float:
        """Of a time near the last sample's, on either side of it."""
        return self.time_s + (0 if self.clock_us is None else offset_us(self.clock_us, clock_us) / 1e6)

    def take_away_s(self) -> float:
        """A mark uses up the `# away` before it."""
        away_s = self.told.away_s or 0
        self.told.away_s = None
        return away_s / self.pace

    def add(self, meaning: Meaning) -> None:
        match meaning:
            case Start():
                self.told.is_restart = True
                self._even_steps = self._even_us = 0  # it may have come back with other firmware
            case Pause():
                self.told.is_pause = True
            case Gap():
                self.told.is_gap = True
            case Lost():
                self.told.lost += meaning.samples
            case Away():
                self.told.away_s = meaning.seconds
            case Pace():
                from_s = max(0, self.time_s - meaning.seconds)
                self.paces = [*(each for each in self.paces if each.time_s < from_s), PaceFrom(from_s, meaning.ratio)]

    def add_sample(self, clock_us: int | None) -> None:
        if not self.samples:
            self.joins.append(Join(0))
            self.first_away_s = self.told.away_s or 0
        else:
            self.time_us += self._time_before_us(clock_us)
        self.samples += 1
        self.clock_us = clock_us
        self.told = Told()

    def add_steps(self, steps_us: Ints, clock_us: int) -> None:
        """Does for many short steps at once what `add_sample` would. `clock_us` is the last one's."""
        is_gap = steps_us >= GAP_FROM * self.period_us
        self.gaps_at += (self.samples + np.flatnonzero(is_gap)).tolist()
        self.lost += int(np.sum(np.rint(steps_us[is_gap] / self.period_us) - 1))
        self._even_steps += int(np.sum(~is_gap))
        self._even_us += int(steps_us[~is_gap].sum())
        self.samples += len(steps_us)
        self.time_us += int(steps_us.sum())
        self.clock_us = clock_us

    def _time_before_us(self, clock_us: int | None) -> int:
        told = self.told
        period_us = round(self.period_us)
        if clock_us is None or self.clock_us is None:
            return self._after_join((1 + told.lost) * period_us, told.is_break, has_clock=False) if told else period_us
        boards_us = step_us(self.clock_us, clock_us)
        went_back = clock_us <= self.clock_us and boards_us > LONGEST_GAP_AT_WRAP_US
        told.is_restart |= went_back
        if told:
            # A Leonardo repeats its header while its clock goes on. In a deep sleep, a clock stands still.
            may_have_stood = told.is_pause and boards_us < CLOCKS_AGREE_S * 1e6
            return self._after_join(boards_us, went_back or may_have_stood, has_clock=True)
        if boards_us >= GAP_FROM * period_us:
            self._add_gap(round(boards_us / period_us) - 1)
        else:
            self._even_steps += 1
            self._even_us += boards_us
        return boards_us

    def _after_join(self, boards_us: int, is_boards_unknown: bool, has_clock: bool) -> int:
        told = self.told
        period_us = round(self.period_us)
        is_untimed = is_boards_unknown and told.away_s is None
        self.joins.append(Join(self.samples, told.is_restart, bool(told.lost) and not told.is_restart, is_untimed))
        self._add_gap(0 if told.is_break else max(told.lost, round(boards_us / period_us) - 1))
        if told.away_s is None:
            return period_us if is_untimed else boards_us
        away_us = round(told.away_s / self.pace * 1e6)
        do_agree = not is_boards_unknown and abs(boards_us - away_us) <= CLOCKS_AGREE_S * 1e6
        return boards_us if do_agree and has_clock else max(away_us, period_us)

    def _add_gap(self, lost: int) -> None:
        self.gaps_at.append(self.samples)
        self.lost += lost
