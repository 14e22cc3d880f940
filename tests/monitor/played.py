from pulsegen.capture.capture import Capture
from pulsegen.monitor.decoder import Decoder
from pulsegen.monitor.timekeeper import Timekeeper


class Played:
    """What `monitor` does with a port's bytes, by a clock that the test moves."""

    def __init__(self):
        self.now = 1000.0
        self.capture = Capture()
        self.decoder = Decoder(self.capture)
        self.keeper = Timekeeper(self.capture, self.now)
        self.lines = []

    def hear(self, text="", after_s=0.0, late_s=0.0):
        self.now += after_s
        for line in self.decoder.lines_in(text.encode("latin-1")):
            self.keeper.take(line, self.now + late_s)
        self.keeper.tick(self.now)

    def mark(self, text):
        self.keeper.mark(text, self.now)

    def text(self):
        self.keeper.flush()
        self.capture.finish()
        self.lines += self.keeper.take_written()
        return "".join(f"{line}\n" for line in self.lines)
