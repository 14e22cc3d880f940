// One student's recording: from the port into the store, and back from there after a reload.
import { HEADER_REQUEST } from "pulsegen/capture/header.py";
import { STARTING } from "pulsegen/monitor/recent.py";
import { BAUDS } from "settings";
import { Capture } from "../capture/capture.js";
import { undoLine } from "../capture/lines.js";
import { KEPT } from "../news.js";
import { NO_HEADER, NO_SERIAL, NOT_CONNECTED, NOT_STORED, PORT_LOST } from "./failures.js";
import { Timekeeper } from "./timekeeper.js";
import { Link } from "./link.js";
import { Listener } from "./listener.js";
import { Store } from "./store.js";

const SAVE_EVERY_S = 0.5; // so much can be lost in a crash
const SAME_STUDENT_S = 120; // after a longer break, someone else may have sat down

// Unlike performance.now(), it runs on while the computer sleeps.
export const nowS = () => Date.now() / 1000;

// page.js says what a session must have.
export class Session {
  capture = new Capture();
  keeper = this.#newKeeper();
  listener = null; // while the port is open
  baud = BAUDS[0];
  student = "";
  downloadedS = null; // how long the recording was at its last download
  store = new Store();
  link = new Link({
    opened: () => this.#listen(),
    received: (bytes) => this.#receive(bytes),
    closed: () => this.#stopListening(),
  });
  #savedS = 0;

  get hasSamples() {
    return this.capture.timeline.samples > 0;
  }

  get isOpen() {
    return this.link.isOpen;
  }

  get isRunning() {
    return this.link.wanted !== null;
  }

  get canConnect() {
    return Boolean(navigator.serial);
  }

  get silentS() {
    return nowS() - this.keeper.heardS;
  }

  get portTrouble() {
    const { link, listener } = this;
    if (!navigator.serial) return NO_SERIAL;
    if (!listener && link.failure) return link.failure;
    if (!link.wanted) return this.hasSamples ? KEPT : NOT_CONNECTED;
    if (!listener) return link.isOpening ? STARTING : PORT_LOST;
    return null;
  }

  get streamTrouble() {
    return this.listener.trouble(nowS());
  }

  get warning() {
    return this.capture.board.header ? "" : NO_HEADER.hint;
  }

  get danger() {
    return this.store.isFailing ? NOT_STORED : "";
  }

  get mayBeAnothers() {
    return this.hasSamples && !this.link.wanted && nowS() - this.keeper.heardS > SAME_STUDENT_S;
  }

  // Reads what an earlier page has left, and goes on with it if that was only a moment ago.
  async restore() {
    const { heardS, student = "", downloadedS = null, port } = await this.store.open();
    for (const piece of this.store.pieces) {
      for (const line of piece.split("\n")) this.capture.add(line);
    }
    this.capture.finish();
    Object.assign(this, { keeper: this.#newKeeper(heardS), student, downloadedS });
    if (port && navigator.serial && this.hasSamples && !this.mayBeAnothers) this.link.open(port);
  }

  // The port is opened anew, so that the board gives the new capture its header.
  async startAnew() {
    const port = this.link.wanted;
    await this.link.close();
    this.store.clear();
    this.capture = new Capture();
    Object.assign(this, { keeper: this.#newKeeper(), student: "", downloadedS: null });
    if (port) this.link.open(port);
    this.save();
  }

  async connect() {
    await this.link.choose(this.baud);
    this.save();
  }

  async disconnect() {
    await this.link.close();
    this.save();
  }

  mark(name) {
    this.keeper.mark(name, nowS());
    this.save();
    return true;
  }

  undo(mark, isUndone) {
    this.keeper.write(undoLine(mark, isUndone));
    this.save();
    return true;
  }

  takeCapture() {
    this.keeper.flush();
    this.downloadedS = this.capture.durationS;
    this.save();
    return new Blob(this.store.pieces, { type: "text/plain" });
  }

  save() {
    const { student, downloadedS } = this;
    this.store.save({ heardS: this.keeper.heardS, student, downloadedS, port: this.link.wanted });
    this.#savedS = nowS();
  }

  // Both a timer and each arrival call it, since a hidden tab's timers are slowed.
  tick() {
    this.listener?.tick(nowS());
    if (this.store.hasNewLines && Math.abs(nowS() - this.#savedS) >= SAVE_EVERY_S) this.save();
  }

  #newKeeper(heardS) {
    return new Timekeeper(this.capture, (line) => this.store.add(line), heardS);
  }

  #listen() {
    this.listener = new Listener(this.capture, this.keeper, () => this.link.write(HEADER_REQUEST), nowS());
  }

  #receive(bytes) {
    this.listener.feed(bytes, nowS());
    this.tick();
  }

  #stopListening() {
    this.listener.close();
    this.capture.finish();
    this.listener = null;
    this.save();
  }
}
