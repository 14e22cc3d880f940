// The one rule for a spoiled time. The twin of capture/spoiled_times.py, which gives the reasons.
import { GAP_FROM, SHORTEST_PERIOD_US } from "pulsegen/capture/lines.py";
import { LEAST_FOLLOWERS, REACH } from "pulsegen/capture/spoiled_times.py";
import { stepUs } from "./lines.js";

export const isNext = (fromUs, toUs, periodUs) => stepUs(fromUs, toUs) < GAP_FROM * periodUs;

export function isOnePeriod(fromUs, toUs, periodUs) {
  return isNext(fromUs, toUs, periodUs) && stepUs(fromUs, toUs) > periodUs / GAP_FROM;
}

export function periodAmong(timesUs, expectedUs) {
  const pairs = timesUs.slice(1).map((toUs, index) => [timesUs[index], toUs]);
  if (!pairs.length || pairs.some((pair) => isOnePeriod(...pair, expectedUs))) return expectedUs;
  const steps = Float64Array.from(pairs, (pair) => stepUs(...pair)).sort();
  return Math.max(steps[Math.floor((steps.length - 1) / 2)], SHORTEST_PERIOD_US);
}

export function isTrue(lastUs, timeUs, laterUs, periodUs) {
  const reachUs = REACH * periodUs;
  const followers = laterUs.filter((each) => stepUs(timeUs, each) <= reachUs).length;
  if (lastUs === null) return followers > 0 || !laterUs.length;
  const jumpUs = stepUs(lastUs, timeUs);
  if (laterUs.some((each) => stepUs(lastUs, each) < Math.min(jumpUs, reachUs))) return false;
  return jumpUs <= reachUs || followers >= LEAST_FOLLOWERS;
}
