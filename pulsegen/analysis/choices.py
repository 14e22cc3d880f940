"""Which way a signal's pulses point, and the words for what was chosen."""

from typing import NamedTuple

from pulsegen.dsp.detector.signal import Polarity
from pulsegen.messages import Message, Named, joined
from pulsegen.recordings.series import Series
from pulsegen.settings.layers import Layers

_LONGEST_NAME = 30


class ChosenPulse(NamedTuple):
    pulse: Polarity
    is_surprise: bool  # the signal overruled the sensor's usual direction


def choose_pulse(series: Series, layers: Layers) -> ChosenPulse:
    if given := layers.flags.get("pulse") or (not series.capture and layers.file.values.get("pulse")):
        return ChosenPulse(given, is_surprise=False)
    usual = (series.capture and series.capture.pulse) or layers.settings.pulse
    evidence = series.guesses.evidence
    # A capture most likely comes from the sensor that it or the settings name, so it takes more to overrule those.
    pulse = (evidence.correction(usual) or usual) if series.capture else evidence.pulse(usual)
    return ChosenPulse(pulse, is_surprise=pulse != usual)


def turned_over(pulse: Polarity) -> str:
    found = f"Its pulses plainly point {pulse}, though its header says otherwise, so they are analysed that way. "
    cure = "Run `pulsegen upload --pulse up`" if pulse == "up" else "Run `pulsegen upload --pulse down`"
    return f"{found}{cure}, so that the board finds its beats as well."


def upside_down(series: Series, pulse: str) -> list[str]:
    other = series.guesses.evidence.correction(pulse)
    return (
        [Message(f"Its pulses seem to point {other}, not {pulse}. Try ", Named("pulse", other), ".")] if other else []
    )


def what_was_read(series: Series) -> str:
    """Of the whole file."""
    text = series.guesses.account.text()
    options = ["column", "time_column", "time_unit", "rate", "lines", "strip"] if series.guesses.column else []
    return Message(text, "\n  To overrule that: ", joined([*map(Named, options)], ", "), ".") if options else text


def choices_text(series: Series, pulse: Polarity | None = None) -> str:
    column = series.guesses.column
    choices = {}
    if column:
        number, name = column
        choices["column"] = f"column {number} ({name[:_LONGEST_NAME]!r})" if name else f"column {number}"
    if pulse:
        choices["pulse"] = f"pulses that point {pulse}"
    if column:
        choices["scale"] = "values as ADC counts" if series.scale == 1 else f"values times {series.scale:.3g}"
    options = joined([Named(option) for option in choices], ", ")
    return Message(f"Using {', '.join(choices.values())}. To overrule that: ", options, ".")
