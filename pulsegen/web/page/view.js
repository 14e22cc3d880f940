// Shows the news of a recording.
import { drawPulse, drawRates } from "./charts.js";
import { clockText } from "./clock_text.js";

const MARGIN_S = 0.12; // to the right of the newest sample, so that one that comes early is seen too

export const element = (id) => document.getElementById(id);
const shown = { beats: [], rates: [], marks: [], elapsedS: 0, device: "", danger: "" };
const view = { edge: 0, drawnAt: 0 };
let onUndo;

// Only a change is written, so that a screen reader doesn't repeat itself.
function writeInto(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export const write = (id, text) => writeInto(element(id), text);

function showControls() {
  const allow = (button, isAllowed) => (button.ariaDisabled = String(!isAllowed));
  write("connect", shown.isOpen ? "Disconnect" : "Connect");
  element("connect").classList.toggle("next", !shown.isOpen);
  allow(element("connect"), shown.canConnect);
  allow(element("download"), shown.canDownload);
  allow(element("anew"), shown.canDownload);
  allow(element("mark"), shown.canMark);
  for (const step of element("steps").children) {
    allow(step, shown.canMark);
    step.ariaCurrent = String(step.value === shown.step?.text);
  }
}

function showTimer() {
  const { timeS = 0, text = "" } = shown.step ?? {};
  write("since", clockText(shown.elapsedS - timeS));
  write("since-what", text ? `since “${text}”` : "since the start");
  write("elapsed", clockText(shown.elapsedS));
}

// A mark keeps its place and its button when it is taken back, so nothing moves under the pointer.
function listMarks() {
  const list = element("marks");
  const { marks } = shown;
  while (list.children.length > marks.length) list.lastChild.remove();
  const hasNew = list.children.length < marks.length;
  while (list.children.length < marks.length) list.append(element("mark-item").content.firstElementChild.cloneNode(true));
  marks.forEach((mark, index) => {
    const [label, button] = list.children[index].children;
    const action = mark.isUndone ? "Put back" : "Undo";
    writeInto(label, `${clockText(mark.timeS)} ${mark.text}`);
    label.classList.toggle("undone", mark.isUndone);
    writeInto(button, action);
    button.ariaLabel = `${action} ${mark.text}`;
    button.onclick = () => onUndo(mark);
  });
  if (!hasNew) return;
  list.scrollLeft = list.scrollWidth;
  const newest = marks.findLast(({ isUndone }) => !isUndone);
  if (newest) write("said", `Marked “${newest.text}” at ${clockText(newest.timeS)}.`);
}

function showLab() {
  element("lab").hidden = !shown.lab;
  if (!shown.lab) return;
  shown.lab.rates.forEach(({ bpm, why }, index) => {
    const figure = element("results").children[index];
    writeInto(figure.querySelector("dd"), bpm ? `${Math.round(bpm)} bpm` : "--");
    writeInto(figure.querySelector("small"), why ?? "");
  });
  write("advice", shown.lab.advice);
}

// What the news leaves out keeps its value.
export function show(news) {
  Object.assign(shown, news);
  write("bpm", String(shown.bpm || "--"));
  element("bpm").classList.toggle("blank", !shown.bpm);
  write("state", shown.state);
  write("hint", shown.hint);
  write("unstored", shown.danger);
  write("device", shown.device);
  document.body.classList.toggle("good", Boolean(shown.isGood));
  showControls();
  showTimer();
  if (!news.marks) return;
  listMarks();
  showLab();
  drawRates(element("rates"), shown);
}

// `pointsNow` gives the pulse's last seconds, and `undo` is given a mark whose button is pressed.
export function startDrawing(pointsNow, undo) {
  // The edge moves with the screen's clock, and is drawn gently towards the samples, which come in small jumps.
  function animate(now) {
    const points = pointsNow();
    const newestS = points.at(-1)?.[0] ?? 0;
    const moved = view.edge + (now - view.drawnAt) / 1000;
    view.edge = Math.max(newestS, Math.min(moved + 0.05 * (newestS + MARGIN_S - moved), newestS + 2 * MARGIN_S));
    view.drawnAt = now;
    drawPulse(element("pulse"), points, shown, view);
    element("pulse").dataset.newest = newestS;
    requestAnimationFrame(animate);
  }

  onUndo = undo;
  window.onresize = matchMedia("(prefers-color-scheme: dark)").onchange = () => drawRates(element("rates"), shown);
  requestAnimationFrame(animate);
}
