"""How a figure is written."""

import numpy as np

from pulsegen.analysis.findings import HEIGHT

SIGNS = {"": "", "at least": ">=", "at most": "<="}
_HEIGHTS_DIGITS = 3  # significant ones, since its unit may be a volt or a count


def number_text(figure: str, value: float | None, decimals: int = 1, has_sign: bool = False) -> str:
    """Empty for None."""
    if value is None:
        return ""
    if figure == HEIGHT and isinstance(value, float):
        return np.format_float_positional(value, _HEIGHTS_DIGITS, fractional=False, trim="-", sign=has_sign)
    decimals = 0 if isinstance(value, int) else 2 if figure == "lf_hf" else decimals
    return f"{value:{'+' * has_sign}z.{decimals}f}"
