"""The lab's four rates while it is recorded. They come from `analyze` itself, so that the two agree."""

import contextlib
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pulsegen.analysis.marked_parts import AFTER_S, lab_parts
from pulsegen.analysis.request import Request
from pulsegen.errors import PulsegenError
from pulsegen.monitor.recorder import Recorder
from pulsegen.settings.layers import read_layers
from pulsegen.web.feed import Feed

_EVERY_S = 1
_IDLE_SHARE = 10  # times as long as an analysis took, so that a long recording isn't slowed
SETTLED_S = 6  # after a moment, the beats that give its rate have all come
GIVEN_UP_S = 11  # the same where the finger was lifted
LONG_ENOUGH = "The recording is long enough."
KEEP_STILL = "Keep still for {seconds} s more."


@contextlib.contextmanager
def following(feed: Feed, recorder: Recorder) -> Iterator[None]:
    is_over = threading.Event()

    def follow() -> None:
        wait_s: float = _EVERY_S
        while not is_over.wait(wait_s):
            began = time.monotonic()
            with contextlib.suppress(PulsegenError, OSError):  # there are too few samples yet
                feed.lab = results_in(recorder.path) if feed.has_steps else None
            wait_s = max(_EVERY_S, _IDLE_SHARE * (time.monotonic() - began))

    threading.Thread(target=follow, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()


def results_in(capture: Path) -> dict[str, Any]:
    analysis = Request(read_layers(None, {})).analysis_of(capture)
    rest, recovery = lab_parts(analysis)
    since_s = analysis.series.duration_s - recovery.mark_s if recovery else 0

    def after(seconds: int) -> float | str | None:
        """None until it is known."""
        bpm = recovery.bpm_after[seconds] if recovery else None
        if since_s < seconds + (SETTLED_S if bpm else GIVEN_UP_S):
            return None
        return bpm or "none"

    rates = [rest and rest.bpm, *map(after, AFTER_S)]
    if not recovery or analysis.lab.recovery_end_s < analysis.series.duration_s:
        advice = ""
    elif rates[-1]:
        advice = LONG_ENOUGH
    else:
        advice = KEEP_STILL.format(seconds=round(max(1, AFTER_S[-1] + SETTLED_S - since_s)))
    return {"rates": rates, "advice": " ".join([*analysis.lab.doubts, advice])}
