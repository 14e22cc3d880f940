// One student's recording: from the port into the store, and back from there after a reload.
import { HEADER_REQUEST } from "pulsegen/capture/header.py";
import { unmarkLine } from "../capture/lines.js";
import { Recording } from "../capture/recording.js";
import { Timekeeper } from "./timekeeper.js";
import { Link } from "./link.js";
import { Listener } from "./listener.js";
import { Store } from "./store.js";

const SAVE_EVERY_S = 0.5; // so much can be lost in a crash
const SAME_STUDENT_S = 120; // after a longer break, someone else may have sat down

// Unlike performance.now(), it runs on while the computer sleeps.
export const nowS = () => Date.now() / 1000;

export class Session {
  recording = new Recording();
  keeper = this.#newKeeper();
  listener = null; // while the port is open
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
    return this.recording.timeline.samples > 0;
  }

  get mayBeAnothers() {
    return this.hasSamples && !this.link.wanted && nowS() - this.keeper.heardS > SAME_STUDENT_S;
  }

  // Reads what an earlier page has left, and goes on with it if that was only a moment ago.
  async restore() {
    const { heardS, student = "", downloadedS = null, port } = await this.store.open();
    for (const piece of this.store.pieces) {
      for (const line of piece.split("\n")) this.recording.add(line);
    }
    Object.assign(this, { keeper: this.#newKeeper(heardS), student, downloadedS });
    if (port && navigator.serial && this.hasSamples && !this.mayBeAnothers) this.link.open(port);
  }

  // The port is opened anew, so that the board gives the new capture its header.
  async startAnew() {
    const port = this.link.wanted;
    await this.link.close();
    this.store.clear();
    this.recording = new Recording();
    Object.assign(this, { keeper: this.#newKeeper(), student: "", downloadedS: null });
    if (port) this.link.open(port);
    this.save();
  }

  mark(name) {
    this.keeper.mark(name.trim() || `mark ${this.recording.marks.length + 1}`, nowS());
    this.save();
  }

  undo(timeS, text) {
    const mark = this.recording.marks.findLast((each) => each.timeS === timeS && each.text === text);
    if (mark) this.#write(unmarkLine(mark));
    this.save();
    return Boolean(mark);
  }

  takeCapture() {
    this.keeper.flush();
    this.downloadedS = this.recording.timeline.timeS;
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
    return new Timekeeper(this.recording.timeline, (line) => this.#write(line), heardS);
  }

  #write(line) {
    this.recording.add(line);
    this.store.add(line);
  }

  #listen() {
    this.listener = new Listener(this.recording.timeline, this.keeper, () => this.link.write(HEADER_REQUEST), nowS());
  }

  #receive(bytes) {
    this.listener.feed(bytes, nowS());
    this.tick();
  }

  #stopListening() {
    this.listener.close(nowS());
    this.listener = null;
    this.save();
  }
}
