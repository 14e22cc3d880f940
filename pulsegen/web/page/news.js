// What the view is told of a session, with the keys that web/feed.py gives it.
import { LEAST_SPAN_COUNTS, PAUSED, STARTING, WINDOW_S } from "pulsegen/monitor/recent.py";
import { CURES, LATER_CURES } from "pulsegen/sensors/catalogue.py";
import { LONG_ENOUGH } from "pulsegen/web/lab_results.py";
import { EXPECTED, PULSE } from "settings";
import { currentStep, stepOf } from "./analysis/lab.js";
import { labResults } from "./analysis/results.js";
import { NO_BEATS, NO_HEADER, NO_SERIAL, PORT_LOST, wrongClock } from "./alone/failures.js";
import { nowS } from "./alone/session.js";

const NOT_CONNECTED = { state: "not connected", hint: "Plug the board in, press Connect, and choose it in the list." };
const KEPT = {
  state: "recording kept",
  hint: "Download it, or press Connect to carry on with it. For the next student, press New recording.",
};
const HAND_IN = "Type your name, and press Download capture.";
const SMOOTHED = "This board sends only an average rate, so your download may give rates that differ by a few bpm.";

const hasNoBeats = ({ header }) => header?.beats === "off";

export const marksInOrder = (recording) => [...recording.marks].sort((one, other) => one.timeS - other.timeS);

export function statusOf({ link, listener, recording, hasSamples }) {
  if (!navigator.serial) return NO_SERIAL;
  if (!listener && link.failure) return link.failure;
  if (!link.wanted) return hasSamples ? KEPT : NOT_CONNECTED;
  if (!listener) return link.isOpening ? STARTING : PORT_LOST;
  const { board } = recording;
  const fault = (hasSamples ? LATER_CURES : CURES)[board.sensorState];
  if (fault) return { state: `sensor ${board.sensorState}`, hint: fault };
  if (board.isPaused) return PAUSED;
  return listener.trouble(nowS()) ?? statusOfSignal(board, clockAdvice(recording, listener));
}

// Without times, the samples of a digital sensor count its own clock, and not the board's.
function clockAdvice({ board, timeline }, { clock }) {
  const showsBoardsClock = timeline.clockUs !== null || !board.sensor.keeps_own_time;
  return showsBoardsClock && clock.slowness ? wrongClock(clock.slowness) : "";
}

function statusOfSignal(board, advice) {
  if (hasNoBeats(board)) return NO_BEATS;
  const warning = board.header ? "" : NO_HEADER.hint;
  if (!board.signal) return { ...STARTING, hint: warning || STARTING.hint };
  const hint = advice || board.sensor.hints[board.signal] || warning;
  return { state: board.signal, hint, bpm: board.bpm, is_good: board.signal === PULSE };
}

// What changes from moment to moment.
export function briefNews(session) {
  const { board, timeline, points, beats, marks } = session.recording;
  const isRunning = session.hasSamples && session.link.wanted !== null;
  const filteredScale = Number(board.header?.gain ?? board.header?.multiplier) || EXPECTED.multiplier;
  const firstShown = beats.findLastIndex(({ timeS }) => timeS < timeline.timeS - WINDOW_S) + 1;
  return {
    bpm: 0,
    is_good: false,
    ...statusOf(session),
    device: board.header?.board ?? "",
    can_mark: isRunning,
    can_download: session.hasSamples,
    elapsed: isRunning ? session.keeper.elapsedS(nowS()) : Math.max(timeline.timeS, marks.at(-1)?.timeS ?? 0),
    window: WINDOW_S,
    least_span: Math.max(LEAST_SPAN_COUNTS * filteredScale, 1),
    points,
    beats: timeline.clockUs === null ? [] : beats.slice(firstShown).map(({ timeS }) => timeS),
  };
}

function labNews({ board, timeline, beats }, marks) {
  if (!marks.some(stepOf) || hasNoBeats(board)) return null;
  const { rates, advice } = labResults(beats, marks, timeline.timeS);
  const sentences = [advice];
  if (advice.endsWith(LONG_ENOUGH)) sentences.push(HAND_IN);
  if (timeline.clockUs === null) sentences.push(SMOOTHED);
  return { rates, advice: sentences.join(" ") };
}

// What takes longer to find, and to draw.
export function fullNews(session) {
  const { recording } = session;
  const marks = marksInOrder(recording);
  const step = currentStep(marks);
  return {
    ...briefNews(session),
    rates: recording.rates,
    marks: marks.map(({ timeS, text }) => [timeS, text]),
    step: step && [step.timeS, step.text],
    lab: labNews(recording, marks),
  };
}
