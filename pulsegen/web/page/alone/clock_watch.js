// Compares the board's clock with the computer's. The twin of monitor/clock_watch.py, which gives the reasons.
import { LEAST_WINDOWS, MOST_WINDOWS, WINDOWS_TO_FOLLOW } from "pulsegen/monitor/clock_watch.py";
import { JITTER_S, TOLERANCE, WINDOW_S } from "pulsegen/monitor/clock_watch.py";
import { median } from "../analysis/windows.js";

const slope = (earlier, later) => (later.lagS - earlier.lagS) / (later.boardS - earlier.boardS || 1);

export class ClockWatch {
  #untoldFromS;
  #moments = [];
  #promptest = null;
  #windowFromS = 0;

  constructor(boardS) {
    this.#untoldFromS = boardS;
  }

  // Now and then it gives the pace since the last that it gave.
  add(boardS, computerS, isKnownWrong) {
    const moment = { lagS: computerS - boardS, boardS };
    if (this.#promptest && computerS - this.#windowFromS < WINDOW_S) {
      if (moment.lagS < this.#promptest.lagS) this.#promptest = moment;
      return null;
    }
    const moments = this.#moments;
    if (this.#promptest) moments.push(this.#promptest);
    this.#promptest = moment;
    this.#windowFromS = computerS;
    if (moments.length > MOST_WINDOWS) this.#untoldFromS = moments.shift().boardS;
    if (moments.length < (isKnownWrong ? WINDOWS_TO_FOLLOW : LEAST_WINDOWS)) return null;

    const [first, last] = [moments[0], moments.at(-1)];
    const whole = slope(first, last);
    const usual = median(moments.slice(1).map((each, index) => slope(moments[index], each)));
    const isWrong = Math.abs(usual) > TOLERANCE && Math.abs(whole) > TOLERANCE + JITTER_S / (last.boardS - first.boardS || 1);
    if (!isWrong && !isKnownWrong) return null;
    const seconds = boardS - this.#untoldFromS;
    this.#untoldFromS = last.boardS;
    this.#moments = [last];
    return { ratio: Math.abs(whole) < TOLERANCE / 2 ? 1 : 1 + whole, seconds };
  }
}
