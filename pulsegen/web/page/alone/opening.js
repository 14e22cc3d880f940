// Holds back what comes from a port that has just been opened, until it is known to be new and to be pulsegen's.
// A header shows both. A board that just goes on is asked for one. monitor/opening.py tells why.
import { ANSWER_S, MOST_STORED } from "pulsegen/monitor/opening.py";
import { BRIDGED_US, SHORTEST_PERIOD_US } from "pulsegen/capture/lines.py";
import { meaningOf, stepUs } from "../capture/lines.js";

const LINE_END_BYTES = 2;

// Another sketch may print three numbers too, but its first doesn't count microseconds.
function doesClockRun(samples) {
  const steps = samples.slice(1).map((sample, index) => stepUs(samples[index].timeUs, sample.timeUs));
  return 2 * steps.filter((step) => step >= SHORTEST_PERIOD_US && step <= BRIDGED_US).length > steps.length;
}

export class Opening {
  isOver = false;
  #board;
  #askForHeader;
  #bytes = 0;
  #held = [];
  #dueS = null;

  constructor(board, askForHeader) {
    this.#board = board;
    this.#askForHeader = askForHeader;
  }

  // The lines that may pass, each with its time of arrival.
  screen(text, atS) {
    const line = { text, atS };
    if (this.isOver) return [line];
    const meaning = meaningOf(text);
    this.isOver = meaning?.kind === "start";
    if (this.isOver || meaning?.kind === "sensor") return [line];
    const mayBeOld = this.#bytes < MOST_STORED;
    this.#bytes += text.length + LINE_END_BYTES;
    if (mayBeOld) return [];
    if (meaning?.kind === "sample" && this.#dueS === null) {
      this.#askForHeader();
      this.#dueS = atS + ANSWER_S;
    }
    if (this.#dueS !== null) this.#held.push(line);
    return [];
  }

  // If no header has come in time, samples pass that can be timed without it.
  release(nowS) {
    if (this.isOver || this.#dueS === null || nowS < this.#dueS) return [];
    const held = this.#held.splice(0);
    const samples = held.map(({ text }) => meaningOf(text)).filter((meaning) => meaning?.kind === "sample");
    const hasNoClock = samples.some(({ timeUs }) => timeUs === null);
    this.isOver = hasNoClock ? this.#board.periodUs > 0 : doesClockRun(samples);
    this.#dueS = nowS + ANSWER_S;
    return this.isOver ? held : [];
  }
}
