// Which intervals count. The twin of analysis/rhythm/trust.py, which gives the reasons.
import { NEIGHBOURS } from "pulsegen/analysis/rhythm/shapes.py";
import { LIKE_FROM, MOST_SIZE_RATIO, RATE_FOLLOWS_WITHIN } from "pulsegen/analysis/rhythm/trust.py";
import { MINUTES_INTERVALS, SWING_ROOM, SWING_SHARE, TAKING_TURNS, USUAL_INTERVALS } from "pulsegen/analysis/rhythm/trust.py";
import { EARLY_MISSES, LATE_MISSES, LEAST_MISS_MS, MISS_OF_A_SWING, MOST_MISS, TINY } from "pulsegen/analysis/rhythm/trust.py";
import { JUMP, JUMPING_FROM, WAVE_LEAVES } from "pulsegen/analysis/rhythm/trust.py";
import { CLEAN_FROM, MOST_TRAVEL, MOST_WAVERING, MOSTLY_SHOWN, SPOTLESS_FROM } from "pulsegen/analysis/rhythm/trust.py";
import { LONGEST_UNEVEN, MOST_SHORT, SHORTEST_MS } from "pulsegen/analysis/rhythm/trust.py";
import { mirrored, runningMean, runningQuantile, sum } from "./windows.js";

const clip = (value, least, most) => Math.min(Math.max(value, least), most);
const bothEnds = (truths) => truths.map((isTrue, index) => isTrue && truths[Math.max(0, index - 1)]);
const share = (truths) => runningMean(truths.map(Number), MINUTES_INTERVALS);
const usualOf = (values) => runningQuantile(values, MINUTES_INTERVALS);

// Each has the index of the beat that ends it. Its start is not taken from the beat before, whose line may be lost.
export function trustedIntervals(beats, shapes) {
  const all = beats.map(({ timeS, intervalMs: ms, cycle }, beat) => ({ beat, ms, cycle, startS: timeS - ms / 1000, endS: timeS }));
  const known = all.filter(({ ms }) => ms);
  if (!known.length) return [];
  const ofKnown = (values) => known.map(({ beat }) => values[beat]);
  const lengths = known.map(({ ms }) => ms);
  const usual = runningQuantile(lengths, USUAL_INTERVALS);
  const usualSizes = runningQuantile(shapes.map(({ size }) => size), NEIGHBOURS);
  const areLike = shapes.map(({ likeness }) => likeness >= LIKE_FROM);
  const isSized = ({ size }, beat) => size < MOST_SIZE_RATIO * usualSizes[beat] && MOST_SIZE_RATIO * size > usualSizes[beat];
  const areClean = ofKnown(bothEnds(areLike));
  const areWhole = ofKnown(bothEnds(shapes.map((shape, beat) => areLike[beat] && isSized(shape, beat))));
  const wasSure = ({ beat }) => beats.slice(beat, beat + RATE_FOLLOWS_WITHIN + 1).some(({ bpm }) => bpm);

  const timing = timingOf(lengths, usual, areClean);
  const arePairs = bothEnds(areClean);
  const doJump = lengths.map((ms, index) => arePairs[index] && Math.abs(ms - (lengths[index - 1] ?? ms)) > JUMP * usual[index]);
  const [jumps, pairs, short] = [doJump, arePairs, lengths.map((ms) => ms < SHORTEST_MS)].map(share);
  const areAmongClean = ofKnown(cleanMinutes(beats, shapes));
  return known.filter((interval, index) => {
    const isJumpy = jumps[index] > JUMPING_FROM * pairs[index] && !timing[index].isWave;
    if (isJumpy && short[index] >= MOST_SHORT) return false;
    if (isJumpy && areAmongClean[index]) return areClean[index] && interval.ms < LONGEST_UNEVEN * usual[index];
    return areWhole[index] && wasSure(interval) && timing[index].isExpected;
  });
}

function cleanMinutes(beats, shapes) {
  const shown = share(beats.map(({ bpm }) => bpm > 0));
  const likeness = runningMean(shapes.map((shape) => shape.likeness), MINUTES_INTERVALS);
  const travel = usualOf(shapes.map((shape) => shape.travel));
  const leadIns = shapes.map(({ leadIn }) => leadIn);
  const wavering = usualOf(usualOf(leadIns).map((usual, beat) => Math.abs(leadIns[beat] - usual)));
  return beats.map((_, beat) => {
    const areAlike = likeness[beat] >= (shown[beat] >= MOSTLY_SHOWN ? CLEAN_FROM : SPOTLESS_FROM);
    return areAlike && travel[beat] <= MOST_TRAVEL && wavering[beat] <= MOST_WAVERING;
  });
}

// The milliseconds of each run of intervals in which none was dropped.
export function runsOf(intervals) {
  const runs = [];
  intervals.forEach(({ beat, ms }, index) => {
    if (intervals[index - 1]?.beat !== beat - 1) runs.push([]);
    runs.at(-1).push(ms);
  });
  return runs.map(sum);
}

function timingOf(lengths, usual, areClean) {
  const off = lengths.map((ms, index) => ms / usual[index] - 1);
  const leastMisses = usual.map((ms) => LEAST_MISS_MS / ms);
  const sizes = runningQuantile(off.map(Math.abs), MINUTES_INTERVALS, SWING_SHARE);
  const swing = off.map((value, index) => {
    const room = SWING_ROOM * sizes[index] + leastMisses[index];
    return clip(value, -room, room);
  });
  const waves = waveIn(runningMean(swing, NEIGHBOURS).map((mean, index) => (swing[index] - mean) * areClean[index]));
  const missesFrom = (way) =>
    waves.map(({ ofLast, ofSecondLast }, index) => {
      return off[index] - ofLast * mirrored(swing, index + way) - ofSecondLast * mirrored(swing, index + 2 * way);
    });
  const [before, after] = [-1, 1].map(missesFrom);
  const usualMisses = usualOf(before.map(Math.abs)).map((miss, index) => Math.max(miss, MISS_OF_A_SWING * sizes[index]));
  const areWaves = waves.map(({ left }) => left < WAVE_LEAVES);
  const most = (misses, index) => clip(misses * usualMisses[index], leastMisses[index], MOST_MISS + sizes[index] * areWaves[index]);
  const areEarly = off.map((_, index) => Math.max(before[index], after[index]) < -most(EARLY_MISSES, index));
  return areWaves.map((isWave, index) => {
    const isLate = Math.min(before[index], after[index]) > most(LATE_MISSES, index);
    return { isExpected: !(areEarly[index] || areEarly[index - 1] || isLate), isWave };
  });
}

function waveIn(swing) {
  const products = (lag) => swing.map((value, index) => value * mirrored(swing, index - lag));
  const [own, ...shared] = [0, 1, 2].map((lag) => runningMean(products(lag), MINUTES_INTERVALS));
  return own.map((variance, index) => {
    const [toLast, toSecondLast] = shared.map((each) => clip(each[index] / Math.max(variance, TINY), -1, 1));
    if (toLast <= TAKING_TURNS) return { ofLast: 0, ofSecondLast: 0, left: 1 };
    const ofSecondLast = clip((toSecondLast - toLast ** 2) / Math.max(1 - toLast ** 2, TINY), -1, 0);
    return { ofLast: toLast * (1 - ofSecondLast), ofSecondLast, left: (1 - toLast ** 2) * (1 - ofSecondLast ** 2) };
  });
}
