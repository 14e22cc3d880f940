// Hands a recording over: as a file to the teacher, and the page to the next student.
import { clockText } from "./clock_text.js";
import { element, write } from "./view.js";

const DOWNLOAD_BEGUN_MS = 60_000;

const beganAt = ({ silentS, capture }) => new Date(Date.now() - 1000 * (silentS + capture.durationS));

// As `monitor` names one, or with the student's name. A class starts within one minute, so chance tells them apart.
function fileName(session) {
  const began = beganAt(session);
  const local = new Date(began - 60_000 * began.getTimezoneOffset());
  const minute = local.toISOString().replace(/T(\d\d):(\d\d).*/, "-$1$2");
  const chance = crypto.getRandomValues(new Uint16Array(1))[0].toString(16).padStart(4, "0");
  const student = session.student.match(/[\p{L}\p{M}\p{N}]+/gu)?.join("-");
  return `${student ?? "capture"}-${minute}-${chance}.txt`;
}

export function download(session) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(session.takeCapture()) });
  link.download = fileName(session);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_BEGUN_MS);
  write("said", `Look for ${link.download} in your downloads.`);
}

function description(session) {
  const { student, downloadedS } = session;
  const length = clockText(session.capture.durationS);
  const began = beganAt(session).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const held = `This page holds ${student ? `${student}'s` : "a"} recording of ${began}, which is ${length} long.`;
  if (session.keptIn) return `${held} It stays on this computer, as ${session.keptIn}.`;
  if (downloadedS === null) return `${held} It has not been downloaded.`;
  return `${held} It was downloaded when it was ${clockText(downloadedS)} long. Check that you have the file.`;
}

// It always asks, since a page can't know if a download was saved. It gives "keep", "anew", or "" if dismissed.
export async function offerNewRecording(session) {
  const dialog = element("question");
  write("held", description(session));
  element("download-first").onclick = () => {
    download(session);
    write("held", description(session));
  };
  write("start-anew", session.keptIn ? "Start anew" : "Delete it, and start anew");
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((resolve) => (dialog.onclose = resolve));
  if (dialog.returnValue === "anew") {
    await session.startAnew();
    element("name").value = "";
    write("said", "This is a new recording. Press Rest when you see your pulse.");
  }
  return dialog.returnValue;
}
