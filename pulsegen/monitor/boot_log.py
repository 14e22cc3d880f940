"""What an ESP32's own boot code prints when it never gets as far as the sketch."""

import re

RESTART = re.compile(r"rst:0x")
CAUSE = re.compile(r"^E \(|assert|Guru|Brownout")
AWAITS_UPLOAD = re.compile(r"waiting for download")
# A sound board may start twice: as its port is opened, and once more for its watchdog.
MOST_STARTS = 2
QUOTED_LETTERS = 120

_WEAK_SUPPLY = "Its supply is too weak: try a shorter cable, another USB socket, and no hub."
_CRASH = "Check that --board names its chip, take your own code out of user_code.h, and upload again."


def boot_trouble(heard: str) -> str:
    """In words that follow "the board". Empty if it shows none."""
    if AWAITS_UPLOAD.search(heard):
        return "is waiting for an upload, and runs no sketch. Let go of its BOOT button, and press its reset button."
    causes = [line.strip() for line in heard.splitlines() if CAUSE.search(line)]
    starts = len(RESTART.findall(heard))
    if starts <= (1 if causes else MOST_STARTS):
        return ""
    if not causes:
        return f"keeps restarting. {_CRASH}"
    cure = _WEAK_SUPPLY if "Brownout" in causes[0] else _CRASH
    return f"keeps restarting, and says {causes[0][:QUOTED_LETTERS]!r}. {cure}"
