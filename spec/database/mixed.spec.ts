// Every kind of ending at once, on a pool of two: what a client or a queue is told is what was saved.
import { Readable } from 'node:stream';
import type { Job } from 'bullmq';
import { injected, Scope } from 'scopewire';
import { jobProcessor } from 'scopewire/bullmq';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { backends, useBackend } from '../adapters/bullmq-backends.js';
import { send } from '../adapters/http/support/client.js';
import { frameworks } from '../adapters/http/support/frameworks.js';
import { listen } from '../adapters/http/support/service.js';
import { gate } from '../support/core.js';
import { containerOn, eventually, failure, useItems } from './support/application.js';
import { libraries, type Library } from './support/libraries.js';

const { url, saved } = useItems();
const ignore = () => {};
const SAVING = ['saves', 'steps'];
const FAILING = ['throws', 'spoilt', 'deferred'];

function setUp(library: Library) {
  const { di, open, withTx } = containerOn(library, url, 2);
  const told = { committed: [] as string[], rolledBack: [] as string[] };
  const step = (name: string, rest: () => unknown) => withTx((tx) => tx.insert(name).then(rest));

  async function work(scope: Scope, kind: string) {
    scope.afterCommit(() => told.committed.push(kind));
    scope.afterRollback(() => told.rolledBack.push(kind));
    if (kind === 'steps') {
      await Promise.allSettled(
        [step('undone', () => Promise.reject(failure)), step(kind, ignore)].map((each) => scope.run(each)),
      );
      return open(scope);
    }
    const tx = await open(scope);
    await tx.insert(kind);
    if (kind === 'throws') throw failure;
    if (kind === 'spoilt') await tx.query('select 1/0').catch(ignore);
    if (kind === 'deferred') await tx.query("insert into pairs values ('a'), ('a')");
    if (kind === 'dry') scope.rollbackOnly();
    return tx;
  }

  async function expectOnlySaved(kinds: string[], all: number) {
    await eventually(() => told.committed.length + told.rolledBack.length).toBe(all);
    expect([await saved(), told.committed.sort()]).toEqual([kinds, kinds]);
  }
  return { di, work, expectOnlySaved };
}

describe.each(libraries)('$name', (library) => {
  it.each(frameworks)('on $name', async (framework) => {
    const logged = vi.spyOn(console, 'error').mockImplementation(ignore);
    onTestFinished(() => logged.mockRestore());
    const { di, work, expectOnlySaved } = setUp(library);
    class Unused {
      show() {}
    }
    const leaving = gate();
    const server = await framework.build({
      di: di.addScoped(Unused),
      controller: Unused,
      options: { onError: ignore },
      before: ignore,
      between: ignore,
      plain: ignore,
      caught: () => 500,
      async route(io) {
        const { kind } = (await io.body()) as { kind: string };
        const tx = await work(io.scope, kind);
        if (kind === 'leaves') {
          leaving.open();
          await eventually(() => io.scope.signal.aborted).toBe(true);
        }
        if (kind === 'refuses') io.status(409);
        async function* pages() {
          yield 'first';
          await tx.query(kind === 'streams' ? 'select 1' : 'select 1/0').catch(ignore);
          yield 'last';
        }
        return kind.includes('stream') ? io.stream(Readable.from(pages(), { objectMode: false })) : {};
      },
    });
    const port = await listen(server);
    const post = (kind: string) =>
      send(port, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ kind }),
      });

    const left = post('leaves');
    void leaving.passed.then(left.disconnect);
    const kinds = [...FAILING, 'spoilt stream', 'refuses', 'dry', ...SAVING, 'streams'];
    const replies = await Promise.all(kinds.map(post));
    const succeeded = kinds.filter((_, index) => replies[index]!.complete && replies[index]!.status === 200);
    expect(succeeded).toEqual(['dry', ...SAVING, 'streams']);
    await expectOnlySaved([...SAVING, 'streams'], kinds.length + 1);
  });
});

describe('in jobs', () => {
  const { serve } = useBackend(backends[0]!);

  it.each(libraries)('$name', async (library) => {
    const { di, work, expectOnlySaved } = setUp(library);
    const processor = injected([Scope], (scope, job: Job) => work(scope, job.data.kind).then(ignore));
    const { run } = await serve(jobProcessor(di, processor, { onError: ignore }), { concurrency: 8 });
    await Promise.all([
      ...[...SAVING, 'dry'].map((kind) => run('completed', { kind })),
      ...FAILING.map((kind) => run('failed', { kind })),
    ]);
    await expectOnlySaved(SAVING, SAVING.length + FAILING.length + 1);
  });
});
