"""Arduino firmware for an optical pulse monitor. docs/python.md describes these names."""

import importlib

from pulsegen.version import __version__ as __version__

# The command can't answer Ctrl-C until this file has run, so it imports next to nothing: not even typing.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pulsegen.dsp.detector.beats import Beat, BeatDetector, Signal, detect_beats
    from pulsegen.dsp.filters.band_search import Candidate, Design, design
    from pulsegen.dsp.filters.cascade.search import design_filter
    from pulsegen.dsp.filters.models import run_exact, run_filter
    from pulsegen.dsp.filters.report import Report, check
    from pulsegen.dsp.filters.spec import Cascade, Filter
    from pulsegen.errors import PulsegenError
    from pulsegen.notebook import analyze
    from pulsegen.result import Result

__all__ = [
    "Beat",
    "BeatDetector",
    "Candidate",
    "Cascade",
    "Design",
    "Filter",
    "PulsegenError",
    "Report",
    "Result",
    "Signal",
    "analyze",
    "check",
    "design",
    "design_filter",
    "detect_beats",
    "run_exact",
    "run_filter",
]


_HOMES = {
    "dsp.detector.beats": ("Beat", "BeatDetector", "Signal", "detect_beats"),
    "dsp.filters.band_search": ("Candidate", "Design", "design"),
    "dsp.filters.cascade.search": ("design_filter",),
    "dsp.filters.models": ("run_exact", "run_filter"),
    "dsp.filters.report": ("Report", "check"),
    "dsp.filters.spec": ("Cascade", "Filter"),
    "errors": ("PulsegenError",),
    "notebook": ("analyze",),
    "result": ("Result",),
}


def __getattr__(name: str) -> "Any":
    """Each is loaded when it is first used, since most commands do without most of them."""
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"pulsegen.{home}"), name)
    raise AttributeError(f"module 'pulsegen' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
