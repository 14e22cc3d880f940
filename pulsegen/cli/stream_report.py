"""How `monitor` and `simulate` sum up a stream."""

from typing import Any

from pulsegen.monitor.decoder import Decoder


def stream_json(decoder: Decoder, rate_hz: float | None) -> dict[str, Any]:
    capture = decoder.capture
    return {
        "samples": capture.timeline.samples,
        "gaps": len(capture.timeline.gaps_at),
        "lost": capture.timeline.lost,
        "restarts": capture.restarts,
        "beats": capture.beats,
        "rate_hz": rate_hz,
        "skipped_lines": decoder.skipped + len(capture.spoiled) + len(capture.repeated),
    }


def stream_text(decoder: Decoder, rate_hz: float | None) -> str:
    counts = stream_json(decoder, rate_hz)

    def counted(key: str, noun: str) -> str:
        return f"1 {noun}" if counts[key] == 1 else f"{counts[key]} {noun}s"

    parts = [counted("samples", "sample") + (f" at {rate_hz:.2f} Hz" if rate_hz else ""), counted("gaps", "gap")]
    extras = {"lost": "lost sample", "restarts": "restart", "beats": "beat", "skipped_lines": "skipped line"}
    return ", ".join(parts + [counted(key, noun) for key, noun in extras.items() if counts[key]]) + "."
