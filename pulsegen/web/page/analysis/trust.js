// Which intervals are a heart's own. The twin of analysis/rhythm/trust.py, which gives the reasons.
import { NEIGHBOURS, RATE_FOLLOWS_WITHIN, TOLERANCE } from "pulsegen/analysis/rhythm/trust.py";
import { SWING_INTERVALS, SWING_ROOM, SWING_SHARE } from "pulsegen/analysis/rhythm/trust.py";
import { TELLING_LIKENESS, WAVE_FROM } from "pulsegen/analysis/rhythm/trust.py";
import { LEAST_SPIKE_MS, MINUTES_INTERVALS, SPIKE_STEPS } from "pulsegen/analysis/rhythm/trust.py";
import { mirrored, runningMean, runningQuantile, sum } from "./windows.js";

// Each has the index of the beat that ends it. Its start is not taken from the beat before, whose line may be lost.
export function trustedIntervals(beats) {
  const all = beats.map(({ timeS, intervalMs: ms }, beat) => ({ beat, ms, startS: timeS - ms / 1000, endS: timeS }));
  const known = all.filter(({ ms }) => ms);
  if (!known.length) return [];
  const lengths = known.map(({ ms }) => ms);
  const wasSure = ({ beat }) => beats.slice(beat, beat + RATE_FOLLOWS_WITHIN + 1).some(({ bpm }) => bpm);
  const kept = nearTheUsual(lengths).map((isNear, index) => isNear && wasSure(known[index]));
  const trusted = withoutSpikes(lengths, kept);
  return known.filter((_, index) => trusted[index]);
}

// The milliseconds of each run of intervals in which none was dropped, and how many it has.
export function runsOf(intervals) {
  const runs = [];
  intervals.forEach(({ beat, ms }, index) => {
    if (intervals[index - 1]?.beat !== beat - 1) runs.push([]);
    runs.at(-1).push(ms);
  });
  return runs.map((run) => ({ ms: sum(run), count: run.length }));
}

function nearTheUsual(lengths) {
  const usual = runningQuantile(lengths, NEIGHBOURS);
  const off = lengths.map((ms, index) => Math.abs(ms - usual[index]));
  const swing = runningQuantile(off, SWING_INTERVALS, SWING_SHARE);
  const isSmooth = swingsSmoothly(lengths);
  return off.map((ms, index) => ms <= TOLERANCE * usual[index] + (isSmooth[index] ? SWING_ROOM * swing[index] : 0));
}

function swingsSmoothly(lengths) {
  const sizes = lengths.map(Math.log);
  const swing = runningMean(sizes, SWING_INTERVALS).map((mean, index) => sizes[index] - mean);
  const likeness = (lag) => {
    const products = swing.map((value, index) => value * swing.at((index - lag) % swing.length));
    return runningMean(products, MINUTES_INTERVALS);
  };
  const [own, last, secondLast] = [0, 1, 2].map(likeness);
  return own.map((power, index) => {
    const toLast = last[index] / power;
    const beyond = (secondLast[index] / power - toLast ** 2) / Math.max(1 - toLast ** 2, Number.EPSILON);
    const isQuickWave = toLast - beyond > WAVE_FROM && toLast > -TELLING_LIKENESS;
    return power > 0 && (toLast > TELLING_LIKENESS || isQuickWave);
  });
}

function withoutSpikes(lengths, kept) {
  const fromLast = lengths.map((ms, index) => ms - mirrored(lengths, index - 1));
  const fromNext = lengths.map((ms, index) => ms - mirrored(lengths, index + 1));
  const usualSteps = runningQuantile(fromLast.map(Math.abs), MINUTES_INTERVALS);
  const most = usualSteps.map((step) => Math.max(LEAST_SPIKE_MS, SPIKE_STEPS * step));
  const dropped = kept.map((isKept, index) => {
    const lesserStep = Math.min(Math.abs(fromLast[index]), Math.abs(fromNext[index]));
    return !isKept || (fromLast[index] * fromNext[index] > 0 && lesserStep > most[index]);
  });
  return dropped.map((isDropped, index) => {
    const isTaintedByLast = dropped[index - 1] && Math.abs(fromNext[index]) > most[index] / 2;
    const isTaintedByNext = dropped[index + 1] && Math.abs(fromLast[index]) > most[index] / 2;
    return !(isDropped || isTaintedByLast || isTaintedByNext);
  });
}
