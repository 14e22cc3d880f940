// Leaves out stretches that repeat but don't look like the pulse. The twin of analysis/rhythm/rivals.py.
import { LONGEST_PAUSE_S, MOST_CYCLES, OVERTONE_FROM, TELLING_INTERVALS, UNLIKE_RATIO } from "pulsegen/analysis/rhythm/rivals.py";
import { MOST_MISS, USUAL_INTERVALS } from "pulsegen/analysis/rhythm/trust.py";
import { runningQuantile, sum } from "./windows.js";

const lengthsOf = (intervals) => intervals.map(({ ms }) => ms);
const changeOf = (from, to) => Math.abs(Math.log(from / to));

export const bpmOf = (intervals) => (60_000 * intervals.length) / sum(lengthsOf(intervals));

export function withoutRipples(intervals) {
  if (intervals.length < USUAL_INTERVALS || !intervals[0].cycle) return intervals;
  const stretches = stretchesOf(intervals);
  const pulse = [...stretches].sort((one, other) => sum(lengthsOf(other)) - sum(lengthsOf(one))).find(hasPulsesShape);
  if (!pulse) return intervals;
  const ripples = stretches.filter((each) => changeOf(bpmOf(each), bpmOf(pulse)) > Math.log(UNLIKE_RATIO) && !hasPulsesShape(each));
  return stretches.filter((stretch) => !ripples.includes(stretch)).flat();
}

function stretchesOf(intervals) {
  const usual = runningQuantile(lengthsOf(intervals), USUAL_INTERVALS);
  const stretches = [[]];
  intervals.forEach((interval, index) => {
    const doesJump = changeOf(usual[index - 1], usual[index]) > Math.log1p(MOST_MISS);
    if (doesJump || interval.endS - intervals[index - 1]?.endS > LONGEST_PAUSE_S) stretches.push([]);
    stretches.at(-1).push(interval);
  });
  return stretches;
}

function hasPulsesShape(stretch) {
  if (stretch.length < TELLING_INTERVALS) return false;
  const cycles = stretch.slice(0, MOST_CYCLES).map(({ cycle }) => cycle);
  const total = Array.from(cycles[0], (_, point) => sum(cycles.map((cycle) => cycle[point])));
  const harmonic = (order) => {
    const parts = [Math.sin, Math.cos].map((wave) => sum(total.map((level, point) => level * wave((2 * Math.PI * order * point) / total.length))));
    return Math.hypot(...parts);
  };
  return harmonic(2) > OVERTONE_FROM * harmonic(1);
}
