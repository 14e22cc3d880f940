// Shows the news of a recording, and hands the buttons' presses to its source.
import { clockText, drawPulse, drawRates } from "./charts.js";

const MARGIN_S = 0.12; // to the right of the newest sample, so that one that comes early is seen too

export const element = (id) => document.getElementById(id);
const shown = { points: [], beats: [], rates: [], marks: [], elapsed: 0, device: "" };
const view = { edge: 0, drawnAt: 0 };
let source;

// Only a change is written, so that a screen reader doesn't repeat itself.
export function write(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

function showMarks() {
  const [time, name] = shown.step ?? [0];
  write("since", clockText(Math.max(0, shown.elapsed - time)));
  write("since-what", name ? `since “${name}”` : "since the start");
  element("mark").disabled = !shown.can_mark;
  for (const step of element("steps").children) {
    step.disabled = !shown.can_mark;
    step.ariaCurrent = String(step.value === name);
  }
}

function listMarks() {
  const listed = JSON.stringify(shown.marks);
  if (element("marks").dataset.listed === listed) return; // or a button would lose its focus
  element("marks").dataset.listed = listed;
  element("marks").replaceChildren(...shown.marks.map(markItem));
}

function markItem([time, name]) {
  const item = Object.assign(document.createElement("li"), { textContent: `${clockText(time)} ${name}` });
  const undo = Object.assign(document.createElement("button"), { textContent: "Undo", ariaLabel: `Undo ${name}` });
  undo.onclick = async () => {
    const isUndone = await source.undo(time, name);
    write("said", isUndone ? `Took back “${name}”.` : "The mark could not be taken back.");
  };
  item.append(undo);
  return item;
}

function showLab() {
  const wasHidden = element("lab").hidden;
  element("lab").hidden = !shown.lab;
  if (wasHidden !== element("lab").hidden) drawRates(element("rates"), shown); // its height has changed
  if (!shown.lab) return;
  element("results").querySelectorAll("dd").forEach((figure, index) => {
    const bpm = shown.lab.rates[index];
    figure.textContent = typeof bpm === "number" ? `${Math.round(bpm)} bpm` : (bpm ?? "--");
  });
  write("advice", shown.lab.advice);
}

function sayNewMark(marks) {
  const mark = marks.at(-1);
  const isNew = mark && !shown.marks.some((each) => String(each) === String(mark));
  if (isNew) write("said", `Marked “${mark[1]}” at ${clockText(mark[0])}.`);
}

// The news has the keys that web/feed.py gives it. Those that it leaves out keep their values.
export function show(news) {
  if (news.marks) sayNewMark(news.marks);
  Object.assign(shown, news);
  write("bpm", String(shown.bpm || "--"));
  element("bpm").classList.toggle("blank", !shown.bpm);
  write("state", shown.state);
  write("hint", shown.hint);
  write("device", shown.device);
  write("elapsed", clockText(shown.elapsed));
  document.body.classList.toggle("good", shown.is_good);
  showMarks();
  listMarks();
  showLab();
  element("download").disabled = !shown.can_download;
  if (news.marks) drawRates(element("rates"), shown);
}

// The edge moves with the screen's clock, and is drawn gently towards the samples, which come in small jumps.
function animate(now) {
  const target = (shown.points.at(-1)?.[0] ?? 0) + MARGIN_S;
  const moved = view.edge + (now - view.drawnAt) / 1000;
  view.edge = Math.max(target - MARGIN_S, Math.min(moved + 0.05 * (target - moved), target + MARGIN_S));
  view.drawnAt = now;
  drawPulse(element("pulse"), shown, view);
  requestAnimationFrame(animate);
}

async function addMark(name) {
  const isAdded = await source.mark(name);
  if (!isAdded) write("said", "The mark could not be added.");
  return isAdded;
}

// A source has `mark`, `undo` and `download`. The first two tell whether they worked.
export function showFrom(given) {
  source = given;
  element("marker").onsubmit = async (event) => {
    event.preventDefault();
    if (await addMark(element("name").value)) element("name").value = "";
  };
  for (const step of element("steps").children) step.onclick = () => addMark(step.value);
  element("download").onclick = source.download;
  window.onresize = matchMedia("(prefers-color-scheme: dark)").onchange = () => drawRates(element("rates"), shown);
  requestAnimationFrame(animate);
}
