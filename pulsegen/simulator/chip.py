"""A simulated ATmega328P, on yasimavr."""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from intelhex import IntelHex, IntelHexError

from pulsegen.boards.avr.board import AvrBoard
from pulsegen.boards.board import Board
from pulsegen.boards.catalogue import SIMULATED_MCU, SIMULATED_NAMES
from pulsegen.errors import PulsegenError
from pulsegen.interrupts import uninterrupted

_NEEDS = {
    "win32": "On Windows it is offered only for Python 3.14 or older, on an x64 computer.",
    "darwin": "On macOS it is untried, and needs `xcode-select --install` and libelf. See docs/installing.md.",
    "linux": "On Linux it is compiled, so on Debian or Ubuntu first run: sudo apt install g++ libelf-dev python3-dev",
}

try:
    from yasimavr.device_library import load_device
    from yasimavr.lib import arch_avr, core

    from pulsegen.simulator.i2c import Bus, device_with
except ImportError as error:
    if "libelf" in str(error):
        raise PulsegenError("The simulator needs libelf. On Debian or Ubuntu: sudo apt install libelf1") from error
    raise PulsegenError(
        'The simulator is not installed. In pulsegen\'s source folder, run: python -m pip install ".[sim]"\n'
        + _NEEDS.get(sys.platform, _NEEDS["linux"])
    ) from error

MCU = SIMULATED_MCU
FLASH_BYTES = 32768
_SLICE_S = 0.5
BOOTLOADER_START = 0x7800
_FUSES = bytes([0xFF, 0xD8, 0xFD])
# I/O addresses, which lie 0x20 below the datasheet's memory addresses.
_UCSR0A = 0xA0
_UBRR0L = 0xA4
_UBRR0H = 0xA5
_ADCSRA = 0x5A
_TWCR = 0x9C
_TWINT_AND_TWIE = 0x81
_TWI_VECTOR = 24
_ADEN = 0x80
_ADSC = 0x40
_ADIF = 0x10
_ADC_PRESCALERS = [2, 2, 4, 8, 16, 32, 64, 128]
_SUPPLY_V = 5.0
_BANDGAP_V = 1.1
_BANDGAP_CHANNEL = 14
_RESERVED_BIT = 0x5B, 7  # of ADCSRB


def require_simulated(board: Board) -> AvrBoard:
    """The board that the simulator imitates for this one."""
    built = board.built_as
    if isinstance(built, AvrBoard) and built.mcu == MCU:
        return built
    others = ", ".join(SIMULATED_NAMES)
    raise PulsegenError(f"The simulator has only the {MCU}, not the {board.name}'s chip. Use --board with: {others}.")


def read_hex(path: Path, flash: bytearray | None = None) -> bytearray:
    """The flash that an Intel HEX file describes. The rest is erased, since unset flash stops the simulator."""
    flash = flash or bytearray(b"\xff" * FLASH_BYTES)
    try:
        with path.open(encoding="ascii") as file:
            described = IntelHex(file)
        for address in described.addresses():
            flash[address] = described[address]
    except (IntelHexError, UnicodeError, IndexError) as error:
        raise PulsegenError(f"{path} is no Intel HEX file for an {MCU}. Give the .hex file of a build.") from error
    return flash


class _SleepWatch(core.Peripheral):  # type: ignore[misc]
    """A peripheral with no registers, because only peripherals are told when the chip goes to sleep."""

    def __init__(self, action: Callable[[], object]) -> None:
        super().__init__(core.sim_id_t("WATCH"))
        self._action = action

    def sleep(self, on: bool, mode: Any) -> None:
        if on and mode == core.SleepMode.Idle:
            self._action()


class _Repeater(core.CycleTimer):  # type: ignore[misc]
    def __init__(self, cycles: int, action: Callable[[], object]) -> None:
        super().__init__()
        self._cycles = cycles
        self._action = action

    def next(self, when: int) -> int:
        self._action()
        return when + self._cycles


