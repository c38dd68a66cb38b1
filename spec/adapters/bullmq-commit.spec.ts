// An attempt commits only when BullMQ will record it as completed, and an interrupted one is not a failure.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from 'bullmq';
import { DependencyConfigurator, injected, Scope, token } from 'scopewire';
import { jobProcessor } from 'scopewire/bullmq';
import { shutdown } from 'scopewire/node';
import { describe, expect, it, vi } from 'vitest';
import { backends, useBackend } from './bullmq-backends.js';
import { aborted, deferred } from './http/support/client.js';

const Transaction = token<object>('Transaction');
const never = () => new Promise<never>(() => {});
const eventually = (read: () => unknown) => expect.poll(read, { timeout: 20_000, interval: 10 });

function application(
  work: (job: Job, scope: Scope) => unknown,
  { commit = (): unknown => {}, cleanUp = (): unknown => {} } = {},
) {
  const counts = { starts: 0, commits: 0 };
  const reported: Error[] = [];
  const started = deferred();
  const di = new DependencyConfigurator({ strict: true }).addScoped(Transaction, {
    useFactory: () => ({}),
    commit: async () => (await commit(), counts.commits++),
    dispose: cleanUp,
  });
  const fn = injected([Transaction, Scope], async (_tx, scope, job: Job) => {
    counts.starts++;
    started.resolve();
    return work(job, scope);
  });
  const processor = jobProcessor(di, fn, { onError: (error) => reported.push(error as Error) });
  return { di, counts, reported, processor, started: started.promise };
}

