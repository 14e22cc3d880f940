"""The one exception that users see, and the wording that errors share."""

import difflib
from collections.abc import Iterable

from pulsegen.messages import Message, Part, Stated


class PulsegenError(Exception):
    """A fault that the user can mend. The message names the value, the cause and the cure."""

    def __init__(self, message: str, *, keys: Iterable[str] = ()) -> None:
        super().__init__(str(message))
        self.message = Message(message)
        # The settings at fault, so that the message can be given their line in the file.
        self.keys = tuple(keys)

    def after(self, *start: Part) -> "PulsegenError":
        """The same fault, with some words in front."""
        return PulsegenError(Message(*start, self.message), keys=self.keys)


class WrongCall(PulsegenError):
    """Options that make no sense together, whatever the files and the settings hold."""


def bad_setting(key: str, value: object, *complaint: Part, also: Iterable[str] = ()) -> PulsegenError:
    """An error that begins with the setting and its value. `also` names other settings that share the blame."""
    return PulsegenError(Message(Stated(key, value), " ", *complaint), keys=[key, *also])


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word or, with none near, all of them."""
    choices = list(known)
    near = difflib.get_close_matches(word, choices, n=1)
    return f"Did you mean {near[0]}?" if near else f"Choose from: {', '.join(choices)}."
