// What an application sees in its tests, on a cold graph, has to hold in production, on a hot one.
import fc from 'fast-check';
import { DependencyConfigurator, type Key } from 'scopewire';
import { afterEach, expect, test } from 'vitest';
import { tuning } from '../../../lib/core/building/tuning.js';
import { turn } from '../../support/core.js';

const usualTuning = { ...tuning };
afterEach(() => void Object.assign(tuning, usualTuning));

const service = fc.record({
  add: fc.constantFrom('addScoped', 'addScoped', 'addScoped', 'addTransient'),
  source: fc.constantFrom('class', 'class', 'class', 'factory', 'async factory'),
  commits: fc.constantFrom(false, false, true),
  /** Counted back from the service itself. */
  needs: fc.array(fc.nat(4), { maxLength: 3, size: 'max' }),
});
const graph = fc.array(service, { minLength: 3, maxLength: 9, size: 'max' });
type Graph = typeof graph extends fc.Arbitrary<infer T> ? T : never;

/** Resolves the last service and commits. */
async function observe(services: Graph, hotAfter: number, refusing?: number) {
  tuning.hotAfter = hotAfter;
  const seen = { opened: [] as number[], committed: [] as number[], failed: undefined as unknown };
  const di = new DependencyConfigurator();
  for (const [id, { add, source, commits, needs }] of services.entries()) {
    const make = () => {
      if (id === refusing) throw new Error('refused');
      return {};
    };
    class Service {
      readonly made = make();
    }
    const open = async () => (seen.opened.push(id), turn().then(make));
    di[add](`S${id}`, {
      ...(source === 'class' ? { useClass: Service } : { useFactory: source === 'factory' ? make : open }),
      inject: (id === 0 ? [] : needs.map((back) => `S${id - 1 - (back % id)}`)) as Key[],
      commit: commits ? () => void seen.committed.push(id) : undefined,
    });
  }
  const scope = di.scope();
  await scope.resolve(`S${services.length - 1}`).then(
    () => scope.commit(),
    (error) => (seen.failed = error.path.at(-1)),
  );
  await di.close();
  return seen;
}

const settings = {
  seed: Number(process.env.MODEL_SEED ?? 1),
  numRuns: Number(process.env.MODEL_RUNS ?? 1000),
};

test('async providers start, and commit hooks run, in the same order', async () => {
  await fc.assert(
    fc.asyncProperty(graph, async (services) => {
      expect(await observe(services, 1)).toEqual(await observe(services, Infinity));
    }),
    settings,
  );
});

test('a scoped provider that refuses keeps the same async providers from starting', async () => {
  await fc.assert(
    fc.asyncProperty(graph, fc.nat(), async (services, pick) => {
      const refusing = pick % services.length;
      fc.pre(services[refusing]!.add === 'addScoped');
      expect(await observe(services, 1, refusing)).toEqual(await observe(services, Infinity, refusing));
    }),
    settings,
  );
});
