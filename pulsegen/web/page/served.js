// The page that `monitor --web` serves. It shows what pulsegen sends, and sends it the marks.
import { show, showFrom } from "./view.js";

const SILENT_MS = 1500; // pulsegen speaks four times a second, even with nothing new
const GONE = {
  state: "pulsegen has stopped",
  hint: "Start it again with: pulsegen monitor --web",
  bpm: 0,
  is_good: false,
  can_mark: false,
  can_download: false,
};

let points = [];
let events, watchdog;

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
  const joined = [...points.filter(([time]) => time < (news.points[0]?.[0] ?? Infinity)), ...news.points];
  const newest = joined.at(-1)?.[0] ?? 0;
  points = joined.filter(([time]) => time > newest - news.window);
  show({ ...news, points, can_download: true });
  document.getElementById("pulse").dataset.newest = newest;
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

async function post(path, body) {
  const answer = await fetch(path, { method: "POST", body }).catch(() => null);
  return answer?.ok;
}

showFrom({
  mark: (name) => post("mark", name),
  undo: (time) => post(`undo/${time}`),
  download: () => Object.assign(document.createElement("a"), { href: "capture", download: "" }).click(),
});
document.onvisibilitychange = listen;
listen();
