// The page that `pulsegen page` writes. It reads the port itself.
import { BAUDS } from "settings";
import { run } from "../page.js";
import { element, show } from "../view.js";
import { OTHER_BAUD, OTHER_TAB } from "./failures.js";
import { Session } from "./session.js";

const RELOAD_MS = 500; // within which the page before a reload has gone

const session = new Session();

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

function prepareBauds() {
  const list = element("baud");
  list.replaceChildren(...BAUDS.map((baud) => new Option(`${baud} baud`, baud)));
  list.value = session.baud = session.link.wanted?.baud ?? session.baud;
  list.onchange = () => {
    session.baud = Number(list.value);
    if (session.link.wanted) session.link.open({ ...session.link.wanted, baud: session.baud });
  };
}

async function start() {
  await waitToBeTheOnlyTab();
  await session.restore();
  prepareBauds();
  window.onpagehide = () => session.save();
  window.onbeforeunload = (event) => {
    if (session.store.isFailing && session.hasSamples) event.preventDefault();
  };
  run(session, ({ state }) => (element("baud").hidden &&= state !== OTHER_BAUD.state));
}

start();
