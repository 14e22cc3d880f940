// The lab's four rates, from the board's beats. It gives what web/lab_results.py gets from `analyze`.
import { LEAST_FILE_SHARE, LEAST_INTERVALS, LEAST_RUN_S } from "pulsegen/analysis/figures.py";
import { TWO_RECOVERS } from "pulsegen/analysis/lab.py";
import { AFTER_S, LEAST_SHARE, MARKS_SLACK_S } from "pulsegen/analysis/marked_parts.py";
import { LEAST_SEEN_S, NEAR_S, REACHES_S, WELL_SEEN } from "pulsegen/analysis/rates.py";
import { GIVEN_UP_S, KEEP_STILL, LONG_ENOUGH, SETTLED_S } from "pulsegen/web/lab_results.py";
import { findLab } from "./lab.js";
import { bpmOf, withoutRivals } from "./rivals.js";
import { runsOf, trustedIntervals } from "./trust.js";
import { sum } from "./windows.js";

const secondsOf = (intervals) => sum(intervals.map(({ ms }) => ms)) / 1000;
const within = (intervals, fromS, untilS) => intervals.filter(({ startS, endS }) => startS >= fromS && endS < untilS);
const filled = (text, numbers) => text.replace(/{(\w+)}/g, (_, name) => Math.round(numbers[name]));

// A rate is null until it is known.
export function labResults(beats, marks, endS) {
  const lab = findLab(marks, endS);
  const intervals = countedIntervals(beats, marks, endS);
  const hasRecovery = lab.recover?.timeS < endS;
  const sinceS = hasRecovery ? endS - lab.recover.timeS : 0;
  const after = AFTER_S.map((seconds) => {
    const bpm = hasRecovery ? rateAfter(intervals, lab, seconds) : null;
    return sinceS < seconds + (bpm ? SETTLED_S : GIVEN_UP_S) ? null : (bpm ?? "none");
  });
  const advice = lab.rival ? [filled(TWO_RECOVERS, { used: lab.recover.timeS, other: lab.rival.timeS })] : [];
  if (hasRecovery && lab.recoveryEndS >= endS) {
    const seconds = Math.max(1, AFTER_S.at(-1) + SETTLED_S - sinceS);
    advice.push(after.at(-1) ? LONG_ENOUGH : filled(KEEP_STILL, { seconds }));
  }
  return { rates: [lab.rest ? restingRate(intervals, lab, endS) : null, ...after], advice: advice.join(" ") };
}

// Noise can pass for a pulse for a few seconds, so none count without a longer run, or a fair part of the time.
function countedIntervals(beats, marks, endS) {
  const intervals = withoutRivals(trustedIntervals(beats), marks);
  const hasLongRun = runsOf(intervals).some(({ ms }) => ms >= 1000 * LEAST_RUN_S);
  return hasLongRun || secondsOf(intervals) >= LEAST_FILE_SHARE * endS ? intervals : [];
}

function restingRate(intervals, { marks, rest }, endS) {
  const untilS = marks[marks.indexOf(rest) + 1]?.timeS ?? endS;
  const inside = within(intervals, rest.timeS, untilS);
  const isSeen = inside.length >= LEAST_INTERVALS && secondsOf(inside) >= LEAST_SHARE * (untilS - rest.timeS);
  return isSeen ? bpmOf(inside) : null;
}

function rateAfter(intervals, { recover, recoveryEndS }, seconds) {
  const timeS = recover.timeS + seconds;
  if (timeS > recoveryEndS + MARKS_SLACK_S) return null;
  for (const reachS of REACHES_S) {
    const near = within(intervals, timeS - reachS, Math.min(recoveryEndS, timeS + reachS));
    const neededS = reachS === REACHES_S[0] ? WELL_SEEN * 2 * reachS : LEAST_SEEN_S;
    if (secondsOf(near) < neededS) continue;
    if (timeS >= near[0].startS - NEAR_S && timeS <= near.at(-1).endS + NEAR_S) return rateOnLine(near, timeS);
  }
  return null;
}

// From a straight line through the intervals' rates, in which each weighs as much as it is long.
function rateOnLine(intervals, timeS) {
  const points = intervals.map(({ startS, endS, ms }) => ({ x: (startS + endS) / 2 - timeS, y: 60_000 / ms, ms }));
  const mean = (valueOf) => sum(points.map((point) => valueOf(point) * point.ms)) / sum(points.map(({ ms }) => ms));
  const meanX = mean(({ x }) => x);
  const meanY = mean(({ y }) => y);
  const slope = mean(({ x, y }) => (x - meanX) * (y - meanY)) / mean(({ x }) => (x - meanX) ** 2);
  return meanY - slope * meanX;
}
