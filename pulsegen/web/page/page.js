// What the buttons do, wherever the lines come from.
//
// A session has the `capture`, the `student` and `downloadedS`. It tells `hasSamples`, `canConnect`, `isOpen`,
// `isRunning`, `silentS`, `portTrouble` and `streamTrouble`. It can `connect`, `disconnect`, `mark`, `undo`,
// `startAnew` and `takeCapture`. The rest is optional.
import { REST } from "pulsegen/capture/lines.py";
import { keepAwake } from "./awake.js";
import { download, offerNewRecording } from "./handover.js";
import { briefNews, fullNews, isLabDone } from "./news.js";
import { takeSinglePresses } from "./presses.js";
import { element, show, startDrawing, write } from "./view.js";

const BRIEF_MS = 100;
const FULL_MS = 1000;

// `onNews` is given whatever is shown.
export function run(session, onNews = () => {}) {
  let shownMarks = "";

  function present(news) {
    show(news);
    onNews(news);
    keepAwake(session.isRunning);
  }

  function showFully() {
    shownMarks = JSON.stringify(session.capture.marks);
    present(fullNews(session));
    if (element("student").value !== session.student) element("student").value = session.student;
  }

  function showBriefly() {
    session.tick?.();
    if (shownMarks === JSON.stringify(session.capture.marks)) present(briefNews(session));
    else showFully();
  }

  async function toggleConnection() {
    if (session.isOpen) await session.disconnect();
    else if (!session.mayBeAnothers || (await offerNewRecording(session))) await session.connect();
  }

  // Rest after a whole lab is most likely the next student's, who would be shown the last one's rates.
  async function mark(name) {
    if (name === REST && isLabDone(session) && (await offerNewRecording(session)) !== "keep") return false;
    const isAdded = await session.mark(name);
    if (!isAdded) write("said", "The mark could not be added.");
    return isAdded;
  }

  async function addTypedMark() {
    if (await mark(element("name").value)) element("name").value = "";
  }

  async function undo(undone) {
    const isUndone = !undone.isUndone;
    const said = `${isUndone ? "Took" : "Put"} back “${undone.text}”.`;
    write("said", (await session.undo(undone, isUndone)) ? said : "The mark could not be changed.");
  }

  const shownAfter = (action) => async (argument) => {
    await action(argument);
    showFully();
  };
  takeSinglePresses();
  element("connect").onclick = shownAfter(toggleConnection);
  element("anew").onclick = shownAfter(() => offerNewRecording(session));
  element("download").onclick = () => download(session);
  element("mark").onclick = shownAfter(addTypedMark);
  element("marker").onsubmit = (event) => event.preventDefault();
  for (const step of element("steps").children) step.onclick = shownAfter(() => mark(step.value));
  element("student").oninput = () => {
    session.student = element("student").value;
    session.save?.();
  };
  document.addEventListener("visibilitychange", () => keepAwake(session.isRunning));
  startDrawing(() => session.capture.points, shownAfter(undo));
  setInterval(showBriefly, BRIEF_MS);
  setInterval(showFully, FULL_MS);
  showFully();
}
