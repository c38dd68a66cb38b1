// What validate, dependsOn and graph see of handlers and job processors, and whose they are taken to be.
import express from 'express';
import Fastify from 'fastify';
import {
  type ConfiguratorOptions,
  Dependency,
  DependencyConfigurator,
  injected,
  lazy,
  optional,
  token,
} from 'scopewire';
import { jobProcessor } from 'scopewire/bullmq';
import { ExpressRequest, handler, requestScope } from 'scopewire/express';
import * as onFastify from 'scopewire/fastify';
import * as onHono from 'scopewire/hono';
import * as onKoa from 'scopewire/koa';
import { formatGraph } from 'scopewire/inspect';
import { describe, expect, it } from 'vitest';
import { errorOf, turn } from '../support/core.js';

class Mailer {}
class Ledger {}

/** A container knows of a handler only for as long as something else holds it, as a router does. */
const kept: unknown[] = [];

function container(options: ConfiguratorOptions = {}) {
  const warnings: string[] = [];
  const di = new DependencyConfigurator({
    ...options,
    onWarning: ({ code, path }) => warnings.push(`${code} ${path.join(' > ')}`),
  });
  return { di, found: async () => (await di.validate(), warnings) };
}

const send = async (_first: unknown, _mailer = Dependency(Mailer)) => {};
const book = async (_first: unknown, _ledger = Dependency(Ledger)) => {};

type Adapter = { handler: (...args: unknown[]) => () => void; requestScope: (di: unknown) => unknown };

describe.each(
  Object.entries({ Express: { handler, requestScope }, Fastify: onFastify, Hono: onHono, Koa: onKoa }),
)('a handler for %s', (_name, loose) => {
  const adapter = loose as unknown as Adapter;

  it('warns of a missing provider, and under strict is refused with its line', async () => {
    const { di, found } = container();
    kept.push(adapter.requestScope(di), adapter.handler(send));
    expect(await found()).toEqual(['MISSING_PROVIDER send > Mailer']);

    await turn();
    const strict = container({ strict: true }).di;
    kept.push(adapter.requestScope(strict), adapter.handler(send));
    expect((await errorOf(strict.start())).message).toMatch(
      /send \(route, \S*checking-handlers.spec.ts:\d+\) -> Mailer/,
    );
  });

  it('can be given to dependsOn', () => {
    const { di } = container();
    expect([Mailer, Ledger].map((key) => di.dependsOn(adapter.handler(send), key))).toEqual([true, false]);
  });
});

describe('a route', () => {
  it("is checked with its controller's method, which is not reported twice", async () => {
    class Orders {
      async place(_request: unknown, _mailer = Dependency(Mailer)) {}
      list(_request: unknown, _ledger = Dependency(Ledger)) {}
    }
    class Unregistered {
      show() {}
    }
    const { di, found } = container();
    di.addScoped(Orders);
    kept.push(
      requestScope(di),
      handler(Orders, 'place'),
      handler(Orders, 'list'),
      handler(Unregistered, 'show'),
    );
    expect(await found()).toEqual([
      'MISSING_PROVIDER Orders.place > Mailer',
      'MISSING_PROVIDER Orders.list > Ledger',
      'MISSING_PROVIDER Unregistered.show > Unregistered',
    ]);
  });

  it('from one source is checked for each key that it was made with', async () => {
    const { di, found } = container();
    const listOf = (type: typeof Mailer) => handler(async (_request, _items = Dependency(type)) => {});
    kept.push(requestScope(di.addScoped(Mailer)), listOf(Mailer), listOf(Ledger));
    expect(await found()).toEqual([expect.stringMatching(/^MISSING_PROVIDER \S+spec.ts:\d+ > Ledger$/)]);
  });

  it.each([
    ['request', {}, true],
    ['session', {}, false],
    ['action', {}, false],
    ['action', { level: 'action' }, true],
    ['session', { parent: () => undefined as never }, true],
    ['action', { parent: () => undefined as never }, false],
  ])('with a provider of level %s, under the options %o, is sound: %s', async (level, options, isSound) => {
    const { di, found } = container();
    di.addScoped(Ledger, { level }).addTransient(Mailer, { inject: [Ledger], useFactory: () => ({}) });
    kept.push(requestScope(di, options), handler(send));
    expect(await found()).toEqual(isSound ? [] : ['SCOPE_REQUIRED send > Mailer > Ledger']);
  });

  it('that hides its parameters is warned of before a request, and its wrapper does not run', async () => {
    const { di, found } = container();
    const traced = (...args: [unknown]) => (kept.push('ran'), send(...args));
    kept.push(requestScope(di), handler(traced), handler(injected([], traced)));
    expect(await found()).toEqual(['HIDDEN_PARAMETERS traced']);
    expect(kept).not.toContain('ran');
  });
});

