import { type ConfiguratorOptions, DependencyConfigurator, injected, Scope, token } from 'scopewire';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { gate, isPending, thrownBy, turn } from '../../support/core.js';

const Tx = token<object>('Tx');
const failure = new Error('no');
const fail = () => Promise.reject(failure);
const step = (work: (scope: Scope) => unknown) => injected([Scope, Tx], (scope) => work(scope));

function setUp({
  commit = (): unknown => {},
  ...options
}: ConfiguratorOptions & { commit?: () => unknown } = {}) {
  const log: unknown[] = [];
  const di = new DependencyConfigurator({ strict: true, ...options }).addScoped(Tx, {
    useFactory: () => ({}),
    commit: async () => (await commit(), log.push('commit')),
    dispose: () => log.push('cleanup'),
  });
  const watch = (scope: Scope, name = '') => {
    scope.afterCommit(() => log.push(`saved${name}`));
    scope.afterRollback(() => log.push(`lost${name}`));
  };
  return { di, log, watch };
}

function spyOnErrors() {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  return logged;
}

describe('afterCommit and afterRollback', () => {
  it('follow the hooks of a success, and the cleanups of a failure', async () => {
    const { di, log, watch } = setUp();
    await di.run(step(watch));
    await expect(di.run(step((scope) => (watch(scope), fail())))).rejects.toBe(failure);
    expect(log).toEqual(['commit', 'saved', 'cleanup', 'cleanup', 'lost']);
  });

  it('take a failed commit for a rollback, and pass its error on', async () => {
    const { di, log, watch } = setUp({ commit: fail });
    const work = step((scope) => (watch(scope), scope.afterRollback((error) => log.push(error))));
    await expect(di.run(work)).rejects.toBe(failure);
    expect(log).toEqual(['cleanup', 'lost', failure]);
  });

  it('work in a scope with no commit hook, each for the next commit only', async () => {
    const { di, log, watch } = setUp();
    const scope = di.scope();
    watch(scope, '1');
    expect(scope.needsCommit).toBe(true);
    await scope.commit();
    expect(scope.needsCommit).toBe(false);
    await scope.commit();
    watch(scope, '2');
    await scope.close();
    expect(log).toEqual(['saved1', 'lost2']);
  });

  it('are waited for in turn, with those that a hook or a callback adds', async () => {
    const { di, log } = setUp({ commit: () => scope.afterCommit(() => log.push('by hook')) });
    const scope = di.scope();
    const slow = gate();
    scope.resolveSync(Tx);
    scope.afterCommit(() => slow.passed);
    scope.afterCommit(() => scope.afterCommit(() => log.push('by callback')));
    const committing = scope.commit();
    expect(await isPending(committing)).toBe(true);
    expect(log).toEqual(['commit']);
    slow.open();
    await committing;
    expect(log).toEqual(['commit', 'by hook', 'by callback']);
  });

  it('commit what a callback has built', async () => {
    const { di, log } = setUp();
    await di.run(injected([Scope], (scope) => scope.afterCommit(() => scope.resolve(Tx))));
    expect(log).toEqual(['commit', 'cleanup']);
  });

  it('log a failure, which changes no outcome and stops no other callback', async () => {
    const logged = spyOnErrors();
    const { di, log, watch } = setUp();
    const work = (scope: Scope) => (scope.afterCommit(fail), scope.afterRollback(fail), watch(scope), 42);
    expect(await di.run(step(work))).toBe(42);
    expect(await di.run(step((scope) => (scope.rollbackOnly(), work(scope))))).toBe(42);
    expect(log).toEqual(['commit', 'saved', 'cleanup', 'cleanup', 'lost']);
    expect(logged.mock.calls).toEqual([
      ['scopewire: an afterCommit callback failed.', failure],
      ['scopewire: an afterRollback callback failed.', failure],
    ]);
  });

  it.each([
    ['succeeds', 'open', ['cleanup', 'commit', 'saved']],
    ['fails', 'fail', ['cleanup', 'lost']],
  ] as const)('wait for a commit that outlasts the close, and then %s', async (_, end, expected) => {
    const slow = gate();
    const { di, log, watch } = setUp({ commit: () => slow.passed });
    const scope = di.scope();
    scope.resolveSync(Tx);
    watch(scope);
    const committing = scope.commit().catch(() => {});
    await expect(scope.close({ timeout: 0 })).rejects.toThrow('commit()');
    slow[end](undefined);
    await committing;
    expect(log).toEqual(expected);
  });

  it('run in the ambient scope while it is open, and outside it once it has closed', async () => {
    const { di, log } = setUp({ ambient: true });
    const scope = di.scope();
    scope.afterCommit(() => log.push(di.currentScope === scope));
    await scope.commit();
    scope.afterRollback(() => di.run(step(() => {})));
    await scope.close();
    expect(log).toEqual([true, 'commit', 'cleanup']);
  });

  it.each(['afterCommit', 'afterRollback', 'rollbackOnly'] as const)(
    '%s refuses the root and a closed scope',
    async (method) => {
      const { di } = setUp();
      const scope = di.scope();
      await scope.close();
      expect(thrownBy(() => di.root[method](() => {})).message).toContain('Make it scoped');
      expect(thrownBy(() => scope[method](() => {})).code).toBe('SCOPE_CLOSED');
    },
  );

  it('refuse what is not a function', () => {
    const scope = setUp().di.scope();
    expect(thrownBy(() => scope.afterCommit(Promise.resolve() as never)).message).toContain('() => send()');
    expect(thrownBy(() => scope.afterRollback(undefined as never)).message).toContain('takes a function');
  });

  it('are a hazard in a function that is given a scope of its own unasked', async () => {
    const { di, log, watch } = setUp();
    const notify = await di.resolve(injected([Scope], async (scope) => watch(scope)));
    await expect(notify()).rejects.toMatchObject({ code: 'SEPARATE_COMMIT' });
    expect(log).toEqual(['lost']);
  });
});

