/** The value at fraction `q` of the sorted samples, interpolated. */
function quantile(samples, q) {
  if (samples.length === 0) throw new RangeError('There are no samples to summarise.');
  const sorted = samples.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * q;
  const below = sorted[Math.floor(position)];
  return below + (sorted[Math.ceil(position)] - below) * (position % 1);
}

export const median = (samples) => quantile(samples, 0.5);

/** The median of the samples, with their range as the spread. */
export function summarise(samples) {
  return { median: median(samples), low: Math.min(...samples), high: Math.max(...samples) };
}

/** Divides round by round, so that a slow minute on the machine weighs on both sides alike. */
export function ratio(samples, baseline) {
  return summarise(samples.map((sample, round) => sample / baseline[round]));
}

export const fastest = (samples) => Math.min(...samples);

/** For cells that are timed seconds apart. A shared machine may halve its speed in between, and noise only adds time. */
export const ratioOfFastest = (samples, baseline) => fastest(samples) / fastest(baseline);

/** The median of the rounds' ratios, with its 95% confidence interval as the spread. */
export function ratioWithInterval(samples, baseline) {
  const ratios = samples.map((sample, round) => sample / baseline[round]);
  const reach = Math.min(0.5, 0.98 / Math.sqrt(ratios.length));
  return { median: median(ratios), low: quantile(ratios, 0.5 - reach), high: quantile(ratios, 0.5 + reach) };
}
