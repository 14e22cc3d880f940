"""The three ways to describe a filter in the settings, and how one of them gives way to another."""

from pulsegen.settings.option import Values
from pulsegen.settings.options import FILTER_KEYS, Settings

DESIGN_KEYS = {"low", "high", "order", "at"}
COEFFICIENT_KEYS = {"a1", "a2"}
SECTION_KEYS = {"sections"}
_EDGES = {"low", "high"}


def filter_given_twice(values: Values) -> list[list[str]] | None:
    """Two of the ways, by the keys that are given for each."""
    ways = []
    for way in (DESIGN_KEYS, COEFFICIENT_KEYS, SECTION_KEYS):
        if given := [key for key in FILTER_KEYS if key in way and key in values]:
            ways.append(given)
    return ways[:2] if len(ways) > 1 else None


def displaced_by_filter(keys: set[str]) -> set[str]:
    """The keys of the other ways. A multiplier belongs to the coefficients or the band that it was given with."""
    if keys & SECTION_KEYS:
        return DESIGN_KEYS | COEFFICIENT_KEYS | {"multiplier"}
    if keys & DESIGN_KEYS:
        displaced = COEFFICIENT_KEYS | SECTION_KEYS | {"multiplier"}
        # A band and a notch that were given apart are two filters, and not one.
        if "at" in keys:
            return displaced | _EDGES
        return displaced | {"at"} if keys & _EDGES else displaced
    return DESIGN_KEYS | SECTION_KEYS if keys & COEFFICIENT_KEYS else set()


def outdated_by_change(below: Values, above: Values) -> set[str]:
    """Whole numbers mean nothing with another multiplier or kind. A design of a new kind takes no old edges either."""

    def changes(key: str) -> bool:
        old = below.get(key, getattr(Settings, key))
        return bool(above.get(key, old) != old)

    numbers = set() if above.keys() & COEFFICIENT_KEYS else COEFFICIENT_KEYS | SECTION_KEYS
    if changes("kind"):
        return numbers | {"multiplier"} | (DESIGN_KEYS if above.keys() & DESIGN_KEYS else set())
    return numbers if changes("multiplier") else set()
