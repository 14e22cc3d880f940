"""Notices what deserves a word while a stream runs."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from pulsegen.boards.catalogue import BOARDS, everyday_name
from pulsegen.capture.capture import Capture
from pulsegen.capture.header import Header, naming_its_sensor, stated_pulse
from pulsegen.dsp.detector.beats import Polarity, Signal
from pulsegen.monitor.listener import Listener
from pulsegen.sensors.catalogue import DEFAULT_MODEL, SENSORS
from pulsegen.signals.evidence import weigh

_HEADER_WITHIN_S = 3  # a board answers a request within two, even if other bytes lie before it
_STOLEN_FROM = 3  # signs of a second reader. Fewer may be a bad moment on the cable
_LINGERING_S = 20  # for which a sign of trouble counts
_POLARITY_FROM_S = 12
_POLARITY_EVERY_S = 4
_NO_LINE_END = "Your code prints without a line end, which runs into the samples. Use Serial.println, not Serial.print."


class _Signs:
    """Tells how much a count has grown of late."""

    def __init__(self) -> None:
        self._counts: deque[tuple[float, int]] = deque([(-np.inf, 0)])  # each with the time at which it was reached

    def of_late(self, count: int, now: float) -> int:
        if count != self._counts[-1][1]:
            self._counts.append((now, count))
        while len(self._counts) > 1 and now - self._counts[1][0] > _LINGERING_S:
            self._counts.popleft()
        return max(0, count - self._counts[0][1])


def _shown(value: str) -> str:
    return everyday_name(BOARDS[value]) if value in BOARDS else value


class Watch:
    def __init__(self, listener: Listener, expected: Header) -> None:
        """`expected` is the header that the settings would give, or empty where there are none."""
        self.listener = listener
        self._expected = expected
        self._connected = True
        self._stalled = False
        self._compared: Header = {}
        self._fault = ""
        self._better: Polarity | None = None  # than the direction that the firmware expects
        self._weighed_at = -np.inf
        self._thefts = _Signs()
        self._prints = _Signs()
        self._told: set[str] = set()
        # Each goes when its cause does.
        self.advice = ""  # about a fault that spoils the rate
        self.warning = ""

    @property
    def _capture(self) -> Capture:
        return self.listener.capture

    def news(self) -> Iterator[str]:
        yield from self._of_port()
        yield from self._of_firmware()
        yield from self._of_sensor()
        self.advice = self._of_polarity()
        rival = self._of_rival()
        warnings = {"rival": rival, "print": self._of_prints(), "header": self._of_header()}
        warnings["clock"] = "" if rival else self._of_clock()
        self.warning = next(filter(None, warnings.values()), "")
        for subject, text in (warnings | {"polarity": self.advice, "signal": self._of_signal()}).items():
            if text and subject not in self._told:
                self._told.add(subject)
                yield text

    def _of_port(self) -> Iterator[str]:
        listener = self.listener
        if listener.connected != self._connected:
            self._connected = listener.connected
            if listener.connected:
                yield f"{listener.device} is back. The gap is marked."
            elif listener.reconnect and listener.is_wanted:
                yield f"{listener.device} went away. Check the cable; waiting for it to come back."
        if listener.stalled and listener.connected and not (self._stalled or self._capture.board.sensor_fault):
            yield "The board has stopped sending samples. Press its reset button."
        self._stalled = listener.stalled

    def _of_firmware(self) -> Iterator[str]:
        if self._capture.board.header is self._compared or self._capture.board.is_in_header:
            return
        self._compared = self._capture.board.header
        self._better = None
        header = naming_its_sensor(self._capture.board.header)
        differing = [name for name, value in self._expected.items() if header.get(name, value) != value]
        if differing := [name for name in differing if name != "period_us"]:
            listed = ", ".join(
                f"{name} is {_shown(header[name])}, not {_shown(self._expected[name])}" for name in differing
            )
            cure = f"{self.listener.board.renewal} to renew it."
            yield f"The board's firmware differs from the settings: {listed}. {cure}"

    def _of_sensor(self) -> Iterator[str]:
        if (fault := self._capture.board.sensor_fault) != self._fault:
            self._fault = fault
            yield fault or "The sensor is back."

    def _of_polarity(self) -> str:
        if not self._better:
            self._weigh_polarity()
        if not (better := self._better):
            return ""
        cure = f"Run `pulsegen upload --pulse {better}`."
        if not self.listener.board.is_buildable:
            cure = f'Set pulse = "{better}" under [sensor], run `pulsegen generate`, and upload from the Arduino IDE.'
        return f"The pulses seem to point {better}, not {'up' if better == 'down' else 'down'}. {cure}"

    def _weigh_polarity(self) -> None:
        """Without a header or settings, nothing is known to be wrong."""
        timeline = self._capture.timeline
        expected = stated_pulse(self._capture.board.header) or stated_pulse(self._expected)
        wanted = int(_POLARITY_FROM_S * 1e6 / timeline.period_us) + 2
        has_enough = timeline.samples - max(timeline.gaps_at[-1:], default=0) >= wanted
        if expected and has_enough and self.listener.clock() - self._weighed_at >= _POLARITY_EVERY_S:
            self._weighed_at = self.listener.clock()
            times_us, raw, _ = np.array(list(self._capture.samples.last(wanted)), float).T
            self._better = weigh(times_us / 1e6, raw).correction(expected)

    def _of_clock(self) -> str:
        capture = self._capture
        slowness = 1 - 1 / capture.timeline.pace
        if not slowness or capture.counts_sensors_clock:
            return ""
        found = f"The board's clock is {abs(slowness):.0%} {'slow' if slowness > 0 else 'fast'}"
        if capture.timeline.clock_us is None:
            return f"{found}, or lines are lost, so no rate is shown. `analyze` will correct the recording."
        return (
            f"{found}. The rates here and in a recording are corrected, but the board's own are wrong. Code that keeps "
            "interrupts off does that, as a long NeoPixel strip does: update it less often. So does the wrong --board."
        )

    def _of_prints(self) -> str:
        return _NO_LINE_END if self._prints.of_late(self.listener.decoder.glued, self.listener.clock()) else ""

    def _of_rival(self) -> str:
        timeline = self._capture.timeline
        unexplained = len(timeline.gaps_at) - max(0, len(timeline.joins) - 1) - len(self._capture.spoiled)
        if self._thefts.of_late(unexplained + self.listener.empty_reads, self.listener.clock()) < _STOLEN_FROM:
            return ""
        return (
            f"Lines go missing on their way from {self.listener.device}. Most likely another program is reading that "
            "port too: close any serial monitor or plotter. Otherwise, try another cable."
        )

    def _of_header(self) -> str:
        first_at = self.listener.first_sample_at
        if self._capture.board.header or first_at is None or self.listener.keeper.heard_s - first_at < _HEADER_WITHIN_S:
            return ""
        return (
            "The board has sent no header, so its sensor and its settings are unknown, here and in a recording. "
            "Press its reset button to get one."
        )

    def _of_signal(self) -> str:
        """Only darkness, which is what the default firmware makes of a module."""
        if self._capture.board.signal is not Signal.TOO_DARK:
            return ""
        sensor = self._capture.board.sensor or SENSORS[DEFAULT_MODEL]
        return f"The signal is too dark. {sensor.hints.get(Signal.TOO_DARK, '')}"
