"""Turns the settings into the one filter that they ask for. Every command, and Python, starts from that value."""

from typing import NamedTuple

from pulsegen.dsp.filters.band_search import TOLERANCE, Band, Design, default_band, edges_or_default, search_band
from pulsegen.dsp.filters.cascade.ideals import Butterworth, FloatRows, GivenSections, Ideal
from pulsegen.dsp.filters.cascade.search import design_cascade
from pulsegen.dsp.filters.naming import KIND_NAMES, kind_of
from pulsegen.dsp.filters.spec import (
    ADC_BITS,
    DEFAULT_A1,
    DEFAULT_A2,
    DEFAULT_FS,
    DEFAULT_LOWPASS_MULTIPLIER,
    DEFAULT_MULTIPLIER,
    Filter,
    require_multiplier,
)
from pulsegen.messages import Unused
from pulsegen.settings.option import Values
from pulsegen.settings.options import Settings


class WantedBand(NamedTuple):
    """A band for a single section to come near."""

    band: Band
    multiplier: int | None  # None to have the smallest that will do
    is_default: bool = False  # nobody asked for it, so the nearest possible one is taken and not refused

    def search(self) -> Design:
        return search_band(self.band, self.multiplier)


# A Filter stands for coefficients that are given.
FilterChoice = Filter | WantedBand | Butterworth | GivenSections


class ChosenFilter(NamedTuple):
    spec: Filter
    warnings: tuple[str, ...] = ()
    unused: tuple[Unused, ...] = ()
    aim: Ideal | None = None

    @property
    def ideal(self) -> FloatRows | None:
        """What a cascade was made to follow."""
        return self.aim.ideal() if self.aim else None


def choice_of(settings: Settings, own_bits: int | None = None) -> FilterChoice:
    """The one table of rules, which docs/filters.md shows. `own_bits` is for samples that are not the board's ADC's."""
    bits = own_bits or ADC_BITS
    if settings.multiplier is not None:
        require_multiplier(settings.multiplier)
    if settings.sections:
        return GivenSections(settings.fs, settings.sections, bits)
    if _asks_for_butterworth(settings, own_bits):
        return _butterworth(settings, bits)
    if settings.kind == "lowpass":
        return Filter.lowpass(settings.multiplier or DEFAULT_LOWPASS_MULTIPLIER, settings.rounding, bits)
    if _has_coefficients(settings):
        return _given_coefficients(settings, bits)
    low, high = edges_or_default(settings.low, settings.high)
    band = Band(settings.fs, low, high, settings.form, settings.rounding, bits)
    return WantedBand(band, settings.multiplier, is_default=not _has_edge(settings))


def _asks_for_butterworth(settings: Settings, own_bits: int | None) -> bool:
    if settings.order is not None or settings.at or settings.kind in ("highpass", "notch"):
        return True
    if settings.multiplier is not None or _has_coefficients(settings):
        return False
    if settings.kind == "lowpass":
        return _has_edge(settings) if own_bits else bool(settings.high and not settings.low)
    if own_bits is None:
        return False
    # With wide samples, a single sum would soon pass 32 bits.
    return _has_edge(settings) or (own_bits > ADC_BITS and settings.fs > DEFAULT_FS)


def _has_coefficients(settings: Settings) -> bool:
    return settings.a1 is not None or settings.a2 is not None


def _has_edge(settings: Settings) -> bool:
    return bool(settings.low or settings.high)


def _butterworth(settings: Settings, input_bits: int) -> Butterworth:
    kind = "notch" if settings.at and settings.kind == "bandpass" and not _has_edge(settings) else settings.kind
    edges = settings.low, settings.high
    low, high = edges_or_default(*edges) if kind == "bandpass" else edges
    order = 1 if settings.order is None else settings.order
    return Butterworth(settings.fs, kind, order, low, high, settings.at, input_bits)


def _given_coefficients(settings: Settings, input_bits: int) -> Filter:
    multiplier = settings.multiplier or DEFAULT_MULTIPLIER
    a1 = DEFAULT_A1 if settings.a1 is None else settings.a1
    a2 = DEFAULT_A2 if settings.a2 is None else settings.a2
    return Filter(multiplier, a1, a2, settings.form, settings.rounding, input_bits=input_bits)


def choose_filter(settings: Settings, own_bits: int | None = None) -> ChosenFilter:
    """The filter in whole numbers. It is not yet proven safe."""
    choice = choice_of(settings, own_bits)
    if isinstance(choice, Filter):
        return ChosenFilter(choice, unused=_unused_by_lowpass(settings) if choice.kind == "lowpass" else ())
    if isinstance(choice, WantedBand):
        return _nearest(choice)
    return ChosenFilter(design_cascade(choice), unused=_unused_by_cascade(choice, settings), aim=choice)


def _nearest(wanted: WantedBand) -> ChosenFilter:
    band = wanted.band
    found = default_band(band, wanted.multiplier) if wanted.is_default else wanted.search()
    if found.error <= TOLERANCE:
        return ChosenFilter(found.filter)
    limit = f"at fs = {band.fs:g}"
    cure = "An fs nearer 30 keeps the band, and so does order = 1."
    if wanted.multiplier:
        limit = f"with multiplier {wanted.multiplier}"
        cure = "Leave the multiplier out to have it chosen."
    asked = f"{band.low_hz:.3g} to {band.high_hz:.3g} Hz"
    reached = f"{found.low_hz:.3g} to {found.high_hz:.3g} Hz"
    return ChosenFilter(found.filter, (f"The nearest band to {asked} {limit} is {reached}. {cure}",))


def _unused_by_lowpass(settings: Settings) -> tuple[Unused, ...]:
    names = ["a1", "a2", "low", "high"]
    if settings.form != "direct":
        names.append("form")
    return (Unused("The low-pass is set by its multiplier alone", tuple(names)),)


def _unused_by_cascade(aim: Ideal, settings: Settings) -> tuple[Unused, ...]:
    unused = [Unused("A designed filter has sections of its own", ("multiplier", "a1", "a2"))]
    if settings.form != "direct":
        unused.append(Unused("A designed filter is always in the direct form", ("form",)))
    if settings.rounding != "carry":
        unused.append(Unused("A designed filter always carries its remainder", ("rounding",)))
    if isinstance(aim, GivenSections):
        kind = kind_of(aim.ideal(), aim.fs)
        if kind != settings.kind:
            made = "none of the usual kinds" if kind == "other" else f"a {KIND_NAMES[kind]}"
            unused.append(Unused(f"The filter is given by its sections, which make {made}", ("kind",)))
    elif aim.kind != settings.kind:
        unused.append(Unused("A filter with a frequency to stop is a notch", ("kind",)))
    return tuple(unused)


def values_of(spec: Filter) -> Values:
    """The settings that give exactly this filter."""
    if spec.gives_sum:
        return {name: getattr(spec, name) for name in ("kind", "multiplier", "a1", "a2", "form", "rounding")}
    return {"sections": spec.sections}