describe('a job', () => {
  const User = token<object>('User');
  const notify = async (_job: unknown, _user = Dependency(User)) => {};

  it('is checked in its own container, and in a later fork of that', async () => {
    const [a, b] = [container(), container()];
    const earlier = b.di.fork();
    kept.push(jobProcessor(a.di, send), jobProcessor(b.di, book));
    await turn();
    expect(earlier.graph().problems).toEqual([]);
    expect(await a.found()).toEqual(['MISSING_PROVIDER send > Mailer']);
    expect(
      b.di
        .fork()
        .graph()
        .problems.map(({ path }) => path),
    ).toEqual([['book', 'Ledger']]);
  });

  it.each([
    [ExpressRequest, {}, ['MISSING_PROVIDER notify > User > ExpressRequest']],
    [ExpressRequest, { setup() {} }, []],
    [optional(ExpressRequest), {}, []],
    [lazy(ExpressRequest), {}, []],
  ])(
    'that needs a request is sound only if it may be given one, or can do without: %#',
    async (key, options, expected) => {
      const { di, found } = container();
      di.addScopeValue(ExpressRequest).addScoped(User, { inject: [key], useFactory: () => ({}) });
      kept.push(jobProcessor(di, notify, options));
      expect(await found()).toEqual(expected);
    },
  );
});

describe('with several applications in a process', () => {
  const application = (di: DependencyConfigurator, fn: typeof send) =>
    kept.push(express().use(requestScope(di)).get('/', handler(fn)));

  it.each([
    ['in one run of code', () => undefined],
    ['in turns', turn],
  ])('each made %s has its own handlers', async (_how, pause) => {
    const [a, b, idle] = [container(), container(), container()];
    application(a.di, send);
    const paused = pause();
    if (paused) await paused;
    application(b.di, book);
    expect(await a.found()).toEqual(['MISSING_PROVIDER send > Mailer']);
    expect(await b.found()).toEqual(['MISSING_PROVIDER book > Ledger']);
    expect(await idle.found()).toEqual([]);
  });

  it.each(['a b A B', 'A a B b', 'a A B b', 'A a A B b B', 'a A B b B'])(
    'none is blamed for the other, when made in the order %s',
    async (order) => {
      const [a, b] = [container({ strict: true }), container({ strict: true })];
      const steps = {
        a: () => requestScope(a.di.addScoped(Mailer)),
        b: () => requestScope(b.di.addScoped(Ledger)),
        A: () => handler(send),
        B: () => handler(book),
      };
      kept.push(order.split(' ').map((step) => steps[step as 'a']()));
      expect([await a.found(), await b.found()]).toEqual([[], []]);
    },
  );

  it('one that starts is not blamed for a router that waits for the other', async () => {
    const [a, b] = [container({ strict: true }), container({ strict: true })];
    const router = express.Router().get('/', handler(book));
    application(a.di.addScoped(Mailer), send);
    expect(await a.found()).toEqual([]);
    kept.push(express().use(requestScope(b.di.addScoped(Ledger)), router));
    expect(await b.found()).toEqual([]);
  });

  it('a handler from another turn is not taken for its own', async () => {
    const { di, found } = container();
    kept.push(handler(send));
    await turn();
    kept.push(requestScope(di));
    await turn();
    kept.push(handler(book));
    expect(await found()).toEqual([]);
  });

  it('Fastify tells whose routes are whose, whenever they were made', async () => {
    const [a, b] = [container(), container()];
    const [first, second] = [Fastify(), Fastify()];
    kept.push(first, second);
    await first.register(onFastify.requestScope(a.di));
    await second.register(onFastify.requestScope(b.di));
    second.get('/', { preHandler: [onFastify.handler(book)] }, () => 'ok');
    first.get('/', onFastify.handler(send));
    expect(await a.found()).toEqual(['MISSING_PROVIDER send > Mailer']);
    expect(await b.found()).toEqual(['MISSING_PROVIDER book > Ledger']);
  });
});

it('handlers that are made for each request or job are not kept', async () => {
  const { di } = container();
  const made: WeakRef<object>[] = [];
  const makeSome = () => {
    const fn = async (_first: unknown, _mailer = Dependency(Mailer)) => made;
    made.push(new WeakRef(fn));
    return [handler(fn), jobProcessor(di, fn), made.length % 2 && requestScope(di)];
  };
  const last = makeSome();
  for (let round = 0; round < 200; round++) await turn().then(() => void makeSome());
  await turn();
  globalThis.gc!();
  expect(made.filter((reference) => reference.deref()).length).toBeLessThan(3);
  expect([made[0]!.deref(), last]).not.toContain(undefined);
});

it('the graph starts from routes and jobs', () => {
  const di = new DependencyConfigurator()
    .addScoped(Ledger)
    .addScoped(Mailer, { inject: [Ledger], useFactory: () => ({}) });
  kept.push(requestScope(di), handler(send), jobProcessor(di, book));
  const graph = di.graph();
  expect(
    formatGraph(graph)
      .replaceAll(/\S+spec.ts:\d+/g, 'here')
      .split('\n')
      .slice(0, 5),
  ).toEqual([
    'send (route, here)',
    '└─ Mailer (scoped)',
    '   └─ Ledger (scoped)',
    'book (job, here)',
    '└─ Ledger (scoped)',
  ]);
  const roots = graph.nodes.filter(({ role }) => role).map(({ id }) => `n${id};`);
  expect(formatGraph(graph, { format: 'dot' })).toContain(`{ rank=source; ${roots.join(' ')} }`);
});
