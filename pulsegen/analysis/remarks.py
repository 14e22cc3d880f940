"""Why a figure is missing or is only a bound, in sentences."""

from collections import defaultdict
from collections.abc import Collection

from pulsegen.analysis.analysis import Analysis
from pulsegen.analysis.course import Extremes
from pulsegen.analysis.figures import IS_UNEVEN, TOO_WEAK, UNEVEN, Figures
from pulsegen.analysis.marked_parts import Part
from pulsegen.analysis.rates import STEADY_S
from pulsegen.analysis.rhythm.breathing import ALIKE_WITHIN, LIKE_BLOOD_PRESSURE
from pulsegen.analysis.rhythm.spectrum import HF, LF
from pulsegen.messages import Message, Named

UNEVEN_RHYTHM = (
    "The pulses are clean, but they come at uneven times. So the rate is a count of pulses, and there are no figures "
    "of variability or breathing. A finger that moves can look the same, so keep still and record again."
)
_STRONGER = "For a stronger pulse, warm your hand, press more lightly, and keep still."
_MOST_RIVALS = 3  # that a warning lists


def on_part(part: Part, after_s: Collection[int], with_hrv: bool = False, with_powers: bool = False) -> list[str]:
    """A sentence for each thing that it lacks. Of the rates after its mark, only those seconds count."""
    said = [part.remark] if part.remark else []
    seconds_by_reason = defaultdict(list)
    for seconds, reason in part.remarks_after.items():
        if seconds in after_s:
            seconds_by_reason[reason].append(str(seconds))
    said += [f"none after {' or '.join(each)} s, since {reason}" for reason, each in seconds_by_reason.items()]
    if part.figures.rhythm == UNEVEN or (with_hrv and part.figures.why_no_hrv):
        said.append(why_no_hrv(part.figures))
    if with_powers and (why := why_no_powers(part.figures)):
        said.append(why)
    return [f"{part.name or 'Before the first mark'}: {each}." for each in said]


def on_parts(parts: list[Part], with_powers: bool = False) -> list[str]:
    """One recording's, with each cure said once."""
    said = [each for part in parts for each in on_part(part, part.shown_after_s, True, with_powers)]
    causes = {part.figures.why_no_hrv for part in parts}
    return said + [cure for cause, cure in ((IS_UNEVEN, UNEVEN_RHYTHM), (TOO_WEAK, _STRONGER)) if cause in causes]


def on_bounds(extremes: Extremes) -> list[str]:
    remarks = []
    if extremes.shortfall:
        figures = "highest is" if extremes.recovery_bpm is None else "highest and the fall are"
        remarks.append(f"The {figures} at least that, since {extremes.shortfall.reason}.")
    if extremes.why_at_most:
        remarks.append(f"The lowest is at most that, since {extremes.why_at_most}.")
    return remarks


def on_missing(extremes: Extremes) -> list[str]:
    if not extremes.highest:
        return [f"No lowest, highest or fall, since the pulse was never steady for {STEADY_S} s."]
    return [f"No fall, since {extremes.why_no_recovery}."] if extremes.why_no_recovery else []


def why_no_hrv(figures: Figures) -> str:
    if figures.rhythm == UNEVEN:
        return "an uneven rhythm, and so no figures of variability"
    return f"no RMSSD{'' if figures.hrv else ' or SDNN'}, since {figures.why_no_hrv}"


def why_no_powers(figures: Figures) -> str:
    """Empty if LF and HF are both there, or if there is no variability at all."""
    why_no_lf, why_no_hf = (figures.spectrum.why_not(band) if figures.hrv else "" for band in (LF, HF))
    if why_no_lf == why_no_hf:
        return why_no_lf and f"no LF or HF, since {why_no_lf.replace('it is', 'each is')}"
    return "; ".join(f"no {band.name}, since {why}" for band, why in ((LF, why_no_lf), (HF, why_no_hf)) if why)


def on_variability(figures: Figures) -> list[str]:
    if figures.rhythm == UNEVEN:
        return [UNEVEN_RHYTHM]
    said = [why_no_hrv(figures) if figures.why_no_hrv else "", why_no_powers(figures)]
    return [f"It has {each}." for each in said if each] + [_STRONGER] * (figures.why_no_hrv == TOO_WEAK)


def on_rhythm(analysis: Analysis) -> list[str]:
    figures = analysis.figures
    return on_variability(figures) + ([] if figures.rhythm == UNEVEN else on_breathing(analysis))


def on_breathing(analysis: Analysis) -> list[str]:
    if not analysis.breathing_rates:
        reason = "no minute shows it beyond doubt" if analysis.breathing else "that needs a whole minute"
        return [f"No breathing rate, since {IS_UNEVEN if analysis.figures.rhythm == UNEVEN else reason}."]
    doubt = f"{LIKE_BLOOD_PRESSURE} breaths a minute or fewer may be a wave of blood pressure, and not your breath."
    said = [doubt] if min(analysis.breathing_rates) <= LIKE_BLOOD_PRESSURE else []
    return said if analysis.breaths_per_minute else [*said, "The minutes differ too much for one breathing rate."]


def breathing_text(analysis: Analysis) -> str:
    """A range where the minutes differ, since their median may be a rate that none of them had."""
    slowest = min(analysis.breathing_rates)
    fastest = max(analysis.breathing_rates)
    is_even = fastest - slowest <= ALIKE_WITHIN
    rate = f"{analysis.breaths_per_minute:.0f}" if is_even else f"{slowest:.0f} to {fastest:.0f}"
    return f"{rate} breaths a minute"


def on_rivals(analysis: Analysis) -> list[str]:
    if not analysis.rivals:
        return []
    listed = []
    for rival in analysis.rivals[:_MOST_RIVALS]:
        why = "with hardly any of the finger's light" if rival.is_dim else "as one smooth wave"
        listed.append(f"from {rival.start_s:.0f} to {rival.end_s:.0f} s it gives {rival.bpm:.0f} bpm, {why}")
    more = len(analysis.rivals) - len(listed)
    found = f"Not all of it can be one pulse: {'; '.join(listed)}{f'; and {more} more' if more else ''}. "
    rest = f"That is left out, and the rest gives {analysis.bpm:.0f} bpm. " if analysis.bpm else "That is left out. "
    return [
        Message(
            found, rest, "Look at the signal, and choose a stretch with ", Named("start"), " and ", Named("end"), "."
        )
    ]
