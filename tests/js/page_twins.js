// Runs cases through the page's own script. Standard input has the script, the name of a job, and its cases.
const { script, job, cases } = JSON.parse(require("fs").readFileSync(0, "utf8"));
const modules = Object.assign({}, ...script.flatMap((each) => Object.values(new Function(`${each}; return modules;`)())));

const marksOf = (marks) => marks.map(([timeS, text, isUndone]) => ({ timeS, text, isUndone }));
const pairOf = (mark) => (mark ? [mark.timeS, mark.text] : null);

function resultsOf(capture) {
  capture.finish();
  const marks = modules.marksOf(capture);
  const lab = modules.labResults(modules.beatsOf(capture), marks, capture.durationS);
  const standing = marks.filter(({ isUndone }) => !isUndone).map(pairOf);
  return { ...lab, marks: standing, duration_s: capture.durationS, gaps: capture.timeline.gaps };
}

const JOBS = {
  meaning: modules.meaningOf,
  markLine: (text) => modules.markLine(7, text),

  lab([pairs, endS]) {
    const lab = modules.findLab(marksOf(pairs), endS);
    const chosen = [lab.marks.map(pairOf), pairOf(lab.rest), pairOf(lab.recover)];
    return [...chosen, lab.recoveryEndS ?? 0, Math.min(lab.restEndS, endS), Boolean(lab.rival)];
  },

  counted(text) {
    const capture = new modules.Capture();
    for (const line of text.split("\n")) capture.add(line);
    const beats = modules.beatsOf(capture);
    return modules.withoutRipples(modules.trustedIntervals(beats, modules.shapesOf(beats))).map(({ beat }) => beat);
  },

  read(text) {
    const capture = new modules.Capture();
    for (const line of text.split("\n")) capture.add(line);
    return resultsOf(capture);
  },

  // Each event has the computer's time, and is "open", "close", a "mark", or "bytes" with one character for each.
  listen(events) {
    const capture = new modules.Capture();
    const lines = [];
    const keeper = new modules.Timekeeper(capture, (line) => lines.push(line));
    let listener;
    let requests = 0;
    for (const [nowS, kind, text] of events) {
      if (kind === "open") listener = new modules.Listener(capture, keeper, () => requests++, nowS);
      if (kind === "close") listener.close();
      if (kind === "mark") keeper.mark(text, nowS);
      if (kind === "bytes") listener.feed(Buffer.from(text, "latin1"), nowS);
    }
    return { ...resultsOf(capture), lines, requests };
  },
};

console.log(JSON.stringify(cases.map(JOBS[job])));
