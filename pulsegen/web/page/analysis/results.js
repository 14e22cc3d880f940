// The lab's four rates, from the board's beats. It gives what `analyze` does.
import { LEAST_FILE_SHARE, LEAST_INTERVALS, LEAST_RUN_S } from "pulsegen/analysis/figures.py";
import { AFTER_S, LEAST_SHARE, MARKS_SLACK_S } from "pulsegen/analysis/marked_parts.py";
import { EXERCISE } from "pulsegen/capture/lines.py";
import { clockText } from "../clock_text.js";
import { findLab, stepOf } from "./lab.js";
import { rateAt, within } from "./rates.js";
import { bpmOf, withoutRipples } from "./rivals.js";
import { shapesOf } from "./shapes.js";
import { runsOf, trustedIntervals } from "./trust.js";
import { sum } from "./windows.js";

const SETTLED_S = 6; // after a moment, the beats that give its rate have all come
const GIVEN_UP_S = 11; // the same where the finger was lifted
const HAND_IN = "Type your name, and press Download capture.";

const secondsOf = (intervals) => sum(intervals.map(({ ms }) => ms)) / 1000;

// Each rate has its `bpm`, or else `why` it has none. `isOpen` tells that it may still come.
export function labResults(beats, marks, endS) {
  const lab = findLab(marks, endS);
  const intervals = countedIntervals(beats, endS);
  const after = AFTER_S.map((seconds) => figureAfter(intervals, lab, seconds, endS));
  const rates = [restingFigure(intervals, lab, endS), ...after];
  const isMissing = rates.some(({ bpm }) => !bpm);
  const atTheEnd = isMissing ? "The time is up, but a rate is missing. Do the lab again, or hand this in." : "The recording is long enough.";
  return { rates, advice: adviceOn(lab, marks, endS, after.at(-1).isOpen, atTheEnd) };
}

// For a board whose beats are of no use.
export function withoutRates(marks, endS, why) {
  const lab = findLab(marks, endS);
  const isOpen = endS - lab.recover?.timeS < AFTER_S.at(-1) + SETTLED_S;
  const rates = [0, ...AFTER_S].map(() => ({ why }));
  return { rates, advice: adviceOn(lab, marks, endS, isOpen, "The time is up.") };
}

function adviceOn({ recover, recoveryEndS, rival }, marks, endS, isOpen, atTheEnd) {
  const sentences = [];
  if (rival) {
    const [used, other] = [recover, rival].map(({ timeS }) => clockText(timeS));
    sentences.push(`You pressed Recover at ${used} and at ${other}. The rates count from ${used}.`);
    sentences.push("Press Undo beside the one that is wrong.");
  }
  const step = marks.findLast((mark) => stepOf(mark) && !mark.isUndone);
  if (step && stepOf(step) === EXERCISE) {
    sentences.push("Press Recover the moment that you stop.");
  } else if (recover && recoveryEndS >= endS) {
    const leftS = Math.max(1, recover.timeS + AFTER_S.at(-1) + SETTLED_S - endS);
    sentences.push(isOpen ? `Keep still for ${clockText(Math.ceil(leftS))} more.` : `${atTheEnd} ${HAND_IN}`);
  }
  return sentences.join(" ");
}

function restingFigure(intervals, lab, endS) {
  if (!lab.rest) return { why: "Rest was not pressed" };
  const untilS = Math.min(lab.marks[lab.marks.indexOf(lab.rest) + 1]?.timeS ?? endS, lab.restEndS);
  const bpm = restingRate(intervals, lab.rest.timeS, untilS);
  if (bpm) return { bpm };
  return { why: untilS < endS ? "too little pulse in the rest" : "waiting for a steady pulse" };
}

function figureAfter(intervals, lab, seconds, endS) {
  if (!lab.recover) return { why: "comes after Recover", isOpen: true };
  const timeS = lab.recover.timeS + seconds;
  if (lab.recoveryEndS < endS && timeS > lab.recoveryEndS + MARKS_SLACK_S) {
    return { why: `another step began at ${clockText(lab.recoveryEndS)}` };
  }
  const bpm = rateAt(intervals, timeS, [lab.recover.timeS, lab.recoveryEndS]);
  const leftS = timeS + SETTLED_S - endS;
  if (leftS > 0) return { why: `comes in ${clockText(Math.ceil(leftS))}`, isOpen: true };
  if (bpm) return { bpm };
  return endS < timeS + GIVEN_UP_S ? { why: "waiting for a steady pulse", isOpen: true } : { why: "no steady pulse then" };
}

// Noise can pass for a pulse for a few seconds, so none count without a longer run, or a fair part of the time.
function countedIntervals(beats, endS) {
  const intervals = withoutRipples(trustedIntervals(beats, shapesOf(beats)));
  const hasLongRun = runsOf(intervals).some((ms) => ms >= 1000 * LEAST_RUN_S);
  return hasLongRun || secondsOf(intervals) >= LEAST_FILE_SHARE * endS ? intervals : [];
}

function restingRate(intervals, fromS, untilS) {
  const inside = within(intervals, fromS, untilS);
  const isSeen = inside.length >= LEAST_INTERVALS && secondsOf(inside) >= LEAST_SHARE * (untilS - fromS);
  return isSeen ? bpmOf(inside) : null;
}
