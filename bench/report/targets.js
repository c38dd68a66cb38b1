import { fastest, ratioOfFastest } from '../support/statistics.js';
import { formatNumber } from '../support/table.js';

// A target is a function from a benchmark's samples, by cell, to its verdict, or to undefined when a cell
// that it needs was not run. A verdict goes by each cell's fastest round.

export function atMost(limit, subject, rivals) {
  return (samples) => {
    if (![subject, ...rivals].every((name) => samples.has(name))) return undefined;
    const [rival] = rivals.toSorted((a, b) => fastest(samples.get(a)) - fastest(samples.get(b)));
    const named = rivals.length > 1 ? `the fastest peer (${rival})` : rival;
    const multiple = ratioOfFastest(samples.get(subject), samples.get(rival));
    const target = `${subject} takes at most ${limit}x the time of ${named}`;
    return { target, measured: `${formatNumber(multiple)}x`, met: multiple <= limit };
  };
}

export function under(limit, subject) {
  return (samples, unit) => {
    if (!samples.has(subject)) return undefined;
    const figure = fastest(samples.get(subject));
    const measured = `${formatNumber(figure)} ${unit}`;
    return { target: `${subject} is under ${limit} ${unit}`, measured, met: figure < limit };
  };
}
