// oxlint-disable typescript/no-useless-default-assignment -- the container, not the caller, fills these parameters
import { once } from 'node:events';
import type { Job, Processor } from 'bullmq';
import { Dependency, DependencyConfigurator, injected, Scope, token } from 'scopewire';
import { CurrentJob, jobProcessor } from 'scopewire/bullmq';
import { describe, expect, expectTypeOf, it, onTestFinished, vi } from 'vitest';
import { backends, useBackend } from './bullmq-backends.js';

class Unit {
  constructor(readonly job: Job) {}
}

/** A container whose `Unit` logs its life, with the state in which BullMQ has the job at that moment. */
function application({ commit = () => {}, cleanUp = () => {}, ambient = false } = {}) {
  const log: string[] = [];
  const di = new DependencyConfigurator({ ambient }).addScoped(Unit, {
    inject: [CurrentJob],
    async *useGenerator(job: Job) {
      log.push('open');
      try {
        yield new Unit(job);
      } catch (error) {
        log.push(`saw ${(error as Error).name}`);
        throw error;
      } finally {
        log.push(`close while ${await job.getState()}`);
        cleanUp();
      }
    },
    async commit({ job }) {
      commit();
      log.push(`commit while ${await job.getState()}`);
    },
  });
  return { di, log };
}

const COMMITTED = ['open', 'commit while active', 'close while active'];
const fail = (error: Error) => (): never => {
  throw error;
};

function gate() {
  let open!: () => void;
  return { opened: new Promise<void>((resolve) => (open = resolve)), open };
}

