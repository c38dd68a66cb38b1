// For a longer search: MODEL_RUNS=20000 MODEL_SEED=7 npx vitest run --project generated graphs.property
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { DependencyConfigurator } from 'scopewire';
import { afterEach, beforeEach, test, vi } from 'vitest';
import { tuning } from '../../../lib/core/building/tuning.js';
import { checkEndings } from './model/endings.js';
import { checkFailures } from './model/failures.js';
import { play } from './model/play.js';
import { arbitraryScenario, type Scenario } from './model/scenario.js';
import { Wiring } from './model/wiring.js';

const numRuns = Number(process.env.MODEL_RUNS ?? 80);
const seed = Number(process.env.MODEL_SEED ?? 1);
const usualTuning = { ...tuning };

interface Mode {
  readonly tuning: Partial<typeof tuning>;
  readonly options?: ConstructorParameters<typeof DependencyConfigurator>[0];
  readonly observed?: boolean;
}

const modes: Record<string, Mode> = {
  cold: { tuning: { hotAfter: 1_000_000 } },
  warming: { tuning: { hotAfter: 3 } },
  hot: { tuning: { hotAfter: 1 } },
  'hot and partly inlined': { tuning: { hotAfter: 1, inlinedNodes: 3 } },
  'hot and not compiled': { tuning: { hotAfter: 1 }, options: { compile: false } },
  'warming and ambient': { tuning: { hotAfter: 2 }, options: { ambient: true } },
  'hot and observed': { tuning: { hotAfter: 1 }, observed: true },
};

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  // This is where a cleanup that fails after a timeout, or after its singleton failed, is reported.
  vi.spyOn(console, 'error').mockImplementation(() => {});
});

afterEach(() => {
  Object.assign(tuning, usualTuning);
  vi.useRealTimers();
  vi.restoreAllMocks();
});

async function assertAgreesWithModel(scenario: Scenario, { options, observed }: Mode): Promise<void> {
  vi.clearAllTimers();
  const di = new DependencyConfigurator(options);
  if (observed) di.observe(() => {});
  const journal = await play(scenario, di);
  assert(
    journal.spans.every((span) => span.end < Infinity),
    'something hangs',
  );
  assert.equal(vi.getTimerCount(), 0, 'a timer was left behind');

  const wiring = new Wiring(scenario.graph, journal);
  const strays = checkFailures(scenario.graph, journal, wiring);
  checkEndings(scenario.graph, journal, wiring, strays);
}

test.for(Object.entries(modes).map(([name, mode], index) => ({ name, mode, index })))(
  'random graphs behave as the model says: $name',
  { timeout: 60_000 + 100 * numRuns },
  async ({ mode, index }) => {
    Object.assign(tuning, mode.tuning);
    const printable = arbitraryScenario.map((scenario) => ({
      ...scenario,
      [fc.toStringMethod]: () => JSON.stringify(scenario),
    }));
    await fc.assert(
      fc.asyncProperty(printable, (scenario) => assertAgreesWithModel(scenario, mode)),
      { seed: 100 * seed + index, numRuns },
    );
  },
);
