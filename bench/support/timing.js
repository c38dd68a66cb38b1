import { median } from './statistics.js';

const BATCH_MILLISECONDS = 10;

export async function milliseconds(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/**
 * Nanoseconds for one operation, where `run(count)` does `count` of them: the median of short batches, after a
 * warm-up that also finds their size. Counts are multiples of `step`.
 */
export async function nanosecondsPerOperation(run, { seconds, warmupSeconds = 0.25, step = 1 }) {
  let count = step;
  for (let spent = 0; spent < warmupSeconds * 1000;) {
    const elapsed = await milliseconds(() => run(count));
    if (elapsed < BATCH_MILLISECONDS) count *= 2;
    spent += elapsed;
  }
  const batches = [];
  for (let spent = 0; spent < seconds * 1000; spent += batches.at(-1)) {
    batches.push(await milliseconds(() => run(count)));
  }
  return (median(batches) * 1e6) / count;
}
