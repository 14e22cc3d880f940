"""Which names a filter's class can have."""

import re

from pulsegen.errors import PulsegenError
from pulsegen.firmware.files import TEMPLATES

# scripts/list_taken_names.py writes this.
ARDUINOS_NAMES = TEMPLATES / "filter" / "taken_names.txt"
BINARY_CONSTANT = re.compile(r"B[01]{1,8}")  # Arduino.h has them all, so the list leaves them out
PLAIN_NAME = re.compile(r"[A-Za-z](_?[A-Za-z0-9]){0,62}")

_LANGUAGES_WORDS = """
alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl concept const consteval
constexpr constinit const_cast continue co_await co_return co_yield decltype default delete do double dynamic_cast
else enum explicit export extern false float for friend goto if inline int long main mutable namespace new noexcept
not not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires return short signed
sizeof static static_assert static_cast std struct switch template this thread_local throw true try typedef typeid
typename typeof union unsigned using virtual void volatile while xor xor_eq
"""
_HEADERS_OWN = re.compile(
    r"reset|apply|step|fineStep|clamped|inSampleUnits|addProduct|roundedProduct|state|dropped|SHIFT|INPUT_MAX"
    r"|PULSE_FILTER_(H|PORTABLE)|\w+_(t|SHIFT|INPUT_MAX)"
)


def require_free_name(name: str) -> None:
    if not PLAIN_NAME.fullmatch(name):
        cause = "is no plain C++ name. Begin with a letter, and use letters, digits and single _ between them"
    elif name in _LANGUAGES_WORDS.split():
        cause = "is a word of C++ itself. Choose another"
    elif _HEADERS_OWN.fullmatch(name):
        cause = "means something else in the header itself. Choose another"
    elif BINARY_CONSTANT.fullmatch(name) or name in ARDUINOS_NAMES.read_text("ascii").split():
        cause = "means something else in Arduino.h or avr/io.h. Choose another"
    else:
        return
    raise PulsegenError(f"--name {name[:70]!r} {cause}, such as --name MainsNotch.")
