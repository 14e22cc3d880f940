// Turns a port's bytes into the lines of a capture, as monitor/decoder.py does.
import { CLOCK_WRAP_US } from "pulsegen/capture/lines.py";
import { KEPT_OF_ENDLESS_LINE, LONGEST_LINE, SAMPLES_END } from "pulsegen/monitor/decoder.py";
import { meaningOf, UNPRINTABLE } from "../capture/lines.js";
import { isOnePeriod } from "../capture/spoiled_times.js";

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
  #hasSampled = false;

  constructor(timeline) {
    this.#timeline = timeline;
  }

  // The lines to keep of this one, each with its meaning.
  sift(text) {
    const lines = this.#unglued(text).flatMap((part) => this.#kept(part));
    this.#hasSampled ||= lines.some(({ meaning }) => meaning.kind === "sample");
    return lines;
  }

  // The user's own print, if it had no line end, and the line that it ran into.
  #unglued(text) {
    if (text.startsWith("# ") || isNoise(text)) return [text];
    const { clockUs: lastUs, periodUs } = this.#timeline;
    const found = lastUs === null ? null : SAMPLE_AT_END.exec(text);
    const digits = String((lastUs + periodUs) % CLOCK_WRAP_US).length;
    const start = found ? found.index + found[1].length - digits : text.indexOf("# beat ");
    const meaning = start > 0 ? meaningOf(text.slice(start)) : null;
    const isDue = meaning?.kind === "sample" && isOnePeriod(lastUs, meaning.timeUs, periodUs);
    return isDue || meaning?.kind === "beat" ? [`# ${text.slice(0, start)}`, text.slice(start)] : [text];
  }

  #kept(heard) {
    const meaning = meaningOf(heard);
    const text = meaning?.kind === "start" ? meaning.line : heard;
    if (isNoise(text)) return [];
    if (meaning) return [{ text, meaning }];
    const isUsersPrint = this.#hasSampled && /[A-Za-z]{2}/.test(text);
    return isUsersPrint ? this.#kept(`# ${text}`) : [];
  }
}
