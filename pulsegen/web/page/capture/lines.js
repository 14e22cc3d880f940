// What a line of the serial format means. The twin of capture/lines.py, whose patterns it uses.
import { FULL_SCALE } from "pulsegen/dsp/filters/spec.py";
import { PLOTTER_COMMENT_END, SETTING, START } from "pulsegen/capture/header.py";
import { AWAY_LINE, BEAT_LINE, COLUMNS_LINE, LOST_LINE, MARK_LINE, PLOTTER_LINE } from "pulsegen/capture/lines.py";
import { GAP_START, PAUSE_LINE, SENSOR_LINES, SIGNAL_LINES } from "pulsegen/capture/lines.py";
import { CHANNEL_TOP, CLOCK_LINE, CLOCK_WRAP_US, LONGEST_MARK, PACES } from "pulsegen/capture/lines.py";
import { PLAIN } from "pulsegen/textfile.py";

export const UNPRINTABLE = /(?! )[\p{C}\p{Z}]/gu;

const whole = (pattern) => new RegExp(`^(?:${pattern})$`);
const COLUMNS = whole(COLUMNS_LINE);
const PLOTTER = whole(PLOTTER_LINE);
const BEAT = whole(BEAT_LINE);
const MARK = whole(MARK_LINE);
const AWAY = whole(AWAY_LINE);
const CLOCK = whole(CLOCK_LINE);
const LOST = whole(LOST_LINE);

const numbersIn = (fields) => fields.slice(1).map((field) => (field === undefined ? null : Number(field)));

// An object with a `kind`, or null for a line that is no part of the format.
export function meaningOf(line) {
  return sampleIn(line) ?? markIn(line) ?? startIn(line) ?? (line.startsWith("#") ? commentIn(line) : null);
}

// After these, the board's clock may not tell how much time has passed.
export const isBreak = (meaning) => ["start", "gap", "pause"].includes(meaning?.kind);

// Forwards, so a time that stood still or went back is a great many.
export const stepUs = (fromUs, toUs) => ((toUs - fromUs - 1 + CLOCK_WRAP_US) % CLOCK_WRAP_US) + 1;

// The short way round, so a time that went back is below 0.
export const offsetUs = (fromUs, toUs) => ((toUs - fromUs + 1.5 * CLOCK_WRAP_US) % CLOCK_WRAP_US) - CLOCK_WRAP_US / 2;

export const isBelievable = (ratio) => ratio >= PACES[0] && ratio <= PACES[1];

function sampleIn(line) {
  const columns = COLUMNS.exec(line);
  if (columns) {
    const [timeUs, raw, filtered, ...channels] = numbersIn(columns);
    return possibleSample({ timeUs, filtered, bpm: null }, raw, channels);
  }
  const labelled = PLOTTER.exec(line);
  if (!labelled) return null;
  const [raw, red, infrared, filtered, bpm] = numbersIn(labelled);
  return possibleSample({ timeUs: null, filtered, bpm }, raw, [red, infrared]);
}

function possibleSample(values, raw, channels) {
  const hasChannels = channels[0] !== null;
  const mean = Math.floor((channels[0] + channels[1]) / 2);
  const isMean = raw === null || raw === mean;
  const isInRange = hasChannels ? isMean && Math.max(...channels) <= CHANNEL_TOP : Math.abs(raw) <= FULL_SCALE;
  return isInRange && values.timeUs < CLOCK_WRAP_US ? { kind: "sample", ...values, raw: raw ?? mean, hasChannels } : null;
}

function markIn(line) {
  const fields = MARK.exec(line);
  if (!fields) return null;
  const [, kind, time, text] = fields;
  return { kind, timeUs: Number(time), text: (text || "mark").replace(UNPRINTABLE, "?") };
}

// The noise of a reset may stand before it.
function startIn(line) {
  const place = line.search(START);
  return place < 0 ? null : { kind: "start", line: line.slice(place) };
}

function commentIn(line) {
  const beat = BEAT.exec(line);
  if (beat) {
    const [timeUs, intervalMs, bpm] = numbersIn(beat);
    return { kind: "beat", timeUs, intervalMs, bpm };
  }
  const bare = line.endsWith(PLOTTER_COMMENT_END) ? line.slice(0, -PLOTTER_COMMENT_END.length) : line;
  const lost = Number(LOST.exec(bare)?.[1]);
  const away = AWAY.exec(line);
  const [ratio, seconds] = numbersIn(CLOCK.exec(line) ?? []);
  if (isBelievable(ratio)) return { kind: "pace", ratio, seconds };
  if (lost) return { kind: "lost", samples: lost };
  if (away) return { kind: "away", seconds: Number(away[1]) };
  if (bare in SIGNAL_LINES) return { kind: "signal", signal: SIGNAL_LINES[bare] };
  if (bare in SENSOR_LINES) return { kind: "sensor", state: SENSOR_LINES[bare] };
  if (bare === PAUSE_LINE) return { kind: "pause" };
  if (line.startsWith(GAP_START)) return { kind: "gap" };
  const pairs = [...line.matchAll(new RegExp(SETTING, "g"))].map((fields) => fields.slice(1));
  return { kind: "comment", settings: Object.fromEntries(pairs) };
}

// Whatever the text holds, this is one comment, and no reader takes it for a header.
export function markLine(timeUs, text) {
  const plain = [...text].map((letter) => PLAIN[letter.codePointAt(0)] ?? letter).join("");
  const spaced = plain.replace(UNPRINTABLE, " ").replace(/ +/g, " ").trim();
  const short = [...spaced].slice(0, LONGEST_MARK).join("").trim();
  return `# mark ${timeUs} ${short.replace(new RegExp(START, "g"), (start) => start.replace("#", "#:"))}`;
}

export const undoLine = (mark, isUndone) => `# ${isUndone ? "unmark" : "restore"} ${mark.timeUs} ${mark.text}`;
export const clockLine = ({ ratio, seconds }) => `# clock ${ratio.toFixed(4)} for ${seconds.toFixed(2)} s`;
export const gapLine = (reason) => `${GAP_START} ${reason}`;
export const awayLine = (seconds) => `# away ${Math.max(seconds, 0).toFixed(2)} s`;