class Chip:
    def __init__(
        self, flash: bytearray, clock_hz: int, *, converts_on_sleep: bool = False, has_bus: bool = False
    ) -> None:
        """The real chip starts a conversion whenever it goes to sleep with its ADC on. Imitating that is slow.

        `has_bus` puts our own quick I2C master in the place of yasimavr's.
        """
        self.bus = Bus() if has_bus else None
        self.clock_hz = clock_hz
        core.global_logger().set_level(core.Logger.Level.Silent)
        self._device = device = device_with(self.bus, MCU) if self.bus else load_device(MCU)
        device.logger().set_level(core.Logger.Level.Silent)
        device.set_option(core.Device.Option.IgnoreBadCpuIO, True)
        self._correct_adc()
        if converts_on_sleep:
            device.attach_peripheral(_SleepWatch(self._start_conversion))
        self._correct_references()
        self._loop = self._start_loop()

        firmware = core.Firmware()
        firmware.frequency = clock_hz
        firmware.vcc = _SUPPLY_V
        firmware.aref = _BANDGAP_V / _SUPPLY_V
        for area, content in ((core.Firmware.Area.Flash, bytes(flash)), (core.Firmware.Area.Fuses, _FUSES)):
            block = core.Firmware.block_view_t()
            block.base = 0
            block.bytes = content
            firmware.add_block(area, block)
        device.load_firmware(firmware)
        self.probe = core.DeviceDebugProbe(device)
        self.probe.write_pc(0)

        self._hooks: list[Any] = []
        self._sent = bytearray()
        self._listen(self._signal(core.IOCTL_UART("0")), core.UART.SignalId.TX_Data, self._on_byte)
        if not self.bus:
            self._listen(self._signal(core.IOCTL_TWI("0")), None, lambda _: self._raise_i2c_interrupt())

    def _correct_adc(self) -> None:
        """yasimavr 0.1.6 lacks a prescaler, and takes 26 ADC clocks for every conversion.

        That is near enough to the 25 of the first one after the ADC is switched on.
        """
        self._adc = config = self._device._builder_._per_configs["ADC"]
        config.clk_ps_factors = _ADC_PRESCALERS

    def _correct_references(self) -> None:
        """yasimavr 0.1.6 aborts the whole process when the ADC turns to the chip's own 1.1 V.

        So its AREF pin plays that part, and an EXTERNAL reference is taken to be the supply.
        """
        references = []
        for bits in range(4):
            reference = arch_avr.ArchAVR_ADCConfig.reference_config_t()
            reference.reg_value = bits
            reference.source = core.VREF.Source.AREF if bits == 3 else core.VREF.Source.AVCC
            references.append(reference)
        channels = list(self._adc.channels)
        for number in range(len(channels), 16):
            channel = core.ADC.channel_config_t()
            channel.reg_value = number
            channel.gain = 1
            # The thermometer is the one input whose voltage can be set.
            channel.type = core.ADC.Channel.Temperature if number == _BANDGAP_CHANNEL else core.ADC.Channel.Zero
            channels.append(channel)
        self._adc.references = references
        self._adc.channels = channels
        self._adc.temp_cal_25C = _BANDGAP_V

    def _start_loop(self) -> Any:
        """The comparator aborts the process when it changes inputs, so it is made to watch a bit that is never set.

        Starting up would make that bit writable, so a real one stands in until then.
        """
        comparator = self._device._builder_._per_configs["ACP"]
        comparator.rb_bandgap_select = comparator.rb_mux_enable = comparator.rb_int_enable
        loop = core.SimLoop(self._device)
        comparator.rb_bandgap_select = comparator.rb_mux_enable = core.regbit_t(*_RESERVED_BIT)
        loop.set_fast_mode(True)
        return loop

    def _start_conversion(self) -> None:
        control = self.probe.read_ioreg(_ADCSRA)
        if control & (_ADEN | _ADSC) == _ADEN:
            self.probe.write_ioreg(_ADCSRA, control & ~_ADIF | _ADSC)

    def _raise_i2c_interrupt(self) -> None:
        """yasimavr 0.1.6 raises no interrupt whose flag and enable bits differ in place, so Wire would hang."""
        if self.probe.read_ioreg(_TWCR) & _TWINT_AND_TWIE == _TWINT_AND_TWIE:
            request = core.ctlreq_data_t()
            request.index = _TWI_VECTOR
            request.data = core.vardata_t(1)
            self._device.ctlreq(core.IOCTL_INTR, core.CTLREQ_INTR_RAISE, request)

    def _signal(self, peripheral: Any) -> Any:
        return self._device.ctlreq(peripheral, core.CTLREQ_GET_SIGNAL)[1].data.value(core.Signal)

    def _listen(self, signal: Any, wanted: int | None, action: Callable[[Any], object]) -> None:
        def raised(event: Any, _tag: int) -> None:
            if wanted is None or event.sigid == wanted:
                action(event)

        self._hooks.append(core.CallableSignalHook(raised))
        signal.connect(self._hooks[-1])

    def _on_byte(self, event: Any) -> None:
        self._sent.append(event.data.value() & 0xFF)  # a frame can have nine bits

    def on_conversion(self, action: Callable[[], object], channel: int | None = None) -> None:
        """Called just before the ADC samples that input, or any."""

        def sampling(event: Any) -> None:
            if channel is None or event.data.value() == channel:
                action()

        self._listen(self._signal(core.IOCTL_ADC("0")), core.ADC.SignalId.AboutToSample, sampling)

    def connect_i2c(self, client: Any) -> None:
        """Puts one of yasimavr's TWISimpleClient on A4 and A5."""
        if self.bus:
            self.bus.clients.append(client)
            return
        client.sda_wire.attach(self._device.find_pin("PC4"))
        client.scl_wire.attach(self._device.find_pin("PC5"))
        client.init(self._loop.cycle_manager())
        client.set_enabled(True)

    def pin_level(self, port: str) -> bool | None:
        """What the chip drives on a pin such as "D5". None while it is an input."""
        pin = self._device.find_pin(f"P{port}")
        return bool(pin.digital_state()) if pin.state().is_driven() else None

    def pull(self, port: str, *, high: bool) -> None:
        """As another chip on an I2C wire does: a resistor pulls it up, unless it is held low."""
        state = core.Wire.StateEnum.PullUp if high else core.Wire.StateEnum.Low
        self._device.find_pin(f"P{port}").set_external_state(state)

    def on_falling(self, port: str, action: Callable[[], object]) -> None:
        signal = self._device.find_pin(f"P{port}").signal()
        self._listen(signal, core.Wire.SignalId.DigitalChange, lambda event: event.data.value() or action())

    def every(self, seconds: float, action: Callable[[], object]) -> None:
        self._hooks.append(_Repeater(round(seconds * self.clock_hz), action))
        self._loop.cycle_manager().delay(self._hooks[-1], 1)

    def set_analog(self, channel: int, counts: int) -> None:
        pin = self._device.find_pin(f"PC{channel}" if channel < 6 else f"ADC{channel}")
        pin.set_external_state(core.Wire.StateEnum.Analog, (counts + 0.5) / 1024)

    @property
    def cycle(self) -> int:
        return int(self._loop.cycle())

    @property
    def seconds(self) -> float:
        return self.cycle / self.clock_hz

    @property
    def asleep(self) -> bool:
        return bool(self._device.state() == core.Device.State.Sleeping)

    @property
    def halted(self) -> bool:
        return bool(self._loop.state() == core.AbstractSimLoop.State.Done)

    @property
    def in_bootloader(self) -> bool:
        return bool(self.probe.read_pc() >= BOOTLOADER_START)

    @property
    def baud(self) -> float:
        divider = (self.probe.read_ioreg(_UBRR0H) << 8 | self.probe.read_ioreg(_UBRR0L)) + 1
        return float(self.clock_hz / divider / (8 if self.probe.read_ioreg(_UCSR0A) & 2 else 16))

    def flash(self) -> bytearray:
        return bytearray(self.probe.read_flash(0, FLASH_BYTES))

    def step(self) -> int:
        """One instruction or, asleep, the time to the next event. Returns its cycles.

        The simulator's own loop can't do this: asked for one cycle, it counts any instruction as one.
        """
        clock = self._loop.cycle_manager()
        cycles = int(self._device.exec_cycle())
        clock.process_timers()
        if self.asleep:
            cycles = max(cycles, clock.next_when() - self.cycle)
        clock.increment_cycle(cycles)
        return cycles

    def run(self, seconds: float) -> bytes:
        """Runs on, and returns what the serial port sent."""
        with uninterrupted():  # an exception in a hook would be printed and swallowed
            self._loop.run(max(1, round(seconds * self.clock_hz)))
        sent = bytes(self._sent)
        self._sent.clear()
        return sent

    def run_in_slices(self, seconds: float) -> Iterator[bytes]:
        """As fast as the computer can. Gives the serial output, a slice of simulated time at once."""
        end = self.seconds + seconds
        while (left := end - self.seconds) > 1 / self.clock_hz:
            yield self.run(min(_SLICE_S, left))
            if self.halted:
                cause = f"The simulated chip crashed or halted after {self.seconds:.3f} s."
                raise PulsegenError(f"{cause} Check your own code in the sketch.")

    def receive(self, data: bytes) -> None:
        request = core.ctlreq_data_t()
        request.data = core.vardata_t(data)
        self._device.ctlreq(core.IOCTL_UART("0"), core.CTLREQ_USART_BYTES, request)
