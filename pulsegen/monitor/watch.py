"""Notices what deserves a word while a stream runs."""

from collections.abc import Iterator

from pulsegen.boards.catalogue import BOARDS, everyday_name
from pulsegen.capture.header import Header, naming_its_sensor, stated_pulse
from pulsegen.dsp.detector.beats import Signal
from pulsegen.monitor.clock_watch import ClockWatch
from pulsegen.monitor.listener import Listener
from pulsegen.monitor.polarity_watch import PolarityWatch
from pulsegen.sensors.catalogue import DEFAULT_MODEL, SENSORS

_HEADER_WITHIN_S = 3  # a board answers a request within two, even if other bytes lie before it
_STOLEN_FROM = 3  # signs of a second reader. Fewer may be a bad moment on the cable
_NO_LINE_END = "Your code prints without a line end, which runs into the samples. Use Serial.println, not Serial.print."


def _shown(value: str) -> str:
    return everyday_name(BOARDS[value]) if value in BOARDS else value


class Watch:
    def __init__(self, listener: Listener, expected: Header) -> None:
        """`expected` is the header that the settings would give, or empty where there are none."""
        self.listener = listener
        self._tally = listener.stream.tally
        self._expected = expected
        self._connected = True
        self._stalled = False
        self._compared: Header = {}
        self._polarity = PolarityWatch(self._tally, stated_pulse(expected))
        self._clock = ClockWatch()
        self._clock_began = 0, self._tally.header
        self._samples = 0
        self._told: set[str] = set()
        self._fault = ""
        self.advice = ""  # about a fault that spoils the rate for as long as this firmware runs

    def news(self, lines: list[str]) -> Iterator[str]:
        yield from self._of_port()
        yield from self._of_firmware()
        yield from self._of_sensor()
        lasting = {"polarity": self._of_polarity(lines), "clock": self._of_clock()}
        passing = {"rival": self._of_rival(), "signal": self._of_signal(), "header": self._of_header()}
        passing["print"] = _NO_LINE_END if self._tally.glued else ""
        for subject, text in (lasting | passing).items():
            if text and subject not in self._told:
                self._told.add(subject)
                self.advice = text if subject in lasting else self.advice
                yield text

    def _of_port(self) -> Iterator[str]:
        listener = self.listener
        if listener.connected != self._connected:
            self._connected = listener.connected
            if listener.connected:
                yield f"{listener.device} is back. The gap is marked."
            elif listener.reconnect:
                yield f"{listener.device} went away. Check the cable; waiting for it to come back."
        if listener.stalled and listener.connected and not (self._stalled or self._tally.sensor_fault):
            yield "The board has stopped sending samples. Press its reset button."
        self._stalled = listener.stalled

    def _of_firmware(self) -> Iterator[str]:
        if self._tally.header is self._compared or self._tally.in_header:
            return
        self._compared = self._tally.header
        header = naming_its_sensor(self._tally.header)
        differing = [name for name, value in self._expected.items() if header.get(name, value) != value]
        if differing := [name for name in differing if name != "period_us"]:
            listed = ", ".join(
                f"{name} is {_shown(header[name])}, not {_shown(self._expected[name])}" for name in differing
            )
            cure = f"{self.listener.board.renewal} to renew it."
            yield f"The board's firmware differs from the settings: {listed}. {cure}"

    def _of_sensor(self) -> Iterator[str]:
        if (fault := self._tally.sensor_fault) != self._fault:
            self._fault = fault
            yield fault or "The sensor is back."

    def _of_polarity(self, lines: list[str]) -> str:
        if "polarity" not in self._told:
            self._polarity.add(lines, self.listener.clock())
        if "polarity" in self._told or not (better := self._polarity.better):
            return ""
        cure = f"Run `pulsegen upload --pulse {better}`."
        if not self.listener.board.is_buildable:
            cure = f'Set pulse = "{better}" under [sensor], run `pulsegen generate`, and upload from the Arduino IDE.'
        return f"The pulses seem to point {better}, not {'up' if better == 'down' else 'down'}. {cure}"

    def _of_clock(self) -> str:
        tally = self._tally
        if self._clock_began != (began := (tally.interruptions, tally.header)):
            self._clock = ClockWatch()
            self._clock_began = began
        # Without times, the samples of a digital sensor count its own clock, and not the board's.
        has_clock = tally.period_us or (tally.sensor and not tally.sensor.keeps_own_time)
        if has_clock and tally.samples > self._samples:
            self._samples = tally.samples
            self._clock.add(tally.board_s, self.listener.last_sample_at)
        if self._of_rival() or not (slowness := self._clock.slowness):
            return ""
        if slowness < 0:
            return f"The board's clock is {-slowness:.0%} fast, so rates are too low. Check that --board names it."
        return (
            f"The board's clock is {slowness:.0%} slow, so rates are too high. Code that keeps interrupts off does "
            "that, as a long NeoPixel strip does: update it less often. So does the wrong --board."
        )

    def _of_rival(self) -> str:
        tally = self._tally
        unexplained = tally.gaps - tally.interruptions - tally.owned_up - tally.spoiled
        if unexplained + self.listener.empty_reads < _STOLEN_FROM:
            return ""
        return (
            f"Lines go missing on their way from {self.listener.device}. Most likely another program is reading that "
            "port too: close any serial monitor or plotter. Otherwise, try another cable."
        )

    def _of_header(self) -> str:
        first_at = self.listener.first_sample_at
        if self._tally.header or first_at is None or self.listener.last_sample_at - first_at < _HEADER_WITHIN_S:
            return ""
        return (
            "The board has sent no header, so its sensor and its settings are unknown, here and in a recording. "
            "Press its reset button to get one."
        )

    def _of_signal(self) -> str:
        """Only darkness, which is what the default firmware makes of a module."""
        if self._tally.signal is not Signal.TOO_DARK:
            return ""
        sensor = self._tally.sensor or SENSORS[DEFAULT_MODEL]
        return f"The signal is too dark. {sensor.hints.get(Signal.TOO_DARK, '')}"
