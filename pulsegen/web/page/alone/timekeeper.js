// Keeps a recording's time running by the computer's clock while the board's can't, as capture/timekeeper.py does.
import { CATCHING_UP_S, LATE_MARK_S, LEAST_AWAY_S, SILENCE_S, SILENT_PERIODS } from "pulsegen/monitor/timekeeper.py";
import { CLOCK_WRAP_US } from "pulsegen/capture/lines.py";
import { awayLine, isBreak, markLine, meaningOf } from "../capture/lines.js";
import { wentBack } from "../capture/timeline.js";

export class Timekeeper {
  heardS; // when the last sample came. All such times are the computer's
  #timeline;
  #write;
  #held = null; // samples after a silence. Either time was lost, or they were only held up on their way

  // `write` must bring the timeline up to date.
  constructor(timeline, write, heardS = 0) {
    this.#timeline = timeline;
    this.#write = write;
    this.heardS = heardS;
  }

  elapsedS(nowS) {
    const { samples, timeS, periodS } = this.#timeline;
    const silentS = nowS - this.heardS;
    return samples && silentS > LATE_MARK_S + periodS ? timeS + silentS : timeS;
  }

  take(line, atS) {
    const meaning = meaningOf(line);
    const isSample = meaning.kind === "sample";
    if (isBreak(meaning) || (isSample && this.#held && wentBack(this.#held.clockUs, meaning.timeUs))) this.flush();
    if (this.#held) this.#hold(line, meaning, atS);
    else if (isSample) this.#takeSample(line, meaning, atS);
    else this.#write(line);
  }

  tick(nowS) {
    if (this.#held && nowS - this.#held.sinceS > CATCHING_UP_S) this.flush();
  }

  mark(text, nowS) {
    this.flush();
    const { clockUs, timeS } = this.#timeline;
    if (nowS - this.heardS > LATE_MARK_S) this.#write(awayLine(nowS - this.heardS));
    this.#write(markLine(clockUs ?? Math.round(timeS * 1e6) % CLOCK_WRAP_US, text));
  }

  flush() {
    if (!this.#held) return;
    const { lines, takenS, spanS } = this.#held;
    this.#held = null;
    if (takenS - this.heardS >= LEAST_AWAY_S) this.#write(awayLine(takenS - this.heardS));
    for (const line of lines) this.#write(line);
    this.heardS = takenS + spanS;
  }

  #takeSample(line, sample, atS) {
    const timeline = this.#timeline;
    const silentS = atS - this.heardS;
    if (timeline.breaksAt(sample)) {
      this.#write(awayLine(silentS));
    } else if (timeline.samples && silentS > Math.max(SILENCE_S, SILENT_PERIODS * timeline.periodS)) {
      this.#held = { lines: [line], sinceS: atS, takenS: atS, spanS: 0, clockUs: sample.timeUs };
      return;
    }
    this.#write(line);
    this.heardS = atS;
  }

  // Lines can only be late, so the promptest tells when the first of them was taken.
  #hold(line, meaning, atS) {
    const held = this.#held;
    held.lines.push(line);
    if (meaning.kind === "lost" && held.clockUs === null) held.spanS += meaning.samples * this.#timeline.periodS;
    if (meaning.kind !== "sample") return;
    held.spanS += this.#timeline.stepS(held.clockUs, meaning.timeUs);
    held.clockUs = meaning.timeUs;
    held.takenS = Math.min(held.takenS, atS - held.spanS);
  }
}
