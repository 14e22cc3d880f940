// A stand-in for navigator.serial, written from the steps of the Web Serial specification.
// `host` is the operating system, in tests/web/serial_host.py. Where the specification is silent, this does as Chromium
// does: a device that comes back is a new object.
(() => {
  const POLL_MS = 10;
  const failure = (name) => new DOMException(`The stand-in's ${name}`, name);
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const loaded = window.host("load");

  let seed = 1;
  const chance = () => (seed = (seed * 48271) % 2147483647) / 2147483647;

  class SerialPort extends EventTarget {
    connected = true;
    #state = "closed";
    #bufferSize;
    #readable = null;
    #writable = null;
    #isReadFatal = false;

    getInfo() {
      return { usbVendorId: 0x2341, usbProductId: 0x0043 };
    }

    async open({ baudRate, bufferSize = 255 }) {
      if (!(baudRate > 0) || bufferSize === 0) throw new TypeError("bad options");
      if (this.#state !== "closed") throw failure("InvalidStateError");
      this.#state = "opening";
      const isOpen = this.connected && (await window.host("open", baudRate));
      this.#state = isOpen ? "opened" : "closed";
      if (!isOpen) throw failure("NetworkError");
      this.#bufferSize = bufferSize;
    }

    get readable() {
      if (this.#readable || this.#state !== "opened" || this.#isReadFatal) return this.#readable;
      let waiting = [];
      const pull = async (controller) => {
        while (!waiting.length && this.#readable === stream) {
          const read = await window.host("read");
          if (typeof read === "string") {
            this.#isReadFatal = read === "NetworkError";
            controller.error(failure(read));
            this.#readable = null;
            return;
          }
          waiting = read;
          if (!read.length) await sleep(POLL_MS);
        }
        // Most pieces are a few bytes, cut at any place. A flood comes in larger ones.
        const most = Math.min(this.#bufferSize, Math.max(12, waiting.length / 4));
        const piece = waiting.splice(0, Math.ceil(chance() * most));
        if (this.#readable === stream) controller.enqueue(Uint8Array.from(piece));
      };
      const cancel = () => {
        this.#readable = null;
      };
      const stream = new ReadableStream({ type: "bytes", pull, cancel }, { highWaterMark: this.#bufferSize });
      this.#readable = stream;
      return stream;
    }

    get writable() {
      if (this.#writable || this.#state !== "opened") return this.#writable;
      const forget = () => {
        this.#writable = null;
      };
      const write = async (chunk) => {
        if (!ArrayBuffer.isView(chunk)) throw new TypeError("not a BufferSource");
        await window.host("write", [...chunk]);
      };
      this.#writable = new WritableStream({ write, abort: forget, close: forget });
      return this.#writable;
    }

    async setSignals() {
      if (this.#state !== "opened") throw failure("InvalidStateError");
    }

    // A locked stream refuses to be cancelled, and the port then stays open.
    async close() {
      if (this.#state !== "opened") throw failure("InvalidStateError");
      await Promise.all([this.#readable?.cancel(), this.#writable?.abort()]);
      await window.host("close");
      this.#state = "closed";
      this.#isReadFatal = false;
    }
  }

  class Serial extends EventTarget {
    #port = null;

    constructor() {
      super();
      setInterval(() => this.#look(), 20 * POLL_MS);
    }

    async requestPort() {
      if (!navigator.userActivation.isActive) throw failure("SecurityError");
      const refusal = await window.host("choose");
      if (refusal) throw failure(refusal);
      return (await this.getPorts())[0];
    }

    async getPorts() {
      await this.#look();
      return this.#port ? [this.#port] : [];
    }

    async #look() {
      await loaded;
      const isThere = await window.host("is_granted");
      if (isThere === Boolean(this.#port)) return;
      if (this.#port) this.#port.connected = false;
      this.#port = isThere ? new SerialPort() : null;
      this.dispatchEvent(new Event(isThere ? "connect" : "disconnect"));
    }
  }

  Object.defineProperty(navigator, "serial", { value: new Serial(), configurable: true });
})();
