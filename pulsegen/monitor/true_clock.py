"""A clock that never goes back, and that runs on while the computer sleeps."""

import sys
import time


def monotonic() -> float:
    """Python's own stands still then, except on Windows."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()
