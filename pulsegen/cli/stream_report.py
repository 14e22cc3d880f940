"""How `monitor` and `simulate` sum up a stream."""

from typing import Any

from pulsegen.capture.tally import Tally


def tally_json(tally: Tally, rate_hz: float | None) -> dict[str, Any]:
    counts = {name: getattr(tally, name) for name in ("samples", "gaps", "lost", "restarts", "beats")}
    return counts | {"rate_hz": rate_hz, "skipped_lines": tally.skipped}


def tally_text(tally: Tally, rate_hz: float | None) -> str:
    def counted(number: int, noun: str) -> str:
        return f"{number} {noun}" if number == 1 else f"{number} {noun}s"

    parts = [
        counted(tally.samples, "sample") + (f" at {rate_hz:.2f} Hz" if rate_hz else ""),
        counted(tally.gaps, "gap"),
    ]
    extras = (
        (tally.lost, "lost sample"),
        (tally.restarts, "restart"),
        (tally.beats, "beat"),
        (tally.skipped, "skipped line"),
    )
    return ", ".join(parts + [counted(number, noun) for number, noun in extras if number]) + "."
