import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import express5 from 'express';
import { Hono } from 'hono';
import { handle } from 'hono/aws-lambda';
import { Dependency, DependencyConfigurator, token } from 'scopewire';
import { handler, requestScope } from 'scopewire/express';
import * as forHono from 'scopewire/hono';
import { describe, expect, it } from 'vitest';
import { aWhile } from './support/client.js';
import { frameworks, type Io } from './support/frameworks.js';
import { ledger, Transaction, type Ledger } from './support/service.js';

const require = createRequire(import.meta.url);
type Lambda = (event: object, context: object) => Promise<{ statusCode: number; body: string }>;

const wrappers: [string, (app: unknown) => Lambda][] = [
  [
    'serverless-express',
    (app) => require('@codegenie/serverless-express')({ app, log: { debug() {}, error() {} } }),
  ],
  ['serverless-http', require('serverless-http')],
];

const event = {
  version: '2.0',
  rawPath: '/',
  rawQueryString: '',
  headers: { host: 'localhost', 'content-type': 'text/plain', 'content-length': '8' },
  requestContext: { domainName: 'localhost', http: { method: 'POST', path: '/', sourceIp: '127.0.0.1' } },
  body: '{"id":1}',
};

const Connection = token<object>('Connection');
const fails = () => Promise.reject(new Error('no'));

/** A ledger with a cleanup that takes a while. */
function slowLedger(options?: Ledger) {
  const books = ledger(options);
  const released: unknown[] = [];
  books.di.addScoped(Connection, {
    useFactory: () => ({}),
    dispose: (each) => aWhile().then(() => released.push(each)),
  });
  return { ...books, released };
}

describe.each(wrappers)('under %s', (_name, wrap) => {
  // Hono has its own adapter for Lambda.
  describe.each(frameworks.filter(({ name }) => name !== 'Hono' && !name.includes('compression')))(
    '$name',
    (framework) => {
      async function invoke(route: (io: Io) => unknown, options?: Ledger) {
        const { di, seen, released } = slowLedger(options);
        const server = await framework.build({
          di,
          options: { setup: (scope) => void scope.resolveSync(Connection), onError() {} },
          controller: token('unused'),
          before() {},
          between() {},
          plain() {},
          caught: () => 500,
          route: (io) => io.scope.resolve(Transaction).then(() => route(io)),
        });
        const lambda = wrap((req, res) => server.emit('request', req, res));
        const { statusCode, body } = await lambda(event, {}).catch(() => ({ statusCode: 500, body: '' }));
        return { statusCode, body, commits: seen.commits, released: released.length };
      }

      it.each([false, true])('commits and cleans up before it returns (ambient: %s)', async (ambient) => {
        const outcome = await invoke(() => ({ id: 1 }), { commit: aWhile, ambient });
        expect(outcome).toEqual({ statusCode: 200, body: '{"id":1}', commits: 1, released: 1 });
      });

      it('does so for a handler that waits for its own response', async () => {
        const outcome = await invoke((io) => io.raw((res) => pipeline(Readable.from(['a']), res)));
        expect(outcome).toMatchObject({ statusCode: 200, commits: 1, released: 1 });
      });

      it.each([
        ['a handler that throws', fails, undefined],
        ['a failed commit', () => ({}), fails],
        ['a failed commit of a stream', (io: Io) => io.raw((res) => (res.write('a'), res.end())), fails],
      ])('cleans up and returns no success for %s', async (_what, route, commit) => {
        expect(await invoke(route, { commit })).toMatchObject({ statusCode: 500, commits: 0, released: 1 });
      });
    },
  );

  it.each([
    [200, aWhile],
    [500, fails],
  ])('returns a %i only after the commit of a handler that answers at once', async (statusCode, commit) => {
    const di = new DependencyConfigurator().addScoped(Connection, { useFactory: () => ({}), commit });
    const app = express5().set('env', 'test').use(requestScope(di));
    app.use(handler((_req, res, _connection = Dependency(Connection)) => res.json('saved')));
    const { body, ...answer } = await wrap(app)(event, {});
    expect([answer.statusCode, body === '"saved"']).toEqual([statusCode, statusCode === 200]);
  });

  it('leaves the body to a parser below requestScope', async () => {
    const app = express5().use(requestScope(ledger().di), express5.json({ type: 'text/plain' }));
    expect((await wrap(app.use(handler((req) => req.body)))(event, {})).body).toBe('{"id":1}');
  });
});

it("commits and cleans up before Hono's Lambda adapter returns", async () => {
  const { di, seen, released } = slowLedger();
  const app = new Hono().use(forHono.requestScope(di));
  app.post(
    '/',
    forHono.handler(async (tx = Dependency(Transaction), _connection = Dependency(Connection)) => tx),
  );
  expect(await (handle(app) as Lambda)(event, {})).toMatchObject({ statusCode: 200, body: '{}' });
  expect([seen.commits, released.length]).toEqual([1, 1]);
});
