// Takes the bytes of one open port to the timekeeper, and explains a stream that is wrong.
import { AWAITS_UPLOAD, CAUSE, MOST_STARTS, RESTART } from "pulsegen/monitor/boot_log.py";
import { LEAST_HEARD, LEAST_READABLE, PATIENCE_S, STALLED_S, TEXT } from "pulsegen/monitor/listener.py";
import { STALLED, STARTING } from "pulsegen/monitor/recent.py";
import { Sieve, Splitter } from "./decoder.js";
import { gapLine, meaningOf } from "../capture/lines.js";
import { Opening } from "./opening.js";
import { NO_HEADER, NO_SAMPLES, NOT_STARTED, OTHER_BAUD, otherSketch, restarting, SILENT } from "./failures.js";

const QUOTED_LETTERS = 40;

export class Listener {
  #timeline;
  #keeper;
  #openedS;
  #samplesBefore;
  #splitter = new Splitter();
  #opening;
  #sieve;
  #heard = { bytes: 0, readable: 0, lastLine: "", starts: 0, cause: "" };

  constructor({ timeline, board }, keeper, askForHeader, nowS) {
    this.#timeline = timeline;
    this.#keeper = keeper;
    this.#openedS = nowS;
    this.#samplesBefore = keeper.samples;
    this.#opening = new Opening(board, askForHeader);
    this.#sieve = new Sieve(timeline);
    if (timeline.samples) keeper.take(gapLine("the port was opened again"), nowS);
  }

  feed(bytes, nowS) {
    this.#heard.bytes += bytes.length;
    this.#heard.readable += bytes.filter((byte) => TEXT.includes(byte)).length;
    for (const text of this.#splitter.linesIn(bytes)) {
      this.#note(text);
      this.#pass(this.#opening.screen(text, nowS));
    }
    this.tick(nowS);
  }

  tick(nowS) {
    this.#pass(this.#opening.release(nowS));
    this.#keeper.tick(nowS);
  }

  close() {
    this.#pass(this.#opening.release(Infinity));
    this.#keeper.flush();
  }

  // Null while samples come.
  trouble(nowS) {
    if (this.#keeper.samples > this.#samplesBefore) {
      return nowS - this.#keeper.heardS > STALLED_S + 2 * this.#timeline.periodS ? STALLED : null;
    }
    if (nowS - this.#openedS < PATIENCE_S) return STARTING;
    const { bytes, readable, lastLine, starts, cause } = this.#heard;
    if (lastLine.match(AWAITS_UPLOAD)) return NOT_STARTED;
    if (starts > (cause ? 1 : MOST_STARTS)) return restarting(cause);
    if (bytes < LEAST_HEARD) return SILENT;
    if (readable < LEAST_READABLE * bytes) return OTHER_BAUD;
    if (this.#opening.isOver) return NO_SAMPLES;
    return meaningOf(lastLine)?.timeUs === null ? NO_HEADER : otherSketch(lastLine.slice(0, QUOTED_LETTERS));
  }

  #note(text) {
    this.#heard.lastLine = text;
    if (this.#keeper.samples > this.#samplesBefore) return;
    if (text.match(RESTART)) this.#heard.starts += 1;
    if (text.match(CAUSE)) this.#heard.cause ||= text;
  }

  #pass(lines) {
    for (const { text, atS } of lines) {
      for (const line of this.#sieve.sift(text)) this.#keeper.take(line.text, atS, line.meaning);
    }
  }
}
