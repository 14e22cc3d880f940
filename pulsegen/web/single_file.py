"""The live page as one file, which reads the port itself through Web Serial."""

from typing import Any

from pulsegen.dsp.detector.signal import Signal
from pulsegen.dsp.filters.spec import DEFAULT_MULTIPLIER
from pulsegen.sensors.catalogue import SENSORS
from pulsegen.settings.options import Settings
from pulsegen.web.bundle import bundle, page_file

_USUAL_BAUDS = (9600, 19200, 38400, 57600, 115200, 230400, 250000, 500000, 1000000)
_STYLE_LINK = '<link rel="stylesheet" href="page.css">'
_SCRIPT_LINK = '<script type="module" src="page.js"></script>'
# With this, the browser itself sees to it that nothing is loaded or sent.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; form-action 'none'"


def script_for(settings: Settings, entry: str = "alone/main.js") -> str:
    return bundle(entry, {"settings": _page_settings(settings)})


def _page_settings(settings: Settings) -> dict[str, Any]:
    sensor_facts = ("model", "pulse", "has_channels", "keeps_own_time", "hints")
    return {
        "BAUDS": [settings.baud, *(baud for baud in _USUAL_BAUDS if baud != settings.baud)],
        # They stand in for a missing header.
        "EXPECTED": {
            "model": settings.sensor.model,
            "pulse": settings.pulse,
            "multiplier": DEFAULT_MULTIPLIER,
            "period_us": round(1e6 / settings.fs),
        },
        "SENSORS": [{fact: getattr(sensor, fact) for fact in sensor_facts} for sensor in SENSORS.values()],
        "PULSE": Signal.PULSE,
    }


def whole_page(settings: Settings) -> bytes:
    policy = f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    style = f"<style>\n{page_file('page.css')}</style>"
    script = f'<script type="module">\n{script_for(settings)}</script>'
    page = page_file("index.html").replace(_STYLE_LINK, f"{policy}\n{style}").replace(_SCRIPT_LINK, script)
    return page.encode()
