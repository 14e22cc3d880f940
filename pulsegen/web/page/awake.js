// Keeps the screen on.

let lock = null;

// The browser takes a lock away from a hidden tab, so it is asked for again when the tab is seen.
export function keepAwake(isRecording) {
  const isWanted = isRecording && !document.hidden;
  if (isWanted) {
    lock ??= navigator.wakeLock?.request("screen").catch(() => null);
  } else {
    lock?.then((held) => held?.release());
    lock = null;
  }
}