describe.each(backends)('jobProcessor with $name', (backend) => {
  const { skip } = backend;
  const { serve, library } = useBackend(backend);

  describe.skipIf(skip)('an attempt', () => {
    it('commits and closes before BullMQ records the result', async () => {
      const { di, log } = application();
      const { run } = await serve(
        jobProcessor(di, async (job: Job, unit = Dependency(Unit)) => [job.data.n, unit.job === job]),
      );
      expect((await run('completed', { n: 7 })).returnvalue).toEqual([7, true]);
      expect(log).toEqual(COMMITTED);
    });

    it('does not commit after a throw, and its retry gets a new scope', async () => {
      const { di, log } = application();
      const failure = new RangeError('first try');
      const units = new Set();
      const { run, errors } = await serve(
        jobProcessor(di, async (_job: Job, unit = Dependency(Unit)) => {
          if (units.add(unit).size === 1) throw failure;
        }),
      );
      await run('completed', {}, { attempts: 2 });
      expect(log).toEqual(['open', 'saw RangeError', 'close while active', ...COMMITTED]);
      expect(errors).toHaveLength(1);
      expect(errors[0]).toBe(failure);
    });

    it('fails when its commit does', async () => {
      const { di, log } = application({ commit: fail(new RangeError('conflict')) });
      const { run } = await serve(jobProcessor(di, async (_job: Job, _unit = Dependency(Unit)) => 'done'));
      expect(await run('failed')).toMatchObject({ failedReason: 'conflict', returnvalue: null });
      expect(log).toEqual(['open', 'saw RangeError', 'close while active']);
    });

    it('shares neither instances nor the ambient scope with concurrent ones', async () => {
      const { di } = application({ ambient: true });
      const all = gate();
      let started = 0;
      const processor = jobProcessor(di, async (_job: Job, unit = Dependency(Unit)) => {
        if (++started === 5) all.open();
        await all.opened;
        return [unit.job.data.n, (await di.currentScope!.resolve(Unit)).job.data.n];
      });
      const { run } = await serve(processor, { concurrency: 5 });
      const numbers = [0, 1, 2, 3, 4];
      const jobs = await Promise.all(numbers.map((n) => run('completed', { n })));
      expect(jobs.map((job) => job.returnvalue)).toEqual(numbers.map((n) => [n, n]));
    });

    it('has its signal aborted by cancelJob, and stays open until the processor ends', async () => {
      const { di, log } = application();
      const { run, worker } = await serve(
        jobProcessor(di, async (job: Job, scope = Dependency(Scope)) => {
          setImmediate(() => worker.cancelJob(job.id!, 'no longer needed'));
          await once(scope.signal, 'abort');
          await scope.resolve(Unit);
          throw new RangeError(scope.signal.reason);
        }),
      );
      expect((await run('failed')).failedReason).toBe('no longer needed');
      expect(log).toEqual(['open', 'saw RangeError', 'close while active']);
    });

    it('commits if it finishes despite a cancellation, because BullMQ then completes it', async () => {
      const { di, log } = application();
      const { run, worker } = await serve(
        jobProcessor(di, async (job: Job, _unit = Dependency(Unit)): Promise<boolean> =>
          worker.cancelJob(job.id!),
        ),
      );
      expect((await run('completed')).returnvalue).toBe(true);
      expect(log).toEqual(COMMITTED);
    });

    it('holds the container open', async () => {
      const { di, log } = application();
      let closing: Promise<unknown> | undefined;
      const { run } = await serve(
        jobProcessor(di, async (job: Job, scope = Dependency(Scope)) => {
          closing = di.close().then(() => log.push('container closed'));
          await job.updateProgress(50);
          await scope.resolve(Unit);
        }),
      );
      await run('completed');
      await closing;
      expect(log).toEqual([...COMMITTED, 'container closed']);
    });

    it('gets values from setup, and fails if setup does', async () => {
      const Tenant = token<string>('Tenant');
      const di = new DependencyConfigurator().addScopeValue(Tenant);
      const { run } = await serve(
        jobProcessor(di, async (_job: Job, tenant = Dependency(Tenant)) => tenant, {
          async setup(scope, job) {
            if (!job.data.tenant) throw new Error('no tenant');
            scope.provide(Tenant, job.data.tenant);
          },
        }),
      );
      expect((await run('completed', { tenant: 'acme' })).returnvalue).toBe('acme');
      expect((await run('failed')).failedReason).toBe('no tenant');
    });

    it('names a missing provider in the failure', async () => {
      const di = new DependencyConfigurator();
      const { run, errors } = await serve(
        jobProcessor(di, async (_job: Job, _unit = Dependency(Unit)) => {}),
      );
      expect((await run('failed')).failedReason).toContain('Unit');
      expect(errors).toMatchObject([{ code: 'MISSING_PROVIDER' }]);
    });
  });

  describe.skipIf(skip)('the processor', () => {
    const kinds = (...values: unknown[]) => values.map((value) => value?.constructor.name);
    it.each([
      [
        'all of them',
        async (job, lock, signal, unit = Dependency(Unit)) => kinds(job, lock, signal, unit),
        ['Job', 'String', 'AbortSignal', 'Unit'],
      ],
      [
        'the lock token',
        async (job, lock, unit = Dependency(Unit)) => kinds(job, lock, unit),
        ['Job', 'String', 'Unit'],
      ],
      ['none', async (job = Dependency(CurrentJob)) => kinds(job), ['Job']],
      ['none, with another key first', async (unit = Dependency(Unit)) => kinds(unit), ['Unit']],
      ['a rest parameter', async (...args) => kinds(...args), ['Job', 'String', 'AbortSignal']],
      [
        'injected',
        injected([Unit], async (unit, job: Job, lock: string, signal: AbortSignal) =>
          kinds(unit, job, lock, signal),
        ),
        ['Unit', 'Job', 'String', 'AbortSignal'],
      ],
    ])("gets those of BullMQ's arguments that it declares: %s", async (_name, fn, expected) => {
      const { run } = await serve(jobProcessor(application().di, fn as Processor));
      expect((await run('completed')).returnvalue).toEqual(expected);
    });
  });

  describe.skipIf(skip)('a failed cleanup', () => {
    const broken = new Error('cannot release');
    const work = async (job: Job, _unit = Dependency(Unit)) => {
      if (job.data.fail) throw new (library().UnrecoverableError)('bad data');
      return 'done';
    };

    it('goes to onError and leaves the result as it was', async () => {
      const onError = vi.fn<(error: unknown, job: Job) => void>();
      const { run } = await serve(jobProcessor(application({ cleanUp: fail(broken) }).di, work, { onError }));
      const completed = await run('completed', {}, { attempts: 3 });
      expect(completed).toMatchObject({ returnvalue: 'done', attemptsMade: 1 });
      expect(await run('failed', { fail: true }, { attempts: 3 })).toMatchObject({
        failedReason: 'bad data',
        attemptsMade: 1,
      });
      expect(onError).toHaveBeenCalledTimes(2);
      expect(onError.mock.calls[0]).toMatchObject([{ errors: [broken] }, { id: completed.id }]);
    });

    it.each([undefined, fail(new Error('no logger'))])('is logged when onError is %s', async (onError) => {
      const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
      onTestFinished(() => logged.mockRestore());
      const { run } = await serve(jobProcessor(application({ cleanUp: fail(broken) }).di, work, { onError }));
      const { id } = await run('completed');
      expect(logged).toHaveBeenCalledOnce();
      expect(logged.mock.calls[0]).toContain(id);
    });
  });

  describe.skipIf(skip).each(['processor', 'provider'])('a control error from a %s', (thrower) => {
    async function serveFirst(control: (job: Job) => Promise<Error>, options = {}) {
      const { di, log } = application();
      let starts = 0;
      async function first(job: Job) {
        if (++starts === 1) throw await control(job);
      }
      const Guard = token<void>('Guard');
      di.addScoped(Guard, { inject: [Unit], useFactory: (unit) => first(unit.job) });
      const fn =
        thrower === 'provider'
          ? injected([Guard], async () => {})
          : injected([Unit], (unit) => first(unit.job));
      return { log, ...(await serve(jobProcessor(di, fn), options)) };
    }

    it('UnrecoverableError, or a subclass, ends the retries', async () => {
      const error = new (class BadData extends library().UnrecoverableError {})('bad data');
      const { run, errors, log } = await serveFirst(async () => error);
      const job = await run('failed', {}, { attempts: 3 });
      expect(await job.getState()).toBe('failed');
      expect(errors[0]).toBe(error);
      expect(log).toEqual(['open', 'saw BadData', 'close while active']);
    });

    it.each([
      [
        'DelayedError',
        (job: Job) =>
          job.moveToDelayed(Date.now() + 20, job.token).then(() => new (library().DelayedError)()),
      ],
      ['WaitingError', (job: Job) => job.moveToWait(job.token).then(() => new (library().WaitingError)())],
      ['RateLimitError', async () => new (library().RateLimitError)()],
    ])('%s puts the job back, uncommitted and not failed', async (name, control) => {
      const { run, errors, log } = await serveFirst(control, { limiter: { max: 100, duration: 20 } });
      await run('completed');
      expect(errors).toEqual([]);
      expect(log).toEqual(['open', `saw ${name}`, expect.stringMatching(/^close/), ...COMMITTED]);
    });

    it('WaitingChildrenError parks the job until its child is done', async () => {
      const { run, errors, log, queue } = await serveFirst(async (job) => {
        await queue.add('child', {}, { parent: { id: job.id!, queue: job.queueQualifiedName } });
        await job.moveToWaitingChildren(job.token!);
        return new (library().WaitingChildrenError)();
      });
      await run('completed');
      expect(errors).toEqual([]);
      expect(log).toEqual([
        'open',
        'saw WaitingChildrenError',
        'close while waiting-children',
        ...COMMITTED,
        ...COMMITTED,
      ]);
    });
  });
});

