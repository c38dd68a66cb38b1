import { nanosecondsPerOperation } from '../support/timing.js';
import { loadProgram } from './program.js';
import { VerifiedProgram } from './verify.js';

/** Nanoseconds for one operation once the program is hot. */
export async function measureWarm(graph, contender, options) {
  const program = new VerifiedProgram(graph, await loadProgram(graph, contender, options));
  await program.verify();
  const step = graph.entries.length;
  const time = await nanosecondsPerOperation((count) => program.run(count), { ...options, step });
  await program.verify();
  return time;
}

/** Milliseconds from the first registration until every key has been resolved once. */
export async function measureCold(graph, contender, options) {
  const program = await loadProgram(graph, contender, options);
  await new VerifiedProgram(graph, program).verify();
  return program.startup;
}
