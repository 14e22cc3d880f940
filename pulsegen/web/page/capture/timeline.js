// One timeline of a board's clock and the computer's. The twin of capture/timeline.py, which gives the reasons.
import { GAP_FROM, LONGEST_GAP_AT_WRAP_US } from "pulsegen/capture/lines.py";
import { CLOCKS_AGREE_S } from "pulsegen/capture/timeline.py";
import { EXPECTED } from "settings";
import { isBreak, offsetUs, stepUs } from "./lines.js";

// Its times count from the first sample, at the pace of the board's clock. `trueS` corrects them.
export class Timeline {
  periodUs = EXPECTED.period_us;
  isPeriodProven = false;
  samples = 0;
  gaps = 0;
  timeUs = 0; // of the last sample
  clockUs = null; // the same as the board printed it. The plotter format has none
  firstAwayS = 0;
  told = {}; // by the lines since the last sample
  #paces = [];

  get timeS() {
    return this.timeUs / 1e6;
  }

  get periodS() {
    return this.periodUs / 1e6;
  }

  get isClockFree() {
    return Boolean(this.told.isBreak) || this.told.awayS !== undefined;
  }

  get pace() {
    return this.#paces.at(-1)?.ratio ?? 1;
  }

  paceAt(timeS) {
    return this.#paceFrom(timeS)?.ratio ?? 1;
  }

  trueS(timeS) {
    const pace = this.#paceFrom(timeS);
    return pace ? pace.trueS + pace.ratio * (timeS - pace.timeS) : timeS;
  }

  // Of a time near the last sample's, on either side of it.
  momentS(clockUs) {
    return this.timeS + (this.clockUs === null ? 0 : offsetUs(this.clockUs, clockUs) / 1e6);
  }

  // A mark uses up the `# away` before it.
  takeAwayS() {
    const awayS = this.told.awayS ?? 0;
    delete this.told.awayS;
    return awayS / this.pace;
  }

  add(meaning) {
    const { told } = this;
    if (meaning.kind === "away") told.awayS = meaning.seconds;
    if (meaning.kind === "lost") told.lost = (told.lost ?? 0) + meaning.samples;
    if (meaning.kind === "pause") told.isPause = true;
    if (meaning.kind === "start") this.isPeriodProven = false;
    if (meaning.kind === "pace") this.#addPace(meaning);
    if (isBreak(meaning)) told.isBreak = true;
  }

  addSample(clockUs) {
    if (this.samples) this.timeUs += this.#timeBeforeUs(clockUs);
    else this.firstAwayS = this.told.awayS ?? 0;
    this.samples += 1;
    this.clockUs = clockUs;
    this.told = {};
  }

  #paceFrom(timeS) {
    return this.#paces.findLast((pace) => pace.timeS <= timeS);
  }

  #addPace({ ratio, seconds }) {
    const timeS = Math.max(0, this.timeS - seconds);
    const pace = { timeS, trueS: this.trueS(timeS), ratio };
    this.#paces = [...this.#paces.filter((each) => each.timeS < timeS), pace];
  }

  #timeBeforeUs(clockUs) {
    const { awayS, lost = 0, isPause, isBreak: isBroken } = this.told;
    const hasClock = clockUs !== null && this.clockUs !== null;
    const boardsUs = hasClock ? stepUs(this.clockUs, clockUs) : (1 + lost) * this.periodUs;
    const wentBack = hasClock && clockUs <= this.clockUs && boardsUs > LONGEST_GAP_AT_WRAP_US;
    const mayHaveStood = isPause && boardsUs < CLOCKS_AGREE_S * 1e6;
    const isBoardsUnknown = hasClock ? wentBack || mayHaveStood : isBroken;

    if (this.isClockFree || lost || boardsUs >= GAP_FROM * this.periodUs) this.gaps += 1;
    else this.isPeriodProven ||= hasClock;

    if (awayS === undefined) return isBoardsUnknown ? this.periodUs : boardsUs;
    const awayUs = Math.round((awayS / this.pace) * 1e6);
    const doAgree = hasClock && !isBoardsUnknown && Math.abs(boardsUs - awayUs) <= CLOCKS_AGREE_S * 1e6;
    return doAgree ? boardsUs : Math.max(awayUs, this.periodUs);
  }
}
