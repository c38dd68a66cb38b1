import { setTimeout } from 'node:timers/promises';
import { median } from './statistics.js';

const BATCH_MILLISECONDS = 10;
const STRETCH_MILLISECONDS = 80;
const WARMUP = { passes: 30_000, idleStretches: 3, stretchesForPasses: 12, mostStretches: 50 };

export async function milliseconds(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

function cpuMilliseconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Sleeps until the process's other threads are idle, and returns whether they had work. */
async function finishBackgroundWork() {
  for (let naps = 0; ; naps++) {
    const before = cpuMilliseconds();
    await setTimeout(15);
    if (cpuMilliseconds() - before < 1 || naps === 200) return naps > 0;
  }
}

/**
 * Runs batches for so much CPU time, so that a busy machine does as many, doubling them until they are long
 * enough to time.
 */
async function runBatches(run, count, duration) {
  const batches = [];
  const end = cpuMilliseconds() + duration;
  do {
    const elapsed = await milliseconds(() => run(count));
    batches.push({ count, elapsed });
    if (elapsed < BATCH_MILLISECONDS) count *= 2;
  } while (cpuMilliseconds() < end);
  return batches;
}

/**
 * Returns the size of a batch. V8 optimises a function after so many calls, on another thread, which for fifty
 * controllers can take seconds. So a warm-up counts passes, and ends only once the compiler has fallen idle.
 */
async function warmUp(run, step) {
  let [count, passes, idle] = [step, 0, 0];
  for (let stretches = 1; stretches <= WARMUP.mostStretches; stretches++) {
    const batches = await runBatches(run, count, STRETCH_MILLISECONDS);
    count = batches.at(-1).count;
    for (const batch of batches) passes += batch.count / step;
    idle = (await finishBackgroundWork()) ? 0 : idle + 1;
    const ranEnough = passes >= WARMUP.passes || stretches >= WARMUP.stretchesForPasses;
    if (ranEnough && idle >= WARMUP.idleStretches) break;
  }
  return count;
}

/**
 * Nanoseconds for one operation, where `run(count)` does `count` of them: the median of short batches, after a
 * warm-up unless it is only a `check`. Counts are whole passes of `step` operations.
 */
export async function nanosecondsPerOperation(run, { seconds, check = false, step = 1 }) {
  // A check still makes enough passes to reach the code that a container generates for hot keys.
  const count = check ? step * 100 : await warmUp(run, step);
  const batches = await runBatches(run, count, seconds * 1000);
  return median(batches.map((batch) => (batch.elapsed * 1e6) / batch.count));
}
