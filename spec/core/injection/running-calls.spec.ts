// An injected call holds its scope, whether or not anyone awaits it.
import { EventEmitter } from 'node:events';
import { Dependency, DependencyConfigurator, injected, Scope } from 'scopewire';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { aggregateOf, coldAndHot, errorOf, gate, isPending, turn } from '../../support/core.js';

async function listener(until: Promise<unknown>, tx = Dependency<string[]>('tx')) {
  await until;
  tx.push('write');
}

class Audit {
  async record(until: Promise<unknown>, tx = Dependency<string[]>('tx')) {
    await until;
    tx.push('write');
  }
}

function configured(ambient = false) {
  const log: string[] = [];
  const di = new DependencyConfigurator({ strict: true, ambient }).addScoped('tx', {
    useFactory: async () => log,
    commit: () => log.push('commit'),
    dispose: () => log.push('release'),
  });
  return { di: ambient ? di.addSingleton(Audit) : di.addScoped(Audit), log };
}

const listed = injected(['tx'], (tx, until: Promise<unknown>) => listener(until, tx as string[]));

describe.each<[string, boolean, (scope: Scope, until: Promise<unknown>) => Promise<unknown>]>([
  ['a scoped method', false, (scope, until) => scope.resolveSync(Audit).record(until)],
  ['a function', false, (scope, until) => scope.resolveSync(listener)(until)],
  ['a function with a list', false, (scope, until) => scope.resolveSync(listed)(until)],
  [
    "a singleton's method in the ambient scope",
    true,
    (scope, until) => scope.enter(() => scope.resolveSync(Audit).record(until)),
  ],
  [
    "the root's function in the ambient scope",
    true,
    (scope, until) => scope.enter(() => scope.parent!.resolveSync(listener)(until)),
  ],
])('%s that nobody awaits', (_, ambient, start) => {
  test('ends before run commits', async () => {
    const { di, log } = configured(ambient);
    await coldAndHot(async () => {
      await di.run((scope = Dependency(Scope)) => void start(scope, turn().then(turn)));
      expect(log.splice(0)).toEqual(['write', 'commit', 'release']);
    });
  });

  test('ends before a failed run cleans up', async () => {
    const { di, log } = configured(ambient);
    const failing = (scope = Dependency(Scope)) => (void start(scope, turn()), JSON.parse('{'));
    await expect(di.run(failing)).rejects.toThrow(SyntaxError);
    expect(log).toEqual(['write', 'release']);
  });

  test('ends before close cleans up', async () => {
    const { di, log } = configured(ambient);
    const [scope, slow] = [di.scope(), gate()];
    void start(scope, slow.passed);
    const closing = scope.close();
    expect(await isPending(closing)).toBe(true);
    slow.open();
    await closing;
    expect(log).toEqual(['write', 'release']);
  });

  test('lets the scope go when it fails, and its error stays its own', async () => {
    const { di, log } = configured(ambient);
    const error = new Error('no');
    const caught = vi.fn();
    await di.run(
      (scope = Dependency(Scope)) =>
        void start(
          scope,
          turn().then(() => Promise.reject(error)),
        ).catch(caught),
    );
    expect([log, caught.mock.calls]).toEqual([['commit', 'release'], [[error]]]);
  });

  test('is named when close runs out of time', async () => {
    const scope = configured(ambient).di.scope();
    void start(scope, gate().passed);
    await turn();
    expect((await aggregateOf(scope.close({ timeout: 1 }))).errors[0].message).toMatch(/a call of \w+/);
  });
});

test('listeners of an event, and calls that follow one another, are all in the commit', async () => {
  const { di, log } = configured();
  await di.run((audit = Dependency(Audit)) => {
    const events = new EventEmitter();
    events.on('saved', () => void audit.record(turn()));
    events.on('saved', () => void audit.record(turn().then(turn)).then(() => audit.record(turn())));
    events.emit('saved');
  });
  expect(log).toEqual(['write', 'write', 'write', 'commit', 'release']);
});

test('a call may commit its own scope', async () => {
  const { di, log } = configured();
  const save = async (_tx = Dependency('tx'), scope = Dependency(Scope)) => scope.commit();
  await di.run((scope = Dependency(Scope)) => scope.resolveSync(save)());
  expect(log).toEqual(['commit', 'release']);
});

test('a call that a commit hook does not await ends before the cleanup', async () => {
  const { di, log } = configured();
  di.addScoped('outbox', {
    inject: [Audit, 'tx'],
    useFactory: (audit) => [audit],
    commit: ([audit]) => void audit.record(turn()),
  });
  await di.run((_outbox = Dependency('outbox')) => {});
  expect(log.slice(-2)).toEqual(['write', 'release']);
});

test('run gives up on a call that never ends, names it, and commits nothing', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { di, log } = configured();
  const failure = di
    .run((audit = Dependency(Audit)) => void audit.record(gate().passed))
    .catch((error) => error);
  await turn();
  await vi.advanceTimersByTimeAsync(31_000);
  expect((await failure).message).toContain('a call of record');
  expect(log).toEqual(['release']);
});

test('run needs no timer to see a call end, so it works under fake ones', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setImmediate'] });
  onTestFinished(() => void vi.useRealTimers());
  const { di, log } = configured();
  const slow = gate();
  const running = di.run((audit = Dependency(Audit)) => void audit.record(slow.passed));
  await new Promise((resolve) => process.nextTick(resolve));
  slow.open();
  await running;
  expect(log).toEqual(['write', 'commit', 'release']);
}, 2000);

test('a call that starts once the scope has closed is refused', async () => {
  const { di, log } = configured();
  const audit = await di.run((built = Dependency(Audit)) => built);
  expect((await errorOf(audit.record(turn()))).code).toBe('SCOPE_CLOSED');
  expect(log).toEqual([]);
});
