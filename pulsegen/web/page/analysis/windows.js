// Figures of a list, and of the values around each value, as analysis/rhythm/windows.py has them.

export const sum = (values) => values.reduce((total, value) => total + value, 0);

export function median(values) {
  const sorted = Float64Array.from(values).sort();
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

// Beyond either end, the values are mirrored.
export function mirrored(values, index) {
  if (index >= 0 && index < values.length) return values[index];
  const round = Math.max(1, 2 * (values.length - 1));
  const place = Math.abs(index) % round;
  return values[Math.min(place, round - place)];
}

// `count` is odd. Each window is made from the last, so that an hour's beats take less than a frame.
export function runningMean(values, count) {
  const reach = (count - 1) / 2;
  let total = sum(Array.from({ length: count }, (_, at) => mirrored(values, at - reach)));
  return values.map((_, index) => {
    const mean = total / count;
    total += mirrored(values, index + reach + 1) - mirrored(values, index - reach);
    return mean;
  });
}

// Near either end it is that of the first or last whole window.
export function runningQuantile(values, most, share = 0.5) {
  const count = Math.min(most, values.length);
  const sorted = Float64Array.from(values.slice(0, count)).sort();
  return values.map((_, index) => {
    const leaving = index - Math.floor(count / 2) - 1;
    if (leaving >= 0 && leaving + count < values.length) replaceInOrder(sorted, values[leaving], values[leaving + count]);
    return sorted[Math.floor(share * (count - 1))];
  });
}

function replaceInOrder(sorted, leaving, coming) {
  let place = sorted.indexOf(leaving);
  for (; place > 0 && sorted[place - 1] > coming; place--) sorted[place] = sorted[place - 1];
  for (; place < sorted.length - 1 && sorted[place + 1] < coming; place++) sorted[place] = sorted[place + 1];
  sorted[place] = coming;
}