describe('in a step', () => {
  const outcomes = (log: unknown[]) => log.filter((entry) => entry !== 'commit' && entry !== 'cleanup');

  it.each([
    ['commits', (scope: Scope) => scope.commit(), 'saved'],
    ['rolls back', () => {}, 'lost'],
  ])('they wait for the request, at any depth, which %s', async (_, end, expected) => {
    const { di, log, watch } = setUp();
    const request = di.scope();
    const nest = (depth: number) => step((scope) => (depth ? scope.run(nest(depth - 1)) : watch(scope)));
    await request.run(nest(4));
    expect(outcomes(log)).toEqual([]);
    await end(request);
    await request.close();
    expect(outcomes(log)).toEqual([expected]);
  });

  it('a failure or rollbackOnly loses only that step', async () => {
    const { di, log, watch } = setUp();
    await di.run(
      step(async (request) => {
        watch(request, ' request');
        await request.run(step((scope) => (watch(scope, ' failed'), fail()))).catch(() => {});
        await request.run(step((scope) => (watch(scope, ' dry'), scope.rollbackOnly())));
        await request.run(step((scope) => watch(scope, ' step')));
      }),
    );
    expect(outcomes(log)).toEqual(['lost failed', 'lost dry', 'saved request', 'saved step']);
  });

  it.each([
    [undefined, 'session', ['saved']],
    [['tenant', 'request'], 'tenant', ['saved']],
    [['connection', 'message'], 'connection', ['saved']],
    [['connection', 'message'], 'message', []],
  ])('with the levels %j, under a %s, they have given %j', async (levels, level, expected) => {
    const { di, log, watch } = setUp({ levels });
    await di.scope({ level }).run(step(watch));
    expect(outcomes(log)).toEqual(expected);
  });

  it('that outlives its request, the loss is reported', async () => {
    const logged = spyOnErrors();
    const { di, log, watch } = setUp();
    await di.run(step((request) => void request.run(step((scope) => turn().then(() => watch(scope))))));
    expect(outcomes(log)).toEqual(['lost']);
    expect(logged.mock.calls[0]![1].message).toContain('di.run(fn)');
  });
});

describe('rollbackOnly', () => {
  it('skips every hook, of what is built later too', async () => {
    const { di, log, watch } = setUp();
    const scope = di.scope();
    scope.rollbackOnly();
    watch(scope);
    scope.resolveSync(Tx);
    await scope.commit();
    expect(scope.needsCommit).toBe(false);
    scope.rollbackOnly();
    await scope.close();
    expect(log).toEqual(['cleanup', 'lost']);
  });

  it('throws during a commit and after it', async () => {
    const { di } = setUp();
    const scope = di.scope();
    scope.resolveSync(Tx);
    const committing = scope.commit();
    expect(thrownBy(() => scope.rollbackOnly()).message).toContain('too late');
    await committing;
    expect(thrownBy(() => scope.rollbackOnly()).message).toContain('too late');
  });
});
