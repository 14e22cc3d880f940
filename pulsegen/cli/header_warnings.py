"""What `filter` warns of: whatever would make its header do something other than its user meant."""

from pulsegen.dsp.filters.band_search import edges_or_default
from pulsegen.dsp.filters.cascade.ideals import Butterworth, GivenSections
from pulsegen.dsp.filters.cascade.search import is_faithful
from pulsegen.dsp.filters.report import Report, swamping
from pulsegen.dsp.filters.units import has_apply, level_error
from pulsegen.settings.filter_choice import ChosenFilter, WantedBand, choice_of
from pulsegen.settings.options import Settings

_USUAL_GAINS = (0.25, 3.9)  # of a pass band. From 4 up, it is most likely only the scale of whole numbers
_PRINTED_DIGITS = 9  # that NumPy's print gives
_NEEDS_MORE_DIGITS = 1e-5  # of a0 + a1 + a2, below which those digits move the gain by more than a thousandth


def filled_in_edges(settings: Settings, input_bits: int) -> list[str]:
    """A band-pass takes a missing edge from the pulse filter."""
    choice = choice_of(settings, input_bits)
    is_band = isinstance(choice, WantedBand) or (isinstance(choice, Butterworth) and choice.kind == "bandpass")
    if not is_band or (settings.low and settings.high):
        return []
    low, high = edges_or_default(settings.low, settings.high)
    if settings.high:
        made = f"No --low is given, so this is a band-pass from {low:.2g} Hz, which removes the signal's level."
        return [f"{made} For a low-pass, add --kind lowpass."]
    if settings.low:
        made = f"No --high is given, so this is a band-pass that ends at {high:.2g} Hz."
        return [f"{made} For a high-pass, add --kind highpass."]
    made = f"No band is given, so this is the monitor's own band-pass, for {low:.2g} to {high:.2g} Hz."
    return [f"{made} Give --low and --high, or --kind lowpass with --high, or --kind highpass with --low."]


def doubts_about(chosen: ChosenFilter, report: Report) -> list[str]:
    spec = report.filter
    doubts = []
    if spec.gives_sum and spec.kind == "bandpass" and report.suits_a_pulse:
        doubts += swamping(spec, report.fs, report.weak_pulse_error_db)
    if spec.keeps_level and (error := level_error(spec)):
        cure = "Add --rounding carry." if spec.gives_sum else "A lower order, or fewer sections, may cure it."
        doubts.append(f"Rounding can leave a constant up to {error} off in what apply() gives. {cure}")
    if chosen.aim and not is_faithful(chosen.aim, spec):
        doubts.append("Whole numbers can't follow this design within 0.3 dB at every frequency. --plot shows where.")
    if isinstance(chosen.aim, GivenSections):
        doubts += _about_own_gain(report) + _about_digits(chosen.aim)
    return doubts


def _about_own_gain(report: Report) -> list[str]:
    gain = report.own_gain
    cure = "For a gain of 1, divide the first three numbers of one row by that."
    if not has_apply(report.filter):
        return [f"The sections have a gain of {gain:.6g}, too much for 32 bits, so the header has no apply(). {cure}"]
    if report.kind != "other" and not _USUAL_GAINS[0] <= gain <= _USUAL_GAINS[1]:
        return [f"The sections have a gain of {gain:.6g} of their own, which apply() keeps. {cure}"]
    return []


def _about_digits(aim: GivenSections) -> list[str]:
    for *_, a0, a1, a2 in aim.sections:
        is_cut = a0 == 1 and all(float(f"{tap:.{_PRINTED_DIGITS}g}") == tap for tap in (a1, a2))
        if is_cut and a0 + a1 + a2 < _NEEDS_MORE_DIGITS:
            cause = f"The sections have {_PRINTED_DIGITS} digits or fewer, which is too few for poles so near 0 Hz."
            return [f"{cause} Save them in full with numpy.savetxt, and give --sections that file."]
    return []
