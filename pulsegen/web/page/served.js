// The page that `monitor --web` serves. pulsegen relays the capture's lines, and tells how the port is.
import { PORT_LOST, STALLED, STARTING } from "pulsegen/monitor/recent.py";
import { Capture } from "./capture/capture.js";
import { undoLine } from "./capture/lines.js";
import { KEPT } from "./news.js";
import { run } from "./page.js";

const SILENT_MS = 1500; // pulsegen speaks four times a second, even with nothing new
const RETRY_MS = 1000;
const GONE = { state: "pulsegen has stopped", hint: "Start it again with: pulsegen monitor --web" };

async function post(wish, body = "") {
  const answer = await fetch(`do/${wish}`, { method: "POST", body }).catch(() => null);
  return Boolean(answer?.ok);
}

// page.js says what a session must have.
class Session {
  capture = new Capture();
  student = "";
  downloadedS = null;
  #pieces = [];
  #place = { number: 0, sent: 0 }; // in pulsegen's recording
  #port = null;
  #toldMs = 0;
  #failure = "";
  #events = null;

  get hasSamples() {
    return this.capture.timeline.samples > 0;
  }

  // Whether pulsegen is there.
  get canConnect() {
    return this.#port !== null && !this.#failure && Date.now() - this.#toldMs < SILENT_MS;
  }

  get isRunning() {
    return this.canConnect && this.#port.isWanted;
  }

  get isOpen() {
    return this.isRunning;
  }

  get silentS() {
    return this.#port.silentS + (Date.now() - this.#toldMs) / 1000;
  }

  get device() {
    return this.#port?.device;
  }

  get keptIn() {
    return this.#port?.file;
  }

  get portTrouble() {
    if (!this.#port && !this.#failure) return { state: "connecting", hint: "" };
    if (!this.canConnect) return { ...GONE, hint: this.#failure || GONE.hint };
    if (!this.#port.isWanted) return KEPT;
    return this.#port.isOpen ? null : PORT_LOST;
  }

  get streamTrouble() {
    if (this.#port.isStalled) return STALLED;
    return this.hasSamples ? null : STARTING;
  }

  get advice() {
    return this.#port.advice;
  }

  get warning() {
    return this.#port.warning;
  }

  connect = () => post("connect");
  disconnect = () => post("disconnect");
  mark = (name) => post("mark", name);
  undo = (mark, isUndone) => post("undo", undoLine(mark, isUndone));
  startAnew = () => post("anew");

  takeCapture() {
    this.downloadedS = this.capture.durationS;
    return new Blob(this.#pieces, { type: "text/plain" });
  }

  // A hidden tab lets go, since a browser allows only six connections. It catches up when it is seen again.
  listen() {
    this.#events?.close();
    if (document.hidden || this.#failure) return;
    this.#events = new EventSource(`events?from=${this.#place.number}-${this.#place.sent}`);
    this.#events.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    // The browser's own retry would ask for the same lines again.
    this.#events.onerror = () => {
      this.#events.close();
      setTimeout(() => this.listen(), RETRY_MS);
    };
  }

  #receive({ failure, number, sent, lines, port }) {
    if (failure) {
      this.#failure = failure;
      return;
    }
    if (number !== this.#place.number) {
      Object.assign(this, { capture: new Capture(), student: "", downloadedS: null });
      this.#pieces = [];
    }
    if (lines) this.#pieces.push(lines);
    for (const line of lines.split("\n")) this.capture.add(line);
    this.#place = { number, sent };
    this.#port = port;
    this.#toldMs = Date.now();
  }
}

const session = new Session();
document.addEventListener("visibilitychange", () => session.listen());
session.listen();
run(session);
