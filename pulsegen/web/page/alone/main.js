// The page that `pulsegen page` writes. It reads the port itself, and has a few more controls for that.
import { WHOLE_RECOVERY_S } from "pulsegen/analysis/lab.py";
import { REST } from "pulsegen/capture/lines.py";
import { BAUDS } from "settings";
import { findLab } from "../analysis/lab.js";
import { element, show, showFrom, write } from "../view.js";
import { keepAwake } from "../awake.js";
import { NOT_STORED, OTHER_BAUD, OTHER_TAB } from "./failures.js";
import { download, offerNewRecording } from "../handover.js";
import { briefNews, fullNews, marksInOrder, statusOf } from "../news.js";
import { nowS, Session } from "./session.js";

const BRIEF_MS = 100;
const FULL_MS = 1000;
const RELOAD_MS = 500; // within which the page before a reload has gone

const session = new Session();

function showControls() {
  const { link, store, hasSamples } = session;
  write("connect", link.isOpen ? "Disconnect" : "Connect");
  element("connect").classList.toggle("next", !link.isOpen);
  element("connect").disabled = !navigator.serial;
  element("anew").disabled = !hasSamples;
  if (statusOf(session) === OTHER_BAUD) element("baud").hidden = false;
  write("unstored", store.isFailing ? NOT_STORED : "");
  keepAwake(link.wanted !== null);
}

function showBriefly() {
  session.tick();
  show(briefNews(session));
  showControls();
}

function showFully() {
  show(fullNews(session));
  if (element("student").value !== session.student) element("student").value = session.student;
  showControls();
}

const chosenBaud = () => Number(element("baud").value);

async function connect() {
  if (session.mayBeAnothers && !(await offerNewRecording(session))) return;
  await session.link.choose(chosenBaud());
}

async function toggleConnection() {
  if (session.link.isOpen) await session.link.close();
  else await connect();
  session.save();
  showFully();
}

function isLabDone() {
  const lab = findLab(marksInOrder(session.recording), session.keeper.elapsedS(nowS()));
  return lab.recoveryEndS - lab.recover?.timeS >= WHOLE_RECOVERY_S;
}

// Rest after a whole lab is most likely the next student's, who would be shown the last one's rates.
async function mark(name) {
  if (name === REST && isLabDone() && !(await offerNewRecording(session))) return false;
  if (session.hasSamples) session.mark(name);
  showFully();
  return true;
}

function undo(timeS, text) {
  const isUndone = session.undo(timeS, text);
  showFully();
  return isUndone;
}

// Two tabs would write into one recording.
function waitToBeTheOnlyTab() {
  const telling = setTimeout(() => show(OTHER_TAB), RELOAD_MS);
  const granted = new Promise((resolve, reject) => {
    const holdForever = () => new Promise(() => resolve());
    navigator.locks.request("pulsegen", holdForever).catch(reject);
  });
  // A browser that refuses locks stores nothing either.
  return granted.catch(() => {}).then(() => clearTimeout(telling));
}

function prepareControls() {
  element("baud").replaceChildren(...BAUDS.map((baud) => new Option(`${baud} baud`, baud)));
  element("baud").value = session.link.wanted?.baud ?? BAUDS[0];
  element("baud").onchange = () => {
    if (session.link.wanted) session.link.open({ ...session.link.wanted, baud: chosenBaud() });
  };
  element("connect").onclick = toggleConnection;
  element("anew").onclick = () => offerNewRecording(session).then(showFully);
  element("student").oninput = () => {
    session.student = element("student").value;
    session.save();
  };
  for (const control of document.querySelectorAll(".alone")) control.hidden = false;
}

async function start() {
  showFrom({ mark, undo, download: () => download(session) });
  await waitToBeTheOnlyTab();
  await session.restore();
  prepareControls();
  window.onpagehide = () => session.save();
  window.onbeforeunload = (event) => {
    if (session.store.isFailing && session.hasSamples) event.preventDefault();
  };
  document.onvisibilitychange = showControls;
  setInterval(showBriefly, BRIEF_MS);
  setInterval(showFully, FULL_MS);
  showFully();
}

start();
