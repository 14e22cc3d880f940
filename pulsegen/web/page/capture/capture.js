// All that the page knows of a recording. It follows from the lines alone, so a stored one gives it again.
// The twin of capture/capture.py, which gives the reasons.
import { MARKS_APART_US, MOST_HELD } from "pulsegen/capture/capture.py";
import { SHORTEST_PERIOD_US } from "pulsegen/capture/lines.py";
import { LOOK_AHEAD } from "pulsegen/capture/spoiled_times.py";
import { KEPT } from "pulsegen/dsp/detector/rhythm.py";
import { WINDOW_S } from "pulsegen/monitor/recent.py";
import { Wave, WHOLE_AFTER_S } from "../analysis/shapes.js";
import { Board } from "./board.js";
import { isBreak, meaningOf, offsetUs } from "./lines.js";
import { isNext, isOnePeriod, isTrue, periodAmong } from "./spoiled_times.js";
import { Timeline } from "./timeline.js";

const MOST_RATES = 1200; // more than a screen can show
const MOST_MARKS = 200; // so that a sketch that prints them without end can't fill the page
const REMEMBERED = 2000; // samples, among which a repeated one is looked for

export class Capture {
  timeline = new Timeline();
  board = new Board();
  // Their times are the timeline's.
  beats = []; // each with timeS, intervalMs and bpm, and what its pulse looks like
  marks = []; // each with timeS, text, isUndone and its line's timeUs, in the order of their lines
  points = []; // the last seconds, with the pulses pointing up
  rates = []; // the board's, over the whole recording
  #held = []; // a sample whose time is in doubt, and all that came after it
  #wave = new Wave();
  #rising = []; // the beats whose pulse has not all come
  #aboveUs = 0;
  #recent = new Set();
  #ratesStepS = 1;
  #rateReadS = 0;

  get durationS() {
    return this.timeline.trueS(this.timeline.timeS);
  }

  get isInDoubt() {
    return this.#held.length > 0;
  }

  // Without times, lost lines look like a slow clock, and the board's rate may be right or wrong.
  get isRateInDoubt() {
    return this.timeline.clockUs === null && this.timeline.pace !== 1 && !this.board.sensor.keeps_own_time;
  }

  // How many times longer than the board thought an interval of that moment took.
  slownessAt(timeS) {
    return this.timeline.clockUs === null ? 1 : this.timeline.paceAt(timeS);
  }

  add(line, meaning = meaningOf(line)) {
    if (!meaning) return;
    if (isBreak(meaning) || ["away", "lost", "sensor"].includes(meaning.kind)) this.finish();
    this.#held.push({ line, meaning });
    this.#takeHeld(this.#held.length > MOST_HELD);
  }

  // Settles every doubt, since no later line will.
  finish() {
    this.#takeHeld(true);
  }

