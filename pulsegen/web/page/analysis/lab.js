// Which of the lab's marks count, whatever slips a student made. The twin of analysis/lab.py, which gives the reasons.
import { LEAST_S, SLIP_S, WHOLE_RECOVERY_S } from "pulsegen/analysis/lab.py";
import { EXERCISE, RECOVER, REST, STEPS } from "pulsegen/capture/lines.py";

// Empty for a name that was typed.
export const stepOf = ({ text }) => (STEPS.includes(text.toLowerCase()) ? text.toLowerCase() : "");

const named = (steps, name) => steps.filter((step) => step.name === name);

function withoutRepeats(marks) {
  return marks.filter((mark, index) => mark.text.toLowerCase() !== marks[index - 1]?.text.toLowerCase());
}

function stepsOf(marks, recordingEndS) {
  return marks.map((mark, index) => {
    const name = stepOf(mark);
    const endS = marks[index + 1]?.timeS ?? recordingEndS;
    const lengthS = endS - mark.timeS;
    return { mark, name, endS, lengthS, isReal: lengthS >= LEAST_S[name] };
  });
}

// `marks` are in the order of their times. `rival` is a second Recover that may be the one that was meant.
export function findLab(marks, endS) {
  const meant = withoutSlips(marks.filter(stepOf), endS);
  const steps = stepsOf(withoutRepeats(meant), endS);
  const recover = longest(recoveries(steps), WHOLE_RECOVERY_S);
  const before = recover ? steps.slice(0, steps.indexOf(recover)) : [];
  const { rest, exercise } = leadingToRecovery(before);
  const kept = steps.filter((step) => step === rest || step === exercise || !before.includes(step));
  const counted = countedMarks(marks, meant, steps, kept);
  if (!recover) return { marks: counted, rest: named(steps, REST)[0]?.mark };
  const real = recoveries(steps).filter((step) => step.isReal);
  const later = meant.filter((mark) => stepOf(mark) === RECOVER && (!rest || mark.timeS > rest.mark.timeS));
  const rival = [...real.map((step) => step.mark), ...later].find((mark) => mark !== recover.mark);
  return { marks: counted, rest: rest?.mark, recover: recover.mark, recoveryEndS: recover.endS, rival };
}

// The mark that the large clock counts from.
export function currentStep(marks) {
  const lab = findLab(marks, Infinity);
  return lab.recoveryEndS === Infinity ? lab.recover : lab.marks.at(-1);
}

// A return to rest, after a typed mark such as "stand", begins a part too.
function countedMarks(marks, meant, steps, kept) {
  const isCounted = (mark, index) => {
    if (!stepOf(mark) || kept.some((step) => step.mark === mark)) return true;
    const isReturn = index > 0 && !stepOf(marks[index - 1]) && meant.includes(mark) && stepOf(mark) !== RECOVER;
    return isReturn && kept.includes(steps.findLast((step) => step.mark.timeS <= mark.timeS));
  };
  return withoutRepeats(marks.filter(isCounted));
}

function withoutSlips(marks, endS) {
  const meant = [];
  let quick = [];
  for (const step of stepsOf(marks, endS)) {
    quick.push(step);
    const isCutOff = step.mark === marks.at(-1) && !named(meant, RECOVER).length;
    if (step.lengthS < SLIP_S && !isCutOff) continue;
    const goesOn = meant.at(-1)?.name === step.name;
    const hasSlip = quick.some((each) => each.name !== step.name);
    if (!(goesOn && hasSlip)) meant.push(named(quick, step.name)[0]);
    quick = [];
  }
  return meant.map((step) => step.mark);
}

function recoveries(steps) {
  const followsExercise = (step) => {
    const last = steps[steps.indexOf(step) - 1];
    return last?.name === EXERCISE && last.isReal;
  };
  const real = named(steps, RECOVER).filter((step) => step.isReal && followsExercise(step));
  return real.length ? real : named(steps, RECOVER);
}

// Of those that are long enough, the first.
function longest(steps, enoughS) {
  const countedS = (step) => Math.min(step.lengthS, enoughS);
  return steps.reduce((best, step) => (countedS(step) > countedS(best) ? step : best), steps[0]);
}

function leadingToRecovery(steps) {
  const exercises = named(steps, EXERCISE);
  const earlier = exercises.length ? steps.slice(0, steps.indexOf(exercises.at(-1))) : steps;
  const rest = longest(named(earlier, REST).reverse(), LEAST_S[REST]);
  const later = exercises.filter((step) => !rest || step.mark.timeS > rest.mark.timeS);
  return { rest, exercise: longest(later, LEAST_S[EXERCISE]) };
}
