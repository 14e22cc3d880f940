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

const firstWindow = (values, count) => Array.from({ length: count }, (_, at) => mirrored(values, at - (count - 1) / 2));

// `count` is odd. Each window is made from the last, so that an hour's beats take less than a frame.
export function runningMean(values, count) {
  const reach = (count - 1) / 2;
  let total = sum(firstWindow(values, count));
  return values.map((_, index) => {
    const mean = total / count;
    total += mirrored(values, index + reach + 1) - mirrored(values, index - reach);
    return mean;
  });
}

export function runningQuantile(values, count, share = 0.5) {
  const reach = (count - 1) / 2;
  const sorted = Float64Array.from(firstWindow(values, count)).sort();
  return values.map((_, index) => {
    const quantile = sorted[Math.floor(share * (count - 1))];
    replaceInOrder(sorted, mirrored(values, index - reach), mirrored(values, index + reach + 1));
    return quantile;
  });
}

function replaceInOrder(sorted, leaving, coming) {
  let place = sorted.indexOf(leaving);
  for (; place > 0 && sorted[place - 1] > coming; place--) sorted[place] = sorted[place - 1];
  for (; place < sorted.length - 1 && sorted[place + 1] < coming; place++) sorted[place] = sorted[place + 1];
  sorted[place] = coming;
}
