// Makes one timeline of a board's clock and the `# away` lines, as recordings/capture_clock.py does for a file.
import { CLOCKS_AGREE_S } from "pulsegen/recordings/capture_clock.py";
import { CLOCK_WRAP_US, LONGEST_GAP_AT_WRAP_US } from "pulsegen/capture/lines.py";
import { isBreak } from "./lines.js";

export const stepUs = (fromUs, toUs) => (toUs - fromUs + CLOCK_WRAP_US) % CLOCK_WRAP_US;

export function wentBack(fromUs, toUs) {
  return fromUs !== null && toUs !== null && toUs < fromUs && stepUs(fromUs, toUs) > LONGEST_GAP_AT_WRAP_US;
}

export class Timeline {
  samples = 0;
  timeS = 0; // of the last sample, from the first
  clockUs = null; // the same by the board's clock. The plotter format has none
  #statedS = 0;
  #measured = { steps: 0, spanS: 0 };
  #told = {}; // since the last sample

  // 0 while it is unknown.
  get periodS() {
    return this.#statedS || this.#measured.spanS / this.#measured.steps || 0;
  }

  // Whether only the computer can tell how long before this sample the last one came.
  breaksAt(sample) {
    return this.samples > 0 && (this.#told.isBreak || wentBack(this.clockUs, sample.timeUs));
  }

  // The time from a sample to the next, as the board tells it.
  stepS(fromUs, toUs) {
    return fromUs === null || toUs === null ? this.periodS : stepUs(fromUs, toUs) / 1e6;
  }

  // A time near the last sample's, on either side of it.
  momentS(timeUs) {
    const halfWrap = CLOCK_WRAP_US / 2;
    return this.clockUs === null ? this.timeS : this.timeS + (stepUs(this.clockUs, timeUs + halfWrap) - halfWrap) / 1e6;
  }

  // A mark uses up the `# away` before it.
  takeMarkS(mark) {
    const lateS = this.#told.awayS ?? 0;
    delete this.#told.awayS;
    return Math.max(0, this.momentS(mark.timeUs) + lateS);
  }

  add(meaning) {
    const told = this.#told;
    if (meaning.kind === "sample") this.#addSample(meaning);
    if (meaning.kind === "away") told.awayS = meaning.seconds;
    if (meaning.kind === "lost") told.lost = (told.lost ?? 0) + meaning.samples;
    if (meaning.kind === "pause") told.isPause = true;
    if (meaning.kind === "start") this.#statedS = 0;
    if (meaning.kind === "comment") this.#statedS ||= meaning.settings.period_us / 1e6 || 0;
    if (isBreak(meaning)) told.isBreak = true;
  }

  #addSample(sample) {
    if (this.samples) this.timeS += this.#timeBeforeS(sample);
    if (this.samples && !this.breaksAt(sample)) {
      this.#measured.steps += 1;
      this.#measured.spanS += this.stepS(this.clockUs, sample.timeUs);
    }
    this.samples += 1;
    this.clockUs = sample.timeUs;
    this.#told = {};
  }

  #timeBeforeS(sample) {
    const { awayS, lost = 0, isPause } = this.#told;
    const hasClock = sample.timeUs !== null;
    const boardsS = this.stepS(this.clockUs, sample.timeUs) * (hasClock ? 1 : 1 + lost);
    if (awayS === undefined) return boardsS;
    const mayHaveStood = isPause && boardsS < CLOCKS_AGREE_S;
    const doClocksAgree = hasClock && !mayHaveStood && Math.abs(boardsS - awayS) <= CLOCKS_AGREE_S;
    return doClocksAgree ? boardsS : Math.max(awayS, this.periodS);
  }
}
