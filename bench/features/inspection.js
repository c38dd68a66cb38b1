import assert from 'node:assert/strict';
import { runInThisContext } from 'node:vm';
import { DependencyConfigurator } from 'scopewire';
import { layeredSingletons } from '../scenarios/graphs.js';
import { classesSource } from '../scenarios/source.js';
import { milliseconds } from '../support/timing.js';

/** Both sizes inspect this many providers in all, so that both are equally warm. */
const PROVIDERS_IN_ALL = 100_000;

/** Returns a function that registers `count` layered singletons in a new configurator, but for `missing`. */
function application(count) {
  const { providers } = layeredSingletons(count);
  const built = new Uint32Array(count);
  const types = providers.map((provider) => provider.type);
  const source = `(built) => {${classesSource(providers, { counted: true })} return { ${types.join()} };}`;
  const classes = runInThisContext(source)(built);
  const configure = (missing) => {
    const di = new DependencyConfigurator();
    for (const { type, needs } of providers) {
      if (type !== missing)
        di.addSingleton(classes[type], { inject: needs.map((need) => classes[need.type]) });
    }
    return di;
  };
  return { types, built, configure };
}

/** Each call has a new configurator, so that none finds the work done already. */
async function measure({ types, built, configure }, inspect, { check, first }) {
  const repeats = check || first ? 1 : PROVIDERS_IN_ALL / types.length;
  const times = [];
  for (let repeat = 0; repeat < repeats; repeat++) {
    const di = configure();
    times.push(await milliseconds(() => inspect(di)));
  }
  assert.ok(!built.some(Boolean), 'Inspecting built something.');
  // A median would leave garbage collection out of the short calls only.
  const warm = times.slice(Math.floor(repeats / 3));
  return warm.reduce((sum, time) => sum + time) / warm.length;
}

// With `first`, only the process's first call is timed, which is the one that an application makes.
export async function validate(count, options) {
  const app = application(count);
  const time = await measure(app, (di) => di.validate(), options);
  await assert.rejects(app.configure(app.types[0]).validate(), { code: 'INVALID_GRAPH' });
  return time;
}

export async function graph(count, options) {
  const app = application(count);
  const time = await measure(app, (di) => di.graph(), options);
  assert.equal(app.configure().graph().nodes.length, count);
  return time;
}
