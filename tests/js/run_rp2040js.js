// Runs a Pico's firmware on rp2040js, no faster than real time, with its USB serial port on standard input and output.
// Its argument is a JSON file: flash (hex digits), a0, which is 12-bit counts for each millisecond, and any ledPin.
// With that, A0 has those counts only while the pin is low. A1 is steady. A MAX30102 on I2C gives the same counts.
const { GPIOPinState, Simulator, USBCDC } = require("rp2040js");

const CYCLE_NS = 8;
const ROOM_COUNTS = 400;
const HUM_COUNTS = 200;
const VECTORS = 0x10000100;
const { flash, a0, ledPin } = JSON.parse(require("fs").readFileSync(process.argv[2], "utf8"));

const { rp2040: chip, clock } = new Simulator();
const seconds = () => clock.nanos / 1e9;
const quiet = () => {};
chip.logger = { debug: quiet, info: quiet, warn: quiet, error: quiet };
chip.flash.set(Buffer.from(flash, "hex"));
// There is no boot ROM, so each look-up in it gives a call that does nothing.
chip.bootrom[0x18 / 4] = 0x41;
chip.bootrom[0x40 / 4] = 0x47702043;
chip.core.VTOR = VECTORS;
chip.core.SP = chip.readUint32(VECTORS);
chip.core.PC = chip.readUint32(VECTORS + 4) & ~1;

const convert = chip.adc.onADCRead;
chip.adc.channelValues[1] = 1284;
chip.adc.onADCRead = (input) => {
  const isLit = ledPin === null || chip.gpio[ledPin].value === GPIOPinState.Low;
  const room = ROOM_COUNTS + HUM_COUNTS * Math.sin(2 * Math.PI * 60 * seconds());
  chip.adc.channelValues[0] = Math.round(room + (isLit ? a0[Math.floor(1000 * seconds())] : 0));
  convert(input);
};

const [bus] = chip.i2c;
const sensor = require("./max30102.js")(bus, seconds, a0);
Object.assign(bus, {
  onStart: sensor.start,
  onStop: sensor.stop,
  onConnect: sensor.connectToSlave,
  onWriteByte: sensor.writeByte,
  onReadByte: sensor.readByte,
});

const port = new USBCDC(chip.usbCtrl);
port.onSerialData = (bytes) => process.stdout.write(Buffer.from(bytes));
process.stdin.on("data", (bytes) => bytes.forEach((byte) => port.sendSerialByte(byte)));

const beganMs = Date.now();
(function runOn() {
  const untilNs = Math.min(1e6 * (Date.now() - beganMs), clock.nanos + 2e7);
  while (clock.nanos < untilNs) {
    clock.tick(chip.core.waiting ? clock.nanosToNextAlarm : CYCLE_NS * chip.core.executeInstruction());
  }
  if (1000 * seconds() > a0.length - 1000) process.exit();
  setTimeout(runOn, 1);
})();