for (const backend of backends) {
  describe.skipIf(backend.skip)(`jobProcessor with ${backend.name}`, () => {
    const { serve, library } = useBackend(backend);
    const onPostgres = backend.name.includes('PostgreSQL');

    it('completes a job whose afterCommit fails, and one that is rollbackOnly', async () => {
      const outcomes: string[] = [];
      const { processor, counts, reported } = application((job, scope) => {
        scope.afterCommit(() => Promise.reject(new Error(`no mail after ${counts.commits} commit`)));
        scope.afterRollback(() => outcomes.push('lost'));
        if (job.data.isDryRun) scope.rollbackOnly();
      });
      const { run } = await serve(processor);
      await run('completed', { isDryRun: false });
      await run('completed', { isDryRun: true });
      expect(counts).toEqual({ starts: 2, commits: 1 });
      expect(reported).toMatchObject([{ message: 'no mail after 1 commit' }]);
      expect(outcomes).toEqual(['lost']);
    });

    it('commits only once an injected call that nobody awaits has ended', async () => {
      const commitsSeen: number[] = [];
      const listener = injected([Transaction], () =>
        sleep(20).then(() => commitsSeen.push(app.counts.commits)),
      );
      const app = application((_job, scope) => void scope.resolveSync(listener)());
      await (await serve(app.processor)).run('completed');
      expect([commitsSeen, app.counts.commits]).toEqual([[0], 1]);
    });

    describe('a result', () => {
      const circle: Record<string, unknown> = {};
      circle.self = circle;
      const NOT_JSON = [{ id: 1n }, 1n, circle, { toJSON: () => JSON.parse('{') }];
      const NOT_JSONB = ['a\0', { '\\\0': 1 }, '😀'.slice(0, 1), ['😀'.slice(1)]];

      it('that cannot be stored fails the job once, before the commit', async () => {
        const results = [...NOT_JSON, ...(onPostgres ? NOT_JSONB : [])];
        const { processor, counts } = application((job) => results[job.data.index]);
        const { run } = await serve(processor);
        for (const index of results.keys()) {
          const job = await run('failed', { index }, { attempts: 3 });
          expect(job.failedReason).toMatch(/cannot store the result of job .+Return plain JSON/s);
          expect(await job.getState()).toBe('failed');
        }
        expect(counts).toEqual({ starts: results.length, commits: 0 });
      });

      it('that can be stored is', async () => {
        const results = ['\\u0000', '😀\x01', null, { n: [1] }, ...(onPostgres ? [] : NOT_JSONB)];
        const { run } = await serve(application((job) => results[job.data.index]).processor);
        for (const [index, result] of results.entries())
          expect((await run('completed', { index })).returnvalue).toEqual(result);
      });

      it('that the commit makes unstorable is stored as it was before', async () => {
        const order: { name: string; id?: bigint } = { name: 'tea' };
        const { processor, counts, reported } = application(() => order, { commit: () => (order.id = 1n) });
        const { run } = await serve(processor);
        expect((await run('completed', {}, { attempts: 3 })).returnvalue).toEqual({ name: 'tea' });
        expect(counts).toEqual({ starts: 1, commits: 1 });
        expect(reported).toMatchObject([{ message: expect.stringContaining('BigInt') }]);
      });
    });

    describe("at the shutdown's timeout, a job", () => {
      async function interrupt(app: ReturnType<typeof application>, ready = app.started) {
        const { queue, worker, errors } = await serve(app.processor);
        const { id } = await queue.add('work', {}, { attempts: 1 });
        await ready;
        await expect(shutdown(app.di, { workers: [worker], timeout: 10 })).rejects.toThrow(
          `job ${id} (work)`,
        );
        expect(errors).toEqual([]);
        return { queue, job: (await queue.getJob(id!))! };
      }

      it.each([
        ['never settles', never],
        ['ignores a cancellation', (_job, scope) => (scope.abort(), never())],
        ['returns once aborted', (_job, scope) => aborted(scope.signal)],
        ['throws once aborted', (_job, scope) => sleep(60_000, null, { signal: scope.signal })],
        ['commits by itself once aborted', (_job, scope) => aborted(scope.signal).then(() => scope.commit())],
      ])('that %s is left for another worker', async (_name, work) => {
        const first = application(work);
        const { queue, job } = await interrupt(first);
        expect([await job.getState(), job.attemptsMade, first.reported]).toEqual(['waiting', 0, []]);

        const second = application(() => {});
        await serve(second.processor, {}, queue.name);
        await eventually(() => job.getState()).toBe('completed');
        expect([first.counts.commits, second.counts.commits]).toEqual([0, 1]);
      });

      it('is given back while its rollback is still stuck', async () => {
        const rollback = deferred();
        const app = application(never, { cleanUp: () => rollback.promise });
        const { queue, worker } = await serve(app.processor);
        const job = await queue.add('work', {});
        await app.started;
        const stopped = shutdown(app.di, { workers: [worker], timeout: 10 }).catch(String);
        await eventually(() => job.getState()).toBe('waiting');
        rollback.resolve();
        expect(await stopped).toContain('workers[0]');
      });

      it('whose commit has begun is completed, so that it does not run twice', async () => {
        const committing = deferred();
        const app = application(() => 'done', {
          commit: () => (committing.resolve(), aborted(app.di.root.signal).then(() => sleep(20))),
        });
        const { job } = await interrupt(app, committing.promise);
        expect([await job.getState(), app.counts.commits]).toEqual(['completed', 1]);
      });
    });

    it('puts off a job that it takes after the container has closed, and says so', async () => {
      const { di, processor, reported } = application(() => {});
      const { queue, errors } = await serve(processor);
      await di.close();
      const job = await queue.add('work', {}, { attempts: 1 });
      await eventually(() => job.getState()).toBe('delayed');
      expect(errors).toEqual([]);
      expect(reported[0]).toMatchObject({ code: 'SCOPE_CLOSED' });
    });

    describe('a lock', () => {
      /** Takes the job from its attempt, as the stalled check does, and parks it where no worker finds it. */
      const takeAway = (job: Job) =>
        library().Job.prototype.moveToDelayed.call(job, Date.now() + 60_000, job.token);

      async function lose(work: (job: Job, scope: Scope) => unknown, options = {}) {
        const app = application(work);
        const served = await serve(app.processor, options);
        served.worker.on('error', () => {});
        await served.queue.add('work', {});
        await eventually(() => app.reported.length).toBe(1);
        await served.worker.close();
        expect([app.counts.commits, served.errors]).toEqual([0, []]);
        return app.reported[0]!;
      }

      it('that is lost aborts the signal, and nothing commits though the processor returns', async () => {
        let reason: unknown;
        const loss = await lose(
          async (job, scope) => {
            await takeAway(job);
            await aborted(scope.signal);
            reason = scope.signal.reason;
          },
          { lockRenewTime: 20 },
        );
        expect(loss.message).toContain('lost its lock');
        expect(reason).toBe(loss);
      });

      it.each([
        ['its end', () => {}],
        ['a step', (scope: Scope) => scope.commit()],
      ])('is checked at the commit of %s, before any renewal is due', async (_name, then) => {
        const loss = await lose((job, scope) => takeAway(job).then(() => then(scope)));
        expect(loss.message).toContain('lost its lock');
      });

      it('counts as lost once the server has been silent for as long as it lasts', async () => {
        const silence = (job: Job) => void vi.spyOn(job, 'extendLock').mockImplementation(never);
        expect((await lose(silence, { lockDuration: 200 })).message).toContain('could not be renewed');
      });

      it('counts as lost when its worker is closed by force', async () => {
        const closed = deferred();
        const { processor, started, reported, counts } = application(() => closed.promise);
        const { queue, worker } = await serve(processor);
        await queue.add('work', {});
        await started;
        closed.resolve(await worker.close(true));
        await eventually(() => reported[0]?.message).toContain('worker was closed');
        expect(counts.commits).toBe(0);
      });

      it('that expires under a running job lets only the second attempt commit', async () => {
        const again = deferred();
        const { processor, counts, reported } = application(() =>
          counts.starts === 1 ? again.promise : again.resolve(),
        );
        const stalling = { lockDuration: 100, skipLockRenewal: true, skipStalledCheck: true };
        const { queue } = await serve(processor, stalling);
        const job = await queue.add('work', {});
        await eventually(() => counts.starts).toBe(1);
        const { worker } = await serve(processor, { stalledInterval: 50 }, queue.name);
        await once(worker, 'completed');
        await eventually(() => reported.length).toBe(1);
        expect([await job.getState(), counts]).toEqual(['completed', { starts: 2, commits: 1 }]);
      });

      it('that the processor gives up itself is not lost', async () => {
        const { processor, counts, reported } = application(async (job, scope) => {
          if (counts.starts > 1) return;
          await job.moveToDelayed(Date.now(), job.token);
          await sleep(50, null, { signal: scope.signal });
          await scope.commit();
          throw new (library().DelayedError)();
        });
        const { worker, run } = await serve(processor, { lockRenewTime: 20 });
        worker.on('error', () => {});
        await run('completed');
        expect([counts, reported]).toEqual([{ starts: 2, commits: 2 }, []]);
      });
    });
  });
}
