import { median, ratio, summarise } from '../support/statistics.js';
import { formatSummary } from '../support/table.js';

// A target is a function from a benchmark's samples, by cell, to its verdict, or to undefined when a cell
// that it needs was not run. A verdict goes by the median.

function againstFastest(subject, rivals, judge) {
  return (samples) => {
    if (![subject, ...rivals].every((name) => samples.has(name))) return undefined;
    const [rival] = rivals.toSorted((a, b) => median(samples.get(a)) - median(samples.get(b)));
    const named = rivals.length > 1 ? `the fastest peer (${rival})` : rival;
    const { target, summary, met } = judge(samples.get(subject), samples.get(rival), named);
    return { target: `${subject} ${target}`, measured: formatSummary(summary, 'x'), met };
  };
}

export function atMost(limit, subject, rivals) {
  return againstFastest(subject, rivals, (own, theirs, rival) => {
    const summary = ratio(own, theirs);
    return { target: `takes at most ${limit}x the time of ${rival}`, summary, met: summary.median <= limit };
  });
}

export function under(limit, subject) {
  return (samples, unit) => {
    if (!samples.has(subject)) return undefined;
    const summary = summarise(samples.get(subject));
    const measured = formatSummary(summary, ` ${unit}`);
    return { target: `${subject} is under ${limit} ${unit}`, measured, met: summary.median < limit };
  };
}
