// What stands between a student and a pulse, and what to do about it.

const ASK_TEACHER = "Press Disconnect, and ask your teacher to upload the pulse monitor to it.";

export const NO_SERIAL = {
  state: "wrong browser",
  hint:
    "This browser can't reach a board. Use one with Web Serial, such as Chrome, Edge or a new Firefox. " +
    "If you did, save the page, and open the saved file.",
};
export const BLOCKED = {
  state: "serial ports are blocked",
  hint:
    "Save this page, and open the saved file in a tab of its own. " +
    "If that doesn't help, ask your teacher to have the school allow serial ports.",
};
// Chrome answers just the same when a school's policy forbids it to ask.
export const NOT_CHOSEN = {
  state: "no port chosen",
  hint:
    "Press Connect, and choose your board. If it isn't in the list, try another USB cable. " +
    "If no list opens, your school has blocked serial ports: tell your teacher.",
};
export const BUSY = {
  state: "the port is busy",
  hint:
    "Close the Arduino IDE, and any other program or tab that uses the board. " +
    "If there is none, unplug the board and plug it in again. " +
    "On Linux you may lack the permission: join the group dialout, and log in again.",
};
export const OTHER_TAB = {
  state: "open in another tab",
  hint: "Go on in that tab, which has the recording. Or close it, and this one takes over.",
};
export const NOT_CONNECTED = {
  state: "not connected",
  hint: "Plug the board in, press Connect, and choose it in the list.",
};
export const PORT_LOST = {
  state: "port lost",
  hint: "Plug the board in again. If the recording doesn't go on by itself, press Connect. Nothing is lost.",
};
export const SILENT = {
  state: "the board is silent",
  hint: "Press its reset button. If that doesn't help, press Disconnect, then Connect, and choose another port.",
};
export const OTHER_BAUD = {
  state: "another baud rate",
  hint: "The board talks at another speed. Try each baud rate in the list here, or ask your teacher for the right one.",
};
export const NO_SAMPLES = { state: "no samples", hint: `The board starts, but its program is stuck. ${ASK_TEACHER}` };
export const NOT_STARTED = {
  state: "waiting for an upload",
  hint: "The board runs no program. Let go of its BOOT button, and press its reset button.",
};
export const NO_HEADER = {
  state: "press reset",
  hint: "Press the board's reset button, so that it tells its settings.",
};
export const NOT_STORED = "This browser can't store the recording. Download it before you close or reload the page.";

export function otherSketch(printed) {
  const hint = `This board runs another program, which prints “${printed}”. ${ASK_TEACHER}`;
  return { state: "another sketch", hint };
}

export function restarting(cause) {
  const said = cause ? `It says “${cause}”. ` : "";
  return { state: "the board keeps restarting", hint: `${said}Try another USB cable. If it goes on, tell your teacher.` };
}
