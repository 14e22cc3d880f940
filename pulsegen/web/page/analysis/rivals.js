// Leaves out stretches that repeat like a pulse and can't be the same heart's. The twin of analysis/rhythm/rivals.py.
import { LIKELY_BPM, MARK_REACH_S, MOST_CHANGE_A_SECOND, MOST_JUMP } from "pulsegen/analysis/rhythm/rivals.py";
import { STEADY_INTERVALS } from "pulsegen/analysis/rhythm/rivals.py";
import { NEIGHBOURS, TOLERANCE } from "pulsegen/analysis/rhythm/trust.py";
import { runsOf } from "./trust.js";
import { median, runningQuantile, sum } from "./windows.js";

const lengthsOf = (intervals) => intervals.map(({ ms }) => ms);
const changeOf = (fromMs, toMs) => Math.abs(Math.log(fromMs / toMs));

export const bpmOf = (intervals) => (60_000 * intervals.length) / sum(lengthsOf(intervals));

// From the surest stretch outwards, each must be within a heart's reach of the last one that was.
export function withoutRivals(intervals, marks) {
  if (intervals.length < NEIGHBOURS) return intervals;
  const stretches = cutAtJumps(intervals, marks);
  const surest = stretches.reduce((best, stretch) => (isSurer(stretch, best) ? stretch : best));
  const kept = [surest];
  for (const later of stretches.slice(stretches.indexOf(surest) + 1)) {
    if (!areRivals(kept.at(-1), later, marks)) kept.push(later);
  }
  for (const earlier of stretches.slice(0, stretches.indexOf(surest)).reverse()) {
    if (!areRivals(earlier, kept[0], marks)) kept.unshift(earlier);
  }
  return kept.flat();
}

function areRivals(earlier, later, marks) {
  const usual = (intervals) => median(lengthsOf(intervals));
  const isUnlike = changeOf(usual(earlier), usual(later)) > MOST_JUMP;
  const change = changeOf(usual(earlier.slice(-NEIGHBOURS)), usual(later.slice(0, NEIGHBOURS)));
  return isUnlike && isTooMuch(change, earlier.at(-1).endS, later[0].startS, marks);
}

// Wherever the rate changes at once, and stays changed.
function cutAtJumps(intervals, marks) {
  const usual = runningQuantile(lengthsOf(intervals), NEIGHBOURS);
  const reach = Math.floor(NEIGHBOURS / 2);
  const stretches = [[]];
  intervals.forEach((interval, index) => {
    const last = intervals[index - 1];
    if (last && changeOf(last.ms, interval.ms) > Math.log1p(TOLERANCE)) {
      const before = usual[Math.max(index - 1 - reach, 0)];
      const after = usual[Math.min(index + reach, usual.length - 1)];
      if (isTooMuch(changeOf(before, after), last.endS, interval.startS, marks)) stretches.push([]);
    }
    stretches.at(-1).push(interval);
  });
  return stretches;
}

function isTooMuch(change, fromS, untilS, marks) {
  const isExcused = marks.some(({ timeS }) => timeS >= fromS - MARK_REACH_S && timeS < untilS + MARK_REACH_S);
  return !isExcused && change > MOST_JUMP + MOST_CHANGE_A_SECOND * (untilS - fromS);
}

// A heart's usual range counts most, and then the time in which no interval was dropped.
function isSurer(stretch, other) {
  const [own, others] = [stretch, other].map((intervals) => {
    const steadyMs = sum(lengthsOf(runsOf(intervals).filter(({ count }) => count >= STEADY_INTERVALS)));
    const bpm = bpmOf(intervals);
    return { steadyMs, isLikely: bpm >= LIKELY_BPM[0] && bpm <= LIKELY_BPM[1] && steadyMs > 0 };
  });
  return own.isLikely === others.isLikely ? own.steadyMs > others.steadyMs : own.isLikely;
}
