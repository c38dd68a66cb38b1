import { type ContainerEvent, Dependency, DependencyConfigurator } from 'scopewire';
import { afterEach, expect, test, vi } from 'vitest';
import { aggregateOf, errorOf, turn } from '../../support/core.js';

const cause = new Error('no');

function observed() {
  const events: ContainerEvent[] = [];
  const di = new DependencyConfigurator().addSingleton('pool', {
    useFactory: async () => 'pool',
    dispose() {},
  });
  di.addScoped('tx', { inject: ['pool'], useFactory: () => 'tx', commit() {}, dispose() {} });
  const stop = di.observe((event) => events.push(event));
  const lines = () => events.map((event) => ('name' in event ? `${event.type} ${event.name}` : event.type));
  return { di, events, lines, stop };
}
const request = (_ = Dependency('tx')) => {};

afterEach(() => void vi.restoreAllMocks());

test('it reports scopes, builds, commits and cleanups in order, each with its scope', async () => {
  const { di, events, lines } = observed();
  await di.run(request);
  await di.close();
  expect(lines()).toEqual([
    'scope-opened',
    'built pool',
    'built tx',
    'committed tx',
    'cleaned tx',
    'scope-closed',
    'cleaned pool',
  ]);
  expect(events[1]!.scope).toBe(di.root);
  expect(events[2]!.scope).toBe(events[0]!.scope);
  expect(events[2]).toMatchObject({ key: 'tx', lifetime: 'scoped', dependencies: ['pool'] });
});

test("a duration is the provider's own, without the wait for its dependencies", async () => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const takes = (milliseconds: number) => () => turn().then(() => (now += milliseconds));
  const { di, events } = observed();
  di.addSingleton('pool', { useFactory: takes(100), override: true });
  di.addScoped('tx', {
    inject: ['pool'],
    useFactory: takes(20),
    commit: takes(3),
    dispose: takes(4),
    override: true,
  });
  await di.run(request);
  expect(events.flatMap((event) => ('duration' in event ? event.duration : []))).toEqual([
    100, 20, 3, 4, 127,
  ]);
});

test('a failed build is reported where it happened, and the scope closes with the error', async () => {
  const { di, events, lines } = observed();
  const error = await errorOf(
    di.addSingleton('pool', { useFactory: () => Promise.reject(cause), override: true }).run(request),
  );
  expect(lines()).toEqual(['scope-opened', 'failed pool', 'scope-closed']);
  expect(events.slice(1)).toMatchObject([{ error: cause }, { error }]);
});

test('a failed commit or cleanup carries its error', async () => {
  const { di, events } = observed();
  const fail = () => Promise.reject(cause);
  await aggregateOf(
    di.addScoped('tx', { useFactory: () => 1, commit: fail, dispose: fail, override: true }).run(request),
  );
  expect(events.slice(2, 4)).toMatchObject([
    { type: 'committed', error: cause },
    { type: 'cleaned', error: cause },
  ]);
});

test('it sees a key that was already hot, and nothing after it is stopped', async () => {
  class Clock {}
  const di = new DependencyConfigurator().addTransient(Clock);
  const listener = vi.fn();
  const resolveOften = () => Array.from({ length: 40 }, () => di.resolveSync(Clock));
  resolveOften();
  const stop = di.observe(listener);
  resolveOften();
  stop();
  resolveOften();
  expect(listener).toHaveBeenCalledTimes(40);
});

test('listeners are independent, even when they are one function', () => {
  const di = new DependencyConfigurator();
  const listener = vi.fn();
  const stop = di.observe(listener);
  di.observe(listener);
  stop();
  stop();
  di.scope();
  di.fork().scope();
  expect(listener).toHaveBeenCalledOnce();
});

test.each([
  ['throws', () => JSON.parse('{')],
  ['rejects', () => Promise.reject(cause)],
])('a listener that %s is logged, and changes nothing', async (_, listener) => {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  const { di, lines } = observed();
  di.observe(listener);
  await di.run(request);
  await turn();
  expect(logged).toHaveBeenCalledTimes(lines().length);
});

test('a listener may resolve what was just built', () => {
  class Clock {}
  const di = new DependencyConfigurator().addSingleton(Clock);
  let seen: unknown;
  di.observe((event) => {
    if (event.type === 'built') seen = event.scope.resolveSync(event.key);
  });
  expect(di.resolveSync(Clock)).toBe(seen);
});
