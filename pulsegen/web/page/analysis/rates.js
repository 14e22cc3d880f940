// The rate at a moment. The twin of `rate_at` in analysis/rates.py, which gives the reasons.
import { CALM_BPM, LEAST_CYCLES, LEAST_SEEN_S, LONGEST_LIFT_S, NEAR_S, SPAN_S, SWINGS_HZ } from "pulsegen/analysis/rates.py";
import { sum } from "./windows.js";

export const within = (intervals, fromS, untilS) => intervals.filter(({ startS, endS }) => startS >= fromS && endS < untilS);

export function rateAt(intervals, timeS, [earliestS, latestS]) {
  const near = within(intervals, Math.max(earliestS, timeS - SPAN_S), Math.min(latestS, timeS + SPAN_S));
  if (!near.length) return null;
  const lastS = near.at(-1).endS - timeS;
  const fromS = Math.max(near[0].startS - timeS, Math.min(-SPAN_S / 2, lastS - SPAN_S));
  const spanS = Math.min(lastS - fromS, SPAN_S);
  const all = near.map(({ startS, endS, ms }) => ({ x: (startS + endS) / 2 - timeS, lengthS: ms / 1000 }));
  const points = all.filter(({ x }) => x > fromS && x < fromS + spanS);
  if (sum(points.map(({ lengthS }) => lengthS)) < LEAST_SEEN_S || !isSeen(points)) return null;

  const weights = points.map(({ x, lengthS }) => lengthS * Math.sin((Math.PI * (x - fromS)) / spanS) ** 2);
  const fit = (...waves) => fitted(points, weights, waves);
  if (spanS * SWINGS_HZ[0] < LEAST_CYCLES) {
    const { strayBpm, bpm } = fit();
    return strayBpm <= CALM_BPM ? bpm : null;
  }
  const fits = SWINGS_HZ.map((hz) => fit(...[Math.sin, Math.cos].map((wave) => (x) => wave(2 * Math.PI * hz * x))));
  return fits.reduce((best, each) => (each.strayBpm < best.strayBpm ? each : best)).bpm;
}

function isSeen(points) {
  const awayS = (side) => Math.min(...points.filter(side).map(({ x, lengthS }) => Math.abs(x) - lengthS / 2));
  const [beforeS, afterS] = [awayS(({ x }) => x < 0), awayS(({ x }) => x >= 0)];
  return Math.min(beforeS, afterS) <= NEAR_S || beforeS + afterS <= LONGEST_LIFT_S;
}

// By least squares. With the other terms taken out of the constant one, its weight is the line's height at 0.
function fitted(points, weights, waves) {
  const dot = (one, other) => sum(one.map((value, index) => value * other[index] * weights[index])) / sum(weights);
  const without = (values, term) => {
    const share = dot(values, term) / dot(term, term);
    return values.map((value, index) => value - share * term[index]);
  };
  const terms = [];
  for (const termOf of [...waves, (x) => x, () => 1]) terms.push(terms.reduce(without, points.map(({ x }) => termOf(x))));
  const rates = points.map(({ lengthS }) => 60 / lengthS);
  const strays = terms.reduce(without, rates);
  return { strayBpm: Math.sqrt(dot(strays, strays)), bpm: dot(rates, terms.at(-1)) / dot(terms.at(-1), terms.at(-1)) };
}
