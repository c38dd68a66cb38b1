import type { Job } from 'bullmq';
import { DependencyConfigurator, injected, token } from 'scopewire';
import { jobProcessor } from 'scopewire/bullmq';
import { describe, expect, it } from 'vitest';
import { backends, useBackend } from './bullmq-backends.js';
import { deferred } from './http/support/client.js';

const Pool = token<number>('Pool');
const Transaction = token<object>('Transaction');

function application(work = (): unknown => {}) {
  const counts = { pools: 0, commits: 0 };
  const di = new DependencyConfigurator({ strict: true })
    .addScoped(Pool, { level: 'session', useFactory: () => ++counts.pools })
    .addScoped(Transaction, { useFactory: () => ({}), commit: () => counts.commits++ });
  const tenants = { acme: di.scope({ level: 'session' }), globex: di.scope({ level: 'session' }) };
  const processor = jobProcessor(
    di,
    injected([Pool, Transaction], async (pool, _tx) => (await work(), pool)),
    { parent: async (job: Job) => tenants[job.data.tenant], onError() {} },
  );
  return { di, counts, tenants, processor };
}

// Where a scope opens does not depend on the backend.
describe('jobProcessor with a parent', () => {
  const { serve } = useBackend(backends[0]!);
  const stateOf = (job: Job) => expect.poll(() => job.getState(), { timeout: 20_000, interval: 10 });

  it("shares a tenant's instances among its jobs", async () => {
    const { processor, counts } = application();
    const { run } = await serve(processor);
    const pools: unknown[] = [];
    for (const tenant of ['acme', 'globex', 'acme'])
      pools.push((await run('completed', { tenant })).returnvalue);
    expect([pools, counts.commits]).toEqual([[1, 2, 1], 3]);
  });

  it('fails a job that gets no open scope', async () => {
    const { processor, counts, tenants } = application();
    const { run } = await serve(processor);
    await tenants.acme.close();
    expect((await run('failed', { tenant: 'initech' })).failedReason).toContain(
      'gave undefined, not a scope',
    );
    expect((await run('failed', { tenant: 'acme' })).failedReason).toContain('a scope that is closed');
    expect(counts).toEqual({ pools: 0, commits: 0 });
  });

  it('puts a job off once the container has closed', async () => {
    const { di, processor } = application();
    const { queue, errors } = await serve(processor);
    await di.close();
    await stateOf(await queue.add('work', { tenant: 'acme' })).toBe('delayed');
    expect(errors).toEqual([]);
  });

  it.each(['the container', 'its parent'])(
    'gives a job back when the close of %s times out',
    async (closed) => {
      const started = deferred();
      const { di, processor, counts, tenants } = application(() => (started.resolve(), deferred().promise));
      const { queue, worker, errors } = await serve(processor);
      const job = await queue.add('work', { tenant: 'acme' });
      await started.promise;
      void worker.close();
      const closing = (closed === 'its parent' ? tenants.acme : di).close({ timeout: 10 });
      await expect(closing).rejects.toThrow(`job ${job.id}`);
      await stateOf(job).toBe('waiting');
      expect([errors, counts.commits]).toEqual([[], 0]);
    },
  );
});
