"""The operating system and the user behind tests/js/web_serial.js."""

from pathlib import Path

import serial

from tests.support import ROOT


class SerialHost:
    def __init__(self, context, device):
        self.device = device
        self.refusal = ""  # the error that choosing a port ends in
        self.errors = []  # that the next reads end in
        self.has_serial_number = True  # without one, Chromium forgets a device that is unplugged
        self.poured = b""  # that the next read gives, since a terminal holds too little for a flood
        self.written = b""
        self.port = None
        self._is_chosen = False
        context.expose_function("host", lambda call, *arguments: getattr(self, call)(*arguments))
        context.add_init_script(path=ROOT / "tests/js/web_serial.js")

    def load(self):
        self.close()

    def choose(self):
        self._is_chosen = not self.refusal
        return self.refusal

    def is_granted(self):
        is_there = Path(self.device).exists()
        self._is_chosen &= is_there or self.has_serial_number
        return self._is_chosen and is_there

    def open(self, baud):
        try:
            self.port = serial.Serial(self.device, baud, timeout=0, exclusive=True)
        except OSError:
            return False
        return True

    def read(self):
        if self.errors:
            return self.errors.pop()
        if self.poured and self.port:
            data, self.poured = self.poured, b""
            return list(data)
        try:
            return list(self.port.read(1 << 16)) if self.port else []
        except OSError:
            return "NetworkError"

    def write(self, data):
        self.written += bytes(data)
        self.port.write(bytes(data))

    def close(self):
        if self.port:
            self.port.close()
        self.port = None
