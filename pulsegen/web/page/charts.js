// Draws the two charts.
import { clockText } from "./clock_text.js";

const TIME_STEPS_S = [10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 86400];

// A cleared canvas with as many dots as the screen has, measured in the page's own pixels.
function sheet(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const style = getComputedStyle(canvas);
  const pen = canvas.getContext("2d");
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  pen.scale(devicePixelRatio, devicePixelRatio);
  const em = 0.85 * parseFloat(style.fontSize);
  Object.assign(pen, { font: `${em}px ${style.fontFamily}`, lineJoin: "round", lineCap: "round" });
  return { pen, width, height, em, colour: (name) => style.getPropertyValue(`--${name}`) };
}

// A null among the points breaks the line.
function stroke(pen, points, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  points.forEach((point, index) => point && (points[index - 1] ? pen.lineTo(...point) : pen.moveTo(...point)));
  pen.stroke();
}

// `view` holds the time at the right edge and the range of heights, which glides to fit the signal.
export function drawPulse(canvas, points, { beats, windowS: span, leastSpan: least, isGood }, view) {
  const { pen, width, height, em, colour } = sheet(canvas);
  if (!points.length) return;
  const heights = points.map(([, value]) => value);
  const [low, high] = [Math.min(...heights), Math.max(...heights)];
  const room = Math.max(least - (high - low), 0) / 2;
  view.low = Math.min(low - room, 0.95 * (view.low ?? low) + 0.05 * (low - room));
  view.high = Math.max(high + room, 0.95 * (view.high ?? high) + 0.05 * (high + room));
  const x = (time) => width * (1 - (view.edge - time) / span);
  const y = (value) => height - em / 2 - ((height - 2 * em) * (value - view.low)) / (view.high - view.low);
  stroke(pen, points.map(([time, value]) => [x(time), y(value)]), colour(isGood ? "line" : "dim"), em / 4);
  pen.fillStyle = colour("beat");
  for (const time of beats) {
    pen.beginPath();
    pen.arc(x(time), em / 2, em / 2.4, 0, 2 * Math.PI);
    pen.fill();
  }
}

export function drawRates(canvas, { rates, marks, elapsedS }) {
  const { pen, width, height, em, colour } = sheet(canvas);
  const known = rates.map(([, bpm]) => bpm).filter(Boolean);
  const [least, most] = known.length ? [Math.min(...known), Math.max(...known)] : [70, 90];
  const step = most - least > 60 ? 40 : 20;
  const [low, high] = [step * Math.floor((least - 3) / step), step * Math.ceil((most + 3) / step)];
  const [left, top, bottom, span] = [2.6 * em, 1.5 * em, height - 1.5 * em, Math.max(60, 1.05 * elapsedS)];
  const x = (time) => left + ((width - left) * time) / span;
  const y = (bpm) => bottom - ((bottom - top) * (bpm - low)) / (high - low);

  Object.assign(pen, { fillStyle: colour("dim"), textAlign: "right", textBaseline: "middle" });
  const stepsForALabel = Math.max(1, Math.ceil(em / (y(low) - y(low + step)))); // more than one in a squeezed chart
  for (let bpm = low; bpm <= high; bpm += step * stepsForALabel) {
    stroke(pen, [[left, y(bpm)], [width, y(bpm)]], colour("rule"), 1);
    pen.fillText(bpm, left - em / 2, y(bpm));
  }
  pen.textAlign = "center";
  const timeStep = TIME_STEPS_S.find((seconds) => x(seconds) - left > 6 * em) ?? span;
  for (let time = 0; x(time) < width - 2 * em; time += timeStep) {
    pen.fillText(clockText(time), x(time), height - em / 2);
  }

  stroke(pen, rates.map(([time, bpm]) => (bpm ? [x(time), y(bpm)] : null)), colour("beat"), em / 4);
  Object.assign(pen, { fillStyle: colour("ink"), textAlign: "left" });
  for (const { timeS: time, text } of marks.filter(({ isUndone }) => !isUndone)) {
    const start = Math.max(0, Math.min(x(time) + em / 3, width - pen.measureText(text).width));
    pen.clearRect(start - em / 3, 0, width, 1.3 * em); // a name gives way to the next one
    stroke(pen, [[x(time), 1.3 * em], [x(time), bottom]], colour("ink"), 1.5);
    pen.fillText(text, start, 0.65 * em);
  }
}
