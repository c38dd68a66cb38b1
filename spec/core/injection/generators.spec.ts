// A generator's body runs after its call has returned, and its scope has to last that long.
import { Readable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import { transformSync } from 'esbuild';
import { Dependency, DependencyConfigurator, injected } from 'scopewire';
import { describe, expect, test } from 'vitest';
import { coldAndHot, errorOf, isPending, turn, withWarnings } from '../../support/core.js';

const failure = new Error('no');

function configured({ ambient = false, commit = () => {} } = {}) {
  const log: string[] = [];
  const di = new DependencyConfigurator({ strict: true, ambient }).addScoped('tx', {
    async *useGenerator() {
      try {
        yield log;
      } catch (error) {
        log.push(`rollback: ${(error as Error).message}`);
      } finally {
        log.push('release');
      }
    },
    commit: () => (commit(), log.push('commit')),
  });
  return { di, log };
}

async function* rows(fails: boolean, tx = Dependency<string[]>('tx')) {
  try {
    yield tx.push('read');
    await turn();
    if (fails) throw failure;
    yield tx.push('read');
  } finally {
    tx.push('end');
  }
}

async function drain(source: AsyncIterable<unknown>) {
  const items: unknown[] = [];
  for await (const item of source) items.push(item);
  return items;
}

const listed = injected(['tx'], (tx, fails: boolean) => rows(fails, tx as string[]));
const returning = async (fails: boolean, tx = Dependency<string[]>('tx')) => rows(fails, tx);
class Reports {
  async open(fails: boolean, tx = Dependency<string[]>('tx')) {
    return rows(fails, tx);
  }
}

describe.each<[string, (di: DependencyConfigurator, fails: boolean) => Promise<AsyncGenerator>]>([
  ['under run', (di, fails) => di.run(rows, fails)],
  ['with a list', (di, fails) => di.run(listed, fails)],
  ['that a function returns', (di, fails) => di.run(returning, fails)],
  ['resolved from the root', (di, fails) => di.resolveSync(rows)(fails)],
  [
    "that a singleton's method returns",
    (di, fails) => di.addSingleton(Reports, { ifAbsent: true }).resolveSync(Reports).open(fails),
  ],
])('an async generator %s', (_, start) => {
  test.each([false, true])('commits and closes at its end (ambient: %s)', async (ambient) => {
    const { di, log } = configured({ ambient });
    await coldAndHot(async () => {
      const generator = await start(di, false);
      await turn();
      expect(await drain(generator)).toEqual([1, 2]);
      expect(log.splice(0)).toEqual(['read', 'read', 'end', 'commit', 'release']);
      expect(await generator.next()).toEqual({ done: true, value: undefined });
    });
  });

  test('rolls back when it throws', async () => {
    const { di, log } = configured();
    await expect(drain(await start(di, true))).rejects.toBe(failure);
    expect(log).toEqual(['read', 'end', 'rollback: no', 'release']);
  });

  test('closes with no commit when its consumer leaves early', async () => {
    const { di, log } = configured();
    for await (const _row of await start(di, false)) break;
    expect(log).toEqual(['read', 'end', 'release']);
  });

  test('closes when it is returned or thrown into before it has started', async () => {
    const { di, log } = configured();
    await (await start(di, false)).return(undefined);
    await expect((await start(di, false)).throw(failure)).rejects.toBe(failure);
    expect(log).toEqual(['release', 'rollback: no', 'release']);
  });

  test('ends with the error of a failed commit', async () => {
    const { di, log } = configured({
      commit: () => {
        throw failure;
      },
    });
    await expect(drain(await start(di, false))).rejects.toBe(failure);
    expect(log.slice(-2)).toEqual(['rollback: no', 'release']);
  });

  test('commits once when its steps are asked for all at once', async () => {
    const { di, log } = configured();
    const generator = await start(di, false);
    const steps = await Promise.all([1, 2, 3, 4].map(() => generator.next()));
    expect(steps.map(({ done }) => done)).toEqual([false, false, true, true]);
    expect(log).toEqual(['read', 'read', 'end', 'commit', 'release']);
  });

  test('holds up a shutdown once it has started', async () => {
    const { di, log } = configured();
    const generator = await start(di, false);
    await generator.next();
    const closing = di.close();
    expect(await isPending(closing)).toBe(true);
    await drain(generator);
    await closing;
    expect(log.slice(-2)).toEqual(['commit', 'release']);
  });

  test('is closed by a shutdown if it has not, and then refuses to start', async () => {
    const { di, log } = configured();
    const generator = await start(di, false);
    await di.close();
    expect((await errorOf(generator.next())).code).toBe('SCOPE_CLOSED');
    expect(log).toEqual(['release']);
  });
});

test('it can feed a stream', async () => {
  const { di, log } = configured();
  expect(await Readable.from(await di.run(rows, false)).toArray()).toEqual([1, 2]);
  expect(log.slice(-2)).toEqual(['commit', 'release']);
});

test('its body runs in its own ambient scope, and its consumer does not', async () => {
  const { di } = configured({ ambient: true });
  const levels = await di.run(async function* () {
    yield di.currentScope?.level;
    yield di.currentScope?.level;
  });
  for await (const level of levels) expect([level, di.currentScope?.level]).toEqual(['request', undefined]);
  expect.assertions(2);
});

test('a sync generator is refused, and its scope rolled back', async () => {
  const { di, log } = configured();
  const refusal = await errorOf(
    di.run(function* (tx = Dependency('tx')) {
      yield tx;
    }),
  );
  expect(refusal.message).toContain('async function*');
  expect(log).toEqual([expect.stringMatching(/^rollback/), 'release']);
});

test('a sync generator that has nothing to lose is handed on', async () => {
  const di = new DependencyConfigurator().addSingleton('n', { useValue: 1 });
  expect([
    ...(await di.run(function* (n = Dependency('n')) {
      yield n;
    })),
  ]).toEqual([1]);
});

test("a generator method's marker says that it is not injected", async () => {
  class Rows {
    async *all(tx = Dependency('tx')) {
      yield tx;
    }
  }
  const scope = configured().di.addScoped(Rows).scope();
  expect(() => scope.resolveSync(Rows).all()).toThrow(/outside an injected call.*generator/s);
});

test('one that is compiled for ES2017 keeps its scope too', async () => {
  const source = "async function* read(tx = Dependency('tx')) { yield tx.push('read'); }";
  const { code } = transformSync(source, { target: 'es2017' });
  const { di, log } = configured();
  await drain(await di.run(runInNewContext(`${code}; read`, { Dependency }) as () => AsyncGenerator));
  expect(log).toEqual(['read', 'commit', 'release']);
});

describe.each<[string, () => AsyncIterable<number>]>([
  ["Node's stream", () => Readable.from([1, 2])],
  ["the web's stream", () => Readable.toWeb(Readable.from([1, 2]))],
  [
    'a cursor',
    () => ({
      async *[Symbol.asyncIterator]() {
        yield* [1, 2];
      },
    }),
  ],
])('%s as a result', (_, open) => {
  const read = (_tx = Dependency('tx')) => open();
  const all = (stream: AsyncIterable<number>) => Readable.from(stream).toArray();

  test('is warned of once, and handed on', async () => {
    const { di, warnings } = withWarnings();
    di.addScoped('tx', { useFactory: () => ({ dispose() {} }) });
    await coldAndHot(async () => expect(await all(await di.run(read))).toEqual([1, 2]));
    expect(warnings).toMatchObject([{ code: 'UNREAD_STREAM', path: ['run(read)'] }]);
  });

  test('is refused under strict, and its scope rolled back', async () => {
    const { di, log } = configured();
    expect((await errorOf(di.run(read))).code).toBe('UNREAD_STREAM');
    expect(log).toEqual([expect.stringMatching(/^rollback/), 'release']);
  });

  test("is refused from a call of the root's too", async () => {
    const { di } = configured();
    expect((await errorOf(di.resolveSync(read)())).code).toBe('UNREAD_STREAM');
  });

  test('passes in each way that the message gives', async () => {
    const { di, log } = configured();
    const { stream } = await di.run((_tx = Dependency('tx')) => ({ stream: open() }));
    const generator = await di.run(async function* (_tx = Dependency('tx')) {
      yield* open();
    });
    expect(log).toEqual(['commit', 'release']);
    expect([await all(stream), await all(generator)]).toEqual([
      [1, 2],
      [1, 2],
    ]);
    expect(log).toEqual(['commit', 'release', 'commit', 'release']);
  });

  test('passes if its scope has nothing to clean up, or stays open', async () => {
    const { di } = configured();
    expect(await all(await di.run(open))).toEqual([1, 2]);
    expect(await all(await di.scope().resolveSync(read)())).toEqual([1, 2]);
  });
});

test('a stream that has been read to its end passes', async () => {
  const { di, log } = configured();
  await di.run(async (_tx = Dependency('tx')) => {
    const stream = Readable.from([1]);
    await stream.toArray();
    return stream;
  });
  expect(log).toEqual(['commit', 'release']);
});

test.each([
  [
    'throws on a name that it lacks',
    (name) => {
      throw new Error(`No setting ${String(name)}`);
    },
  ],
  ['makes up a method for any name', () => () => {}],
])('a result that is a proxy which %s is handed on', async (_, member) => {
  const { di, log } = configured();
  const proxy = new Proxy({}, { get: (_target, name) => (name === 'then' ? undefined : member(name)) });
  expect((await di.run((_tx = Dependency('tx')) => proxy)) === proxy).toBe(true);
  expect(log).toEqual(['commit', 'release']);
});
