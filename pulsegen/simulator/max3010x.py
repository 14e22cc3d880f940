"""A MAX30102 or a MAX30100 as its registers show it, written from the facts in their datasheets."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from pulsegen.sensors.max3010x.facts import LED_CURRENTS

ADDRESS = 0x57
_POWER_READY = 0x01
_RESET = 0x40
_ASLEEP = 0x80
_ROLLOVER = 0x10
_MAX30100_MA = (0, 4.4, 7.6, 11, 14.2, 17.4, 20.8, 24, 27.1, 30.6, 33.8, 37, 40.2, 43.6, 46.8, 50)
_START_UP = (0.6, 0.95)  # the first two samples are this much of the light

# At a time in seconds: red and infrared, in the counts that the firmware's usual settings would give.
Channels = Callable[[float], tuple[float, float]]


@dataclass(frozen=True)
class Part:
    id: int
    pointers: int  # the register of the write pointer. Overflow, the read pointer and the data follow it
    mode: int
    depth: int
    bits: int
    rates: tuple[int, ...]


PARTS = {
    "max30102": Part(0x15, 0x04, 0x09, 32, 18, (50, 100, 200, 400, 800, 1000, 1600, 3200)),
    "max30100": Part(0x11, 0x02, 0x06, 16, 16, (50, 100, 167, 200, 400, 600, 800, 1000)),
}


class Max3010x:
    """It makes its samples only when it is spoken to, which comes to the same."""

    def __init__(self, part: Part, channels: Channels, now: Callable[[], float], speed: float = 1) -> None:
        self._part = part
        self._channels = channels
        self._now = now
        self._speed = speed
        self._is_old = part.bits == 16
        self._junk = random.Random(0)
        self.is_connected = True
        self.reset_s = 0.0  # how long a reset takes
        self.has_stuck_overflow = False  # the counter always reads 1
        self._resetting_until = 0.0
        self.power_up()

    def power_up(self) -> None:
        self._reset()
        self._registers[0] = _POWER_READY

    def _reset(self) -> None:
        self._registers = bytearray(256)
        self._registers[0xFF] = self._part.id
        self._fifo = [b""] * self._part.depth
        self._is_full = False
        self._made = 0
        self._due = 0.0
        self._address = 0
        self._addressed = False
        self._sending = bytearray()
        self._earlier_gains = (0.0, 0.0)

    def address_match(self, address_and_direction: int) -> bool:
        return self.is_connected and address_and_direction >> 1 == ADDRESS

    def transfer_start(self, is_reading: int) -> None:
        self._addressed = bool(is_reading)
        self._sending = bytearray()
        while self._is_running and self._due <= self._now():
            self._push(self._sample(self._due))
            self._due += self._period_s

    def write_handler(self, data: int) -> bool:
        if not self._addressed:
            self._address = data
            self._addressed = True
            return True
        address = self._address
        was_running = self._is_running
        if self._now() < self._resetting_until:
            return True
        if address == self._part.mode and data & _RESET:
            self._reset()
            self._resetting_until = self._now() + self.reset_s
            return True
        is_pointer = 0 <= address - self._part.pointers < 3
        if address not in (0, 0xFF):
            self._registers[address] = data % self._part.depth if is_pointer else data
        self._is_full &= not is_pointer
        if self._is_running and not was_running:
            self._due = self._now() + self._period_s
            self._earlier_gains = self._gains
        self._address = (address + 1) % 256
        return True

    def read_handler(self) -> int:
        if self._address == self._part.pointers + 3:  # the one register at which the address stays
            self._sending = self._sending or bytearray(self._pop())
            return self._sending.pop(0)
        value = self._registers[self._address]
        if self._address == self._part.mode and self._now() < self._resetting_until:
            value |= _RESET
        if self._address == self._part.pointers + 1 and self.has_stuck_overflow:
            value = 1
        if self._address == 0:
            self._registers[0] = 0
        self._address = (self._address + 1) % 256
        return value

    @property
    def _is_running(self) -> bool:
        return self._registers[self._part.mode] & (_ASLEEP | 7) in (2, 3, 7)

    @property
    def _period_s(self) -> float:
        averaged = 1 if self._is_old else 1 << min(self._registers[0x08] >> 5, 5)
        return averaged / self._part.rates[self._registers[self._part.mode + 1] >> 2 & 7] / self._speed

    @property
    def _gains(self) -> tuple[float, float]:
        """Of red and infrared, over the usual."""
        registers = self._registers
        if self._is_old:
            usual = _MAX30100_MA[LED_CURRENTS["MAX30100"].usual] * 2 ** (3 - (registers[0x07] & 3))
            return _MAX30100_MA[registers[0x09] >> 4] / usual, _MAX30100_MA[registers[0x09] & 15] / usual
        usual = LED_CURRENTS["MAX30102"].usual * 2 ** (registers[0x0A] >> 5 & 3) / 2
        return registers[0x0C] / usual, registers[0x0D] / usual

    def _sample(self, seconds: float) -> bytes:
        """One during which a current changed has some of each."""
        share = _START_UP[self._made] if self._made < len(_START_UP) else 1
        earlier = self._earlier_gains
        self._earlier_gains = self._gains
        self._made = self._made + 1
        lights = zip(self._channels(seconds), earlier, self._earlier_gains, strict=True)
        top = (1 << self._part.bits) - 1
        red, infrared = (max(0, min(top, round(share * light * (old + new) / 2))) for light, old, new in lights)
        if self._is_old:
            return infrared.to_bytes(2) + red.to_bytes(2)
        channels = (red,) if self._registers[0x09] & 7 == 2 else (red, infrared)
        return b"".join((self._junk.getrandbits(6) << 18 | counts).to_bytes(3) for counts in channels)

    def _push(self, sample: bytes) -> None:
        registers = self._registers
        written = self._part.pointers
        depth = self._part.depth
        if self._is_full:
            registers[written + 1] = min(registers[written + 1] + 1, depth - 1)
            if self._is_old or not registers[0x08] & _ROLLOVER:
                return
            registers[written + 2] = (registers[written + 2] + 1) % depth
        self._fifo[registers[written]] = sample
        registers[written] = (registers[written] + 1) % depth
        self._is_full = registers[written] == registers[written + 2]

    def _pop(self) -> bytes:
        registers = self._registers
        written = self._part.pointers
        sample = self._fifo[registers[written + 2]] or bytes(6)
        if self._is_full or registers[written] != registers[written + 2]:
            registers[written + 1] = 0
            registers[written + 2] = (registers[written + 2] + 1) % self._part.depth
            self._is_full = False
        return sample
