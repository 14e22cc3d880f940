"""Finds slips in the user's own code that no compiler sees, on any board."""

import difflib
import re
from collections.abc import Iterator, Mapping

from pulsegen.boards.board import Clash, numbers_named
from pulsegen.firmware.plan import Plan
from pulsegen.project import USER_FILE

Code = Mapping[str, str]  # each file's text, without its comments

_OPTIONAL_HOOK = "onPulseLost"  # the compiler asks for the others itself
_HOOKS = {hook.lower(): hook for hook in ("userSetup", "userLoop", "onSample", "onBeat", _OPTIONAL_HOOK)}
_LEAST_LIKENESS = 0.75  # onPulse is that like onPulseLost
_DEFINITION = re.compile(r"\bvoid\s+(\w+)\s*\(([^()]*)\)\s*\{")
_OPENS_PORT = re.compile(r"\bSerial\s*\.\s*begin\s*\(\s*(\w+?)[UuLl]*\s*[,)]")


def find_slips(plan: Plan, code: Code) -> list[Clash]:
    found = list(_uncalled_hooks(code))
    if not plan.board.native_usb and (rival := rival_baud(code, plan.settings.baud)):
        found.append(rival)
    return [Clash(message, is_certain=True) for message in found]


def rival_baud(code: Code, baud: int) -> str:
    """Empty unless the code opens the port at another rate."""
    named = numbers_named(code)
    for file, text in code.items():
        for written in _OPENS_PORT.findall(text):
            rate = int(written) if written.isdecimal() else named.get(written, baud)
            if rate != baud:
                return (
                    f"{file} opens Serial at {rate} baud, so nothing can be read at {baud}. The sketch opens Serial "
                    f"itself: remove that Serial.begin(), or else set baud = {rate} in pulsegen.toml."
                )
    return ""


def _uncalled_hooks(code: Code) -> Iterator[str]:
    whole = "\n".join(code.values())
    headers = "\n".join(text for file, text in code.items() if not file.endswith((".c", ".cc", ".cpp", ".ino")))
    for file, text in code.items():
        for name, parameters in _DEFINITION.findall(text):
            alike = difflib.get_close_matches(name.lower().replace("_", ""), _HOOKS, 1, _LEAST_LIKENESS)
            if not alike or _is_used(name, whole):
                continue
            hook = _HOOKS[alike[0]]
            uncalled = f"Nothing calls {name}() in {file}."
            if name != hook:
                yield f"{uncalled} If it is meant to be {hook}(), give it exactly that name. If not, remove it."
            elif hook == _OPTIONAL_HOOK and parameters.strip() not in ("", "void"):
                yield f"{uncalled} It must take no parameters, so remove them."
            elif hook == _OPTIONAL_HOOK and hook not in headers:
                yield f"{uncalled} Declare it by adding this line to {USER_FILE}: void {hook}();"


def _is_used(name: str, text: str) -> bool:
    """Whether it stands anywhere but in its own definition and declarations."""
    return len(re.findall(rf"\b{name}\b", text)) > len(re.findall(rf"\bvoid\s+{name}\b", text))
