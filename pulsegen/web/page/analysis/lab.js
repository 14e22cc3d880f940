// Which of the lab's marks count, whatever slips a student made. The twin of analysis/lab.py, which gives the reasons.
import { LEAST_S, SLIP_S, SURE_REST_S, WHOLE_RECOVERY_S } from "pulsegen/analysis/lab.py";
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

// The marks are in the order of their times, and include those that were taken back.
// `rival` is a second Recover that may be the one that was meant.
export function findLab(pressed, endS) {
  const meant = withoutSlips(buttons(pressed), endS);
  const steps = stepsOf(withoutRepeats(meant), endS);
  const recover = longest(recoveries(steps), WHOLE_RECOVERY_S);
  const before = recover ? steps.slice(0, steps.indexOf(recover)) : [];
  const { rest, exercise } = recover ? leadingToRecovery(before) : { rest: named(steps, REST)[0] };
  const kept = steps.filter((step) => step === rest || step === exercise || !before.includes(step));

  const typed = pressed.filter((mark) => !mark.isUndone && !stepOf(mark) && !isNote(mark, rest, endS));
  const marks = counted([...meant, ...typed].sort((one, other) => one.timeS - other.timeS), steps, kept);
  if (!recover) return { marks, rest: rest?.mark, restEndS: Infinity };

  const restEndS = rest && !exercise && rest.lengthS > SURE_REST_S ? rest.mark.timeS + SURE_REST_S : Infinity;
  const real = recoveries(steps).filter((step) => step.isReal);
  const later = meant.filter((mark) => stepOf(mark) === RECOVER && (!rest || mark.timeS > rest.mark.timeS));
  const rival = [...real.map((step) => step.mark), ...later].find((mark) => mark !== recover.mark);
  return { marks, rest: rest?.mark, restEndS, recover: recover.mark, recoveryEndS: recover.endS, rival };
}

// The mark that the large clock counts from. Neither a slip nor a typed mark starts the recovery afresh.
export function currentStep(marks) {
  const lab = findLab(marks, Infinity);
  return (lab.recoveryEndS === Infinity ? lab.recover : lab.marks.at(-1)) ?? null;
}

function buttons(pressed) {
  const all = pressed.filter(stepOf);
  const wasCorrected = (wrong) => {
    const right = all.find((mark) => !mark.isUndone && mark.timeS > wrong.timeS) ?? wrong;
    return stepOf(right) !== stepOf(wrong) && right.timeS - wrong.timeS < SLIP_S;
  };
  return all.filter((mark) => !mark.isUndone || wasCorrected(mark));
}

function withoutSlips(marks, endS) {
  const meant = [];
  let quick = [];
  for (const step of stepsOf(marks, endS)) {
    quick.push(step);
    const isCutOff = step.mark === marks.at(-1) && !meant.map(stepOf).includes(RECOVER);
    if (step.lengthS < SLIP_S && !isCutOff) continue;
    const goesOn = meant.length && stepOf(meant.at(-1)) === step.name;
    const hasSlip = quick.some((each) => each.name !== step.name);
    if (!(goesOn && hasSlip)) meant.push({ timeS: quick[0].mark.timeS, text: step.mark.text });
    quick = [];
  }
  return meant;
}

function isNote(typed, rest, endS) {
  if (!rest) return false;
  const sinceS = typed.timeS - rest.mark.timeS;
  return sinceS >= 0 && sinceS < Math.min(rest.endS < endS ? LEAST_S[REST] : SLIP_S, rest.lengthS);
}

function counted(marks, steps, kept) {
  const isCounted = (mark, index) => {
    if (!stepOf(mark)) return true;
    const isReturn = index > 0 && !stepOf(marks[index - 1]) && stepOf(mark) !== RECOVER;
    const step = steps.findLast((each) => each.mark.timeS <= mark.timeS);
    return kept.includes(step) && (step.mark === mark || isReturn);
  };
  return withoutRepeats(marks.filter(isCounted));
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