it("keeps the types of a job's data and result", () => {
  const di = new DependencyConfigurator();
  const processor = jobProcessor(di, async (job: Job<{ n: number }>, _unit = Dependency(Unit)) => job.data.n);
  expectTypeOf(processor).toExtend<Processor<{ n: number }, number>>();
  expectTypeOf(processor).not.toExtend<Processor<{ n: string }, number>>();
  jobProcessor(di, async (job, lockToken, unit = Dependency(Unit)) => {
    expectTypeOf([job, lockToken, unit] as const).toEqualTypeOf<readonly [Job, string, Unit]>();
  });
  jobProcessor(di, async (unit = Dependency(Unit)) => expectTypeOf(unit).toEqualTypeOf<Unit>());
  // @ts-expect-error The first parameter is the job.
  jobProcessor(di, async (name: string) => name);
});

it('runs a stand-in for a job, as a unit test would give it', async () => {
  const { di, log } = application();
  const job = { data: 7, token: 'lock', getState: () => 'active' } as unknown as Job;
  expect(await jobProcessor(di, async ({ data }: Job, _unit = Dependency(Unit)) => data)(job)).toBe(7);
  expect(log).toEqual(COMMITTED);
});

it('refuses what is not a function at once, not on the first job', () => {
  expect(() => jobProcessor(new DependencyConfigurator(), './processor.js' as never)).toThrow(
    'jobProcessor(di, fn)',
  );
  expect(() => jobProcessor((async () => {}) as never, undefined as never)).toThrow('jobProcessor(di, fn)');
});
