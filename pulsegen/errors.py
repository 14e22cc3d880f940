"""The one exception that users see, and the wording that errors share."""

from collections.abc import Iterable


class PulsegenError(Exception):
    """A fault that the user can mend. The message names the value, the cause and the cure."""

    def __init__(self, message: str, *, keys: Iterable[str] = ()) -> None:
        super().__init__(message)
        # The settings at fault, so that the message can be given their line in the file.
        self.keys = tuple(keys)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word or, with none near, all of them."""
    import difflib

    choices = list(known)
    near = difflib.get_close_matches(word, choices, n=1)
    return f"Did you mean {near[0]}?" if near else f"Choose from: {', '.join(choices)}."
