"""What an integer filter is: its coefficients, structure and rounding."""

from dataclasses import dataclass
from typing import Literal, get_args

from pulsegen.errors import PulsegenError, did_you_mean

Kind = Literal["bandpass", "lowpass"]
Form = Literal["direct", "canonical"]
Rounding = Literal["truncate", "carry"]

FULL_SCALE = 1023
MAX_MULTIPLIER = 65536
DEFAULT_FS = 30
DEFAULT_LOWPASS_MULTIPLIER = 8


@dataclass(frozen=True)
class Filter:
    """The bandpass M (1 - z^-2) / (M + a1 z^-1 + a2 z^-2), or the low-pass of `Filter.lowpass`."""

    multiplier: int = 32
    a1: int = -48
    a2: int = 17
    form: Form = "direct"
    rounding: Rounding = "truncate"
    kind: Kind = "bandpass"

    def __post_init__(self) -> None:
        for key in ("multiplier", "a1", "a2"):
            value = getattr(self, key)
            if not hasattr(value, "__index__") or abs(value) >= 2**31:
                raise PulsegenError(f"{key} = {value} must be a whole number that fits 32 bits.", keys=[key])
            object.__setattr__(self, key, int(value))  # NumPy's integers would wrap in the proofs
        for key, choices in (("form", Form), ("rounding", Rounding), ("kind", Kind)):
            value = getattr(self, key)
            if value not in get_args(choices):
                raise PulsegenError(f"{key} = {value} is unknown. {did_you_mean(value, get_args(choices))}")
        require_multiplier(self.multiplier)
        if self.kind == "lowpass" and (self.a1, self.a2, self.form) != (1 - self.multiplier, 0, "direct"):
            raise PulsegenError("A low-pass is set by its multiplier alone. Use Filter.lowpass(multiplier).")

    @classmethod
    def lowpass(cls, multiplier: int = DEFAULT_LOWPASS_MULTIPLIER, rounding: Rounding = "truncate") -> "Filter":
        """y = (x + (M - 1) y1) / M."""
        return cls(multiplier, 1 - multiplier, 0, "direct", rounding, "lowpass")

    @property
    def structure(self) -> Literal["direct", "canonical", "lowpass"]:
        return "lowpass" if self.kind == "lowpass" else self.form

    @property
    def shift(self) -> int:
        return self.multiplier.bit_length() - 1

    @property
    def numerator(self) -> tuple[int, int, int]:
        return (1, 0, 0) if self.kind == "lowpass" else (self.multiplier, 0, -self.multiplier)

    @property
    def denominator(self) -> tuple[int, int, int]:
        return (self.multiplier, self.a1, self.a2)

    def __str__(self) -> str:
        if self.kind == "lowpass":
            return f"the low-pass with multiplier {self.multiplier}"
        return f"a1 = {self.a1}, a2 = {self.a2} with multiplier {self.multiplier}"

    @property
    def transfer_function(self) -> str:
        m = self.multiplier
        if self.kind == "lowpass":
            return f"H(z) = 1 / ({m} - {m - 1} z^-1)"
        return f"H(z) = {m} (1 - z^-2) / ({m} {signed(self.a1)} z^-1 {signed(self.a2)} z^-2)"


def signed(term: int) -> str:
    """A term as it is written in a sum: "+ 17" or "- 48"."""
    return f"{'-' if term < 0 else '+'} {abs(term)}"


def require_multiplier(multiplier: int) -> None:
    if multiplier > MAX_MULTIPLIER:
        raise PulsegenError(
            f"multiplier = {multiplier} is too large for the chip's arithmetic. Use {MAX_MULTIPLIER} or less.",
            keys=["multiplier"],
        )
    if multiplier < 1 or multiplier & (multiplier - 1):
        below = 1 << max(multiplier, 2).bit_length() - 1
        raise PulsegenError(
            f"multiplier = {multiplier} is not a power of two, so the chip can't divide by it with a shift. "
            f"Use {below} or {2 * below}, with a1 and a2 scaled to match.",
            keys=["multiplier"],
        )
