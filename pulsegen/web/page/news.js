// What the view is told of a session.
import { WHOLE_RECOVERY_S } from "pulsegen/analysis/lab.py";
import { EXERCISE } from "pulsegen/capture/lines.py";
import { LEAST_SPAN_COUNTS, PAUSED, STARTING, WINDOW_S } from "pulsegen/monitor/recent.py";
import { LATE_MARK_S } from "pulsegen/monitor/timekeeper.py";
import { CURES, LATER_CURES } from "pulsegen/sensors/catalogue.py";
import { EXPECTED, PULSE } from "settings";
import { currentStep, findLab, stepOf } from "./analysis/lab.js";
import { labResults, withoutRates } from "./analysis/results.js";

export const KEPT = {
  state: "recording kept",
  hint: "Download it, or press Connect to carry on with it. For the next student, press New recording.",
};
const NO_BEATS = {
  state: "beats are off",
  hint: "This board doesn't look for beats, so no rate can be shown. Your teacher can still find it in your download.",
};
const IN_DOUBT = {
  state: "rate in doubt",
  hint: "Lines get lost, or the board's clock is wrong. Carry on: your teacher can find the right rates in your download.",
};
const EXERCISING = "No pulse is needed while you exercise. Press Recover the moment that you stop.";
const SMOOTHED = "This board sends only an average rate, so your download may give rates that differ by a few bpm.";

function whyNoRates({ board, isRateInDoubt }) {
  if (board.header?.beats === "off") return NO_BEATS;
  return isRateInDoubt ? IN_DOUBT : null;
}

// With their true times, and in the order of those.
export function marksOf({ marks, timeline }) {
  return marks.map((mark) => ({ ...mark, timeS: timeline.trueS(mark.timeS) })).sort((one, other) => one.timeS - other.timeS);
}

export function beatsOf(capture) {
  return capture.beats.map((beat) => ({
    ...beat,
    timeS: capture.timeline.trueS(beat.timeS),
    intervalMs: beat.intervalMs * capture.slownessAt(beat.timeS),
  }));
}

// The time runs on while the board is away.
function elapsedS(session) {
  const { capture } = session;
  const silentS = session.hasSamples && session.isRunning ? session.silentS : 0;
  const isAway = silentS > LATE_MARK_S + capture.timeline.periodS;
  return Math.max(capture.durationS + (isAway ? silentS : 0), marksOf(capture).at(-1)?.timeS ?? 0);
}

export function isLabDone(session) {
  const lab = findLab(marksOf(session.capture), elapsedS(session));
  return lab.recoveryEndS - lab.recover?.timeS >= WHOLE_RECOVERY_S;
}

function statusOf(session) {
  if (session.portTrouble) return session.portTrouble;
  const { board } = session.capture;
  const fault = (session.hasSamples ? LATER_CURES : CURES)[board.sensorState];
  if (fault) return { state: `sensor ${board.sensorState}`, hint: fault };
  if (board.isPaused) return PAUSED;
  return session.streamTrouble ?? whyNoRates(session.capture) ?? statusOfSignal(session);
}

function statusOfSignal({ capture, advice, warning }) {
  const { board, timeline } = capture;
  if (!board.signal) return { ...STARTING, hint: warning || STARTING.hint };
  const isGood = board.signal === PULSE;
  const step = capture.marks.findLast((mark) => !mark.isUndone && stepOf(mark));
  const usual = step && stepOf(step) === EXERCISE && !isGood ? EXERCISING : board.sensor.hints[board.signal];
  const slowness = capture.slownessAt(timeline.timeS);
  const hint = advice || usual || onClock(slowness) || warning;
  return { state: board.signal, hint, bpm: Math.round(board.bpm / slowness), isGood };
}

function onClock(slowness) {
  if (slowness === 1) return "";
  const percent = Math.round(100 * Math.abs(1 - 1 / slowness));
  return `The board's clock is ${percent}% ${slowness > 1 ? "slow" : "fast"}. Your rates are corrected for that.`;
}

// What changes from moment to moment.
export function briefNews(session) {
  const { board, timeline, beats } = session.capture;
  const filteredScale = Number(board.header?.gain ?? board.header?.multiplier) || EXPECTED.multiplier;
  const firstShown = beats.findLastIndex(({ timeS }) => timeS < timeline.timeS - WINDOW_S) + 1;
  const { state, hint, bpm = 0, isGood = false } = statusOf(session);
  return {
    state,
    hint,
    bpm,
    isGood,
    danger: session.danger ?? "",
    device: session.device ?? board.header?.board ?? "",
    isOpen: session.isOpen,
    canConnect: session.canConnect,
    canMark: session.hasSamples && session.isRunning,
    canDownload: session.hasSamples,
    elapsedS: elapsedS(session),
    windowS: WINDOW_S,
    leastSpan: Math.max(LEAST_SPAN_COUNTS * filteredScale, 1),
    beats: timeline.clockUs === null ? [] : beats.slice(firstShown).map(({ timeS }) => timeS),
  };
}

function labNews(capture, marks, nowS) {
  if (!marks.some((mark) => stepOf(mark) && !mark.isUndone)) return null;
  const why = whyNoRates(capture);
  const { rates, advice } = why ? withoutRates(marks, nowS, why.state) : labResults(beatsOf(capture), marks, nowS);
  return { rates, advice: capture.timeline.clockUs === null && !why ? `${advice} ${SMOOTHED}` : advice };
}

// What takes longer to find, and to draw.
export function fullNews(session) {
  const { capture } = session;
  const news = briefNews(session);
  const marks = marksOf(capture);
  const rates = whyNoRates(capture) ? [] : capture.rates;
  return {
    ...news,
    rates: rates.map(([timeS, bpm]) => [capture.timeline.trueS(timeS), bpm / capture.slownessAt(timeS)]),
    marks,
    step: currentStep(marks),
    lab: labNews(capture, marks, news.elapsedS),
  };
}
