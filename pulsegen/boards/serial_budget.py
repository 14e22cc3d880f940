"""Whether a serial line can carry the samples."""

from collections.abc import Callable
from typing import NamedTuple

from pulsegen.errors import bad_setting

USABLE = 0.9  # of the serial line and of the processor; beat and signal lines take the rest
_BITS_PER_BYTE = 10  # with its start and stop bits
_USUAL_BAUDS = (9600, 19200, 38400, 57600, 115200, 250000, 500000, 1000000)
_BAUD_DOUBTFUL = 0.025
_BAUD_UNUSABLE = 0.045


class SerialBudget(NamedTuple):
    line_bytes: int  # the longest sample line
    load: float  # the share of the line's capacity that samples take; 0 over USB
    baud_error: float
    warnings: tuple[str, ...]


def plan_usb(baud: int, line_bytes: int, board_name: str) -> SerialBudget:
    if baud == 1200:
        raise bad_setting("baud", baud, f"restarts a {board_name} in its bootloader. Use 115200.")
    return SerialBudget(line_bytes, 0, 0, ())


def plan_uart(
    fs: float, baud: int, line_bytes: int, board_name: str, error_at: Callable[[int], float] = lambda rate: 0
) -> SerialBudget:
    """`error_at` says how far the board's nearest rate is off."""

    def load(rate: int) -> float:
        return _BITS_PER_BYTE * line_bytes * fs / (rate * (1 + error_at(rate)))

    def is_good(rate: int) -> bool:
        return load(rate) <= USABLE and abs(error_at(rate)) <= _BAUD_DOUBTFUL

    error = error_at(baud)
    better = min(filter(is_good, _USUAL_BAUDS), key=lambda rate: abs(rate - baud), default=None)
    off = f"comes out {abs(error):.1%} off on the {board_name}'s clock"
    if abs(error) > _BAUD_UNUSABLE:
        raise bad_setting("baud", baud, f"{off}, too far to be read. Use baud = {better}.")
    if load(baud) > USABLE:
        faster_line = f"baud = {better}, or " if better else ""
        raise bad_setting(
            "fs",
            f"{fs:g}",
            f"is too fast for baud = {baud}: lines of up to {line_bytes} bytes would take "
            f"{load(baud):.0%} of the serial line, and {USABLE:.0%} is the limit. "
            f"Use {faster_line}fs = {int(fs * USABLE / load(baud))} or less.",
            also=["baud"],
        )
    warnings = []
    if abs(error) > _BAUD_DOUBTFUL:
        warnings.append(f"baud = {baud} {off}. If characters arrive garbled, use baud = {better}.")
    return SerialBudget(line_bytes, load(baud), error, tuple(warnings))
