"""What a search needs to know of an ideal, as far as that takes no SciPy."""

import contextlib
import math

from pulsegen.dsp.filters.bounds import prove
from pulsegen.dsp.filters.cascade.ideals import GivenSections, Ideal
from pulsegen.dsp.filters.impulse_sums import MOST_TERMS
from pulsegen.dsp.filters.response import shape_of
from pulsegen.dsp.filters.spec import Cascade, Filter
from pulsegen.dsp.filters.stability import roots_of
from pulsegen.errors import PulsegenError

_DECAYS = 25  # time constants, after which the proof can stop adding
_ESTIMATED_DECAYS = _DECAYS / 2  # enough for the search, which the proof then checks
_DELAY_OF_A_SECTION = 32  # samples, for one whose poles are all quick
_LEVEL_WITHIN = 1e-3  # a gain at 0 Hz so near to 1 is meant to be 1, and has only lost some digits


class Unprovable(Exception):
    """Its text is the cause."""


class Task:
    def __init__(self, aim: Ideal) -> None:
        self.aim = aim
        self.ideal = aim.ideal()
        slowest_decay = 1 - max(abs(pole) for row in self.ideal for pole in roots_of(row[3:]))  # in a sample
        if slowest_decay * MOST_TERMS < _DECAYS:
            raise Unprovable(f"its response takes more than {MOST_TERMS:,} samples to die away")
        self.length = math.ceil(_ESTIMATED_DECAYS / slowest_decay) + _DELAY_OF_A_SECTION * len(self.ideal)
        own_level_gain = math.prod(sum(row[:3]) / sum(row[3:]) for row in self.ideal)
        self.keeps_level = abs(own_level_gain - 1) <= _LEVEL_WITHIN
        self.given: Filter | None = None  # unless the sections are whole numbers already
        if isinstance(aim, GivenSections):
            with contextlib.suppress(PulsegenError):
                self.given = Cascade(aim.sections, aim.input_bits, 0, self.keeps_level)

    def is_proven(self, cascade: Filter) -> bool:
        bounds = prove(cascade)
        return bounds.fits and bounds.rounding_error <= shape_of(cascade.sections, self.aim.fs).gain
