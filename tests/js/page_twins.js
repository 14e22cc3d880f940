// Runs cases through the page's own script. Standard input has the script, the name of a job, and its cases.
const { script, job, cases } = JSON.parse(require("fs").readFileSync(0, "utf8"));
const modules = Object.assign({}, ...Object.values(new Function(`${script}; return modules;`)()));

const marksOf = (pairs) => pairs.map(([timeS, text]) => ({ timeS, text }));
const pairOf = (mark) => (mark ? [mark.timeS, mark.text] : null);

function resultsOf(recording) {
  const marks = modules.marksInOrder(recording);
  const lab = modules.labResults(recording.beats, marks, recording.timeline.timeS);
  return { ...lab, marks: marks.map(pairOf), duration_s: recording.timeline.timeS };
}

const JOBS = {
  meaning: modules.meaningOf,
  markLine: (text) => modules.markLine(7, text),

  lab([pairs, endS]) {
    const lab = modules.findLab(marksOf(pairs), endS);
    const step = modules.currentStep(marksOf(pairs));
    const chosen = [lab.marks.map(pairOf), pairOf(lab.rest), pairOf(lab.recover)];
    return [...chosen, lab.recoveryEndS ?? 0, Boolean(lab.rival), pairOf(step)];
  },

  counted([beats, pairs]) {
    const given = beats.map(([timeUs, intervalMs, bpm]) => ({ timeS: timeUs / 1e6, intervalMs, bpm }));
    return modules.withoutRivals(modules.trustedIntervals(given), marksOf(pairs)).map(({ beat }) => beat);
  },

  slowness(moments) {
    const watch = new modules.ClockWatch();
    for (const [boardS, computerS] of moments) watch.add(boardS, computerS);
    return watch.slowness;
  },

  read(capture) {
    const recording = new modules.Recording();
    for (const line of capture.split("\n")) recording.add(line);
    return resultsOf(recording);
  },

  // Each event has the computer's time, and is "open", "close", a "mark", or "bytes" with one character for each.
  listen(events) {
    const recording = new modules.Recording();
    const lines = [];
    const write = (line) => {
      recording.add(line);
      lines.push(line);
    };
    const keeper = new modules.Timekeeper(recording.timeline, write);
    let listener;
    let requests = 0;
    for (const [nowS, kind, text] of events) {
      if (kind === "open") listener = new modules.Listener(recording.timeline, keeper, () => requests++, nowS);
      if (kind === "close") listener.close(nowS);
      if (kind === "mark") keeper.mark(text, nowS);
      if (kind === "bytes") listener.feed(Buffer.from(text, "latin1"), nowS);
    }
    return { ...resultsOf(recording), lines, requests };
  },
};

console.log(JSON.stringify(cases.map(JOBS[job])));
