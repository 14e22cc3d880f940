// Adds to a board's lines what only the computer knows. The twin of monitor/timekeeper.py, which gives the reasons.
import { CLOCK_WRAP_US } from "pulsegen/capture/lines.py";
import { CATCHING_UP_S, LATE_MARK_S, LEAST_AWAY_S, SILENCE_S, SILENT_PERIODS, TWIN_S } from "pulsegen/monitor/timekeeper.py";
import { awayLine, clockLine, isBelievable, isBreak, markLine, meaningOf, stepUs } from "../capture/lines.js";
import { ClockWatch } from "./clock_watch.js";

// Its times are the computer's.
export class Timekeeper {
  heardS; // when the last sample came
  samples = 0; // that have come since the page was loaded
  #capture;
  #store;
  #hasHeard;
  #aboveUs;
  #isBroken = false;
  #held = [];
  #watch = null;

  // `store` is given the text of each line.
  constructor(capture, store, heardS = 0) {
    this.#capture = capture;
    this.#store = store;
    this.heardS = heardS;
    this.#hasHeard = capture.timeline.samples > 0;
    this.#aboveUs = capture.timeline.clockUs ?? 0;
  }

  take(text, atS, meaning = meaningOf(text)) {
    const isSample = meaning.kind === "sample";
    this.samples += isSample;
    if (isBreak(meaning)) {
      this.flush();
      this.#isBroken = true;
    }
    const silentS = atS - this.heardS;
    const wasSilent = this.#hasHeard && silentS > Math.max(SILENCE_S, SILENT_PERIODS * this.#capture.timeline.periodS);
    if (this.#held.length || (isSample && wasSilent && !this.#isBroken)) {
      this.#held.push({ text, meaning, atS });
      return;
    }
    if (isSample && this.#isBroken && this.#hasHeard) this.#writeAway(silentS);
    this.#passOn({ text, meaning, atS });
    if (isSample) this.#watchClock(atS);
  }

  tick(nowS) {
    if (this.#held.length && nowS - this.#held[0].atS > CATCHING_UP_S) this.flush();
  }

  flush() {
    const held = this.#held.splice(0);
    const awayS = held.length ? this.#awayS(held) : 0;
    if (awayS >= LEAST_AWAY_S) this.#writeAway(awayS);
    for (const line of held) this.#passOn(line);
  }

  mark(name, nowS) {
    this.flush();
    const { marks, timeline } = this.#capture;
    const lateS = nowS - this.heardS > LATE_MARK_S ? nowS - this.heardS : 0;
    const last = marks.findLast(({ isUndone }) => !isUndone);
    const text = name.trim();
    if (last && timeline.timeS + lateS / timeline.pace - last.timeS < TWIN_S && ["", last.text].includes(text)) return;
    let timeUs = this.#aboveUs;
    while (marks.some((mark) => mark.timeUs === timeUs)) timeUs = (timeUs + 1) % CLOCK_WRAP_US;
    if (lateS) this.write(awayLine(lateS));
    this.write(markLine(timeUs, text || `mark ${marks.length + 1}`));
  }

  write(text, meaning = meaningOf(text)) {
    this.#capture.add(text, meaning);
    this.#store(text);
  }

  #writeAway(seconds) {
    this.write(awayLine(seconds));
    this.#watch = null;
  }

  #passOn({ text, meaning, atS }) {
    this.write(text, meaning);
    if (meaning.kind !== "sample") return;
    this.heardS = atS;
    this.#hasHeard = true;
    this.#isBroken = false;
    this.#aboveUs = meaning.timeUs ?? this.#capture.timeline.timeUs % CLOCK_WRAP_US;
  }

  #awayS(held) {
    const { periodS, pace } = this.#capture.timeline;
    const samples = held.filter(({ meaning }) => meaning.kind === "sample");
    const timed = samples.map(({ meaning: { timeUs }, atS }, index) => {
      const boardsS = pace * (timeUs === null ? (index + 1) * periodS : stepUs(this.#aboveUs, timeUs) / 1e6);
      return { boardsS, lagS: atS - this.heardS - boardsS };
    });
    const possible = timed.filter(({ lagS }) => lagS > -LEAST_AWAY_S);
    if (!possible.length) return samples[0].atS - this.heardS;
    return possible[0].boardsS + possible.reduce((least, { lagS }) => Math.min(least, lagS), Infinity);
  }

  #watchClock(atS) {
    const { timeline, isInDoubt } = this.#capture;
    if (isInDoubt) return;
    this.#watch ??= new ClockWatch(timeline.timeS);
    const pace = this.#watch.add(timeline.timeS, atS, timeline.pace !== 1);
    if (pace && isBelievable(pace.ratio)) this.write(clockLine(pace));
  }
}