  #takeHeld(isFinal) {
    for (; this.#held.length; this.#held.shift()) {
      const { line, meaning } = this.#held[0];
      if (meaning.kind !== "sample") {
        this.#takeComment(meaning);
      } else if (this.#isRepeat(line, meaning)) {
        delete this.timeline.told.lost;
      } else {
        const verdict = this.#judge(meaning, isFinal);
        if (verdict === null) return;
        this.#aboveUs = meaning.timeUs ?? 0;
        if (verdict) this.#addSample(line, meaning);
      }
    }
  }

  #isRepeat(line, { timeUs }) {
    const { clockUs, isClockFree } = this.timeline;
    return timeUs !== null && !isClockFree && offsetUs(clockUs, timeUs) <= 0 && this.#recent.has(line);
  }

  // Whether its time is true. Null until enough lines have followed it.
  #judge({ timeUs }, isFinal) {
    if (timeUs === null) return true;
    const { timeline, board } = this;
    const lastUs = timeline.isClockFree ? null : timeline.clockUs;
    if (lastUs !== null && isNext(lastUs, timeUs, timeline.periodUs * (1 + (timeline.told.lost ?? 0)))) return true;
    const later = this.#held.slice(1).filter(({ meaning }) => meaning.kind === "sample" && meaning.timeUs !== null);
    const laterUs = later.map(({ meaning }) => meaning.timeUs);
    const isKnown = timeline.isPeriodProven || board.periodUs;
    if (lastUs === null && isKnown && later.length && isOnePeriod(timeUs, laterUs[0], timeline.periodUs)) return true;
    if (later.length < LOOK_AHEAD && !isFinal) return null;
    if (!timeline.isPeriodProven) {
      timeline.periodUs = periodAmong([timeUs, ...laterUs], board.periodUs) || timeline.periodUs;
    }
    return isTrue(lastUs, timeUs, laterUs, timeline.periodUs);
  }

  #takeComment(meaning) {
    this.timeline.add(meaning);
    if (meaning.kind === "beat" && !this.#addBeat(meaning)) return;
    if (meaning.kind === "mark") this.#addMark(meaning);
    if (meaning.kind === "unmark" || meaning.kind === "restore") this.#undo(meaning);
    this.board.add(meaning);
    const { isInHeader, periodUs } = this.board;
    if (isInHeader && periodUs) this.timeline.periodUs = Math.max(periodUs, SHORTEST_PERIOD_US);
  }

  #addSample(line, sample) {
    const { timeline } = this;
    timeline.addSample(sample.timeUs);
    this.board.add(sample);
    if (timeline.samples === 1) {
      for (const mark of this.marks) mark.timeS = Math.min(0, mark.timeS - timeline.firstAwayS);
    }
    this.#recent.add(line);
    if (this.#recent.size > 2 * REMEMBERED) this.#recent = new Set([...this.#recent].slice(-REMEMBERED));

    const { timeS } = timeline;
    this.points.push([timeS, this.board.pulseSign * sample.filtered]);
    while (this.points[0][0] < timeS - WINDOW_S) this.points.shift();
    this.#wave.add(timeS, this.board.pulseSign * sample.raw, timeline.periodS);
    this.#shapeBeats();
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

  // False for a line that is repeated or spoiled.
  #addBeat({ timeUs, intervalMs, bpm }) {
    const timeS = Math.round(1e6 * this.timeline.momentS(timeUs)) / 1e6;
    const isNew = timeS > (this.beats.at(-1)?.timeS ?? -Infinity) && Math.abs(timeS - this.timeline.timeS) <= WINDOW_S;
    if (!isNew) return false;
    const beat = { timeS, intervalMs, bpm };
    this.beats.push(Object.assign(beat, this.#wave.pulseOf(beat)));
    this.#rising.push(beat);
    return true;
  }

  #shapeBeats() {
    while (this.#rising[0]?.timeS + WHOLE_AFTER_S <= this.timeline.timeS) {
      const beat = this.#rising.shift();
      Object.assign(beat, this.#wave.pulseOf(beat));
    }
  }

  // The plotter format has no beats, only the mean rate of the last few intervals. That stands for the middle one.
  #addBeatByRate(timeS, bpm) {
    const intervalS = 60 / bpm;
    if (timeS < this.#rateReadS + intervalS - this.timeline.periodS / 2) return;
    this.#rateReadS = timeS;
    this.beats.push({ timeS: timeS - (KEPT / 2) * intervalS, intervalMs: 1000 * intervalS, bpm });
  }

  #addMark({ timeUs, text }) {
    const { timeline } = this;
    const isStray = Math.abs(offsetUs(this.#aboveUs, timeUs)) > MARKS_APART_US;
    const timeS = (isStray ? timeline.momentS(timeUs) : timeline.timeS) + timeline.takeAwayS();
    const isSame = (mark) =>
      mark.timeUs === timeUs && mark.text === text && Math.abs(mark.timeS - timeS) <= MARKS_APART_US / 1e6;
    if (!this.marks.some(isSame)) this.marks = [...this.marks, { timeUs, text, timeS, isUndone: false }].slice(-MOST_MARKS);
  }

  #undo({ kind, timeUs, text }) {
    const isUndone = kind === "unmark";
    const mark = this.marks.findLast((each) => each.timeUs === timeUs && each.text === text && each.isUndone !== isUndone);
    if (mark) mark.isUndone = isUndone;
  }
}
