// Shows what pulsegen sends, and sends it the marks.
import { clockText, drawPulse, drawRates } from "./charts.js";

const SILENT_MS = 1500; // pulsegen speaks four times a second, even with nothing new
const MARGIN_S = 0.12; // to the right of the newest sample, so that one that comes early is seen too
const GONE = {
  state: "pulsegen has stopped",
  hint: "Start it again with: pulsegen monitor --web",
  bpm: 0,
  is_good: false,
  can_mark: false,
  gone: true,
};

const element = (id) => document.getElementById(id);
const shown = { points: [], beats: [], rates: [], marks: [], elapsed: 0, device: "" };
const view = { edge: 0, drawnAt: 0 };
let events, watchdog;

// Only a change is written, so that a screen reader doesn't repeat itself.
function write(id, text) {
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
    const answer = await fetch(`undo/${time}`, { method: "POST" }).catch(() => null);
    write("said", answer?.ok ? `Took back “${name}”.` : "The mark could not be taken back.");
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

function show(news) {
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
  element("download").disabled = shown.gone;
  if (news.marks) drawRates(element("rates"), shown);
}

// The reason outlasts the connection, and a visit to another tab.
function stop(reason) {
  events.close();
  clearTimeout(watchdog);
  document.onvisibilitychange = null;
  show({ ...GONE, hint: reason });
}

function receive({ data }) {
  const news = JSON.parse(data);
  if (news.failure) return stop(news.failure);
  const points = [...shown.points.filter(([time]) => time < (news.points[0]?.[0] ?? Infinity)), ...news.points];
  const newest = points.at(-1)?.[0] ?? 0;
  const mark = news.marks?.at(-1);
  const isNew = mark && !shown.marks.some((each) => String(each) === String(mark));
  if (isNew) write("said", `Marked “${mark[1]}” at ${clockText(mark[0])}.`);
  show({ ...news, points: points.filter(([time]) => time > newest - news.window), gone: false });
  element("pulse").dataset.newest = newest;
  clearTimeout(watchdog);
  watchdog = setTimeout(() => show(GONE), SILENT_MS);
}

// A hidden tab lets go, since a browser allows only six connections. It catches up when it is seen again.
function listen() {
  events?.close();
  clearTimeout(watchdog);
  show({ ...GONE, state: "connecting", hint: "" });
  if (document.hidden) return;
  events = new EventSource("events");
  events.onmessage = receive;
  events.onerror = () => show(GONE);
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
  const answer = await fetch("mark", { method: "POST", body: name }).catch(() => null);
  if (!answer?.ok) write("said", "The mark could not be added.");
  return answer?.ok;
}

element("marker").onsubmit = async (event) => {
  event.preventDefault();
  if (await addMark(element("name").value)) element("name").value = "";
};
for (const step of element("steps").children) step.onclick = () => addMark(step.value);
element("download").onclick = () => Object.assign(document.createElement("a"), { href: "capture", download: "" }).click();
document.onvisibilitychange = listen;
window.onresize = matchMedia("(prefers-color-scheme: dark)").onchange = () => drawRates(element("rates"), shown);
listen();
requestAnimationFrame(animate);
