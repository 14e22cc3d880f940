// What each beat's pulse looks like. The twin of analysis/rhythm/shapes.py, which gives the reasons.
import { BASELINE_STEPS, CYCLE_POINTS, LEAD_IN_STEPS, NEIGHBOURS } from "pulsegen/analysis/rhythm/shapes.py";
import { RISE_STEPS, STEP_S, WHOLE_STEPS } from "pulsegen/analysis/rhythm/shapes.py";
import { WINDOW_S } from "pulsegen/monitor/recent.py";
import { runningMean, sum } from "./windows.js";

export const WHOLE_AFTER_S = (WHOLE_STEPS.at(-1) + 1) * STEP_S; // a beat's pulse has all come
const TINY = 1e-9;
const FAULTLESS = { likeness: 1, size: 1, travel: 1, leadIn: 0 };

const mean = (values) => sum(values) / values.length;
const dot = (one, other) => one.reduce((total, value, index) => total + value * other[index], 0);
const lengthOf = (values) => Math.max(Math.sqrt(dot(values, values)), TINY);

// The last seconds of the raw signal, with the pulses pointing up. Faster samples are averaged.
export class Wave {
  #points = [];
  #waiting = [];

  add(timeS, level, periodS) {
    this.#waiting.push([timeS, level]);
    if (this.#waiting.length < Math.round(STEP_S / periodS)) return;
    this.#points.push([0, 1].map((column) => mean(this.#waiting.map((sample) => sample[column]))));
    this.#waiting = [];
    while (this.#points[0][0] < timeS - WINDOW_S && this.#points.length > 1) this.#points.shift();
  }

  #at(timeS) {
    const after = this.#points.findIndex(([at]) => at >= timeS);
    if (after <= 0) return this.#points.at(after)?.[1] ?? 0;
    const [[fromS, from], [toS, to]] = this.#points.slice(after - 1);
    return from + ((to - from) * (timeS - fromS)) / (toS - fromS);
  }

  pulseOf({ timeS, intervalMs }) {
    const levels = WHOLE_STEPS.map((step) => this.#at(timeS + step * STEP_S));
    const baseline = runningMean(levels, BASELINE_STEPS);
    const levelled = RISE_STEPS.map((step) => WHOLE_STEPS.indexOf(step)).map((place) => levels[place] - baseline[place]);
    const [early, foot, low, high] = LEAD_IN_STEPS.map((step) => levels[WHOLE_STEPS.indexOf(step)]);
    const cycle = Array.from({ length: CYCLE_POINTS }, (_, point) => this.#at(timeS - (intervalMs / 1000) * (1 - point / CYCLE_POINTS)));
    const climbs = cycle.slice(1).map((level, point) => Math.max(0, level - cycle[point]));
    return {
      rise: levelled.map((level) => level - mean(levelled)),
      cycle,
      travel: sum(climbs) / Math.max(Math.max(...cycle) - Math.min(...cycle), TINY),
      leadIn: (early - foot) / Math.max(high - low, TINY),
    };
  }
}

// The plotter format has no beats of its own, so there is no shape to hold against one.
export function shapesOf(beats) {
  if (!beats.every(({ rise }) => rise)) return beats.map(() => FAULTLESS);
  const lengths = beats.map(({ rise }) => lengthOf(rise));
  const means = RISE_STEPS.map((_, step) => runningMean(beats.map(({ rise }, beat) => rise[step] / lengths[beat]), NEIGHBOURS));
  return beats.map(({ rise, travel, leadIn }, beat) => {
    const usual = means.map((column) => column[beat]);
    const size = dot(rise, usual) / lengthOf(usual);
    return { likeness: size / lengths[beat], size, travel, leadIn };
  });
}
