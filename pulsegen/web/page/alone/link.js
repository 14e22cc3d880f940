// The only door to Web Serial. Once a port is chosen, it is opened again whenever it comes back.
import { BLOCKED, BUSY, NOT_CHOSEN } from "./failures.js";

const RETRY_MS = 500;
const BUFFER_BYTES = 1 << 20; // minutes of samples, for a tab that is kept waiting
// These spoil a few bytes. After any other error, the port is opened anew.
const PASSING_ERRORS = ["BreakError", "BufferOverrunError", "FramingError", "ParityError"];
const NOISE = Uint8Array.of(0xff); // stands for those bytes, so that their line is dropped

export class Link {
  wanted = null; // the port's USB ids, and its baud rate
  isOpening = false; // for the first time since it was wanted
  failure = null;
  #handlers;
  #port = null;
  #reader = null;
  #running = null;
  #wake = () => {};

  // The handlers are `opened`, `received` and `closed`.
  constructor(handlers) {
    this.#handlers = handlers;
    navigator.serial?.addEventListener("connect", () => this.#wake()); // a hidden tab's timers can take a minute
  }

  get isOpen() {
    return this.#port !== null;
  }

  async choose(baud) {
    let port;
    try {
      port = await navigator.serial.requestPort();
    } catch (error) {
      this.failure = error.name === "SecurityError" ? BLOCKED : NOT_CHOSEN;
      return;
    }
    this.open({ ...port.getInfo(), baud }, port);
  }

  open(wanted, port = null) {
    const closed = this.close();
    this.wanted = wanted;
    this.isOpening = true;
    this.#running = closed.then(() => this.#keepOpen(wanted, port));
  }

  async close() {
    this.wanted = null;
    this.#wake();
    await Promise.all([this.#reader?.cancel().catch(() => {}), this.#running]);
    this.failure = null;
  }

  write(bytes) {
    const writer = this.#port?.writable?.getWriter();
    writer?.write(Uint8Array.from(bytes)).catch(() => {}); // the next read will find out what is wrong
    writer?.releaseLock();
  }

  async #keepOpen(wanted, chosen) {
    let port = chosen ?? (await this.#find(wanted));
    while (this.wanted === wanted) {
      if (port) await this.#use(port, wanted);
      else this.failure = null;
      if (this.wanted !== wanted) return;
      this.isOpening = false;
      await this.#pause();
      port = await this.#find(wanted);
    }
  }

  #pause() {
    return new Promise((resolve) => {
      this.#wake = resolve;
      setTimeout(resolve, RETRY_MS);
    });
  }

  // A board that comes back is a new object, which only its ids tie to the old one.
  async #find({ usbVendorId, usbProductId }) {
    const ports = await navigator.serial.getPorts().catch(() => []);
    const isTheSame = (info) => info.usbVendorId === usbVendorId && info.usbProductId === usbProductId;
    return ports.find((port) => isTheSame(port.getInfo()));
  }

  async #use(port, wanted) {
    try {
      await port.open({ baudRate: wanted.baud, bufferSize: BUFFER_BYTES });
    } catch {
      this.failure = BUSY;
      return;
    }
    // A board with USB in its chip prints only to a listener who sets these.
    await port.setSignals({ dataTerminalReady: true, requestToSend: true }).catch(() => {});
    this.failure = null;
    this.#port = port;
    this.#handlers.opened();
    while (this.wanted === wanted && port.readable && (await this.#read(port))) this.#handlers.received(NOISE);
    this.#port = null;
    this.#handlers.closed();
    // An ESP32 restarts while RTS is set alone, and Windows drops DTR first.
    await port.setSignals({ requestToSend: false }).catch(() => {});
    await port.close().catch(() => {});
  }

  // Until the stream ends. True if a new one can take its place.
  async #read(port) {
    this.#reader = port.readable.getReader();
    for (;;) {
      const { value, error } = await this.#reader.read().catch((thrown) => ({ error: thrown }));
      if (value) {
        this.#handlers.received(value);
        continue;
      }
      this.#reader.releaseLock();
      this.#reader = null;
      return PASSING_ERRORS.includes(error?.name);
    }
  }
}
