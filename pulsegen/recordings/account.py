"""What was read from a file, and why, so that a misreading shows itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message
from pulsegen.textfile import printable

GIVEN = "as you said"  # the reason for a choice that an option made
SHOWN = 4  # samples
_WIDEST = 44  # characters of a line


class Taken(NamedTuple):
    line: int  # 0 where there are none
    value: float
    time_s: float | None = None


@dataclass(frozen=True)
class Account:
    choices: dict[str, str] = field(default_factory=dict)  # for each subject, what was chosen and why
    taken: Sequence[Taken] = ()
    is_sure: bool = False  # nothing that matters was guessed, so a lack of pulse is the signal's own
    head: Sequence[str] = ()  # the first lines, as they stand in the file
    length: str = ""  # of the whole file, as a sentence

    def text(self) -> str:
        choices = [f"{subject}: {choice}." for subject, choice in self.choices.items()]
        return "\n  ".join(
            ["What was read:", *(self._samples() or self._first_lines()), *filter(None, [self.length]), *choices]
        )

    def _samples(self) -> list[str]:
        places = [self._line(each.line) if each.line else f"sample {n}" for n, each in enumerate(self.taken, 1)]
        width = max(map(len, places), default=0)
        times = ("" if each.time_s is None else f" at {each.time_s:.3f} s" for each in self.taken)
        rows = zip(places, self.taken, times, strict=True)
        return [f"{place:{width}}  gives {each.value:.8g}{time}" for place, each, time in rows]

    def _first_lines(self) -> list[str]:
        numbers = [number for number, line in enumerate(self.head, 1) if line.strip()]
        return [f"{self._line(number)}  gives no sample" for number in numbers[:SHOWN]] or ["It is empty."]

    def _line(self, number: int) -> str:
        text = printable("".join(self.head[number - 1 : number]).expandtabs(2))
        return f"line {number}: {text if len(text) <= _WIDEST else text[:_WIDEST] + '...'}"


class Refusal(PulsegenError):
    """An error, with what had been read until then."""

    def __init__(self, cause: PulsegenError, account: Account) -> None:
        super().__init__(Message(cause.message, "\n", account.text()), keys=cause.keys)
        self.cause = cause
        self.account = account
