"""The registry toolchain: PlatformIO's own packages, in the user's own core folder."""

import os
import threading
from pathlib import Path

from pulsegen.toolchain.cache import cache_folder

PLATFORM = "atmelavr"
TIMER_LIBRARY = "paulstoffregen/TimerOne"
_PACKAGES = ("toolchain-atmelavr", "framework-arduino-avr", "tool-scons")
_PATIENCE_S = 4


def _folder(kind: str) -> Path:
    core = Path(os.environ.get("PLATFORMIO_CORE_DIR") or Path.home() / ".platformio").absolute()
    return Path(os.environ.get(f"PLATFORMIO_{kind.upper()}_DIR") or core / kind)


def arduino_folder() -> Path:
    return _folder("packages") / "framework-arduino-avr"


def parts() -> list[Path]:
    """Files whose change means that the toolchain has changed."""
    packages = [_folder("packages") / name / "package.json" for name in _PACKAGES]
    return [_folder("platforms") / PLATFORM / "platform.json", *packages]


def is_installed() -> bool:
    return all(os.access(part, os.R_OK) for part in parts())


def has_timer_library(board_id: str) -> bool:
    """PlatformIO fetches libraries for each project, and each board has a project of its own."""
    return (cache_folder() / f"registry-{board_id}/.pio/libdeps" / board_id / "TimerOne").is_dir()


def has_uploader() -> bool:
    return os.access(_folder("packages") / "tool-avrdude", os.R_OK)


def is_reachable() -> bool:
    """Answers within seconds, where PlatformIO itself would retry for minutes."""
    import platformio
    import requests

    answered = threading.Event()

    def ask(host: str) -> None:
        try:
            requests.head(f"https://api.{host}", timeout=_PATIENCE_S)
        except requests.RequestException:
            return
        answered.set()

    # Threads, because a timeout doesn't cover the look-up of a name.
    for host in platformio.__registry_mirror_hosts__:
        thread = threading.Thread(target=ask, args=[host], daemon=True)
        thread.start()
        thread.join(_PATIENCE_S / len(platformio.__registry_mirror_hosts__))
    return answered.is_set()
