// Turns a port's bytes into the clean lines of a capture, as stream/decoder.py does.
import { KEPT_OF_ENDLESS_LINE, LONGEST_LINE, MOST_SPOILED, SAMPLES_END } from "pulsegen/monitor/decoder.py";
import { CLOCK_WRAP_US, GAP_FROM } from "pulsegen/capture/lines.py";
import { isBreak, meaningOf, UNPRINTABLE } from "../capture/lines.js";
import { stepUs } from "../capture/timeline.js";

const SAMPLE_AT_END = new RegExp(SAMPLES_END);

export class Splitter {
  #decoder = new TextDecoder();
  #partial = "";

  linesIn(bytes) {
    const lines = (this.#partial + this.#decoder.decode(bytes, { stream: true })).split(/[\r\n]+/);
    this.#partial = lines.pop();
    // The zero marks it as noise.
    if (this.#partial.length > LONGEST_LINE) this.#partial = "\0" + this.#partial.slice(-KEPT_OF_ENDLESS_LINE);
    return lines.map((line) => line.trim()).filter(Boolean);
  }
}

function isNoise(line) {
  return line.includes("\ufffd") || line.replaceAll("\t", " ").search(UNPRINTABLE) >= 0 || line.length > LONGEST_LINE;
}

export class Sieve {
  #timeline;
  #lastUs = null;
  #odd = []; // samples whose times jump. Only the next ones can tell if that is true

  constructor(timeline) {
    this.#timeline = timeline;
  }

  // The lines that can be kept, now that this one has come.
  sift(text) {
    return this.#unglued(text).flatMap((part) => this.#judge(part));
  }

  // The user's own print, if it had no line end, and the line that it ran into.
  #unglued(text) {
    if (text.startsWith("# ") || isNoise(text)) return [text];
    const dueUs = Math.round(this.#lastUs + 1e6 * this.#timeline.periodS) % CLOCK_WRAP_US;
    const found = this.#lastUs === null ? null : SAMPLE_AT_END.exec(text);
    const start = found ? found.index + found[1].length - String(dueUs).length : text.indexOf("# beat ");
    if (start <= 0) return [text];
    const meaning = meaningOf(text.slice(start));
    const isDue = meaning?.kind === "sample" && Math.round(this.#periodsUntil(meaning)) === 1;
    return isDue || meaning?.kind === "beat" ? [`# ${text.slice(0, start)}`, text.slice(start)] : [text];
  }

  #judge(text) {
    const meaning = meaningOf(text);
    if (meaning?.kind === "sample") return this.#inStep({ text, timeUs: meaning.timeUs });
    const line = meaning?.kind === "start" ? meaning.line : text;
    if (isNoise(line)) return [];
    const isUsersPrint = !meaning && this.#timeline.samples > 0 && /[A-Za-z]{2}/.test(line);
    if (!meaning) return isUsersPrint ? [`# ${line}`] : [];
    if (!isBreak(meaning) && meaning.kind !== "lost") return [line];
    const earlier = this.flush();
    this.#lastUs = null;
    return [...earlier, line];
  }

  // Lets go of the samples that nothing came to confirm.
  flush() {
    return this.#odd.splice(0).map((sample) => this.#keep(sample));
  }

  #keep(sample) {
    this.#lastUs = sample.timeUs;
    return sample.text;
  }

  #periodsUntil({ timeUs }) {
    const { periodS } = this.#timeline;
    return timeUs === null || this.#lastUs === null || !periodS ? 0 : stepUs(this.#lastUs, timeUs) / 1e6 / periodS;
  }

  // A time that disagrees with those before and after it is a spoiled line.
  #inStep(sample) {
    const periods = this.#periodsUntil(sample);
    if (periods < this.#odd.length + GAP_FROM) {
      this.#odd = this.#odd.filter((odd) => this.#periodsUntil(odd) < periods); // those were only late
      return [...this.flush(), this.#keep(sample)];
    }
    this.#odd.push(sample);
    if (this.#odd.length <= MOST_SPOILED) return [];
    const [first, ...later] = this.#odd.splice(0);
    return [this.#keep(first), ...later.flatMap((each) => this.#inStep(each))];
  }
}
