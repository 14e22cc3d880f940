// Compares the board's clock with the computer's. The twin of capture/clock_watch.py, which gives the reasons.
import { JITTER_S, LEAST_WINDOWS, MOST_WINDOWS, TOLERANCE, WINDOW_S } from "pulsegen/monitor/clock_watch.py";
import { median } from "../analysis/windows.js";

export class ClockWatch {
  #moments = [];
  #window = null;

  add(boardS, computerS) {
    const moment = { lagS: computerS - boardS, computerS };
    const open = this.#window;
    if (open && computerS - open.startS < WINDOW_S) {
      if (moment.lagS < open.promptest.lagS) open.promptest = moment;
      return;
    }
    if (open) this.#moments = [...this.#moments, open.promptest].slice(-MOST_WINDOWS);
    this.#window = { startS: computerS, promptest: moment };
  }

  // The share of time that the board loses, or gains if below 0. Null while that is within the tolerance.
  get slowness() {
    const moments = this.#moments;
    if (moments.length < LEAST_WINDOWS) return null;
    const slope = (earlier, later) => (later.lagS - earlier.lagS) / (later.computerS - earlier.computerS);
    const whole = slope(moments[0], moments.at(-1));
    const spanS = moments.at(-1).computerS - moments[0].computerS;
    const usual = median(moments.slice(1).map((moment, index) => slope(moments[index], moment)));
    return Math.abs(whole) > TOLERANCE + JITTER_S / spanS && Math.abs(usual) > TOLERANCE ? whole : null;
  }
}
