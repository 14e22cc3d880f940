// All that the page knows of a recording. It follows from the capture's lines alone, so a stored one gives it again.
import { WINDOW_S } from "pulsegen/monitor/recent.py";
import { MOST_STANDING } from "pulsegen/monitor/timekeeper.py";
import { KEPT } from "pulsegen/dsp/detector/rhythm.py";
import { MOST_RATES } from "pulsegen/web/feed.py";
import { Board } from "./board.js";
import { meaningOf } from "./lines.js";
import { Timeline } from "./timeline.js";

export class Recording {
  timeline = new Timeline();
  board = new Board();
  beats = []; // each with timeS, intervalMs and bpm
  marks = []; // each with timeS, text and its line's timeUs, in the order of their lines
  points = []; // the last seconds, with the pulses pointing up
  rates = []; // over the whole recording
  #ratesStepS = 1;
  #rateReadS = 0;

  add(line) {
    const meaning = meaningOf(line);
    if (!meaning) return;
    this.timeline.add(meaning);
    this.board.add(meaning);
    if (meaning.kind === "sample") this.#addSample(meaning);
    if (meaning.kind === "beat") this.#addBeat(meaning);
    if (meaning.kind === "mark") this.#addMark(meaning);
    if (meaning.kind === "unmark") this.#removeMark(meaning);
  }

  #addSample(sample) {
    const { timeS } = this.timeline;
    this.points.push([timeS, this.board.pulseSign * sample.filtered]);
    while (this.points[0][0] < timeS - WINDOW_S) this.points.shift();
    this.#addRate(timeS);
    if (sample.bpm) this.#addBeatByRate(timeS, sample.bpm);
  }

  #addRate(timeS) {
    const lastS = this.rates.at(-1)?.[0] ?? -Infinity;
    if (timeS < lastS + this.#ratesStepS) return;
    const followsGap = timeS > lastS + 2 * this.#ratesStepS;
    this.rates.push([timeS, followsGap ? 0 : this.board.bpm]);
    if (this.rates.length > MOST_RATES) {
      this.rates = this.rates.filter((_, index) => index % 2 === 0);
      this.#ratesStepS *= 2;
    }
  }

  #addBeat({ timeUs, intervalMs, bpm }) {
    const timeS = this.timeline.momentS(timeUs);
    const isSpoiled = Math.abs(timeS - this.timeline.timeS) > WINDOW_S;
    if (!isSpoiled) this.beats.push({ timeS, intervalMs, bpm });
  }

  // The plotter format has no beats, only the mean rate of the last few intervals. That stands for the middle one.
  #addBeatByRate(timeS, bpm) {
    const intervalS = 60 / bpm;
    if (timeS < this.#rateReadS + intervalS - this.timeline.periodS / 2) return;
    this.#rateReadS = timeS;
    this.beats.push({ timeS: timeS - (KEPT / 2) * intervalS, intervalMs: 1000 * intervalS, bpm });
  }

  #addMark(mark) {
    this.marks = [...this.marks, { ...mark, timeS: this.timeline.takeMarkS(mark) }].slice(-MOST_STANDING);
  }

  #removeMark({ timeUs, text }) {
    const undone = this.marks.findLast((mark) => mark.timeUs === timeUs && mark.text === text);
    this.marks = this.marks.filter((mark) => mark !== undone);
  }
}
